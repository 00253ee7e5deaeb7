"""Stand-ins for the MicroPython modules that the firmware imports."""
