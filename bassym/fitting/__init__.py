"""From data to estimates: sales, and the times at which people adopted."""
