"""From the source to the files on a board."""
