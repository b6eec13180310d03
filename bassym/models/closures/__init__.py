"""Ways to close a model's equations: their derivation, and their numeric form."""
