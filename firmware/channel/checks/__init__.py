"""The checks of a channel: one hazard to a file. `channel/check.py` says what a check is."""
