"""Read a series of sales or adoptions from a file."""

from bassym.readers.series.extraction import MAX_PERIODS
from bassym.readers.series.reading import MAX_BYTES, read_series

__all__ = ["MAX_BYTES", "MAX_PERIODS", "read_series"]
