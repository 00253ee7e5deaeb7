"""The self-test, which looks for mistakes in the wiring."""
