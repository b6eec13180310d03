"""A step checker, and the paper's mathematics put through it."""
