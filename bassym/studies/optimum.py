"""The equal-cost advertising that maximises adoption by a deadline."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from bassym import _checks
from bassym._checks import SMALLEST_RATE, Array
from bassym.dynamics.sensitivity import marginal_gains
from bassym.dynamics.solver import build_system
from bassym.errors import warn
from bassym.networks.network import Network
from bassym.studies.advertising import hub_advertising

_MOST_ROUNDS = 10


class _Plan(NamedTuple):
    """Rates, with each class's marginal gain and the relative rate at which that gain falls."""

    adopted: float
    rates: Array
    gains: Array
    falls: Array


Assess = Callable[[Array], _Plan]


def _water_fill(levels: Array, falls: Array, shares: Array, budget: float) -> Array:
    """Return max(0, (levels − λ)/falls), with the λ that spends the budget."""
    order = np.argsort(-levels)
    depths, widths = levels[order[0]] - levels, (shares / falls)[order]
    lines = (budget + (widths * depths[order]).cumsum()) / widths.cumsum()
    rates = np.maximum(lines[lines > depths[order]][-1] - depths, 0) / falls
    return rates * budget / (rates @ shares)


def _level_gains(plan: _Plan, assess: Assess, shares: Array, budget: float) -> _Plan:
    """Move each class to where its gain, falling exponentially, would equal the others'."""
    peopled = shares > 0
    for _ in range(2):
        levels, goal = np.log(plan.gains) + plan.falls * plan.rates, np.zeros(len(shares))
        goal[peopled] = _water_fill(levels[peopled], plan.falls[peopled], shares[peopled], budget)
        if (trial := assess(goal)).adopted < plan.adopted:
            break
        plan = trial
    return plan


def _climb(plan: _Plan, assess: Assess, shares: Array, budget: float, negligible: float) -> _Plan:
    """Run L-BFGS-B, which learns how the classes stand in for each other."""
    # In these units every class has about the same curvature, however rare it is.
    units = np.sqrt(shares * plan.gains * plan.falls / plan.adopted)
    units = np.where(shares > 0, units + 1e-150, np.inf)
    best = plan

    def loss(point: Array) -> tuple[float, Array]:
        nonlocal best
        efforts = point / units
        if not (cost := efforts @ shares / budget):
            return 0, -shares / units
        trial = assess(efforts / cost)
        best = max(best, trial, key=lambda plan: plan.adopted)
        slopes = shares * (trial.gains - (shares * trial.rates) @ trial.gains / budget) / cost
        return -trial.adopted / plan.adopted, -slopes / units / plan.adopted

    start = plan.rates * np.where(shares > 0, units, 0)
    options = {"ftol": 0.03 * negligible / plan.adopted, "gtol": 0, "maxfun": 100, "maxls": 10}
    minimize(loss, start, jac=True, method="L-BFGS-B", bounds=Bounds(0, np.inf), options=options)
    return best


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
    p, by = _checks.rate("p", p), _checks.positive("by", by, 1 / SMALLEST_RATE)
    system, shares = build_system(network, p, q, closure), network.probabilities
    peopled = shares > 0

    def assess(rates: Array) -> _Plan:
        adopted, gains, bends = marginal_gains(replace(system, p=rates), shares, by)
        gains = np.maximum(gains, 1e-30 * gains.max() + 1e-300)
        return _Plan(adopted, rates, gains, np.clip(bends / gains, 1e-3 * by, by))

    def worth(plan: _Plan) -> float:
        return plan.adopted

    plan = max(map(assess, (p * peopled, hub_advertising(network, p))), key=worth)
    for _ in range(_MOST_ROUNDS):
        before = plan.adopted
        negligible = 1e-8 * min(before, 1 - before) + 1e-11
        plan = max(plan, _level_gains(plan, assess, shares, p), key=worth)
        if p * plan.gains[peopled].max() - (shares * plan.rates) @ plan.gains < negligible:
            break  # Even moving the whole budget to the best class would gain nothing.
        plan = max(plan, _climb(plan, assess, shares, p, negligible), key=worth)
        if plan.adopted - before < 10 * negligible:
            break
    else:
        warn("The search was still improving when it stopped, so a slightly better plan may exist.")
    return np.where(plan.rates < SMALLEST_RATE, 0, plan.rates)
