"""Integrate a model's equations, and report on the solution."""
