"""One battery with its sensors and switches: what it reads, and the limits that protect it."""
