"""Solve a model for every combination of some values."""

from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd

from bassym.errors import InputError, SolverError, collected_warnings
from bassym.models.closures.nonlinear_rates import warn_of_nonlinear_rates
from bassym.models.closures.table import check_closure, check_size
from bassym.models.definition import Definition
from bassym.models.settings import (
    MEAN_FIELD,
    Given,
    Setting,
    check_complete,
    check_parameter,
    read_setting,
    starting_shares,
)
from bassym.models.solving import solver
from bassym.models.solving.near_extinction import warn_of_near_extinction
from bassym.networks.network import Network
from bassym.results.measures import MEASURES
from bassym.results.sweeping import Row, axis_values, labelled_networks, sweep_table

_ROWS_PER_BATCH = 10  # About a tenth of a second: enough to outweigh sending it to a worker.
# Later measures come after the final shares, which so keep their places.
_FIRST_MEASURES = ("peak_time", "peak_height")


def result_columns(states: Sequence[str], entered: Sequence[str]) -> list[str]:
    """Name what a sweep reports: the measures of each inflow, and each state's last share."""
    columns = [f"{state}_{name}" for state in entered for name in _FIRST_MEASURES]
    columns += [f"{state}_final" for state in states]
    columns += [f"{state}_{name}" for state in entered for name in MEASURES]
    return list(dict.fromkeys(columns))


def _results_of(definition: Definition) -> list[str]:
    """Return the result columns. A later measure gives way to a parameter of the same name."""
    columns = result_columns(definition.states, definition.entered)
    essential = len(_FIRST_MEASURES) * len(definition.entered) + len(definition.states)
    if clashes := {*definition.parameters} & {*columns[:essential]}:
        raise InputError(f"The parameter {clashes.pop()!r} has the name of a result. Rename it.")
    return [name for name in columns if name not in definition.parameters]


def sweep(
    definition: Definition,
    defaults: Given,
    given: Given,
    network: object,
    until: float | None,
    start: object,
    closure: object,
    n_jobs: int,
) -> pd.DataFrame:
    """Do the work of `Model.sweep`."""
    axes = {check_parameter(definition, name): axis_values(name, v) for name, v in given.items()}
    axes |= {name: [value] for name, value in defaults.items() if name not in axes}
    check_complete(definition, axes)
    results = _results_of(definition)
    networks = labelled_networks(network)
    closures = [*map(check_closure, axis_values("closure", closure))]

    # What is wrong whatever the values are is an error at once, and not a note in every row.
    for each in networks:
        blank = read_setting(definition, dict.fromkeys(axes, 0), each.network, until)
        starting_shares(blank, start)
    if len(networks) == len(closures) == 1:
        check_size(blank._replace(closure=closures[0]))
    warn_of_nonlinear_rates(blank, closure is not None)

    if closure is not None:
        axes["closure"] = closures
    if not isinstance(network, Network):
        axes = {"network": networks, **axes}
    table = sweep_table(axes, results, partial(_solve_batch, blank, start), _batches, n_jobs)
    table.attrs = {"inputs": list(axes), "results": results}
    if closure is None:
        table.attrs["closure"] = MEAN_FIELD
    return table


def _batches(rows: Iterable[Row]) -> list[list[Row]]:
    rows = list(rows)
    return [rows[n : n + _ROWS_PER_BATCH] for n in range(0, len(rows), _ROWS_PER_BATCH)]


def _solve_batch(blank: Setting, start: object, rows: Sequence[Row]) -> Sequence[Row]:
    for row in rows:
        with collected_warnings() as messages:
            try:
                row |= _solve_row(blank, start, row)
            except (InputError, SolverError) as error:
                row["error"] = str(error)
        row["warning"] = " ".join(messages)
    return rows


def _solve_row(blank: Setting, start: object, row: Row) -> Row:
    definition = blank.definition
    network = row["network"].network if "network" in row else blank.network
    values = {name: row[name] for name in definition.parameters}
    setting = read_setting(definition, values, network, blank.until)
    if "closure" in row and "closure" not in values:
        setting = setting._replace(closure=row["closure"])
    paths = solver.solve(setting, start)
    warn_of_near_extinction(paths)
    results = {f"{state}_final": paths.share(state, paths.until) for state in paths.states}
    for state in paths.entered:
        peak = paths.peak(state)
        results |= {f"{state}_{name}": measure.of(peak) for name, measure in MEASURES.items()}
    return {name: value for name, value in results.items() if name not in values}
