"""Reasons to doubt a fit, in words for its user."""

from collections.abc import Iterator

import numpy as np

from bassym._checks import Array
from bassym.dynamics.curve import Degree
from bassym.fitting.fitted import Fit
from bassym.fitting.sales_models import SalesModel
from bassym.fitting.search import Search

POOR_R_SQUARED = 0.9  # Below this, the misfit is plain to see in a plot.
_ROUNDING = 1e-9


def _looks_like_a_running_total(observed: Array) -> bool:
    """Say whether sales that sum to 1 never fall, level off, and fit better as a running total."""
    gains = np.diff(observed, prepend=0)
    ever_falls, levels_off = gains.min() < 0, gains[-1] < gains.max()
    if ever_falls or not levels_off or not gains[1:].any():
        return False
    total = observed[-1]
    error_as_sales = Search(SalesModel(), observed).best().squared_error
    error_as_total = Search(SalesModel("cumulative"), gains / total).best().squared_error * total**2
    return error_as_total < error_as_sales


def poor_fit(r_squared: float) -> Iterator[str]:
    """Yield a warning if much of the sales is left unexplained."""
    if r_squared < POOR_R_SQUARED:
        yield (
            f"The fit is poor (R² = {r_squared:.2f}): noise, seasons or several waves of adoption "
            "leave much unexplained."
        )


def diagnostics(result: Fit, degree: Degree, market_known: bool, cumulative: bool) -> Iterator[str]:
    """Yield each warning that applies. `degree` says whom the series counts."""
    observed, peak = result.sales.to_numpy(), result.curve.peak(degree)
    if not cumulative and _looks_like_a_running_total(observed / observed.sum()):
        yield "The series never falls, and looks like a running total. If so, pass cumulative=True."
    still_rising = observed[-1] == observed.max()
    peak_is_ahead = peak is not None and peak.time > len(observed)
    if not market_known and (still_rising or peak_is_ahead):
        yield (
            "The data end before the peak, so the market size is not identified, and neither is "
            "the forecast. Pass market= if you know it."
        )
    if result.q == 0:
        yield "Sales only fall, or show no sign of imitation, so q sits at 0."
    elif peak is None:
        yield "Sales only fall, so there is no peak after the launch, and they say little about q."
    yield from poor_fit(result.r_squared)
    if market_known and result.market < observed.sum() * (1 - _ROUNDING):
        yield f"The market is {result.market:g}, yet {observed.sum():g} have adopted already."
