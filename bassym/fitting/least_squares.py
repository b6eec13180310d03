"""Fit the Bass model to sales by least squares."""

from dataclasses import replace

import numpy as np

from bassym import _checks
from bassym.errors import InputError, warn
from bassym.fitting.bass_problem import HIGHEST, LOWEST, BassProblem
from bassym.fitting.diagnostics import diagnostics
from bassym.fitting.fitted import Fit
from bassym.fitting.mix_input import MixLike, clean_mix, require_identifiable
from bassym.fitting.sales import Sales, SeriesLike, clean_sales
from bassym.fitting.sales_models import METHODS, SalesModel
from bassym.fitting.seasons import clean_season
from bassym.networks.network import Network, check_network
from bassym.symbolic.model import CLOSURES


def _model(
    method: str, network: Network | None, closure: str, min_degree: int | None
) -> SalesModel:
    _checks.choice("method", method, METHODS)
    _checks.choice("closure", closure, CLOSURES)
    if network is None:
        if min_degree is not None or closure != "mean-field":
            raise InputError("min_degree and closure describe a network, so they need network=.")
        return SalesModel(method)
    if method == "regression":
        raise InputError("Bass's regression is for the classic model. Choose another method.")
    if not check_network(network).mean_degree:
        raise InputError("The network has no links, so q cannot be fitted.")
    if min_degree is None:
        return SalesModel(method, network, closure)
    top = int(network.degrees[network.probabilities > 0][-1])
    degree = range(_checks.whole("min_degree", min_degree, 0, top), top + 1)
    return SalesModel(method, network, closure, degree)


def _with_given_rates(model: SalesModel, p: float | None, q: float | None) -> SalesModel:
    if p is not None:
        if _checks.number("p", p) == 0:
            raise InputError("p is 0, so nobody ever starts to adopt. Give a p above 0, or none.")
        p = _checks.number("p", p, np.exp(LOWEST.log_p), np.exp(HIGHEST.log_p))
    q = None if q is None else _checks.number("q", _checks.rate("q", q), LOWEST.q, HIGHEST.q)
    return replace(model, given_p=p, given_q=q)


def _require_a_clue_to_the_launch(model: SalesModel, market_known: bool) -> None:
    if model.running_total or market_known:
        return
    if model.given_q == 0:
        raise InputError(
            "With q=0, sales fall at the same rate whenever the launch was, so launch='unknown' "
            "needs a running total (cumulative=True) or market=."
        )
    if model.given_p is None and model.given_q is None:
        raise InputError(
            "Sales alone cannot tell an early launch from a larger market, so launch='unknown' "
            "needs a running total (cumulative=True) or market=, or else a fixed p= or q=."
        )


def _with_season_and_mix(
    model: SalesModel, sales: Sales, season: int | None, mix: MixLike | None, market_known: bool
) -> SalesModel:
    if model.method == "regression" and (season is not None or mix is not None):
        raise InputError(
            f"Bass's regression has no place for {'season' if mix is None else 'mix'}=. Use the "
            "method 'increments'."
        )
    cycle = clean_season(season, sales, model.starts_with_a_stock)
    model = replace(model, season=cycle, mix=clean_mix(mix, sales))
    unknowns, periods = int(model.free(market_known).sum()), len(sales.values)
    if not unknowns:
        raise InputError(
            "p, q and the market are all given, so there is nothing to fit. Leave one out, or "
            "draw the curve with classic or solve."
        )
    if periods <= unknowns:
        raise InputError(
            f"With the season's factors and the mix's effects there are {unknowns} unknowns, which "
            f"need at least {unknowns + 1} periods, but there are {periods}."
        )
    if model.mix is not None:
        require_identifiable(model.mix, sales.times, cycle)
    return model


def fit(
    series: SeriesLike,
    cumulative: bool = False,
    method: str = "increments",
    market: float | None = None,
    network: Network | None = None,
    closure: str = "mean-field",
    min_degree: int | None = None,
    *,
    keep_zeros: bool = False,
    launch: str = "start",
    season: int | None = None,
    mix: MixLike | None = None,
    p: float | None = None,
    q: float | None = None,
) -> Fit:
    """Estimate p, q and the market size from sales. The unit of time is one period.

    No starting values are needed, and the unit of sales does not matter.

    Parameters
    ----------
    series : list, array or pandas object
        Sales in equally long periods: one more than there are unknowns, so usually at least 4.
    cumulative : bool
        Whether the series is a running total. Such a series may dip, and its dates may be unevenly
        spaced; the summary then says how long one period is.
    method : {"increments", "cumulative", "density", "regression"}
        Least squares on m [F(t) − F(t − 1)], on m F(t), on m f(t), or Bass's regression of sales on
        the sales so far.
    market : float, optional
        How many of the people that the series counts will ever adopt, if known. With `season`, it
        is the curve's, and all sales come to that times the plain mean of the factors.
    network : Network, optional
        Fit this network's curve instead of the classic one.
    closure : {"mean-field", "edge"}
    min_degree : int, optional
        The series counts only people with at least this many links.
    keep_zeros : bool
        Keep leading zeros, because the launch is known to be at the start of the first period.
    launch : {"start", "unknown"}
        With "unknown", estimate how long before the first period the launch was. That needs a
        running total, a known market or a fixed p or q, and one more period.
    season : int, optional
        How many periods a cycle has, such as 4 for quarters; at most half of the data. Each
        period's sales are multiplied by a factor, and the factors have a geometric mean of 1.
    mix : DataFrame, dict of series or lists, or Series, optional
        Price, advertising and the like, all above 0, with a value for each row of the series.
        They change the clock: F(t) becomes F(X(t)), with X(t) = t + Σ b_i ln(x_i(t)/x_i(1)).
        Rows are matched by label if both sides have labels, and otherwise in order.
    p, q : float, optional
        Hold this rate fixed, such as at an earlier product's.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        Besides for bad data: if a variable of the mix is constant, a pure trend or collinear with
        others, or if the best fit has a clock that runs backwards.

    Warns
    -----
    BassymWarning
        If the data end before the peak, look like a running total, start with a stock, dip, only
        fall, or fit poorly.

    Examples
    --------
    >>> result = fit([2, 5, 11, 20, 24, 19, 9])
    >>> round(result.q, 2), round(result.market), round(result.curve.peak().time, 1)
    (1.01, 96, 4.4)

    A price cut in the fourth period brings sales forward:

    >>> price = [10, 10, 10, 7, 7, 7, 7, 7, 7]
    >>> result = fit([36, 59, 90, 251, 146, 126, 97, 69, 46], mix={"price": price})
    >>> round(result.effects["price"], 1)
    -2.6
    """
    model = _model(method, network, closure, min_degree)
    _checks.flag("cumulative", cumulative)
    market = None if market is None else _checks.positive("market", market)
    unknown_launch = _checks.choice("launch", launch, ("start", "unknown")) == "unknown"
    model = replace(model, unknown_launch=unknown_launch, running_total=bool(cumulative))
    model, market_known = _with_given_rates(model, p, q), market is not None
    if unknown_launch:
        _require_a_clue_to_the_launch(model, market_known)
    unknowns = int(model.free(market_known).sum())
    _checks.refuse_path("mix", mix, "the values themselves", "bs.read_series({}, column)")
    sales = clean_sales(series, cumulative, keep_zeros, fewest=max(unknowns, 1) + 1)
    model = _with_season_and_mix(model.for_sales(sales), sales, season, mix, market_known)
    problem = BassProblem(model, sales.values, market)
    estimate = problem.estimate()
    if model.mix is not None:
        advice = "This mix does not act as a change of clock. Smooth it, or leave it out."
        model.mix.require_forwards(estimate.effects, sales.times, sales.labels(), advice)
    result = Fit(problem, sales, estimate)
    result.warnings = tuple(diagnostics(result, model, estimate, market_known))
    for message in result.warnings:
        warn(message)
    return result
