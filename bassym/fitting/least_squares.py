"""Fit the Bass model to sales by least squares."""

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
) -> Fit:
    """Estimate p, q and the market size from sales. The unit of time is one period.

    No starting values are needed, and the unit of sales does not matter.

    Parameters
    ----------
    series : list, array or pandas object
        Sales in equally long periods: at least 4, or 3 if the market is given.
    cumulative : bool
        Whether the series is a running total.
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

    Returns
    -------
    Fit

    Warns
    -----
    BassymWarning
        If the data end before the peak, look like a running total, only fall, or fit poorly.

    Examples
    --------
    >>> result = fit([2, 5, 11, 20, 24, 19, 9])
    >>> round(result.q, 2), round(result.market), round(result.curve.peak().time, 1)
    (1.01, 96, 4.4)
    """
    model = _model(method, network, closure, min_degree)
    _checks.flag("cumulative", cumulative)
    market = None if market is None else _checks.positive("market", market)
    sales = clean_sales(series, cumulative, keep_zeros, fewest=3 if market else 4)
    total = sales.values.sum()
    log_market = known_log_market(market, total)
    estimate = Search(model, sales.values / total, log_market).best().estimate
    result = Fit(model, sales, estimate, market)
    result.warnings = tuple(diagnostics(result, model.degree, market is not None, cumulative))
    for message in result.warnings:
        warn(message)
    return result
