"""The paper's mathematics, written as proofs for the checker."""
