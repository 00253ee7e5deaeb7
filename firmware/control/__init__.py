"""The board as a whole: what starts and stops its slots, and when it sleeps."""
