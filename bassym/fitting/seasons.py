"""Seasons: a factor for each part of a cycle, which multiplies that period's sales."""

from dataclasses import dataclass

import numpy as np

from bassym._checks import Array
from bassym.errors import InputError
from bassym.fitting.sales import Sales, check_season, label_text

LONGEST_SEASON = 366  # The days of a year. Each factor is one more unknown for the search.
_WEAKEST_START = 1e-2  # For a part of the cycle whose few sales all lie at the ends of the data.


@dataclass(frozen=True)
class Season:
    """A cycle of factors with a geometric mean of 1.

    That leaves all but the last of them free. `log_factors` are the logarithms of those.

    Attributes
    ----------
    length : int
    first_part : int
        The part of the cycle that the first period is in: 0, unless leading zeros were dropped.
    starts_with_a_stock : bool
        Whether the first value adds up many periods, and so has the mean factor.
    """

    length: int
    first_part: int = 0
    starts_with_a_stock: bool = False

    def parts(self, periods: int) -> Array:
        """Return the part of the cycle that each period is in."""
        return (self.first_part + np.arange(periods)) % self.length

    def factors(self, log_factors: Array) -> Array:
        """Return the factors of the whole cycle."""
        return np.exp(np.append(log_factors, -np.sum(log_factors)))

    def by_period(self, by_part: Array, periods: int) -> Array:
        """Repeat the cycle on the last axis for so many periods."""
        repeated = by_part[..., self.parts(periods)]
        if self.starts_with_a_stock:
            repeated[..., 0] = by_part.mean(axis=-1)
        return repeated

    def slopes(self, log_factors: Array) -> Array:
        """Return the derivatives of `factors`, indexed [free factor, part]."""
        slopes = np.eye(self.length - 1, self.length)
        slopes[:, -1] = -1  # The last factor makes up for the others.
        return slopes * self.factors(log_factors)

    def rough_log_factors(self, sales: Array) -> Array:
        """Compare sales with their moving average over one cycle, as a start for the search."""
        kept = slice(int(self.starts_with_a_stock), None)
        sales, parts = sales[kept], self.parts(len(sales))[kept]
        trend = np.convolve(sales, np.full(self.length, 1 / self.length), mode="valid")
        middles = self.length // 2 + np.arange(len(trend))
        sold, usual = (np.bincount(parts[middles], v, self.length) for v in (sales[middles], trend))
        ratios = np.divide(sold, usual, out=np.ones(self.length), where=usual > 0)
        logs = np.log(np.maximum(ratios, _WEAKEST_START))
        return (logs - logs.mean())[:-1]


def clean_season(season: int | None, sales: Sales, starts_with_a_stock: bool) -> Season | None:
    """Check that these sales can show a cycle of `season` periods."""
    periods = len(sales.values)
    if (length := check_season(season, periods)) is None:
        return None
    if length > LONGEST_SEASON:
        raise InputError(
            f"season is {length}, but at most {LONGEST_SEASON} factors can be fitted. Add the "
            "sales up into longer periods."
        )
    if sales.uneven:
        raise InputError(
            "season= needs equally long periods, but these totals are at uneven dates. Fill the "
            "gaps, or leave out season."
        )
    cycle = Season(length, sales.dropped % length, starts_with_a_stock)
    own_periods = np.arange(int(starts_with_a_stock), periods)
    parts = cycle.parts(periods)[own_periods]
    sold = np.bincount(parts, sales.values[own_periods])
    if len(empty := own_periods[sold[parts] <= 0]):
        raise InputError(
            f"With season={length}, period {label_text(sales.labels()[empty[0]])} and those whole "
            "cycles after it have no sales in all, but a seasonal factor must be above 0. Add the "
            "sales up into longer periods, or leave out season."
        )
    return cycle
