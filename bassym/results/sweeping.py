"""What all sweeps share: lists of values, and a table with a row for each combination."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from bassym._progress import progress
from bassym.errors import InputError, warn
from bassym.numerics.parallel import check_jobs, in_batches

MAX_COMBINATIONS = 100_000


def axis_values(name: str, given: Any) -> list[Any]:
    """Return one value, or several, as a list."""
    if isinstance(given, str) or not np.iterable(given):
        return [given]
    if not (values := list(islice(given, MAX_COMBINATIONS + 1))):
        raise InputError(f"{name} is empty, so there is nothing to sweep. Give at least one value.")
    return values


def check_combinations(axes: Iterable[list[Any]]) -> None:
    """Refuse a sweep past the limit."""
    if math.prod(map(len, axes)) > MAX_COMBINATIONS:
        raise InputError(
            f"There are more than {MAX_COMBINATIONS:,} combinations. Use fewer values."
        )


def table_of(
    solve: Callable[..., list[dict[str, Any]]],
    batches: Sequence[Sequence[Any]],
    n_jobs: int,
    *shared: object,
) -> pd.DataFrame:
    """Collect the rows of `solve(batch, *shared)`, and warn if any has an error or a warning."""
    workers = check_jobs(n_jobs)
    with progress("Sweeping", "curves", sum(map(len, batches))) as counter:
        done = in_batches(solve, batches, workers, counter, *shared)
        table = pd.DataFrame([row for rows in done for row in rows])
    for column in ("error", "warning"):
        if notes := [*filter(None, table[column])]:
            warn(
                f"{len(notes)} of {len(table)} rows have a note in {column!r}, such as: {notes[0]}"
            )
    return table
