"""Every combination of some parameters, solved many at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from bassym import _checks
from bassym._checks import Array
from bassym.dynamics.solution import Solution
from bassym.dynamics.solver import build_system
from bassym.dynamics.system import System
from bassym.errors import InputError, SolverError, collected_warnings
from bassym.networks.families import build_power_law, mixing_fault
from bassym.networks.network import Network
from bassym.networks.validation import MAX_CLASSES
from bassym.results.groups import group_weights
from bassym.results.measures import MEASURES, Peak
from bassym.results.sweeping import Row, axis_values, labelled_networks, sweep_table
from bassym.studies.advertising import advertise

_POWER_LAW_INPUTS = ("gamma", "max_degree", "mixing", "alpha")
_NETWORK_INPUTS = (*_POWER_LAW_INPUTS, "network", "r", "family")
_DIFFUSION_INPUTS = ("p", "q", "advertising", "closure", "degree")
# Later measures come after these columns, which so keep their places.
_FIRST_RESULTS = ("peak_time", "peak_height", "width", "steepness", "hub_peak_time")
RESULTS = tuple(dict.fromkeys([*_FIRST_RESULTS, *MEASURES]))

_ROWS_PER_BATCH = 200  # Of 100 classes or fewer. A row with more counts for more.
_CLASSES_PER_ROW = 100
_CLASSES_SIDE_BY_SIDE = 10_000  # With more, the arrays no longer fit in the processor's cache.
_LARGEST_SIDE_BY_SIDE = 1_000  # If their reduction fails, such networks are stored as matrices.
_LARGEST_RESCALED_TWICE = 500  # With more classes, setting r costs more than a batch of curves.
_STIFF_RATIO = 1e3  # From this q/p on, the edge closure needs a Jacobian of its own.
_DECADES_OF_PACE = 3  # Systems share their steps, so their time scales should be alike.


@dataclass(frozen=True)
class _Default:
    """A default that can be told from the same value given by the caller."""

    value: object

    def __repr__(self) -> str:
        return repr(self.value)


_GAMMA, _MAX_DEGREE, _MIXING, _ALPHA = map(_Default, (2, 15, "uncorrelated", 1))


class _Job(NamedTuple):
    """A row of the table, its equations, and each class's share of everyone and of the hubs."""

    row: Row
    system: System
    shares: Array

    @property
    def kind(self) -> tuple[object, ...] | None:
        """What must be equal for systems to be solved side by side; None if this one cannot be."""
        if self.goes_alone:
            return None
        row = self.row
        system = self.system
        pace = round(math.log10(row["p"] + row["q"]) / _DECADES_OF_PACE)
        return row["closure"], type(system.operator), system.degrees.tobytes(), pace

    @property
    def goes_alone(self) -> bool:
        is_stiff = self.row["closure"] == "edge" and self.row["q"] > _STIFF_RATIO * self.row["p"]
        return is_stiff or len(self.system.degrees) > _LARGEST_SIDE_BY_SIDE

    def record(self, everyone: Peak | None, hubs: Peak | None) -> None:
        for column, measure in MEASURES.items():
            self.row[column] = measure.of(everyone)
        self.row["hub_peak_time"] = MEASURES["peak_time"].of(hubs)


def input_columns(has_network: bool, has_r: bool, has_family: bool = False) -> tuple[str, ...]:
    """Return the columns that say which combination a row is for."""
    source = ("network",) if has_network else _POWER_LAW_INPUTS
    correlations = [name for name, is_given in (("r", has_r), ("family", has_family)) if is_given]
    return (*source, *correlations, *_DIFFUSION_INPUTS)


def _network_key(row: Row) -> list[object]:
    """Tell rows' networks apart.

    Values may be of any type, so this goes by their identities. Plain numbers lose those on the way
    to a worker, so they go by how they are written.
    """
    values = [row.get(name) for name in _NETWORK_INPUTS]
    return [repr(value) if type(value) in (int, float) else id(value) for value in values]


def _network_for(row: Row) -> tuple[Network, str]:
    """Return a row's network, and any warning about it."""
    warning = ""
    r = row.get("r")
    if "network" in row:
        network = row["network"].network
    else:
        network = build_power_law(**{name: row[name] for name in _POWER_LAW_INPUTS}, min_degree=1)
        if r is None:
            warning = mixing_fault(network, row["mixing"])
        elif row["mixing"] != "uncorrelated":
            warning = f"r replaces the correlations, so mixing={row['mixing']!r} has no effect."
    family = {"family": row["family"]} if "family" in row else {}
    return network if r is None else network.with_assortativity(r, **family), warning


def _jobs(rows: Sequence[Row]) -> Iterator[_Job]:
    """Set up each row that is valid, and note the error in each that is not."""
    for _, same_network in groupby(rows, key=_network_key):
        run = list(same_network)
        try:
            network, warning = _network_for(run[0])
        except (InputError, SolverError) as error:
            for row in run:
                row["error"] = str(error)
            continue
        for row in run:
            row["warning"] = warning
            try:
                yield _prepare(row, network)
            except InputError as error:
                row["error"] = str(error)


def _prepare(row: Row, network: Network) -> _Job:
    if row["degree"] is None:
        row["degree"] = row.get("max_degree", int(network.degrees[-1]))
    if "r" in row and row["r"] is None:
        row["r"] = network.correlation
    rates = advertise(network, _checks.rate("p", row["p"]), row["advertising"])
    shares = np.array([group_weights(network, degree) for degree in (None, row["degree"])])
    with collected_warnings() as messages:
        system = build_system(network, rates, row["q"], row["closure"])
    row["warning"] = " ".join([row["warning"], *messages]).strip()
    return _Job(row, system, shares)


def _solve(jobs: Sequence[_Job]) -> None:
    """Fill in the jobs' rows. If they fail together, find out which one it was."""
    system = jobs[0].system
    shares = jobs[0].shares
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


def _solve_batch(rows: Sequence[Row]) -> Sequence[Row]:
    waiting: dict[object, list[_Job]] = defaultdict(list)
    for job in _jobs(rows):
        group = waiting[job.kind]
        group.append(job)
        if job.goes_alone or len(group) * len(job.system.degrees) >= _CLASSES_SIDE_BY_SIDE:
            _solve(waiting.pop(job.kind))
    for group in waiting.values():
        _solve(group)
    return rows


def _classes(row: Row) -> float:
    """Return the size of a row's network, or 1 if it will be refused."""
    if "network" in row:
        return len(row["network"].network.degrees)
    size = row["max_degree"]
    return float(size) if isinstance(size, Real) and 1 <= cast(float, size) <= MAX_CLASSES else 1


def _shares_a_costly_network(row: Row, previous: Row) -> bool:
    is_costly = row.get("r") is not None and _classes(row) > _LARGEST_RESCALED_TWICE
    return is_costly and _network_key(row) == _network_key(previous)


def _batches(combinations: Iterable[Row]) -> list[list[Row]]:
    """Split the work in a way that does not depend on the workers, so neither do the results."""
    batches: list[list[Row]] = [[]]
    load = 0.0
    for row in combinations:
        if load >= _ROWS_PER_BATCH and not _shares_a_costly_network(row, batches[-1][-1]):
            batches.append([])
            load = 0
        load += max(_classes(row) / _CLASSES_PER_ROW, 1)
        batches[-1].append(row)
    return batches


def refuse_power_law_arguments(given: Iterable[str]) -> None:
    """Refuse the names that describe a power law, where the user has given a network."""
    if names := [name for name in given if name in _POWER_LAW_INPUTS]:
        raise InputError(
            f"{', '.join(names)} cannot be given with a network of your own, which takes the "
            "place of the power law. Leave out one or the other; r changes a network's mixing."
        )


def sweep(
    gamma: Any = _GAMMA,
    max_degree: Any = _MAX_DEGREE,
    mixing: Any = _MIXING,
    p: Any = 0.03,
    q: Any = 0.4,
    advertising: Any = "uniform",
    n_jobs: int = 1,
    *,
    closure: Any = "mean-field",
    alpha: Any = _ALPHA,
    degree: Any = None,
    network: Network | Iterable[Network] | Mapping[Any, Network] | None = None,
    r: Any = None,
    family: Any = None,
) -> pd.DataFrame:
    """Find the peaks on power laws, or on your own networks, for every combination of values.

    Parameters
    ----------
    gamma, max_degree, mixing, alpha, p, q, closure
        One value or several, as for `power_law` and `solve`. At most 100,000 combinations.
    advertising : {"uniform", "hubs"} or a list of them
    n_jobs : int
        The number of joblib workers; -1 for all cores.
    degree : int or list, optional
        The class whose peak is `hub_peak_time`; by default the largest.
    network : Network, or a list or dict of them, optional
        It takes the place of `gamma`, `max_degree`, `mixing` and `alpha`, in the call and in the
        table. Its column holds the dict's keys, or else the networks' names.
    r : float or list, optional
        Newman's r, set by `Network.with_assortativity`, which keeps P(k) and replaces P(h|k). None
        in a list leaves the network as it is, and the table then gives its own r.
    family : {"maximum-entropy", "vazquez-weigt"} or a list of them, optional
        The family in which `r` is set; by default maximum entropy.

    Returns
    -------
    pandas.DataFrame
        A row for each combination: the inputs, `peak_time`, `peak_height`, `width`, `steepness`,
        `hub_peak_time` and `takeoff`, which are NaN where a `Peak` would have none. A combination
        that fails, such as an r out of reach, has its reason in `error`, and a doubtful one in
        `warning`; otherwise both are empty. The columns `network`, `r` and `family` appear only if
        given.

    Examples
    --------
    >>> sweep(gamma=[1, 2, 3])["peak_time"].round(2).tolist()
    [4.42, 4.12, 5.03]
    >>> stars = Network([1, 3], [0.75, 0.25])
    >>> sweep(network={"stars": stars}, r=[-0.5, 0.5])[["network", "r", "peak_time"]].round(2)
      network    r  peak_time
    0   stars -0.5       5.41
    1   stars  0.5       4.91
    """
    power_law = dict(zip(_POWER_LAW_INPUTS, (gamma, max_degree, mixing, alpha), strict=True))
    given = {name: v.value if isinstance(v, _Default) else v for name, v in power_law.items()}
    given |= dict(zip(_DIFFUSION_INPUTS, (p, q, advertising, closure, degree), strict=True), r=r)
    if network is not None:
        refuse_power_law_arguments(n for n, v in power_law.items() if not isinstance(v, _Default))
        given["network"] = labelled_networks(network)
    if family is not None and r is None:
        raise InputError("family says how Newman's r is set, so it needs r as well, such as r=0.3.")
    given["family"] = family
    names = input_columns(network is not None, r is not None, family is not None)
    axes = {name: axis_values(name, given[name]) for name in names}
    return sweep_table(axes, RESULTS, _solve_batch, _batches, n_jobs)
