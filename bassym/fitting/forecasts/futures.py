"""What each draw from the posterior goes on to sell."""

from collections.abc import Iterator

import numpy as np

from bassym._checks import Array
from bassym.fitting.forecasts import curve
from bassym.fitting.forecasts.observations import Observations
from bassym.fitting.forecasts.posterior import Draws
from bassym.fitting.forecasts.priors import YEARLY_PERIODS

# Real products outlast their curves, and more so the more they wander. So the rest of a curve is
# stretched in time, at the same height, by exp(STRETCH × the wander).
STRETCH = 4.0
# A curve that suits the past may also have the wrong slope. So the future walk has a steady drift,
# whose spread is this share of the wander, or less after a long series.
DRIFT = 0.4

_FASTEST_LOG_SPEED = 10  # The whole market then buys in one period.
_LONGEST_WALK = 1.0  # The wander moves the time to a peak by at most this spread of its logarithm.


class Futures:
    """The draws, carried on from the end of the data."""

    def __init__(
        self, data: Observations, draws: Draws, stretched: bool, random: np.random.Generator
    ) -> None:
        self._data, self._draws, self._random = data, draws, random
        self._clock = draws.clocks[-1] if len(draws.clocks) else np.zeros(len(draws.market))
        self._stretch = np.exp((STRETCH if stretched else 0) * draws.wander)

    def _normal(self, spread: Array | float) -> Array:
        return spread * self._random.standard_normal(len(self._clock))

    def parameters(self) -> dict[str, Array]:
        """Return each draw's p, q, market and peak time."""
        draws, sold = self._draws, self._data.sold
        p, q = np.array(curve.rates(draws.log_ratio)) * draws.mean_speed
        market = draws.market + (draws.market - sold) * (self._stretch - 1)
        return {"p": p, "q": q, "market": market, "peak_time": self._peak_times()}

    def _peak_times(self) -> Array:
        data, draws = self._data, self._draws
        peak = np.maximum(curve.peak_clock(draws.log_ratio), 0)
        wait = np.maximum(peak - self._clock, 0) * self._stretch / np.exp(draws.log_speed)
        wait *= np.exp(self._normal(np.minimum(draws.wander * np.sqrt(wait / 3), _LONGEST_WALK)))
        # Each stretch counts for the part of it that passed before the clock reached the peak.
        starts = np.vstack([np.zeros_like(peak), draws.clocks])[:-1]
        passed = np.clip((peak - starts) / np.maximum(draws.clocks - starts, 1e-300), 0, 1)
        times = np.diff(data.ends, prepend=0) @ passed + wait
        if data.starts_with_a_stock:  # The first stretch began long before the time 0.
            earlier = data.ends[0] - (draws.clocks[0] - peak) / draws.mean_speed
            return np.where(peak < draws.clocks[0], earlier, times)
        return times

    def sales(self, periods: int, seen: int) -> Iterator[Array]:
        """Yield the draws' sales in each period after the first `seen`."""
        data, draws = self._data, self._draws
        clock, log_speed = self._clock, draws.log_speed
        adopted = curve.adopted_at(clock, draws.log_ratio)
        doubt = np.sqrt(min(YEARLY_PERIODS / data.now, 1)) if data.now else 0
        drift = self._normal(DRIFT * doubt * draws.wander)
        own_spread = np.hypot(draws.scatter, data.seasons.error)
        one_sale = draws.counting**2 * data.best_rate * data.sold
        for factor in data.seasons.at(seen + np.arange(periods)):
            log_speed = log_speed + drift + self._normal(draws.wander)
            speed = np.exp(np.minimum(log_speed + self._normal(own_spread), _FASTEST_LOG_SPEED))
            clock, before = clock + factor * speed / self._stretch, adopted
            adopted = curve.adopted_at(clock, draws.log_ratio)
            sales = np.maximum(adopted - before, 0) * draws.market * self._stretch
            if data.sold:  # A gamma variable has the variance of a count, in any unit.
                sales = self._random.gamma(sales / one_sale, one_sale)
            yield np.where(sales < data.smallest_sale * data.sold / 2, 0, sales)
