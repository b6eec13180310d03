"""Networks described by degree: P(k) and P(h|k)."""
