"""One function that draws any result."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from bassym import _checks
from bassym.dynamics.curve import Curve, Degree
from bassym.dynamics.simulation import Simulation
from bassym.errors import InputError
from bassym.fitting.fitted import MAX_FORECAST, Fit
from bassym.fitting.forecasts import backtesting
from bassym.fitting.forecasts.outlook import Forecast
from bassym.models.fitted import ModelFit
from bassym.models.paths import Paths
from bassym.models.runs import Runs
from bassym.networks.network import Network
from bassym.views.charts import style
from bassym.views.charts.classes import ClassChart
from bassym.views.charts.curves import CurveChart
from bassym.views.charts.fit import FitChart, draw_backtest
from bassym.views.charts.networks import KnnChart, MatrixChart
from bassym.views.charts.simulation import draw_simulated_rate, draw_simulation
from bassym.views.charts.states import QUANTITIES, StatesChart, draw_runs
from bassym.views.charts.sweep import draw_sweep

_KINDS: dict[type, tuple[str, ...]] = {
    Curve: ("rate", "adopted", "classes"),
    Network: ("knn", "matrix"),
    Simulation: ("band", "rate"),
    Fit: ("forecast",),
    Forecast: ("forecast",),
    Paths: QUANTITIES,
    Runs: ("band",),
    ModelFit: ("forecast",),
    pd.DataFrame: ("lines", "heatmap"),
}


def _kind_for(result: Any, kind: str | None) -> str:
    for result_type, kinds in _KINDS.items():
        if isinstance(result, result_type):
            return kinds[0] if kind is None else _checks.choice("kind", kind, kinds)
    names = ", ".join(result_type.__name__ for result_type in _KINDS)
    raise InputError(f"Cannot plot {_checks.brief(result)}; plot takes one of: {names}.")


def _curve_label(curve: Curve, degree: Degree) -> str:
    if curve.network is None:
        return f"classic Bass, p = {curve.p:.3g}, q = {curve.q:.3g}"
    closure = ", edge closure" if curve.closure == "edge" else ""
    return curve.network.name + closure + ("" if degree is None else f", k = {degree}")


def plot(
    result: Any,
    ax: Axes | None = None,
    *,
    kind: str | None = None,
    degree: Degree = None,
    label: str | None = None,
    unit: str = "year",
    x: str | None = None,
    y: str | None = None,
) -> Axes:
    """Draw a curve, a network, a simulation, a fit, a forecast, a backtest or a sweep.

    Parameters
    ----------
    result : Curve, Network, Simulation, Fit, Forecast, pandas.DataFrame, or any result of a Model
        A simulation is drawn under both closures, or a model's under its mean field, if degree
        classes can describe it. A fit is drawn with its forecast.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new pyplot figure. Curves on the same axes get new colours.
    kind : str, optional
        For a curve: "rate" (the default, with the peak and its width at half height), "adopted"
        or "classes". For a simulation: "band" (the default) or "rate", with its peak beside the
        closures'. For a network: "knn" (the default) or "matrix". For a sweep: "lines" (the
        default) or "heatmap". For a model's solution: "shares" (the default) or "inflow".
    degree : int or range, optional
        The class to draw, or to pick out among the "classes".
    label : str, optional
        The name in the legend.
    unit : str
        The unit of time, in the singular, for the axis labels.
    x, y : str, optional
        For a sweep: the input along the bottom, by default the one with the most values, and the
        result to show, by default the peak time.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bassym as bs
    >>> ax = plot(bs.solve(bs.power_law()))
    >>> plot(bs.classic(), ax).get_xlabel()
    'time since launch (years)'
    """
    kind = _kind_for(result, kind)
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=style.SIZE, layout="constrained")[1]
    elif not isinstance(ax, Axes):
        raise InputError(f"ax is {_checks.brief(ax)}, but it must be a matplotlib Axes.")

    if kind == "knn":
        KnnChart(ax).show(result, label or result.name)
    elif kind == "matrix":
        MatrixChart(ax).show(result)
    elif isinstance(result, Paths):
        StatesChart(ax, kind, unit).show(result, degree, label=label)
    elif isinstance(result, Runs):
        draw_runs(ax, result, degree, unit)
    elif isinstance(result, Simulation):
        (draw_simulation if kind == "band" else draw_simulated_rate)(ax, result, degree, unit)
    elif kind == "forecast":
        FitChart(ax).show(result, min(max(len(result.sales) // 3, 5), MAX_FORECAST))
    elif isinstance(result, pd.DataFrame) and {*backtesting.COLUMNS} <= {*result.columns}:
        draw_backtest(ax, result)
    elif kind in _KINDS[pd.DataFrame]:
        draw_sweep(ax, result, kind, x, y, unit)
    elif kind == "classes":
        ClassChart(ax, unit).show(result, degree)
    else:
        name = label or _curve_label(result, degree)
        CurveChart(ax, unit, kind).show(result, name, degree=degree)
    return ax
