"""Zeros at the end of the data: a product that has ended, or sales that are not yet reported."""

from typing import NamedTuple

import numpy as np

from bassym._checks import Array

_SUDDEN = 4  # A drop to zero is sudden if earlier periods sold this many times the smallest sale.
_SALES_BEFORE = 3  # The level before the drop is averaged over this many periods with sales.
# The prior probabilities, per period, that a product ends and that a report is late. Each further
# period of delay multiplies the latter by `_LATER_STILL`.
_ENDS = 0.01
_IS_LATE = 0.02
_LATER_STILL = 0.25


class LastZeros(NamedTuple):
    """What the zeros after the last sale say.

    Attributes
    ----------
    periods : ndarray
        Which they are, counted from 0.
    is_sudden : bool
        Whether earlier sales were too high for the zeros to be chance. The curve then ignores them.
    log_variance : float
        If they are not sudden, the variance of the log of the small sales that each zero hides.
    chance_of_the_end : float
        The probability that nothing will be sold again.
    """

    periods: Array
    is_sudden: bool = False
    log_variance: float = 0.0
    chance_of_the_end: float = 0.0


NO_ZEROS = LastZeros(np.empty(0, int))


def last_zeros(sales: Array, smallest: float) -> LastZeros:
    """Assess the trailing zeros. `smallest` is the least detectable sale; NaN is out of season."""
    in_season = np.flatnonzero(~np.isnan(sales))
    sales = sales[in_season]
    with_sales = np.flatnonzero(sales)
    if not len(with_sales) or not (count := len(sales) - 1 - with_sales[-1]):
        return NO_ZEROS
    start = with_sales[-_SALES_BEFORE - 1] + 1 if len(with_sales) > _SALES_BEFORE else 0
    level = min(sales[start : with_sales[-1] + 1].mean(), sales[with_sales[-1]]) / smallest
    by_chance = np.exp(-level * count)
    by_delay = _IS_LATE * _LATER_STILL ** (count - 1)
    fall = np.log(2 * count * sales[with_sales[-1]] / smallest)
    return LastZeros(
        in_season[-count:],
        is_sudden=bool(level >= _SUDDEN),
        log_variance=1 + (fall / count) ** 2,
        chance_of_the_end=_ENDS / (_ENDS + by_chance + by_delay),
    )
