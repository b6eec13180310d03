"""What a forecast says about the peak, in the series' own labels."""

import math
from collections.abc import Hashable

import numpy as np

from bassym.fitting.forecasts.priors import Priors
from bassym.fitting.result import MAX_FORECAST
from bassym.fitting.sales import Sales, label_text

# A peak is dated up to a horizon. That lies this many periods after the data, or as long again as
# the data if that is more.
PEAK_HORIZON = 20
# With `like`, the horizon is also at least this many times those products' 1/(p + q) ahead. A curve
# with q/p = 20,000 peaks by then.
_HORIZON_IN_TIME_SCALES = 10
_SURE = 0.99


def periods_to_the_horizon(now: float, priors: Priors) -> int:
    """Return how many periods after the data a peak is still dated."""
    periods = max(PEAK_HORIZON, now)
    if priors.log_speed is not None:
        periods = max(periods, _HORIZON_IN_TIME_SCALES / np.exp(priors.log_speed.mean))
    return math.ceil(min(periods, MAX_FORECAST))


def period_text(sales: Sales | None, time: float, horizon: int) -> str:
    """Name the period of a time, unless that is `horizon` periods or more after the data."""
    if sales is None:
        return str(math.floor(time) + 1) if time < horizon else f"later than {horizon}"
    if time < 0:
        return f"before {label_text(sales.labels()[0])}"
    if time >= sales.times[-1] + horizon:
        return f"later than {label_text(sales.labels(horizon)[-1])}"
    return label_text(sales.label_at(time))


def best_period(sales: Sales, starts_with_a_stock: bool) -> Hashable:
    """Return the label of the period that sold most for its length, or the first of equals."""
    first = int(starts_with_a_stock)
    rates = (sales.values / sales.lengths)[first:]
    label: Hashable = sales.labels().tolist()[first + int(rates.argmax())]
    return label


def chance_text(chance: float) -> str:
    """Write a chance as a percentage, which never claims certainty."""
    if chance > _SURE:
        return f"over {_SURE:.0%}"
    return f"under {1 - _SURE:.0%}" if chance < 1 - _SURE else f"{chance:.0%}"
