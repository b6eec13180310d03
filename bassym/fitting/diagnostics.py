"""Reasons to doubt a fit, in words for its user."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from bassym._checks import Array
from bassym.fitting.bass_problem import BassProblem
from bassym.fitting.fitted import Fit
from bassym.fitting.sales import label_text
from bassym.fitting.sales_models import Estimate, SalesModel
from bassym.fitting.summaries import number_text
from bassym.readers.series.timeline import plainly_totals

LIKE_A_TOTAL = "The series rises and stays up, like a running total. If so, pass cumulative=True."
POOR_R_SQUARED = 0.9  # Below this, the misfit is plain to see in a plot.
# Counts are called noisier than chance only if chance would do as badly this rarely. It is strict,
# since least squares neglects the small counts on which Pearson's test leans.
_RARELY = 1e-3
_LEAST_VARIANCE = 1  # Of a count. Otherwise one stray adopter in a tail would decide the test.
_ROUNDING = 1e-9
_DIPS = 0.4  # Of a total's height, all together. Finland's mobile phones have 0.3.
_PLATEAU_HEIGHT, _PLATEAU_PERIODS = 2 / 3, 10
_NAME_OF_A_TOTAL = re.compile(
    r"(?i)cumul|running|to date|installed|penetration|per 100|% of|share of"
)
# A first total is a stock if it is this many times what follows, and this share of the last.
_STOCK_MULTIPLE, _STOCK_SHARE = 2, 0.05
# One that only stands out is a stock if an earlier launch cuts the squared error this much.
_STANDS_OUT, _FAR_BETTER, _FEWEST_FOR_A_LAUNCH = 1.3, 10, 5
FEWEST_FOR_A_SHAPE = 3  # Two periods, which are enough if p and q are given, show none.
_SHORT_OF_THE_TOTAL = 0.9


def _least_error(model: SalesModel, sales: Array) -> float:
    return BassProblem(model, sales, market=None).best().squared_error * sales.sum() ** 2


def _stays_up(values: Array) -> bool:
    """Say whether values hardly fall, or else hold their height for longer than a peak would."""
    dips = np.maximum(-np.diff(values), 0).sum() / values.max()
    has_a_plateau = np.sum(values > _PLATEAU_HEIGHT * values.max()) >= _PLATEAU_PERIODS
    return values[-1] > values[0] and (plainly_totals(values) or (has_a_plateau and dips <= _DIPS))


def looks_like_a_running_total(sales: pd.Series, margin: float = 1.0) -> bool:
    """Say whether sales stay up, and are named like a total or level off and fit better as one.

    To fit better, a total must have a squared error that is `margin` times smaller.
    """
    observed = sales.to_numpy() / sales.sum()
    if not _stays_up(observed):
        return False
    if _NAME_OF_A_TOTAL.search(str(sales.name)):
        return True
    gains = np.diff(observed, prepend=0)
    if gains[-1] == gains.max():
        return False
    error_as_sales = _least_error(SalesModel(), observed)
    error_as_total = _least_error(SalesModel("cumulative"), gains)
    return margin * error_as_total < error_as_sales


def first_is_a_stock(model: SalesModel, observed: Array) -> bool:
    """Say whether the first of sales that sum to 1 is far above where the rest point back to."""
    rates = model.per_period(observed)
    second, third = (part.mean() for part in np.array_split(rates[1:5], 2))
    if observed[0] < _STOCK_SHARE or rates[0] < _STANDS_OUT * second:
        return False
    falling_by = second / third if second > third > 0 else 1
    if rates[0] > _STOCK_MULTIPLE * second * falling_by:
        return True
    classic = SalesModel(times=model.times, running_total=model.running_total)
    if len(observed) <= _FEWEST_FOR_A_LAUNCH:
        return False
    error = _least_error(classic, observed)
    error_if_earlier = _least_error(replace(classic, unknown_launch=True), observed)
    return error > _FAR_BETTER * error_if_earlier + _ROUNDING


def dips(sales: pd.Series) -> Iterator[str]:
    """Yield a notice if a running total falls anywhere."""
    if count := np.count_nonzero(sales < 0):
        yield (
            f"The running total dips in {count} of {len(sales)} periods, most in "
            f"{label_text(sales.idxmin())}, by {number_text(-sales.min())}. Dips were fitted as "
            "errors of measurement."
        )


def _is_counting_noise(sales: Array, fitted: Array, unknowns: int) -> bool:
    """Say whether sales are counts, and no further from the fit than Poisson counts would be."""
    if (sales < 0).any() or (sales != sales.round()).any():
        return False
    pearson = np.sum((sales - fitted) ** 2 / np.maximum(fitted, _LEAST_VARIANCE))
    return bool(chdtrc(len(sales) - unknowns, pearson) > _RARELY)


def poor_fit(
    r_squared: float, sales: pd.Series, fitted: pd.Series, unknowns: int, has_seasons: bool = False
) -> Iterator[str]:
    """Yield a warning if much of the sales is left unexplained, and not just for being few."""
    if r_squared >= POOR_R_SQUARED:
        return
    if not _is_counting_noise(sales.to_numpy(), fitted.to_numpy(), unknowns):
        causes = "noise" if has_seasons else "noise, seasons"
        yield (
            f"The fit is poor (R² = {r_squared:.2f}): {causes} or several waves of adoption "
            "leave much unexplained."
        )


def _without_season_and_mix(observed: Array, model: SalesModel, estimate: Estimate) -> Array:
    """Take out the ups and downs that the model explains, to show the course of the curve."""
    periods = len(observed)
    on_the_clock, lengths = model.clock(estimate, periods), np.diff(model.ends(periods), prepend=0)
    pace = np.maximum(np.diff(on_the_clock, prepend=0) / lengths, _ROUNDING)
    return observed / model.factors(estimate, periods) / pace


def _about_the_market(result: Fit, model: SalesModel, market_known: bool) -> Iterator[str]:
    """Yield a warning if the market is too small for the sales so far."""
    sold = result.sales.to_numpy().sum()
    mean_factor = 1 if result.seasonal is None else result.seasonal.mean()
    most, market = result.market * mean_factor, number_text(result.market)
    falls_short = not market_known and most < _SHORT_OF_THE_TOTAL * sold
    if falls_short and model.running_total and model.method != "cumulative":
        yield (
            f"The market, {market}, is well below the last total. method='cumulative' "
            "keeps closer to the totals."
        )
    if market_known and most < sold * (1 - _ROUNDING):
        yield f"The market is {market}, yet {number_text(sold)} have adopted already."


def diagnostics(
    result: Fit, model: SalesModel, estimate: Estimate, market_known: bool
) -> Iterator[str]:
    """Yield each warning that applies."""
    observed, peak = result.sales.to_numpy(), result.curve.peak(model.degree)
    adjusted = _without_season_and_mix(observed, model, estimate)
    rates = model.per_period(adjusted)
    yield from dips(result.sales)
    total_from_launch = model.running_total and not model.unknown_launch
    can_tell = len(observed) >= FEWEST_FOR_A_SHAPE
    if total_from_launch and can_tell and first_is_a_stock(model, adjusted / adjusted.sum()):
        yield (
            f"The first total, {number_text(observed[0])}, is far more than one period's sales, so "
            "the launch seems to have been earlier. If so, pass launch='unknown'."
        )
    if not model.running_total and can_tell and looks_like_a_running_total(result.sales):
        yield LIKE_A_TOTAL
    still_rising = rates[-1] == rates.max()
    now = model.clock(estimate, len(observed))[-1]
    peak_is_ahead = peak is not None and result.launch + peak.time > now
    # Sales start at p × market, so a given p and a known launch settle the market.
    settled = market_known or (model.given_p is not None and not model.unknown_launch)
    if not settled and (still_rising or peak_is_ahead):
        yield (
            "The data end before the peak, so the market size is not identified, and neither is "
            "the forecast. Pass market= if you know it."
        )
    if model.unknown_launch and np.ptp(result.intervals().loc["launch"]) > 2 * result.times[-1]:
        other = "smaller p" if model.given_p is None else "larger market"
        yield f"An earlier launch with a {other} fits about as well, so neither is identified."
    if model.given_p is not None and model.given_q is None and peak is None and rates.argmax() > 0:
        yield f"With p = {model.given_p:g} the curve only falls, yet sales rise. Is p too high?"
    elif model.given_q is None and result.q == 0:
        yield "Sales only fall, or show no sign of imitation, so q sits at 0."
    elif model.given_q is None and peak is None:
        yield "Sales only fall, so there is no peak after the launch, and they say little about q."
    for name, effect in result.effects.items():
        if result.stderr[name] > abs(effect):
            yield (
                f"These data say little about the effect of {name!r}: the standard error is larger "
                "than the estimate."
            )
    unknowns, has_seasons = int(model.free(market_known).sum()), model.season is not None
    yield from poor_fit(result.r_squared, result.sales, result.fitted, unknowns, has_seasons)
    yield from _about_the_market(result, model, market_known)
