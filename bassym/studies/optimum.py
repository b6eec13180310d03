"""The equal-cost advertising that maximises adoption by a deadline.

At the optimum, every class that is advertised to has the same marginal gain per unit of cost, and
no other class has more. Two moves alternate until that holds. Water-filling takes each class's gain
to fall exponentially with its own rate, and levels them all in one step. L-BFGS-B then learns how
the classes substitute for each other, which water-filling leaves out.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from bassym import _checks
from bassym._checks import SMALLEST_RATE, Array
from bassym._progress import Progress, progress
from bassym.dynamics.sensitivity import marginal_gains
from bassym.dynamics.solver import build_system
from bassym.dynamics.system import System
from bassym.errors import warn
from bassym.networks.network import Network
from bassym.studies.advertising import hub_advertising

_MOST_ROUNDS = 10
_FILLS_PER_ROUND = 2
_QUASI_NEWTON_LIMITS = {"maxfun": 100, "maxls": 10, "gtol": 0}

# Changes in adoption below the solver's accuracy are ignored. That accuracy is relative to the
# smaller of the shares that have and have not adopted.
_RELATIVE_ACCURACY, _ABSOLUTE_ACCURACY = 1e-8, 1e-11
_STALLED_ROUND = 10  # The search stops after a round that gains less than this many tolerances.
_STALLED_STEP = 0.03  # L-BFGS-B stops at a far smaller gain per step, since its small steps add up.

_SMALLEST_RELATIVE_GAIN = 1e-30  # Keeps the logarithm of a saturated class's gain finite.
# A gain falls at most as fast as exp(−p × deadline). Its decay is taken to be at least this
# fraction of that.
_SLOWEST_DECAY = 1e-3


class _Plan(NamedTuple):
    """Rates for each class, and what they achieve.

    Attributes
    ----------
    adopted : float
        The share that has adopted at the deadline.
    rates : ndarray
    gains : ndarray
        What one more unit of cost would add to `adopted`, if spent on each class.
    decays : ndarray
        −d(ln gain)/d(rate): how fast each class's gain falls as its own rate rises.
    """

    adopted: float
    rates: Array
    gains: Array
    decays: Array

    @property
    def tolerance(self) -> float:
        return _RELATIVE_ACCURACY * min(self.adopted, 1 - self.adopted) + _ABSOLUTE_ACCURACY


def _best(*plans: _Plan) -> _Plan:
    return max(plans, key=lambda plan: plan.adopted)


class _Problem(NamedTuple):
    system: System
    shares: Array
    budget: float
    deadline: float
    counter: Progress

    def assess(self, rates: Array) -> _Plan:
        self.counter.advance()
        margins = marginal_gains(replace(self.system, p=rates), self.shares, self.deadline)
        floor = _SMALLEST_RELATIVE_GAIN * margins.gains.max() + 1e-300
        gains = np.maximum(margins.gains, floor)
        decays = np.clip(margins.curvatures / gains, _SLOWEST_DECAY * self.deadline, self.deadline)
        return _Plan(margins.adopted, rates, gains, decays)

    def mean_gain(self, plan: _Plan) -> float:
        """Return the marginal gain where the budget is now spent."""
        return (self.shares * plan.rates) @ plan.gains / self.budget

    def optimality_gap(self, plan: _Plan) -> float:
        """Bound the improvement, by concavity: move the whole budget to the best class."""
        return self.budget * (plan.gains[self.shares > 0].max() - self.mean_gain(plan))


def _water_fill(levels: Array, decays: Array, shares: Array, budget: float) -> Array:
    """Return the rates max(0, (levels − λ)/decays), with the λ that spends the budget.

    Think of the budget as water poured over steps that lie `depths` below the highest level.
    """
    order = np.argsort(-levels)
    depths = levels[order[0]] - levels
    widths = (shares / decays)[order]
    # How far λ lies below the highest level, if the first 1, 2, 3, … classes get anything.
    drops = (budget + (widths * depths[order]).cumsum()) / widths.cumsum()
    drop = drops[drops > depths[order]][-1]
    rates = np.maximum(drop - depths, 0) / decays
    return rates * budget / (rates @ shares)


def _equalise_gains(problem: _Problem, plan: _Plan) -> _Plan:
    """Move each class to where its gain, falling exponentially, would equal the others'."""
    populated = problem.shares > 0
    for _ in range(_FILLS_PER_ROUND):
        log_gains_at_zero = np.log(plan.gains) + plan.decays * plan.rates
        rates = np.zeros(len(populated))
        rates[populated] = _water_fill(
            log_gains_at_zero[populated],
            plan.decays[populated],
            problem.shares[populated],
            problem.budget,
        )
        trial = problem.assess(rates)
        if trial.adopted < plan.adopted:
            break
        plan = trial
    return plan


def _quasi_newton(problem: _Problem, plan: _Plan, tolerance: float) -> _Plan:
    """Run L-BFGS-B. It takes only bounds, so any rates are scaled to the budget before use."""
    shares = problem.shares
    populated = problem.shares > 0
    # In these units every class has about the same curvature, however rare it is.
    units = np.sqrt(shares * plan.gains * plan.decays / plan.adopted)
    units = np.where(populated, units + 1e-150, np.inf)
    records = [plan]  # SciPy returns its last point, which need not be its best.

    def loss_and_slopes(point: Array) -> tuple[float, Array]:
        unscaled = point / units
        overspend = unscaled @ shares / problem.budget
        if overspend == 0:
            return 0, -shares / units
        trial = problem.assess(unscaled / overspend)
        if trial.adopted > records[-1].adopted:
            records.append(trial)
        slopes = shares * (trial.gains - problem.mean_gain(trial)) / overspend
        return -trial.adopted / plan.adopted, -slopes / units / plan.adopted

    start = plan.rates * np.where(populated, units, 0)
    options = {"ftol": _STALLED_STEP * tolerance / plan.adopted, **_QUASI_NEWTON_LIMITS}
    minimize(
        loss_and_slopes,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(0, np.inf),
        options=options,
    )
    return records[-1]


def _improved(problem: _Problem, plan: _Plan) -> _Plan:
    for _ in range(_MOST_ROUNDS):
        before = plan
        plan = _best(plan, _equalise_gains(problem, plan))
        if problem.optimality_gap(plan) < before.tolerance:
            return plan
        plan = _quasi_newton(problem, plan, before.tolerance)
        if plan.adopted - before.adopted < _STALLED_ROUND * before.tolerance:
            return plan
    warn("The search was still improving when it stopped, so a slightly better plan may exist.")
    return plan


def best_advertising(
    network: Network, p: float = 0.03, q: float = 0.4, by: float = 5.0, closure: str = "mean-field"
) -> Array:
    """Find the rates p_k ≥ 0 with Σ P(k) p_k = p that maximise the share adopted at time `by`.

    Under the mean field that share is concave in the p_k, so the result is the global optimum.
    Under the edge closure only a local optimum is claimed. Either way it is no worse than uniform
    advertising or `hub_advertising`.

    Parameters
    ----------
    network : Network
    p, q : float
        The budget, and the rate of imitation.
    by : float
        The deadline.
    closure : {"mean-field", "edge"}

    Returns
    -------
    ndarray
        p_k for each class, to pass to `solve` or `simulate`.

    Notes
    -----
    The gradient is exact, and costs about two solves whatever the number of classes.

    Examples
    --------
    >>> import bassym as bs
    >>> network = bs.power_law(gamma=3)
    >>> round(bs.solve(network, best_advertising(network, by=5)).adopted(5), 4)
    0.4234
    """
    p = _checks.rate("p", p)
    by = _checks.positive("by", by, 1 / SMALLEST_RATE)
    system = build_system(network, p, q, closure)
    shares = network.probabilities
    with progress("Planning", "plans") as counter:
        problem = _Problem(system, shares, budget=p, deadline=by, counter=counter)
        uniform = problem.assess(p * (shares > 0))
        on_hubs = problem.assess(hub_advertising(network, p))
        plan = _improved(problem, _best(uniform, on_hubs))
    return np.where(plan.rates < SMALLEST_RATE, 0, plan.rates)
