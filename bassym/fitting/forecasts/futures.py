"""Simulate future sales for each draw from the posterior."""

from collections.abc import Iterator

import numpy as np

from bassym._checks import Array
from bassym.fitting.forecasts import curve
from bassym.fitting.forecasts.observations import Observations
from bassym.fitting.forecasts.posterior import Draws
from bassym.fitting.forecasts.priors import YEARLY_PERIODS, Priors

# Most real products outlast their curves, and more so the more they wander, but some end sooner. So
# the rest of a curve is stretched in time, at the same height. The stretch has the Weibull
# distribution of a lifetime. The median and the spread of its log are both STRETCH × the wander.
STRETCH = 4.0
# A curve that suits the past may also have the wrong slope. So the future walk has a steady drift,
# whose spread is this share of the wander, or less after a long series. The curve's height drifts
# too, with a spread of this share of the sales' mean growth so far.
DRIFT = 0.4

# The log of a Weibull variable is minus a Gumbel variable, whose median and spread are these.
_GUMBEL_MEDIAN = -np.log(np.log(2))
_GUMBEL_SPREAD = np.pi / np.sqrt(6)
_FASTEST_LOG_SPEED = 10  # The whole market then buys in one period.
_LONGEST_WALK = 1.0  # The largest standard deviation of the log of the time left to the peak.
_FAR_BELOW = 0.25  # Sales under this share of the best period's are lower than noise explains.
# The remaining life of a faded product, as a multiple of its age, is Pareto distributed: it is at
# least this, and n times as long with probability 1/n.
_SHORTEST_LIFE = 2


class Futures:
    """The draws, carried on from the end of the data."""

    def __init__(
        self, data: Observations, draws: Draws, priors: Priors, random: np.random.Generator
    ) -> None:
        self._data = data
        self._draws = draws
        self._random = random
        self._market_is_given = priors.market is not None
        # A given market or analogy describes a product's whole life, so it is not stretched.
        self._is_stretched = not self._market_is_given and priors.log_speed is None
        self._clock = draws.clocks[-1] if len(draws.clocks) else np.zeros(len(draws.market))
        self._drift = DRIFT * np.sqrt(min(YEARLY_PERIODS / data.now, 1)) if data.now else 0
        self._stretch = np.ones(len(self._clock))
        self._height_drift = np.zeros(len(self._clock))
        if self._is_stretched:
            gumbel = random.gumbel(size=len(self._clock))
            standard = (_GUMBEL_MEDIAN - gumbel) / _GUMBEL_SPREAD
            self._stretch = np.exp(STRETCH * draws.wander * (1 + standard))
            growth = max(data.mean_growth, 0) * (draws.wander > 0)
            self._height_drift = self._normal(self._drift * growth)
        self._remaining = draws.market - data.sold
        self._curve_market = self._remaining + data.sold * data.amounts.sum()  # Without seasons.
        self._continues = random.random(len(self._clock)) >= data.zeros.chance_of_the_end

    def _normal(self, spread: Array | float) -> Array:
        return spread * self._random.standard_normal(len(self._clock))

    def _rate_at(self, clock: Array) -> Array:
        """Return the sales in a period at that point of the curve, at the clock's present speed."""
        draws = self._draws
        growth = curve.growth_at(curve.adopted_at(clock, draws.log_ratio), draws.log_ratio)
        return growth * np.exp(draws.log_speed) * self._curve_market

    def _height_after(self, time: Array | float) -> Array:
        """Return the factor on the curve's height. Its drift dies away over the product's age."""
        age = max(self._data.now, 1)
        return np.exp(-self._height_drift * age * np.expm1(-time / age))

    def _time_to_sell_half_the_rest(self) -> Array:
        draws = self._draws
        halfway = curve.clock_at(1 - self._remaining / self._curve_market / 2, draws.log_ratio)
        return (halfway - self._clock) * self._stretch / np.exp(draws.log_speed)

    def _is_far_below_the_best(self, clock: Array) -> Array:
        return self._rate_at(clock) < _FAR_BELOW * self._data.best_rate * self._data.sold

    def parameters(self) -> dict[str, Array]:
        """Return each draw's p, q, market and peak time."""
        draws = self._draws
        p, q = np.array(curve.rates(draws.log_ratio)) * draws.mean_speed
        return {"p": p, "q": q, "market": self._markets(), "peak_time": self._peak_times()}

    def _gain_from_seasons(self) -> Array:
        """Return the seasons' net effect on the remaining sales: a gain if the high one is next."""
        seasons = self._data.seasons
        now = round(self._data.now)
        coming = seasons.at(now + np.arange(len(seasons.factors)))
        return np.cumsum(coming - 1).mean() * self._rate_at(self._clock)

    def _markets(self) -> Array:
        remaining = self._remaining * self._stretch
        if not self._market_is_given:
            remaining = np.maximum(remaining + self._gain_from_seasons(), 0)
        if not self._is_stretched:
            return self._data.sold + remaining * self._continues
        remaining = remaining * self._height_after(self._time_to_sell_half_the_rest())
        # A slow clock would let a faded product sell on for ages. Its age bounds its life instead.
        life = _SHORTEST_LIFE * self._data.now / (1 - self._random.random(len(remaining)))
        bounded = np.minimum(remaining, self._rate_at(self._clock) * life)
        has_faded = self._is_far_below_the_best(self._clock)
        return self._data.sold + np.where(has_faded, bounded, remaining) * self._continues

    def _peak_times(self) -> Array:
        data, draws = self._data, self._draws
        peak = np.maximum(curve.peak_clock(draws.log_ratio), 0)
        wait = np.maximum(peak - self._clock, 0) * self._stretch / np.exp(draws.log_speed)
        wait *= np.exp(self._normal(np.minimum(draws.wander * np.sqrt(wait / 3), _LONGEST_WALK)))
        # Add up the part of each span that passed before the clock reached the peak.
        starts = np.vstack([np.zeros_like(peak), draws.clocks])[:-1]
        passed = np.clip((peak - starts) / np.maximum(draws.clocks - starts, 1e-300), 0, 1)
        times = data.lengths @ passed + wait
        if not data.sold:
            return times
        # If the clock has slowed so much that the curve's peak is far below the best sales so far,
        # then those were the peak.
        best = data.rates.argmax()
        of_the_best = data.ends[best] - data.lengths[best] * self._random.random(len(times))
        is_no_peak = self._is_far_below_the_best(peak) & (times > data.ends[best])
        times = np.where(is_no_peak | (~self._continues & (wait > 0)), of_the_best, times)
        if data.starts_with_a_stock:  # The first span began long before t = 0.
            earlier = data.ends[0] - (draws.clocks[0] - peak) / draws.mean_speed
            return np.where(peak < draws.clocks[0], earlier, times)
        return times

    def sales(self, periods: int, seen: int) -> Iterator[Array]:
        """Yield the draws' sales in each period after the first `seen`."""
        data, draws = self._data, self._draws
        clock = self._clock
        log_speed = draws.log_speed
        adopted = curve.adopted_at(clock, draws.log_ratio)
        drift = self._normal(self._drift * draws.wander)
        own_spread = np.hypot(draws.scatter, data.seasons.error)
        one_sale = draws.counting**2 * data.best_rate * data.sold
        market = self._curve_market * self._stretch * self._continues
        for ahead, factor in enumerate(data.seasons.at(seen + np.arange(periods)), 1):
            log_speed = log_speed + drift + self._normal(draws.wander)
            speed = np.exp(np.minimum(log_speed + self._normal(own_spread), _FASTEST_LOG_SPEED))
            before = adopted
            clock = clock + speed / self._stretch
            adopted = curve.adopted_at(clock, draws.log_ratio)
            sales = np.maximum(adopted - before, 0) * market * factor * self._height_after(ahead)
            if data.sold:  # A gamma variable has the variance of a count, in any unit.
                sales = self._random.gamma(sales / one_sale, one_sale)
            yield np.where(sales < data.smallest_sale * data.sold / 2, 0, sales)
