"""What is known of every cell: one SQLite file."""
