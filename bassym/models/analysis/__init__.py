"""Mathematics with a model: its equations written out, steady states, R₀ and thresholds."""
