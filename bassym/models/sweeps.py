"""Solve a model for every combination of some values."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import pandas as pd

from bassym.errors import InputError, SolverError, collected_warnings
from bassym.models.closures.mean_field import mean_field
from bassym.models.definition import Definition
from bassym.models.settings import (
    Given,
    check_complete,
    check_parameter,
    read_setting,
    starting_shares,
)
from bassym.models.solving import solver
from bassym.models.solving.near_extinction import warn_of_near_extinction
from bassym.networks.network import Network
from bassym.results.sweeping import axis_values, check_combinations, table_of

_ROWS_PER_BATCH = 10  # About a tenth of a second: enough to outweigh sending it to a worker.


def result_columns(definition: Definition) -> list[str]:
    """Name what a sweep reports: the peak of each inflow, and each state's last share."""
    peaks = [f"{state}_peak_{part}" for state in definition.entered for part in ("time", "height")]
    return peaks + [f"{state}_final" for state in definition.states]


def sweep(
    definition: Definition,
    defaults: Given,
    given: Given,
    network: Network,
    until: float | None,
    start: object,
    n_jobs: int,
) -> pd.DataFrame:
    """Do the work of `Model.sweep`."""
    axes = {check_parameter(definition, name): axis_values(name, v) for name, v in given.items()}
    axes |= {name: [value] for name, value in defaults.items() if name not in axes}
    check_complete(definition, axes)
    check_combinations(axes.values())
    if clashes := axes.keys() & result_columns(definition):
        raise InputError(f"The parameter {clashes.pop()!r} has the name of a result. Rename it.")
    # What is wrong for every row is an error at once.
    mean_field(definition)
    blank = read_setting(definition, dict.fromkeys(axes, 0), network, until)
    starting_shares(blank, start)

    rows = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    batches = [rows[n : n + _ROWS_PER_BATCH] for n in range(0, len(rows), _ROWS_PER_BATCH)]
    table = table_of(_solve_rows, batches, n_jobs, definition, network, blank.until, start)
    table.attrs = {"inputs": list(axes), "results": result_columns(definition)}
    return table


def _solve_rows(
    rows: Sequence[Given], definition: Definition, network: Network, until: float, start: object
) -> list[dict[str, Any]]:
    solved = []
    for values in rows:
        row = {**values, **dict.fromkeys(result_columns(definition), math.nan), "error": ""}
        with collected_warnings() as doubts:
            try:
                paths = solver.solve(read_setting(definition, values, network, until), start)
                warn_of_near_extinction(paths)
                for state in definition.states:
                    row[f"{state}_final"] = paths.share(state, until)
                    if state in definition.entered and (peak := paths.peak(state)):
                        row[f"{state}_peak_time"], row[f"{state}_peak_height"] = (
                            peak.time,
                            peak.height,
                        )
            except (InputError, SolverError) as error:
                row["error"] = str(error)
        solved.append(row | {"warning": " ".join(doubts)})
    return solved
