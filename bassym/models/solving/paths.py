"""The solution of a model's equations."""

import numpy as np
from numpy.typing import ArrayLike

from bassym._checks import Array
from bassym.models.settings import MEAN_FIELD, check_parameter
from bassym.models.solving.sensitivity import sensitivities
from bassym.models.solving.solution import Solution
from bassym.results.crossings import first_times, turning_times
from bassym.results.groups import Degree, group_weights
from bassym.results.measures import Peak
from bassym.results.result import Pool, Result, States, StillRising, far_off
from bassym.results.times import Values, shaped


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

    def __init__(
        self,
        solution: Solution,
        among: tuple[Solution, int] | None = None,
        has_own_start: bool = False,
    ) -> None:
        """`among` is a solution side by side and this one's position in it, for shared work."""
        self.solution = solution
        self._has_own_start = has_own_start  # Then the start moves with the parameters.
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

    @property
    def sampled_shares(self) -> Array:
        """Everyone's shares at the sample times, indexed [time, state]. The last is `until`."""
        together, position = self._among
        samples = together.samples(None, "share")
        return np.clip(samples.reshape(len(samples), -1, len(self.states))[:, position], 0, 1)

    def reports(self, times: Array) -> Array:
        """Return what the closure has kept of its unknowns, with a row for each time."""
        return self.solution.reports(times)

    def sensitivity(
        self, state: States, t: ArrayLike, parameter: str, degree: Degree = None
    ) -> Values:
        """Return ∂ share / ∂ parameter: how the share in `state` at time `t` responds to it.

        Parameters
        ----------
        state : str or list of str
        t : float or array
        parameter : str
            If it has a value for each class, they all change by the same amount.
        degree : int or range, optional

        Notes
        -----
        Each call solves the equations again, so ask for all times at once. The error is about 1e-6
        of the largest value, or less. At a switch that the parameter moves, the share has a
        corner, and the result is the mean of the slopes on its two sides.

        Examples
        --------
        >>> import bassym as bs
        >>> bs.models.churn.solve(until=20).sensitivity("user", [5, 20], "delta").round(3)
        array([-0.754, -3.163])
        """
        pool, times = self._pool(state), self._times(t)
        setting = self.system.setting
        name = check_parameter(setting.definition, str(parameter))
        weights = group_weights(self.network, degree)
        rising, places = np.unique(times, return_inverse=True)
        if not len(rising):
            return np.zeros(times.shape)
        at_launch = self.system.shares(self.reports(np.zeros(1)))[0].clip(0, 1)
        start = None if self._has_own_start else dict(zip(self.states, at_launch.T, strict=True))
        slopes = sensitivities(setting, start, name, rising)[..., pool.states].sum(axis=-1)
        return shaped((slopes @ weights)[places.ravel()], times)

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
