"""Starts the firmware on the board that profile.json describes."""

from firmware import app

app.run()
