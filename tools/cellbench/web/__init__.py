"""The web page, and the server that shows it for many boards."""
