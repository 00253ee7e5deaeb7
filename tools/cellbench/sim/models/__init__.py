"""The physical world: cells and parts. Nothing here shares code with the firmware."""
