"""The priors of a forecast."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import log_expit

from bassym import _checks
from bassym._checks import Array, brief
from bassym.errors import InputError
from bassym.fitting.search import known_log_market

Market: TypeAlias = float | tuple[float, float] | list[float] | None
Analogies: TypeAlias = Any  # Fits or (p, q) pairs: one, or a list.


class Normal(NamedTuple):
    mean: float
    spread: float

    def draw(self, random: np.random.Generator, count: int) -> Array:
        return random.normal(self.mean, self.spread, count)

    def log_density(self, values: Array) -> Array:
        return -(((values - self.mean) / self.spread) ** 2) / 2 - np.log(
            self.spread * np.sqrt(2 * np.pi)
        )


LOG_RATIO = Normal(4, 2.5)  # ln(q/p)
# The prior of `log_remaining`, which is ln(remaining market / sales so far).
LOG_REMAINING = Normal(1.5, 1.5)
# Wider, since the analogies' p and q already show how far along the product is.
_REMAINING_WITH_ANALOGIES = Normal(3, 4)
# With this prior probability the market is nearly exhausted: it is uniform between the sales so far
# and twice as much. With more weight there, any series would seem to end at its last sale.
_NEARLY_OVER = 0.02
MIN_LOG_REMAINING, MAX_LOG_REMAINING = -14, 25

# A product differs at least this much from those like it, in ln(q/p) and in ln(p + q).
_PRODUCT_SPREAD = np.array([0.5, 0.2])
_LOG_RATIO_RANGE = (-5, 30)

# The wander is the standard deviation of a step in the random walk of the clock's log speed. It is
# 0, or one of these.
_WANDERS = np.array([0.02, 0.05, 0.1, 0.18, 0.3, 0.5, 0.8])
_USUAL_WANDER = 0.3  # The median step for yearly data.
_NO_WANDER = 0.12  # The prior probability that sales keep to the curve.
_YEARLY_SPEED = 0.4  # The usual p + q per year. A slower series is taken to have shorter periods.
YEARLY_PERIODS = 25  # A series longer than this is taken to have periods shorter than a year.
# Each period also has independent noise. Scatter is in proportion to the sales, and counting noise
# to their square root.
_SCATTERS = np.array([0.07, 0.15, 0.35])
_COUNTING = np.geomspace(0.002, 0.6, 9)  # As a share of the best period's sales.


class Noises(NamedTuple):
    """A grid of noise levels, with the log prior probability of each combination."""

    wander: Array
    scatter: Array
    counting: Array
    log_chance: Array


def _noises(usual_wander: float) -> Noises:
    least = _COUNTING[0]
    scattered = [(scatter, least) for scatter in _SCATTERS]
    steady = [*scattered, *((0, counting) for counting in _COUNTING)]
    wandering = [(0, least), (0, least), *scattered, (0, _COUNTING[-3])]
    chances = np.exp(Normal(np.log(usual_wander), 1).log_density(np.log(_WANDERS)))
    chances *= (1 - _NO_WANDER) / chances.sum()
    rows = [(0, *own, _NO_WANDER / len(steady)) for own in steady]
    for wander, chance in zip(_WANDERS, chances, strict=True):
        rows += [
            (wander, *own, chance * wandering.count(own) / len(wandering))
            for own in dict.fromkeys(wandering)
        ]
    wander, scatter, counting, chance = np.transpose(rows)
    return Noises(wander, scatter, counting, np.log(chance))


class Priors(NamedTuple):
    """The priors of one forecast.

    Attributes
    ----------
    log_ratio : Normal
        Of ln(q/p).
    log_speed : Normal or None
        Of ln(p + q), if there are analogies; otherwise it is flat.
    market : (float, float) or None
        Its lowest and highest value, if they were given.
    sold : float
    noises : Noises
    """

    log_ratio: Normal
    log_speed: Normal | None
    market: tuple[float, float] | None
    sold: float
    noises: Noises

    @property
    def remaining_prior(self) -> Normal:
        return LOG_REMAINING if self.log_speed is None else _REMAINING_WITH_ANALOGIES

    @property
    def market_is_exact(self) -> bool:
        return self.market is not None and bool(np.ptp(self._log_remaining_range()) < 1e-9)

    def _log_remaining_range(self) -> Array:
        assert self.market is not None
        return self._log_remaining_of(np.array(self.market))

    def _log_remaining_of(self, markets: Array) -> Array:
        return np.log(np.maximum(markets / self.sold - 1, np.exp(MIN_LOG_REMAINING)))

    def draw_markets(self, random: np.random.Generator, count: int) -> Array:
        """Draw from a given range, evenly in the logarithm."""
        assert self.market is not None
        low, high = self.market
        return low * (high / low) ** random.random(count)

    def draw_log_remaining(self, random: np.random.Generator, count: int) -> Array:
        if self.market is not None:
            return self._log_remaining_of(self.draw_markets(random, count))
        nearly_over = random.random(count) < _NEARLY_OVER
        return np.where(
            nearly_over,
            -random.standard_exponential(count),
            self.remaining_prior.draw(random, count),
        )

    def remaining_log_density(self, log_remaining: Array) -> Array:
        if self.market is not None:
            low, high = self._log_remaining_range()
            width = np.logaddexp(0, high) - np.logaddexp(0, low)
            return np.where(
                (log_remaining >= low) & (log_remaining <= high),
                log_expit(log_remaining) - np.log(width),
                -np.inf,
            )
        usual = np.log(1 - _NEARLY_OVER) + self.remaining_prior.log_density(log_remaining)
        nearly_over = np.where(log_remaining < 0, np.log(_NEARLY_OVER) + log_remaining, -np.inf)
        return np.where(
            (log_remaining >= MIN_LOG_REMAINING) & (log_remaining <= MAX_LOG_REMAINING),
            np.logaddexp(usual, nearly_over),
            -np.inf,
        )


def _names_its_rates(product: Any) -> bool:
    return isinstance(product, dict) and {"p", "q"} <= product.keys()


def _rates_of(name: str, product: Any) -> tuple[float, float]:
    """Return ln(q/p) and ln(p + q)."""
    if getattr(getattr(product, "curve", product), "network", None) is not None:
        raise InputError(f"{name} is on a network, whose q is not classic Bass's. Fit it without.")
    if getattr(product, "market_at_bound", False):
        raise InputError(
            f"{name} is a fit whose market is not identified, and so neither is its p. Fit it with "
            "market=, or leave it out."
        )
    if _names_its_rates(product):
        product = product["p"], product["q"]
    pair: Any = (product.p, product.q) if hasattr(product, "q") else product
    if isinstance(pair, str) or not np.iterable(pair) or len([*pair]) != 2:
        raise InputError(f"{name} is {brief(product)}, but it must be a fit or a pair (p, q).")
    p, q = (_checks.rate(f"The {rate} of {name}", x) for rate, x in zip("pq", pair, strict=True))
    _checks.positive(f"The p of {name}", p)
    with np.errstate(divide="ignore"):
        return np.clip(np.log(q / p), *_LOG_RATIO_RANGE), np.log(p + q)


def _from_analogies(like: Analogies) -> tuple[Normal, Normal]:
    is_list = np.iterable(like) and not isinstance(like, str) and not hasattr(like, "q")
    is_list = is_list and not _names_its_rates(like)
    products = list(like.values() if isinstance(like, dict) else like) if is_list else [like]
    if not products:
        raise InputError("like is empty. Give it a fit or a pair (p, q), or leave it out.")
    if is_list and all(isinstance(each, int | float | np.number) for each in products):
        products = [products]
    values = np.array([_rates_of(f"like[{n}]", each) for n, each in enumerate(products)])
    count = len(values)
    variances = values.var(axis=0, ddof=1) * (1 + 1 / count) if count > 1 else 0
    log_ratio, log_speed = map(Normal, values.mean(axis=0), np.sqrt(variances + _PRODUCT_SPREAD**2))
    return log_ratio, log_speed


def _market_range(market: Market, sold: float) -> tuple[float, float] | None:
    if market is None:
        return None
    ends = _checks.numbers("market", market)
    if ends.shape not in {(), (2,)} or ends.flat[0] > ends.flat[-1]:
        raise InputError(
            f"market is {brief(market)}, but it must be a number, or a pair (low, high)."
        )
    low, high = (_checks.positive("market", end) for end in (ends.flat[0], ends.flat[-1]))
    if high < sold * (1 - 1e-9):
        size = f"{high:,.10g}" if low == high else f"at most {high:,.10g}"
        raise InputError(
            f"market is {size}, but {sold:,.10g} have been sold already. Use one "
            "unit for both, and count everyone who will ever buy."
        )
    if sold:
        known_log_market(high, sold)  # Raises if the market seems to be in another unit.
    return max(low, sold), max(high, sold)


def priors_for(like: Analogies, market: Market, sold: float, duration: float) -> Priors:
    """Validate `like` and `market`, and combine them with the default priors."""
    log_ratio, log_speed = (LOG_RATIO, None) if like is None else _from_analogies(like)
    years_a_period = YEARLY_PERIODS / max(duration, 1)
    if log_speed is not None:
        years_a_period = np.exp(log_speed.mean) / _YEARLY_SPEED
    noises = _noises(_USUAL_WANDER * np.sqrt(min(years_a_period, 1)))
    return Priors(log_ratio, log_speed, _market_range(market, sold), sold, noises)
