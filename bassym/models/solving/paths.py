"""The solution of a model's equations."""

import numpy as np

from bassym._checks import Array
from bassym.models.settings import MEAN_FIELD
from bassym.models.solving.solution import Solution
from bassym.results.crossings import first_times, turning_times
from bassym.results.groups import Degree
from bassym.results.measures import Peak
from bassym.results.result import Pool, Result, StillRising, far_off


class Paths(Result):
    """The share of people in each state over time, as returned by `Model.solve`.

    Wherever a state is named, a list pools several. Each method takes `degree`: None for the whole
    population, a number for that class, or a `range` for the people whose degree is in it.

    Attributes
    ----------
    states, entered : tuple of str
        All states, and those that have an inflow.
    values : dict
        The value of each parameter.
    network : Network
        For a well-mixed population, one in which everyone has one link.
    until : float
    closure : {"mean-field", "pair", "ame"}
    """

    def __init__(self, solution: Solution, among: tuple[Solution, int] | None = None) -> None:
        """`among` is a solution side by side and this one's position in it, for shared work."""
        self.solution = solution
        self.system = solution.system
        self._among = among or (solution, 0)
        setting = self.system.setting
        self.states = setting.definition.states
        self._moves = setting.definition.moves
        self.values = setting.values
        self.network = setting.network
        self.until = setting.until
        self.closure = setting.closure

    @property
    def description(self) -> str:
        """The closure and the network, in a few words."""
        return f"{self.system.title}, {self.network.name}"

    @property
    def cautions(self) -> list[str]:
        """What a display of this solution should add."""
        setting = self.system.setting
        has_contacts = setting.definition.counted and not setting.is_well_mixed
        if has_contacts and self.closure == MEAN_FIELD:
            return [far_off('closure="pair" or "ame", or simulate')]
        return []

    def __repr__(self) -> str:
        return "\n".join([f"<Paths: {self.description}; {self._last_shares()}>", *self.cautions])

    @property
    def sample_times(self) -> Array:
        """Times that resolve the solution, indexed [panel, point]. None is right at a jump."""
        return self.solution.sample_times

    def reports(self, times: Array) -> Array:
        """Return what the closure has kept of its unknowns, with a row for each time."""
        return self.solution.reports(times)

    def _share(self, pool: Pool, times: Array, degree: Degree) -> Array:
        return self.solution.shares(times, degree)[:, pool.states].sum(axis=-1)

    def _inflow(self, pool: Pool, times: Array, degree: Degree) -> Array:
        return self.solution.flows(times, degree)[:, pool.entering].sum(axis=-1)

    def _entries(self, pool: Pool, times: Array, degree: Degree) -> Array:
        return self.solution.curves(pool, degree, "inflow").at_shared_times(times).total[:, 0]

    def _time_to(self, pool: Pool, shares: Array, degree: Degree) -> Array:
        curve = self.solution.curves(pool, degree, "share")
        times = np.unique([0, *self.sample_times.ravel(), self.until])
        # A level close to a peak or a trough may be passed only between two of those times.
        return first_times(curve.exact, np.union1d(times, turning_times(curve, times)), shares)

    def _peak(self, pool: Pool, degree: Degree, of: str) -> Peak | None:
        together, position = self._among
        peak, falls = together.highest(pool, degree, of)[position]
        if not falls:
            raise StillRising
        return peak
