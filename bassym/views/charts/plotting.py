"""One function that draws any result, or several to compare them."""

from collections.abc import Mapping, Sequence, ValuesView
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes

from bassym import _checks
from bassym.dynamics.curve import Curve
from bassym.dynamics.simulation import Simulation
from bassym.errors import InputError, warn
from bassym.models.fitted import TableFit
from bassym.models.simulating.runs import Runs
from bassym.models.solving.paths import Paths
from bassym.results.groups import Degree, select
from bassym.views.charts import kinds, layers, looks, style
from bassym.views.charts.classes import ClassChart
from bassym.views.charts.layers import MOST_LINES, Request
from bassym.views.charts.networks import MatrixChart
from bassym.views.charts.over_time import unit_for
from bassym.views.charts.sweep import check_comparable, draw_heat_map

_ARGUMENTS = ("ax", "kind", "degree", "label", "unit", "x", "y", "critical")


def _labelled(given: Any, label: object) -> list[tuple[Any, str | None]]:
    """Return each result with the name that the user gave it, if any."""
    label = None if label is None else str(label)
    if isinstance(given, Mapping):
        prefix = f"{label}, " if label else ""
        pairs: list[Any] = [(result, f"{prefix}{key}") for key, result in given.items()]
    elif isinstance(given, list | tuple | ValuesView):
        if label and len(given) > 1:
            raise InputError(
                f"label would give all {len(given)} results one name. Pass a dict, whose keys are "
                "the labels, as in plot({'slow': first, 'fast': second})."
            )
        pairs = [(result, label) for result in given]
    else:
        pairs = [(given, label)]
    if not pairs:
        raise InputError(f"The {type(given).__name__} of results is empty. Give at least one.")
    return [
        pair
        for result, name in pairs
        for pair in (
            _labelled(result.series, name) if isinstance(result, TableFit) else [(result, name)]
        )
    ]


def _critical_marks(given: float | Mapping[str, float], chart: str) -> dict[str, float]:
    if chart != "sweep":
        raise InputError("critical marks a value on the lines of a sweep, and this is not one.")
    named = given if isinstance(given, Mapping) else {"critical value": given}
    return {str(label): _checks.number("critical", value) for label, value in named.items()}


def _check(requests: Sequence[Request]) -> None:
    """Find faults before anything is drawn, so that an error leaves the axes as they were."""
    if len(requests) > MOST_LINES:
        raise InputError(
            f"{len(requests)} results are too many to tell apart; the limit is {MOST_LINES}. Plot "
            "some of them, or compare their peaks with sweep."
        )
    for request in requests:
        result = request.result
        if isinstance(result, Curve):
            result.adopted(0, request.degree)
        elif isinstance(result, Simulation):
            select(result.degrees, request.degree)
        elif isinstance(result, Paths | Runs):
            select(result.network.degrees, request.degree)
    if requests[0].chart == "sweep":
        check_comparable(requests)


def _draw_alone(ax: Axes, request: Request) -> None:
    if request.chart == "classes":
        chart = ClassChart(ax, unit_for([request]))
        label = request.label and style.unhidden(request.label)
        chart.show(request.result, request.degree, label=label, **request.look)
        return
    looks.refuse_styling(request.look, "A heat map")
    if request.chart == "heatmap":
        draw_heat_map(ax, request)
        return
    MatrixChart(ax).show(request.result)
    if request.label:
        style.title(ax, request.label)


def _draw(ax: Axes, requests: Sequence[Request]) -> None:
    chart = requests[0].chart
    on_the_axes = layers.layers_on(ax)
    comparable = [layer for layer in on_the_axes if layer.request.chart == chart]
    if on_the_axes and not comparable:
        warn(
            "These axes already show another kind of plot, so their scales and labels now suit "
            "only the new one. Use the same kind, or new axes."
        )
    if chart in kinds.SOLITARY:
        _draw_alone(ax, requests[0])
        return
    for request in requests:
        layer = kinds.pictures_of(request.result).layer(ax, request, comparable)
        ax.add_artist(style.Stored(layer))
        comparable.append(layer)
    if len(comparable) > 1:
        layers.compare(ax, comparable)


def plot(
    result: Any,
    ax: Axes | None = None,
    *,
    kind: str | None = None,
    degree: Degree = None,
    label: str | None = None,
    unit: str | None = None,
    x: str | None = None,
    y: str | None = None,
    critical: float | Mapping[str, float] | None = None,
    **styling: Any,
) -> Axes:
    """Draw a curve, a network, a simulation, a fit, a forecast, a backtest or a sweep, or several.

    Results on the same axes, from one call or from several, each get a colour of their own. The
    axes span them all, and the legend names any that has no label by how it differs.

    Parameters
    ----------
    result : Curve, Network, Simulation, Fit, Forecast, pandas.DataFrame, or any result of a Model
        Or a list of up to 24, or a dict whose keys are their labels. Curves, simulations and a
        model's solutions and runs can be mixed, and so can fits and forecasts. A simulation is
        drawn under each closure that is quick to solve, if degree classes can
        describe it. A fit is drawn with its forecast.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new pyplot figure.
    kind : str, optional
        For a curve: "rate" (the default, with the peak and its width at half height), "adopted"
        or "classes". For a simulation: "band" (the default) or "rate", with its peak beside the
        closures'. For a network: "knn" (the default) or "matrix". For a sweep: "lines" (the
        default) or "heatmap". For a model's solution: "shares" (the default) or "inflow". For a
        model's runs: "band" (the default) or "inflow". A mixture shows shares by default, and a
        result that joins others shows what they do. "classes", "matrix" and "heatmap" take one
        result only.
    degree : int or range, optional
        The class to draw, or to pick out among the "classes".
    label : str, optional
        The name in the legend, or the title of a picture that has none.
    unit : str, optional
        The unit of time, in the singular, for the axis labels. By default "year", but a fit's
        curve or paths have the period of their series, such as "quarter".
    x, y : str, optional
        For a sweep: the input along the bottom, by default the one with the most values, and the
        result to show, by default the peak time.
    critical : float or dict, optional
        For a sweep drawn as lines: a value of `x` to mark, such as one from `Model.critical_value`.
        A dict marks several, and its keys are their labels.
    **styling
        Matplotlib's properties of a line, such as `color`, `ls`, `lw`, `alpha` and `marker`, for
        each result's main line. Its band and marks follow its colour.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bassym as bs
    >>> ax = plot([bs.classic(q=0.3), bs.classic(q=0.5)], kind="adopted")
    >>> plot(bs.classic(), ax, label="usual", color="black", ls="--").get_xlabel()
    'time since launch (years)'
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['q = 0.3', 'q = 0.5', 'usual']
    """
    if not isinstance(ax, Axes | None):
        raise InputError(
            f"ax is {_checks.brief(ax)}, but it must be a matplotlib Axes. To compare results, "
            "put them in one list."
        )
    labelled = _labelled(result, label)
    earlier = [] if ax is None else layers.layers_on(ax)
    chart = kinds.chart_for([each for each, _ in labelled], kind, earlier)
    look = looks.checked_look(styling, _ARGUMENTS)
    requests = [Request(each, chart, degree, name, unit, look, x, y) for each, name in labelled]
    if critical is not None:
        requests[-1] = replace(requests[-1], critical=_critical_marks(critical, chart))
    _check(requests)
    if ax is not None:
        _draw(ax, requests)
        return ax

    import matplotlib.pyplot as plt

    figure, new_ax = plt.subplots(figsize=style.SIZE, layout="constrained")
    try:
        _draw(new_ax, requests)
    except InputError:
        plt.close(figure)  # Otherwise a notebook would show empty axes under the message.
        raise
    return new_ax
