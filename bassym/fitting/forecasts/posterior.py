"""Draws from the posterior, by adaptive importance sampling.

Each round draws curves from a Student t around the best curves so far. All rounds are then weighted
together, as draws from the mixture of their proposals (Cornuet, Marin, Mira and Robert 2012).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp, softmax

from bassym._checks import Array
from bassym.fitting.forecasts import curve
from bassym.fitting.forecasts.clock_filter import mean_speed, run_filter, shares_adopted
from bassym.fitting.forecasts.observations import Observations
from bassym.fitting.forecasts.priors import MAX_LOG_REMAINING, MIN_LOG_REMAINING, Priors

DRAWS = 4000

_CURVES_A_ROUND = 300
_FEWEST_ROUNDS = 4
_MOST_ROUNDS = 24
_ENOUGH_CURVES = 400  # The effective sample size at which sampling stops.
_FEWEST_TO_ADAPT_TO = 20  # Below this effective sample size, a proposal ignores the weights.
_FEWEST_TO_TRUST = 50  # Below this effective sample size, the forecast warns.
_DF = 4  # The degrees of freedom of the Student t proposals.
# Beyond these values of ln(q/p), the curve loses floating-point precision.
_LOG_RATIO_RANGE = (-15, 45)


class Draws(NamedTuple):
    """Products that could have given the data, one for each entry.

    Attributes
    ----------
    log_ratio : ndarray
        ln(q/p).
    market : ndarray
        In the unit of the sales, before any stretching.
    clocks : ndarray
        Where the clock stood at the end of each span, indexed [span, draw].
    log_speed : ndarray
        The log of the clock's present speed.
    mean_speed : ndarray
        p + q over the data.
    wander, scatter, counting : ndarray
        As in `Noises`.
    is_settled : bool
        Whether the effective sample size is large enough for the quantiles to be reliable.
    """

    log_ratio: Array
    market: Array
    clocks: Array
    log_speed: Array
    mean_speed: Array
    wander: Array
    scatter: Array
    counting: Array
    is_settled: bool = True


class _StudentT(NamedTuple):
    centre: Array
    scale_root: Array  # The Cholesky factor of the scale matrix.

    def draw(self, random: np.random.Generator) -> Array:
        normal = random.standard_normal((_CURVES_A_ROUND, len(self.centre))) @ self.scale_root.T
        return self.centre + normal / np.sqrt(random.chisquare(_DF, (len(normal), 1)) / _DF)

    def log_density(self, points: Array) -> Array:
        size = len(self.centre)
        standard = (points - self.centre) @ np.linalg.inv(self.scale_root).T
        constant = gammaln((_DF + size) / 2) - gammaln(_DF / 2) - size / 2 * np.log(_DF * np.pi)
        decay = (_DF + size) / 2 * np.log1p((standard**2).sum(axis=1) / _DF)
        return constant - np.log(self.scale_root.diagonal()).sum() - decay


def _effective_sample_size(log_weights: Array) -> float:
    return float(1 / np.sum(softmax(log_weights) ** 2))


def _fitted_to(points: Array, log_weights: Array) -> _StudentT:
    """Fit a proposal to weighted points, or to the best few if the weights are too uneven."""
    if _effective_sample_size(log_weights) < _FEWEST_TO_ADAPT_TO:
        points = points[log_weights.argsort()[-_FEWEST_TO_ADAPT_TO:]]
        log_weights = np.zeros(len(points))
    weights = softmax(log_weights)
    centre = weights @ points
    scale = (points - centre).T * weights @ (points - centre)
    return _StudentT(centre, np.linalg.cholesky(scale + 1e-12 * np.eye(len(centre))))


class _Coordinates:
    """The coordinates in which curves are sampled.

    The first is the growth so far, ln(qF/p). The second, unless the market is known, is
    ln(remaining market / sales so far). Early sales determine the growth by itself, but ln(q/p)
    only together with the market, so this choice avoids a slanting ridge in the posterior.
    """

    def __init__(self, priors: Priors, random: np.random.Generator) -> None:
        self._priors = priors
        self._random = random
        # The log remaining market, if it is known.
        self._known = priors.draw_log_remaining(random, 1) if priors.market_is_exact else None

    def draw_from_the_prior(self) -> Array:
        log_remaining = self._priors.draw_log_remaining(self._random, _CURVES_A_ROUND)
        log_ratio = self._priors.log_ratio.draw(self._random, _CURVES_A_ROUND)
        growth = log_ratio - np.logaddexp(0, log_remaining)
        return np.column_stack([growth, log_remaining] if self._known is None else [growth])

    def _unclipped(self, points: Array) -> tuple[Array, Array]:
        log_remaining = points[:, 1] if self._known is None else self._known.repeat(len(points))
        return points[:, 0] + np.logaddexp(0, log_remaining), log_remaining

    def curves(self, points: Array) -> tuple[Array, Array]:
        """Return ln(q/p) and the log remaining market, clipped so that the filter stays finite."""
        log_ratio, log_remaining = self._unclipped(points)
        log_remaining = log_remaining.clip(MIN_LOG_REMAINING, MAX_LOG_REMAINING + 5)
        return log_ratio.clip(*_LOG_RATIO_RANGE), log_remaining

    def log_prior(self, points: Array) -> Array:
        log_ratio, log_remaining = self._unclipped(points)
        log_density = self._priors.log_ratio.log_density(log_ratio)
        if self._known is None:
            log_density += self._priors.remaining_log_density(log_remaining)
        return log_density


def _before_the_launch(priors: Priors, random: np.random.Generator) -> Draws:
    assert priors.log_speed is not None
    wander, scatter, _, log_chance = priors.noises
    noise = random.choice(len(wander), DRAWS, p=softmax(log_chance))
    log_ratio, log_speed = (
        each.draw(random, DRAWS) for each in (priors.log_ratio, priors.log_speed)
    )
    market = priors.draw_markets(random, DRAWS)
    clocks = np.empty((0, DRAWS))
    own = wander[noise], scatter[noise], np.zeros(DRAWS)
    return Draws(log_ratio, market, clocks, log_speed, np.exp(log_speed), *own)


def sample(data: Observations, priors: Priors, random: np.random.Generator) -> Draws:
    """Draw from the posterior."""
    if not len(data.amounts):
        return _before_the_launch(priors, random)
    coordinates = _Coordinates(priors, random)
    noises = priors.noises
    new = coordinates.draw_from_the_prior()
    proposals = list[_StudentT]()
    points = new[:0]
    log_joint, levels = np.empty((2, len(noises.wander), 0))
    for rounds in range(1, _MOST_ROUNDS + 1):
        filtered = run_filter(data, noises, *coordinates.curves(new))
        prior = noises.log_chance[:, None] + coordinates.log_prior(new)
        if priors.log_speed is not None:
            prior = prior + priors.log_speed.log_density(np.log(filtered.mean_speed))
        log_joint = np.hstack([log_joint, filtered.log_likelihood + prior])
        points = np.vstack([points, new])
        levels = np.hstack([levels, filtered.level])

        densities = [each.log_density(points) for each in proposals]
        log_mixture = logsumexp([coordinates.log_prior(points), *densities], axis=0)
        log_weights = logsumexp(log_joint, axis=0) - log_mixture
        if rounds >= _FEWEST_ROUNDS and _effective_sample_size(log_weights) >= _ENOUGH_CURVES:
            break
        proposals.append(_fitted_to(points, log_weights))
        new = proposals[-1].draw(random)

    # Systematic resampling, which adds less noise than independent picks.
    totals = softmax(log_joint - log_mixture).cumsum()
    picks = totals.searchsorted((np.arange(DRAWS) + random.random()) / DRAWS * totals[-1])
    noise, chosen = np.divmod(picks, len(points))
    log_ratio, log_remaining = coordinates.curves(points[chosen])
    clocks = curve.clock_at(shares_adopted(data, log_remaining), log_ratio)
    return Draws(
        log_ratio,
        data.sold * (1 + np.exp(log_remaining)),
        clocks,
        random.normal(levels[noise, chosen], np.sqrt(filtered.level_variance[noise])),
        mean_speed(data, clocks),
        noises.wander[noise],
        noises.scatter[noise],
        noises.counting[noise],
        is_settled=_effective_sample_size(log_weights) >= _FEWEST_TO_TRUST,
    )
