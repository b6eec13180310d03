"""The paper's model: its solver and its simulation."""
