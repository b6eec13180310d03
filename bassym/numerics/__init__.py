"""Numerical methods that know no model: stepping, trajectories, roots and bounds."""
