"""Which pictures each result has, and which results can share a pair of axes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from bassym import _checks
from bassym.dynamics.curve import Curve
from bassym.dynamics.simulation import Simulation
from bassym.errors import InputError
from bassym.fitting.fitted import Fit
from bassym.fitting.forecasts.outlook import Forecast
from bassym.models.fitted import ModelFit
from bassym.models.simulating.runs import Runs
from bassym.models.solving.paths import Paths
from bassym.networks.network import Network
from bassym.views.charts.backtest import BacktestLayer, is_backtest
from bassym.views.charts.curves import CurveLayer
from bassym.views.charts.fit import FitLayer
from bassym.views.charts.layers import Layer
from bassym.views.charts.networks import KnnLayer
from bassym.views.charts.simulation import SimulationLayer
from bassym.views.charts.states import PathsLayer, RunsLayer
from bassym.views.charts.sweep import SweepLayer

# These fill their axes, so they show one result only.
SOLITARY = ("classes", "matrix", "heatmap")


class Pictures(NamedTuple):
    """How one type of result is drawn.

    Attributes
    ----------
    name : str
        For messages.
    layer : type
        What draws the charts that can be shared.
    charts : dict of str to str
        For each `kind` that a user may ask for, what the axes then show. The first is the default.
    """

    name: str
    layer: type[Layer]
    charts: dict[str, str]


_SALES = {"forecast": "sales"}
_BACKTEST = Pictures("a backtest", BacktestLayer, {"lines": "backtest"})
_PICTURES: dict[type, Pictures] = {
    Curve: Pictures(
        "a curve", CurveLayer, {"rate": "rate", "adopted": "share", "classes": "classes"}
    ),
    Network: Pictures("a network", KnnLayer, {"knn": "knn", "matrix": "matrix"}),
    Simulation: Pictures("a simulation", SimulationLayer, {"band": "share", "rate": "rate"}),
    Fit: Pictures("a fit", FitLayer, _SALES),
    Forecast: Pictures("a forecast", FitLayer, _SALES),
    Paths: Pictures("a model's solution", PathsLayer, {"shares": "share", "inflow": "rate"}),
    Runs: Pictures("a model's runs", RunsLayer, {"band": "share", "inflow": "rate"}),
    ModelFit: Pictures("a model's fit", FitLayer, _SALES),
    pd.DataFrame: Pictures("a sweep", SweepLayer, {"lines": "sweep", "heatmap": "heatmap"}),
}


def pictures_of(result: Any) -> Pictures:
    """Return how a result is drawn, or refuse what is no result."""
    if isinstance(result, pd.DataFrame) and is_backtest(result):
        if result.empty:
            raise InputError("The backtest's table has no rows.")
        return _BACKTEST
    for result_type, pictures in _PICTURES.items():
        if isinstance(result, result_type):
            return pictures
    reading = "bs.read_series({0}) or bs.read_graph({0}), and then fit or simulate"
    _checks.refuse_path("result", result, "a result to draw", reading)
    names = ", ".join(result_type.__name__ for result_type in _PICTURES)
    raise InputError(
        f"Cannot plot {_checks.brief(result)}; plot takes one of these, or a list or a dict of "
        f"them: {names}."
    )


def _cannot_share(pictures: Sequence[Pictures], kind: str | None) -> InputError:
    names = " and ".join(dict.fromkeys(each.name for each in pictures))
    layers = {each.layer for each in pictures}
    advice = "Plot them one at a time."
    if FitLayer in layers and layers & {CurveLayer, SimulationLayer, PathsLayer, RunsLayer}:
        advice = "To compare a fit with these, plot its .curve, or a model fit's .paths."
    elif kind is not None:
        advice = "Leave out kind, or plot them one at a time."
    with_kind = "" if kind is None else f" with kind={kind!r}"
    return InputError(f"{names[0].upper()}{names[1:]} cannot share axes{with_kind}. {advice}")


def chart_for(results: Sequence[Any], kind: str | None, earlier: Sequence[Layer]) -> str:
    """Return what the axes are to show: `kind`, or what they show already, or else the default."""
    pictures = [*map(pictures_of, results)]
    common = [
        chart
        for chart in pictures[0].charts.values()
        if all(chart in each.charts.values() for each in pictures)
    ]
    if not common:
        raise _cannot_share(pictures, None)
    if kind is None:
        if earlier and earlier[-1].request.chart in common:
            return earlier[-1].request.chart
        defaults = {next(iter(each.charts.values())) for each in pictures}
        return defaults.pop() if len(defaults) == 1 else "share"

    # One result's word for a chart serves for all on the axes: "adopted" for a simulation's "band".
    charts = {word: chart for each in pictures for word, chart in each.charts.items()}
    for layer in earlier:
        words = pictures_of(layer.result).charts
        charts |= {word: chart for word, chart in words.items() if chart in common}
    chart = charts[_checks.choice("kind", kind, charts)]
    if chart not in common:
        raise _cannot_share(pictures, kind)
    if chart in SOLITARY and len(results) > 1:
        raise InputError(
            f"kind={kind!r} fills its axes with one result, but there are {len(results)}. Give "
            "each its own axes, or leave out kind."
        )
    return chart
