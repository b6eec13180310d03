"""A model's exact random process on a graph."""
