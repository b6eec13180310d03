"""Every combination of some parameters, solved many at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym._progress import progress
from bassym.dynamics.parallel import check_jobs, in_batches
from bassym.dynamics.solution import Solution
from bassym.dynamics.solver import build_system, group_weights
from bassym.dynamics.system import System
from bassym.errors import InputError, SolverError, warn
from bassym.networks.families import build_power_law, mixing_fault
from bassym.networks.toeplitz import SMALLEST_FFT, Toeplitz
from bassym.studies.advertising import advertise

MAX_COMBINATIONS = 100_000
INPUTS = ("gamma", "max_degree", "mixing", "alpha", "p", "q", "advertising", "closure", "degree")
RESULTS = ("peak_time", "peak_height", "width", "steepness", "hub_peak_time")

_ROWS_PER_BATCH = 200
_CLASSES_SIDE_BY_SIDE = 10_000


class _Job(NamedTuple):
    row: dict[str, Any]
    system: System
    weights: Array

    @property
    def kind(self) -> tuple[Any, ...] | None:
        """What must be equal for systems to be solved side by side; None to go alone."""
        system, row = self.system, self.row
        stiff = row["closure"] == "edge" and row["q"] > 1e3 * row["p"]
        if stiff or len(system.degrees) >= SMALLEST_FFT:
            return None
        band = (row["mixing"], row["alpha"]) if isinstance(system.operator, Toeplitz) else None
        # Systems share their steps, so their time scales should be alike.
        pace = round(math.log10(row["p"] + row["q"]) / 3)
        return row["closure"], type(system.operator), len(system.degrees), band, pace


def _prepare(row: dict[str, Any]) -> _Job:
    network = build_power_law(row["gamma"], row["max_degree"], row["mixing"], row["alpha"], 1)
    row["warning"] = mixing_fault(network, row["mixing"])
    row["degree"] = row["max_degree"] if row["degree"] is None else row["degree"]
    rates = advertise(network, _checks.rate("p", row["p"]), row["advertising"])
    weights = np.array([group_weights(network, degree) for degree in (None, row["degree"])])
    return _Job(row, build_system(network, rates, row["q"], row["closure"]), weights)


def _solve(jobs: Sequence[_Job]) -> None:
    """Fill in the jobs' rows. If they fail together, find out which one it was."""
    try:
        if len(jobs) == 1:
            peaks = Solution(jobs[0].system).peaks(jobs[0].weights)
        else:
            together = Solution(System.side_by_side([job.system for job in jobs]))
            peaks = together.peaks(np.stack([job.weights for job in jobs], axis=1))
    except SolverError as error:
        if len(jobs) == 1:
            jobs[0].row["error"] = str(error)
        else:
            for job in jobs:
                _solve([job])
        return
    for job, total, hub in zip(jobs, peaks, peaks[len(jobs) :], strict=False):
        if total:
            marks = total.time, total.height, total.width, total.steepness
            job.row.update(zip(RESULTS, marks, strict=False))
        if hub:
            job.row["hub_peak_time"] = hub.time


def _solve_batch(combinations: Sequence[tuple[Any, ...]]) -> list[dict[str, Any]]:
    blank = dict.fromkeys(RESULTS, math.nan) | {"error": "", "warning": ""}
    rows = [dict(zip(INPUTS, values, strict=True)) | blank for values in combinations]
    waiting: dict[object, list[_Job]] = defaultdict(list)
    for row in rows:
        try:
            job = _prepare(row)
        except InputError as error:
            row["error"] = str(error)
            continue
        kind = job.kind
        waiting[kind].append(job)
        if kind is None or len(waiting[kind]) * len(job.system.degrees) >= _CLASSES_SIDE_BY_SIDE:
            _solve(waiting.pop(kind))
    for group in waiting.values():
        _solve(group)
    return rows


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, str) or not np.iterable(given):
        return [given]
    if not (values := list(islice(given, MAX_COMBINATIONS + 1))):
        raise InputError(f"{name} is empty, so there is nothing to sweep. Give at least one value.")
    return values


def _batches(combinations: Iterable[tuple[Any, ...]]) -> list[list[tuple[Any, ...]]]:
    """Split the work in a way that does not depend on the workers, so neither do the results."""
    batches: list[list[tuple[Any, ...]]] = [[]]
    load = 0.0
    for values in combinations:
        if load >= _ROWS_PER_BATCH:
            batches.append([])
            load = 0
        size = values[INPUTS.index("max_degree")]
        load += (
            max(size / 100, 1) if isinstance(size, int | float | np.number) and size < 1e9 else 1
        )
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
    axes, jobs = [*map(_values, INPUTS, given)], check_jobs(n_jobs)
    if math.prod(map(len, axes)) > MAX_COMBINATIONS:
        raise InputError(
            f"There are more than {MAX_COMBINATIONS:,} combinations. Use fewer values."
        )
    with progress("Sweeping", "curves", math.prod(map(len, axes))) as counter:
        done = in_batches(_solve_batch, _batches(product(*axes)), jobs, counter)
        table = pd.DataFrame([row for rows in done for row in rows])
    for column in ("error", "warning"):
        if notes := [*filter(None, table[column])]:
            warn(
                f"{len(notes)} of {len(table)} rows have a note in {column!r}, such as: {notes[0]}"
            )
    return table
