"""Runs the unchanged firmware in virtual time, on a model of the hardware."""
