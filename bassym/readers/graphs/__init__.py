"""Graph files. `reading` has the entry point, and each format has a module."""

from bassym.readers.graphs.reading import MAX_BYTES, read_graph

__all__ = ["MAX_BYTES", "read_graph"]
