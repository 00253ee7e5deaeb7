"""Puts a board together as it boots, and takes up what it was doing."""
