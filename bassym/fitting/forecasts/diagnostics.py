"""The warnings that a forecast may give."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bassym.fitting.diagnostics import LIKE_A_TOTAL, looks_like_a_running_total
from bassym.fitting.forecasts.observations import Observations
from bassym.fitting.forecasts.outlook import Forecast
from bassym.fitting.forecasts.posterior import Draws
from bassym.fitting.forecasts.priors import Priors
from bassym.fitting.sales import label_text
from bassym.fitting.summaries import number_text

# Limits for the test of whether sales look like a running total. With fewer periods or a smaller
# margin, noisy rising sales are often mistaken for one.
_FEWEST_TO_LEVEL_OFF = 5
_MARGIN = 1.3
_DEEP_FALL = 0.8  # Measurement errors seldom take a running total below this share of its maximum.
_CONFLICT = 3.5  # In standard deviations, between the p + q of `like` and that of the sales alone.
_FAR_OFF = 3  # A median peak this many horizons after the data casts doubt on a given market.


def about_totals(sales: pd.Series, cumulative: bool) -> Iterator[str]:
    """Yield a warning if sales and totals seem to be confused."""
    can_tell = not cumulative and len(sales) >= _FEWEST_TO_LEVEL_OFF
    if can_tell and looks_like_a_running_total(sales, _MARGIN):
        yield LIKE_A_TOTAL
    totals = sales.cumsum()
    if totals.iloc[-1] < _DEEP_FALL * totals.max():
        yield (
            f"The running total falls from {number_text(totals.max())} to "
            f"{number_text(totals.iloc[-1])}. If these are each period's sales, leave out "
            "cumulative=True."
        )


def about_the_sales(sales: pd.Series, data: Observations, cumulative: bool) -> Iterator[str]:
    """Yield the warnings of `about_totals`, and one if sales stop suddenly."""
    yield from about_totals(sales, cumulative)
    if data.zeros.is_sudden:
        first = label_text(sales.index[data.zeros.periods[0]])
        chance = min(data.zeros.chance_of_the_end, 0.99)
        yield (
            f"Sales drop to 0 from period {first} on, which was given a chance of {chance:.0%} to "
            "be the end of the product. If they are only not reported yet, leave them out."
        )


def about_the_draws(draws: Draws) -> Iterator[str]:
    """Yield a warning if the sampler has not found enough curves."""
    if not draws.is_settled:
        yield "Few of the sampled curves fit these sales, so the intervals may be far too narrow."


def about_the_market(outlook: Forecast, data: Observations) -> Iterator[str]:
    """Yield a warning if a given market is so large that the peak is absurdly far off."""
    if outlook.peak_time - data.now > _FAR_OFF * outlook.peak_horizon:
        yield (
            f"market is about {number_text(outlook.market / data.sold, 2)} times the "
            f"{number_text(data.sold)} sold so far, which puts the peak period far "
            f"{outlook.peak_period()['estimate']}. Check that it has the unit of the sales, which "
            "may be in thousands, and that it counts only those who will buy this product."
        )


def about_the_analogies(priors: Priors, from_the_sales_alone: Draws) -> Iterator[str]:
    """Yield a warning if the product is far faster or slower than those given as like it."""
    assert priors.log_speed is not None
    low, middle, high = np.quantile(np.log(from_the_sales_alone.mean_speed), [0.16, 0.5, 0.84])
    spread = np.hypot((high - low) / 2, priors.log_speed.spread)
    if abs(middle - priors.log_speed.mean) > _CONFLICT * spread:
        yield (
            f"like has p + q near {np.exp(priors.log_speed.mean):.2g}, but the sales alone give "
            f"{np.exp(middle):.2g}. Are its periods as long as theirs? If it is no good guide, "
            "leave it out."
        )
