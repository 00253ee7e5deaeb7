"""From tested cells to a pack."""
