"""The one driver of sweeps: a table with a row for each combination of some values."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice, product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassym._progress import progress
from bassym.errors import InputError, warn
from bassym.networks.network import Network, check_network
from bassym.numerics.parallel import check_jobs, in_batches

MAX_COMBINATIONS = 100_000
NOTES = ("error", "warning")

Row = dict[str, Any]


class Labelled(NamedTuple):
    """A user's network, and what the table calls it."""

    label: object
    network: Network


def axis_values(name: str, given: Any) -> list[Any]:
    """Return one value, or several, as a list."""
    if isinstance(given, str) or not np.iterable(given):
        return [given]
    if not (values := list(islice(given, MAX_COMBINATIONS + 1))):
        raise InputError(f"{name} is empty, so there is nothing to sweep. Give at least one value.")
    return values


def labelled_networks(given: object) -> list[Labelled]:
    """Call networks by their keys, or else by their names, numbered where those repeat."""
    networks = axis_values("network", given.values() if isinstance(given, Mapping) else given)
    if not any(isinstance(each, Network) for each in networks):
        check_network(given)  # A graph, say, should be named rather than its first node.
    names = [check_network(each).name for each in networks]
    if isinstance(given, Mapping):
        if all(isinstance(key, Real) for key in given):
            return [Labelled(*item) for item in given.items()]
        names = [*map(str, given)]
    counts = Counter(names)
    labels = [name if counts[name] == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)]
    return [*map(Labelled, labels, networks)]


def sweep_table(
    axes: Mapping[str, list[Any]],
    results: Sequence[str],
    solve: Callable[[Sequence[Row]], Sequence[Row]],
    batches: Callable[[Iterable[Row]], list[list[Row]]],
    n_jobs: int,
) -> pd.DataFrame:
    """Solve every combination, and warn if any has an error or a warning.

    Parameters
    ----------
    axes : dict
        The values of each input. Those of "network" are `Labelled`.
    results : list of str
        The columns that `solve` fills in, besides `NOTES`. They are NaN until it does.
    solve : callable
        Fills in one batch of rows and returns them. It may run in a worker.
    batches : callable
        Splits the rows into batches, keeping their order.
    """
    if math.prod(map(len, axes.values())) > MAX_COMBINATIONS:
        raise InputError(
            f"There are more than {MAX_COMBINATIONS:,} combinations. Use fewer values."
        )
    workers = check_jobs(n_jobs)
    blank = dict.fromkeys(results, math.nan) | dict.fromkeys(NOTES, "")
    rows = [dict(zip(axes, values, strict=True)) | blank for values in product(*axes.values())]
    with progress("Sweeping", "curves", len(rows)) as counter:
        rows = [row for done in in_batches(solve, batches(rows), workers, counter) for row in done]
    if "network" in axes:
        rows = [row | {"network": row["network"].label} for row in rows]
    table = pd.DataFrame(rows)
    for column in NOTES:
        if notes := [*filter(None, table[column])]:
            warn(
                f"{len(notes)} of {len(table)} rows have a note in {column!r}, such as: {notes[0]}"
            )
    return table
