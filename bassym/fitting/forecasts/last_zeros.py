"""Zeros at the end of the data: a product that has ended, or sales that are not yet reported."""

from typing import NamedTuple

import numpy as np

from bassym._checks import Array

_SUDDEN = 4  # A fall to zero is sudden if the periods before had this many of the smallest sales.
_SALES_BEFORE = 3  # How many earlier periods with sales show the level from which they fell.
# The chances, in any period, that a product ends and that its report is late. A report that is
# late by one more period is `_LATER_STILL` times as likely.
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
        Whether the earlier sales were too high to lead to them. They then say nothing of the curve.
    doubt : float
        Otherwise, the variance of the logarithm of what each sold unseen.
    chance_of_the_end : float
        That nothing will be sold again.
    """

    periods: Array
    is_sudden: bool = False
    doubt: float = 0.0
    chance_of_the_end: float = 0.0


NO_ZEROS = LastZeros(np.empty(0, int))


def last_zeros(sales: Array, smallest: float) -> LastZeros:
    """Weigh the last zeros of data that show no sale below `smallest`. NaN is out of season."""
    in_season = np.flatnonzero(~np.isnan(sales))
    sales = sales[in_season]
    busy = np.flatnonzero(sales)
    if not len(busy) or not (count := len(sales) - 1 - busy[-1]):
        return NO_ZEROS
    start = busy[-_SALES_BEFORE - 1] + 1 if len(busy) > _SALES_BEFORE else 0
    level = min(sales[start : busy[-1] + 1].mean(), sales[busy[-1]]) / smallest
    by_chance, by_delay = np.exp(-level * count), _IS_LATE * _LATER_STILL ** (count - 1)
    fall = np.log(2 * count * sales[busy[-1]] / smallest)
    return LastZeros(
        in_season[-count:],
        is_sudden=bool(level >= _SUDDEN),
        doubt=1 + (fall / count) ** 2,
        chance_of_the_end=_ENDS / (_ENDS + by_chance + by_delay),
    )
