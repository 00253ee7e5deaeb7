"""A board as the PC sees it: its profile, its protocol, and what is sent to it."""
