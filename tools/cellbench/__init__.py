"""The PC side of cellbench."""
