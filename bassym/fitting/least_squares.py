"""Fit the Bass model to sales by least squares."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from bassym import _checks
from bassym._checks import Array
from bassym.errors import InputError, SolverError, warn
from bassym.fitting.fitted import Fit
from bassym.fitting.sales import clean_sales
from bassym.fitting.sales_models import METHODS, SalesModel
from bassym.networks.network import Network, check_network
from bassym.symbolic.model import CLOSURES

# Bounds on (ln p, q, ln market), with the market as a multiple of the sales so far.
_LOWEST, _HIGHEST = np.array([np.log(1e-15), 0, -5]), np.array([np.log(20), 20, np.log(1e6)])
_POOR_FIT = 0.9


class _Search:
    """Least squares on sales that sum to 1, which makes the result free of their unit."""

    def __init__(self, model: SalesModel, observed: Array, log_market: float | None) -> None:
        self.model, self.observed, self.log_market = model, observed, log_market
        self.target = model.compared(observed)

    def _scored(self, log_p: float, q: float) -> tuple[float, Array]:
        """Return the squared error at these rates, with the best market for them."""
        shape = self.model.compared(
            self.model.sales(np.array([log_p, q, 0]), len(self.observed))[0]
        )
        log_market = self.log_market
        if log_market is None:
            size = shape @ self.target / max(shape @ shape, 1e-300)
            log_market = np.log(np.clip(size, *np.exp([_LOWEST[2], _HIGHEST[2]])))
        error = np.sum((np.exp(log_market) * shape - self.target) ** 2)
        return error, np.array([log_p, q, log_market])

    def _candidates(self) -> Iterator[tuple[float, float]]:
        count = len(self.observed)
        if self.model.network is None:
            # Curves of every width, peaking from before the first period to well after the last.
            for speed, peak in product(
                np.geomspace(0.2 / count, 5, 14), np.linspace(-0.3, 1.8, 15)
            ):
                log_p = np.log(speed) - np.logaddexp(0, speed * peak * count)
                yield max(log_p, _LOWEST[0]), max(speed - np.exp(log_p), 0)
        else:
            log_p, q, _ = _Search(self.model.simplified(), self.observed, self.log_market).best()[1]
            yield from product(
                [max(log_p, -12)], (q + 0.1 / count) * np.array([0.02, 0.1, 0.3, 1, 3])
            )

    def _polished(self, start: Array) -> tuple[float, Array]:
        free = 3 if self.log_market is None else 2

        @lru_cache(maxsize=1)
        def rows(*values: float) -> Array:
            point = np.append(values, start[free:])
            return self.model.compared(self.model.explain(point, self.observed))

        tolerance = 1e-14 if self.model.network is None else 1e-10
        result = least_squares(
            lambda values: rows(*values)[0] - self.target,
            np.clip(start, _LOWEST + 1e-3 / len(self.target), _HIGHEST - 1e-3)[:free],
            lambda values: rows(*values)[1 : free + 1].T,
            bounds=(_LOWEST[:free], _HIGHEST[:free]),
            x_scale=np.array([1, start[1] + 1 / len(self.target), 1])[:free],
            ftol=tolerance,
            xtol=tolerance,
            gtol=1e-15,
            max_nfev=3000 if self.model.network is None else 400,
        )
        return 2 * result.cost if result.success else np.inf, np.append(result.x, start[free:])

    def best(self) -> tuple[float, Array]:
        """Return the least squared error, and where it is."""
        starts = sorted((self._scored(*rates) for rates in self._candidates()), key=lambda s: s[0])
        tries = starts[: 4 if self.model.network is None else 2]
        error, point = min((self._polished(start) for _, start in tries), key=lambda s: s[0])
        if error == np.inf:
            raise SolverError("The fit did not converge. These data may not follow a Bass curve.")
        point[1] *= point[1] * len(self.target) > 1e-6
        return error, point


def _looks_like_a_running_total(observed: Array) -> bool:
    steps = np.diff(observed, prepend=0)
    if steps.min() < 0 or steps[-1] >= steps.max() or not steps[1:].any():
        return False
    as_sales = _Search(SalesModel(), observed, None).best()[0]
    as_total = _Search(SalesModel("cumulative"), steps / observed[-1], None).best()[0]
    return as_total * observed[-1] ** 2 < as_sales


def _doubts(result: Fit, model: SalesModel, market_known: bool, cumulative: bool) -> Iterator[str]:
    observed = result.sales.to_numpy()
    if not cumulative and _looks_like_a_running_total(observed / observed.sum()):
        yield "The series never falls, and looks like a running total. If so, pass cumulative=True."
    peak = result.curve.peak(model.degree)
    if not market_known and (
        observed[-1] == observed.max() or (peak and peak.time > len(observed))
    ):
        yield (
            "The data end before the peak, so the market size is not identified, and neither is "
            "the forecast. Pass market= if you know it."
        )
    if result.q == 0:
        yield "Sales only fall, or show no sign of imitation, so q sits at 0."
    elif peak is None:
        yield "Sales only fall, so there is no peak after the launch, and they say little about q."
    if result.r_squared < _POOR_FIT:
        yield (
            f"The fit is poor (R² = {result.r_squared:.2f}): noise, seasons or several waves of "
            "adoption leave much unexplained."
        )
    if market_known and result.market < observed.sum() * (1 - 1e-9):
        yield f"The market is {result.market:g}, yet {observed.sum():g} have adopted already."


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
    series: Any,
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
    if market and not 1e-2 < market / total < 1e12:
        raise InputError(
            f"market is {market:g}, but the sales sum to {total:g}. Use one unit for both."
        )
    log_market = np.log(market / total) if market else None
    point = _Search(model, sales.values / total, log_market).best()[1]
    result = Fit(model, sales, point, market)
    result.warnings = tuple(_doubts(result, model, market is not None, cumulative))
    for doubt in result.warnings:
        warn(doubt)
    return result
