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
from bassym.fitting.forecasts.priors import LEAST_ROOM, MOST_ROOM, Priors

DRAWS = 4000

_CURVES_A_ROUND = 300
_FEWEST_ROUNDS = 4
_MOST_ROUNDS = 24
_ENOUGH_CURVES = 400  # The effective number, which allows for unequal weights.
_FEWEST_TO_ADAPT_TO = 20
_FEWEST_TO_TRUST = 50
_TAILS = 4  # The proposals' degrees of freedom.
_LOG_RATIOS = (-15, 45)  # Beyond these, floating point gives out.


class Draws(NamedTuple):
    """Products that could have given the data, one for each entry.

    Attributes
    ----------
    log_ratio : ndarray
        ln(q/p).
    market : ndarray
        In the unit of the sales, before any stretching.
    clocks : ndarray
        Where the clock stood at the end of each stretch, indexed [stretch, draw].
    log_speed : ndarray
        Of the clock, now.
    mean_speed : ndarray
        p + q over the data.
    wander, scatter, counting : ndarray
        As in `Noises`.
    is_settled : bool
        Whether enough different curves count for their quantiles to mean something.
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
    shape: Array  # The lower triangular root of its scale.

    def draw(self, random: np.random.Generator) -> Array:
        normal = random.standard_normal((_CURVES_A_ROUND, len(self.centre))) @ self.shape.T
        return self.centre + normal / np.sqrt(random.chisquare(_TAILS, (len(normal), 1)) / _TAILS)

    def log_density(self, points: Array) -> Array:
        size = len(self.centre)
        standard = (points - self.centre) @ np.linalg.inv(self.shape).T
        constant = (
            gammaln((_TAILS + size) / 2) - gammaln(_TAILS / 2) - size / 2 * np.log(_TAILS * np.pi)
        )
        falling = (_TAILS + size) / 2 * np.log1p((standard**2).sum(axis=1) / _TAILS)
        return constant - np.log(self.shape.diagonal()).sum() - falling


def _effective_number(log_weights: Array) -> float:
    return float(1 / np.sum(softmax(log_weights) ** 2))


def _fitted_to(points: Array, log_weights: Array) -> _StudentT:
    """Centre a proposal on weighted points. If only a few count, the best ones count equally."""
    if _effective_number(log_weights) < _FEWEST_TO_ADAPT_TO:
        points = points[log_weights.argsort()[-_FEWEST_TO_ADAPT_TO:]]
        log_weights = np.zeros(len(points))
    weights = softmax(log_weights)
    centre = weights @ points
    scale = (points - centre).T * weights @ (points - centre)
    return _StudentT(centre, np.linalg.cholesky(scale + 1e-12 * np.eye(len(centre))))


class _Space:
    """The coordinates that are sampled: the growth so far and, unless it is known, the room.

    Early sales fix ln(q/p) only together with the market. The growth so far, ln(qF/p), they fix
    alone, so the posterior has no slanting ridge in these coordinates.
    """

    def __init__(self, priors: Priors, random: np.random.Generator) -> None:
        self._priors = priors
        self._random = random
        self._known_room = priors.draw_room(random, 1) if priors.market_is_exact else None

    def draw_from_the_prior(self) -> Array:
        room = self._priors.draw_room(self._random, _CURVES_A_ROUND)
        growth = self._priors.log_ratio.draw(self._random, len(room)) - np.logaddexp(0, room)
        return np.column_stack([growth, room] if self._known_room is None else [growth])

    def _curves(self, points: Array) -> tuple[Array, Array]:
        room = points[:, 1] if self._known_room is None else self._known_room.repeat(len(points))
        return points[:, 0] + np.logaddexp(0, room), room

    def curves(self, points: Array) -> tuple[Array, Array]:
        """Return ln(q/p) and the room. Points that the prior rules out still get finite ones."""
        log_ratio, room = self._curves(points)
        return log_ratio.clip(*_LOG_RATIOS), room.clip(LEAST_ROOM, MOST_ROOM + 5)

    def log_prior(self, points: Array) -> Array:
        log_ratio, room = self._curves(points)
        of_room = self._priors.room_log_density(room) if self._known_room is None else 0
        return self._priors.log_ratio.log_density(log_ratio) + of_room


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
    space = _Space(priors, random)
    noises = priors.noises
    new = space.draw_from_the_prior()
    proposals = list[_StudentT]()
    points = new[:0]
    log_joint, levels = np.empty((2, len(noises.wander), 0))
    for rounds in range(1, _MOST_ROUNDS + 1):
        filtered = run_filter(data, noises, *space.curves(new))
        belief = noises.log_chance[:, None] + space.log_prior(new)
        if priors.log_speed is not None:
            belief = belief + priors.log_speed.log_density(np.log(filtered.mean_speed))
        log_joint = np.hstack([log_joint, filtered.log_likelihood + belief])
        points = np.vstack([points, new])
        levels = np.hstack([levels, filtered.level])

        densities = [space.log_prior(points), *(each.log_density(points) for each in proposals)]
        log_mixture = logsumexp(densities, axis=0)
        log_weights = logsumexp(log_joint, axis=0) - log_mixture
        if rounds >= _FEWEST_ROUNDS and _effective_number(log_weights) >= _ENOUGH_CURVES:
            break
        proposals.append(_fitted_to(points, log_weights))
        new = proposals[-1].draw(random)

    # Evenly spaced quantiles of the weights add less noise than independent picks.
    totals = softmax(log_joint - log_mixture).cumsum()
    picks = totals.searchsorted((np.arange(DRAWS) + random.random()) / DRAWS * totals[-1])
    noise, chosen = np.divmod(picks, len(points))
    log_ratio, room = space.curves(points[chosen])
    clocks = curve.clock_at(shares_adopted(data, room), log_ratio)
    return Draws(
        log_ratio,
        data.sold * (1 + np.exp(room)),
        clocks,
        random.normal(levels[noise, chosen], np.sqrt(filtered.level_variance[noise])),
        mean_speed(data, clocks),
        noises.wander[noise],
        noises.scatter[noise],
        noises.counting[noise],
        is_settled=_effective_number(log_weights) >= _FEWEST_TO_TRUST,
    )
