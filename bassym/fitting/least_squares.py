"""Fit the Bass model to sales by least squares."""

from dataclasses import replace

from bassym import _checks
from bassym.errors import InputError, warn
from bassym.fitting.diagnostics import diagnostics
from bassym.fitting.fitted import Fit
from bassym.fitting.sales import SeriesLike, clean_sales
from bassym.fitting.sales_models import METHODS, SalesModel
from bassym.fitting.search import Search, known_log_market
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
) -> Fit:
    """Estimate p, q and the market size from sales. The unit of time is one period.

    No starting values are needed, and the unit of sales does not matter.

    Parameters
    ----------
    series : list, array or pandas object
        Sales in equally long periods: at least 4, or 3 if the market is given.
    cumulative : bool
        Whether the series is a running total. Such a series may dip, and its dates may be unevenly
        spaced; the summary then says how long one period is.
    method : {"increments", "cumulative", "density", "regression"}
        Least squares on m [F(t) − F(t − 1)], on m F(t), on m f(t), or Bass's regression of sales on
        the sales so far.
    market : float, optional
        How many of the people that the series counts will ever adopt, if known.
    network : Network, optional
        Fit this network's curve instead of the classic one.
    closure : {"mean-field", "edge"}
    min_degree : int, optional
        The series counts only people with at least this many links.
    keep_zeros : bool
        Keep leading zeros, because the launch is known to be at the start of the first period.
    launch : {"start", "unknown"}
        With "unknown", estimate how long before the first period the launch was. That needs a
        running total or a known market, and one more period.

    Returns
    -------
    Fit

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
    """
    model = _model(method, network, closure, min_degree)
    _checks.flag("cumulative", cumulative)
    market = None if market is None else _checks.positive("market", market)
    unknown_launch = _checks.choice("launch", launch, ("start", "unknown")) == "unknown"
    if unknown_launch and not cumulative and market is None:
        raise InputError(
            "Sales alone cannot tell an early launch from a larger market, so launch='unknown' "
            "needs a running total (cumulative=True) or market=."
        )
    model = replace(model, unknown_launch=unknown_launch, running_total=bool(cumulative))
    unknowns = int(model.free(market_known=market is not None).sum())
    sales = clean_sales(series, cumulative, keep_zeros, fewest=unknowns + 1)
    model = model.for_sales(sales)
    total = sales.values.sum()
    log_market = known_log_market(market, total)
    estimate = Search(model, sales.values / total, log_market).best().estimate
    result = Fit(model, sales, estimate, market)
    result.warnings = tuple(diagnostics(result, model, market is not None))
    for message in result.warnings:
        warn(message)
    return result
