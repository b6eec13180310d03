"""Solve a model for every combination of some values."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import sympy as sp

from bassym._checks import Array
from bassym.errors import InputError, SolverError, collected_warnings
from bassym.models.closures.mean_field_system import MeanFieldSystem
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
from bassym.models.solving.paths import Paths
from bassym.models.solving.schedule import pieces
from bassym.networks.network import Network
from bassym.results.measures import MEASURES
from bassym.results.sweeping import Row, axis_values, labelled_networks, sweep_table
from bassym.symbolic.states import Contacts, everyone
from bassym.symbolic.symbols import t

_ROWS_PER_BATCH = 10  # About a tenth of a second: enough to outweigh sending it to a worker.
_MOST_SIDE_BY_SIDE = 100
_TERMS_SIDE_BY_SIDE = 14_000  # With more, the arrays no longer fit in the processor's cache.
_FEWEST_SIDE_BY_SIDE = 5  # Fewer do not make up for all taking the steps of the quickest.
_RANGE_OF_PACES = 30  # Rows that share their steps differ in their time scales by at most this.
_SWITCHES = sp.Rel, sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod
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
        starting_shares(blank, {} if start is None else start)  # The model's own needs values.
    if len(networks) == len(closures) == 1:
        check_size(blank._replace(closure=closures[0]))
    warn_of_nonlinear_rates(blank, closure is not None)

    if closure is not None:
        axes["closure"] = closures
    if not isinstance(network, Network):
        axes = {"network": networks, **axes}
    largest = max((each.network for each in networks), key=lambda each: len(each.degrees))
    size = min(_rows_side_by_side(blank._replace(network=largest, closure=c)) for c in closures)
    batches = partial(_batches, max(size, _ROWS_PER_BATCH))
    table = sweep_table(axes, results, partial(_solve_batch, blank, start), batches, n_jobs)
    table.attrs = {"inputs": list(axes), "results": results}
    if closure is None:
        table.attrs["closure"] = MEAN_FIELD
    return table


def _rows_side_by_side(setting: Setting) -> int:
    """Return how many rows like this one to solve at once."""
    is_mean_field = setting.closure == MEAN_FIELD or setting.is_well_mixed
    if (
        not is_mean_field
        or _has_unforeseen_corners(setting.definition)
        or MeanFieldSystem.size_fault(setting)
    ):
        return 1
    rows = min(_TERMS_SIDE_BY_SIDE // MeanFieldSystem(setting).terms, _MOST_SIDE_BY_SIDE)
    return rows if rows >= _FEWEST_SIDE_BY_SIDE else 1


def _has_unforeseen_corners(definition: Definition) -> bool:
    """Say whether a rate switches at times that only solving reveals, and that differ by row."""
    switches = (part for each in definition.transitions for part in each.rate.atoms(*_SWITCHES))
    pooled = [*map(everyone, definition.pooled)]
    return any(part.has(*pooled) or (part.has(t) and part.has(Contacts)) for part in switches)


def _batches(size: int, rows: Iterable[Row]) -> list[list[Row]]:
    """Split the work in a way that does not depend on the workers, so neither do the results."""
    rows = list(rows)
    return [rows[n : n + size] for n in range(0, len(rows), size)]


class _Job(NamedTuple):
    """A row, by its position in the batch, with its equations and its starting shares."""

    position: int
    system: MeanFieldSystem
    shares: Array


def _solve_batch(blank: Setting, start: object, rows: Sequence[Row]) -> Sequence[Row]:
    """Solve side by side what can be. All else, and so every error, comes from a single solve."""
    waiting = dict(enumerate(rows))
    for position, paths in _side_by_side(blank, start, rows):
        with collected_warnings() as messages, suppress(InputError, SolverError):
            rows[position].update(_measures(paths))
            waiting.pop(position)["warning"] = " ".join(messages)
    for row in waiting.values():
        with collected_warnings() as messages:
            try:
                row |= _measures(solver.solve(_setting_of(row, blank), start))
            except (InputError, SolverError) as error:
                row["error"] = str(error)
        row["warning"] = " ".join(messages)
    return rows


def _side_by_side(
    blank: Setting, start: object, rows: Sequence[Row]
) -> Iterator[tuple[int, Paths]]:
    """Yield the paths of rows that have the same network and jumps, and a similar pace."""
    groups = defaultdict(list)
    sizes: dict[tuple[int, str], int] = {}
    for position, row in enumerate(rows):
        with suppress(InputError, SolverError), np.errstate(all="ignore"):
            setting = _setting_of(row, blank)
            if (kind := (id(setting.network), setting.closure)) not in sizes:
                sizes[kind] = _rows_side_by_side(setting)
            if sizes[kind] > 1:
                job = _Job(position, MeanFieldSystem(setting), starting_shares(setting, start))
                changes = job.system.leaving_rates(0.0).max() * setting.until
                pace = np.floor(np.log1p(changes) / math.log(_RANGE_OF_PACES))
                groups[kind, pace, tuple(pieces(setting))].append(job)
    for (kind, _, schedule), group in groups.items():
        for first in range(0, len(group), sizes[kind]):
            positions, systems, shares = zip(*group[first : first + sizes[kind]], strict=True)
            for n, paths in solver.solve_side_by_side(systems, shares, [*schedule]).items():
                yield positions[n], paths


def _setting_of(row: Row, blank: Setting) -> Setting:
    definition = blank.definition
    network = row["network"].network if "network" in row else blank.network
    values = {name: row[name] for name in definition.parameters}
    setting = read_setting(definition, values, network, blank.until)
    if "closure" in row and "closure" not in values:
        setting = setting._replace(closure=row["closure"])
    return setting


def _measures(paths: Paths) -> Row:
    warn_of_near_extinction(paths)
    finals = paths.sampled_shares[-1].tolist()
    results = {f"{state}_final": share for state, share in zip(paths.states, finals, strict=True)}
    for state in paths.entered:
        peak = paths.peak(state)
        results |= {f"{state}_{name}": measure.of(peak) for name, measure in MEASURES.items()}
    return {name: value for name, value in results.items() if name not in paths.values}
