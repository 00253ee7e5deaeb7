"""A pack's checks: its own, and how it does those that it shares with a tester."""
