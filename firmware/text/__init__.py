"""Numbers, dates and messages as text."""
