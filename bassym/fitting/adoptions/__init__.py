"""p and q from a graph, and who adopted when."""
