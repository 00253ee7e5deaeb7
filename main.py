"""Starts the firmware on the board that profile.json describes."""

import gc

# MicroPython never moves an object. Collecting often while the firmware loads packs what stays at one end.
gc.threshold(8192)

from firmware import app  # noqa: E402

app.run()
