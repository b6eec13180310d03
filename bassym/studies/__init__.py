"""Questions asked of the model: the paper's tables, sweeps, advertising and kernels."""
