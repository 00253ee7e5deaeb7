"""Users' files: cell lists and traces."""
