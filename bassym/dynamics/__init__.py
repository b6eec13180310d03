"""Diffusion over time: solving, peaks and simulation."""
