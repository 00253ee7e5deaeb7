"""The programs that test a cell, and the verdicts on it."""
