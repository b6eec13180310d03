"""Every combination of some parameters, solved many at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.dynamics.grids import axis_values, check_combinations, table_of
from bassym.dynamics.peaks import Peak
from bassym.dynamics.solution import Solution
from bassym.dynamics.solver import build_system, group_weights
from bassym.dynamics.system import System
from bassym.errors import InputError, SolverError
from bassym.networks.families import build_power_law, mixing_fault
from bassym.networks.network import Network
from bassym.networks.validation import MAX_CLASSES
from bassym.studies.advertising import advertise

INPUTS = ("gamma", "max_degree", "mixing", "alpha", "p", "q", "advertising", "closure", "degree")
_NETWORK_INPUTS = INPUTS[:4]
RESULTS = ("peak_time", "peak_height", "width", "steepness", "hub_peak_time")

_ROWS_PER_BATCH = 200  # Of 100 classes or fewer. A row with more counts for more.
_CLASSES_PER_ROW = 100
_CLASSES_SIDE_BY_SIDE = 10_000  # With more, the arrays no longer fit in the processor's cache.
_LARGEST_SIDE_BY_SIDE = 1_000  # If their reduction fails, such networks are stored as matrices.
_STIFF_RATIO = 1e3  # From this q/p on, the edge closure needs a Jacobian of its own.
_DECADES_OF_PACE = 3  # Systems share their steps, so their time scales should be alike.


class _Job(NamedTuple):
    """A row of the table, its equations, and each class's share of everyone and of the hubs."""

    row: dict[str, Any]
    system: System
    shares: Array

    @property
    def kind(self) -> tuple[object, ...]:
        """What must be equal for systems to be solved side by side."""
        row = self.row
        pace = round(math.log10(row["p"] + row["q"]) / _DECADES_OF_PACE)
        return (
            row["closure"],
            type(self.system.operator),
            len(self.system.degrees),
            pace,
            self.goes_alone,
        )

    @property
    def goes_alone(self) -> bool:
        is_stiff = self.row["closure"] == "edge" and self.row["q"] > _STIFF_RATIO * self.row["p"]
        return is_stiff or len(self.system.degrees) > _LARGEST_SIDE_BY_SIDE

    def record(self, everyone: Peak | None, hubs: Peak | None) -> None:
        if everyone:
            self.row["peak_time"], self.row["peak_height"] = everyone.time, everyone.height
            self.row["width"], self.row["steepness"] = everyone.width, everyone.steepness
        if hubs:
            self.row["hub_peak_time"] = hubs.time


def _jobs(rows: list[dict[str, Any]]) -> Iterator[_Job]:
    """Set up each row that is valid, and note the error in each that is not."""
    # Rows in a run often have the same network. Values may be of any type, so compare identities.
    for _, run in groupby(rows, key=lambda row: [id(row[name]) for name in _NETWORK_INPUTS]):
        network = None
        for row in run:
            try:
                if network is None:
                    network = build_power_law(**{n: row[n] for n in _NETWORK_INPUTS}, min_degree=1)
                yield _prepare(row, network)
            except InputError as error:
                row["error"] = str(error)


def _prepare(row: dict[str, Any], network: Network) -> _Job:
    row["warning"] = mixing_fault(network, row["mixing"])
    row["degree"] = row["max_degree"] if row["degree"] is None else row["degree"]
    rates = advertise(network, _checks.rate("p", row["p"]), row["advertising"])
    shares = np.array([group_weights(network, degree) for degree in (None, row["degree"])])
    return _Job(row, build_system(network, rates, row["q"], row["closure"]), shares)


def _solve(jobs: Sequence[_Job]) -> None:
    """Fill in the jobs' rows. If they fail together, find out which one it was."""
    system, shares = jobs[0].system, jobs[0].shares
    if len(jobs) > 1:
        system = System.side_by_side([job.system for job in jobs])
        shares = np.stack([job.shares for job in jobs], axis=1)
    try:
        solution = Solution(system)
        peaks = solution.peaks(solution.weights_for(shares))
    except SolverError as error:
        if len(jobs) == 1:
            jobs[0].row["error"] = str(error)
        else:
            for job in jobs:
                _solve([job])
        return
    for n, job in enumerate(jobs):
        job.record(everyone=peaks[n], hubs=peaks[len(jobs) + n])


def _solve_batch(combinations: Sequence[tuple[Any, ...]]) -> list[dict[str, Any]]:
    blank = dict.fromkeys(RESULTS, math.nan) | {"error": "", "warning": ""}
    rows = [dict(zip(INPUTS, values, strict=True)) | blank for values in combinations]
    waiting: dict[object, list[_Job]] = defaultdict(list)
    for job in _jobs(rows):
        group = waiting[job.kind]
        group.append(job)
        if job.goes_alone or len(group) * len(job.system.degrees) >= _CLASSES_SIDE_BY_SIDE:
            _solve(waiting.pop(job.kind))
    for group in waiting.values():
        _solve(group)
    return rows


def _batches(combinations: Iterable[tuple[Any, ...]]) -> list[list[tuple[Any, ...]]]:
    """Split the work in a way that does not depend on the workers, so neither do the results."""
    batches: list[list[tuple[Any, ...]]] = [[]]
    load = 0.0
    for values in combinations:
        if load >= _ROWS_PER_BATCH:
            batches.append([])
            load = 0
        size = values[INPUTS.index("max_degree")]
        is_usable = isinstance(size, int | float | np.number) and size <= MAX_CLASSES
        load += max(size / _CLASSES_PER_ROW, 1) if is_usable else 1
        batches[-1].append(values)
    return batches


def sweep(
    gamma: Any = 2,
    max_degree: Any = 15,
    mixing: Any = "uncorrelated",
    p: Any = 0.03,
    q: Any = 0.4,
    advertising: Any = "uniform",
    n_jobs: int = 1,
    *,
    closure: Any = "mean-field",
    alpha: Any = 1,
    degree: Any = None,
) -> pd.DataFrame:
    """Find the peaks of power-law networks for every combination of the given values.

    Parameters
    ----------
    gamma, max_degree, mixing, alpha, p, q, closure
        One value or several, as for `power_law` and `solve`. At most 100,000 combinations.
    advertising : {"uniform", "hubs"} or a list of them
    n_jobs : int
        The number of joblib workers; -1 for all cores.
    degree : int or list, optional
        The class whose peak is `hub_peak_time`; by default the largest.

    Returns
    -------
    pandas.DataFrame
        A row for each combination: the inputs, `peak_time`, `peak_height`, `width`, `steepness` and
        `hub_peak_time`, which are NaN where a `Peak` would have none. A combination that fails has
        its reason in `error`, and a doubtful one in `warning`; otherwise both are empty.

    Examples
    --------
    >>> sweep(gamma=[1, 2, 3])["peak_time"].round(2).tolist()
    [4.42, 4.12, 5.03]
    """
    given = gamma, max_degree, mixing, alpha, p, q, advertising, closure, degree
    axes = [*map(axis_values, INPUTS, given)]
    check_combinations(axes)
    return table_of(_solve_batch, _batches(product(*axes)), n_jobs)
