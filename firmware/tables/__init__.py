"""Facts and choices, each in one table. The PC reads these too."""
