"""Questions asked of the model: the paper, sweeps, fits and advertising."""
