"""The slider panel for the model's parameters."""

import math
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets

from bassym import _checks
from bassym.dynamics.closed_form import classic
from bassym.dynamics.curve import Curve
from bassym.dynamics.solver import solve
from bassym.models.model import Model
from bassym.networks.families import MAX_EXPONENT, power_law
from bassym.studies.advertising import ADVERTISING, advertise
from bassym.symbolic.mixing import MIXINGS, recipe_for
from bassym.symbolic.model import CLOSURES
from bassym.views.charts.curves import ClassChart, CurveChart
from bassym.views.charts.networks import KnnChart, MatrixChart
from bassym.views.panels.model import ModelExplorer, explore_model
from bassym.views.panels.panel import chosen_charts, chosen_names, slider
from bassym.views.panels.pinning import PinningPanel

CHARTS = ("rate", "classes", "matrix", "knn", "adopted")
_MOST_CLASSES = 1000


def _menu(label: str, value: Any, options: Iterable[str]) -> widgets.Dropdown:
    names = list(options)
    value = _checks.choice(label, value, names)
    return widgets.Dropdown(description=label, value=value, options=names)


def _rate_sliders(p: float = 0.03, q: float = 0.4) -> dict[str, widgets.Widget]:
    return {
        "p": slider("advertising p", _checks.rate("p", p), 0.001, 0.2, 0.001),
        "q": slider("imitation q", _checks.rate("q", q), 0.0, 1.5, 0.01),
    }


def _network_controls(
    gamma: float = 2,
    max_degree: int = 15,
    mixing: str = "uncorrelated",
    alpha: float = 1,
    advertising: str = "uniform",
    degree: int | None = None,
    closure: str = "mean-field",
    **unknown: Any,
) -> dict[str, widgets.Widget]:
    size = _checks.whole("max_degree", max_degree, 1, _MOST_CLASSES)
    gamma = _checks.number("gamma", gamma, -MAX_EXPONENT, MAX_EXPONENT)
    watched = size if degree is None else _checks.whole("degree", degree, 1, size)
    controls = {
        "gamma": slider("exponent γ", gamma, 0.0, 4.0, 0.05),
        "max_degree": slider("top degree N", size, 1, 200, 1),
        "mixing": _menu("mixing", mixing, MIXINGS),
        "alpha": slider("kernel α", _checks.positive("alpha", alpha, MAX_EXPONENT), 0.1, 3.0, 0.05),
        "advertising": _menu("advertising", advertising, ADVERTISING),
        "degree": slider("watched k", watched, 1, size, 1),
        "closure": _menu("closure", closure, CLOSURES),
    }
    for name in unknown:
        _checks.choice("A setting's name", name, controls)
    return controls


def _reading(name: str, value: float, digits: str, absent: str) -> str:
    return f"{name} = <b>{value:{digits}}</b>" if not math.isnan(value) else f"{name}: {absent}"


class Explorer(PinningPanel[Curve]):
    """The panel that `explore` returns.

    Attributes
    ----------
    curve : Curve
        The curve on show.
    code : str
        Python that computes that curve.
    pinned : list of (str, Curve)
        The curves kept for comparison, with their labels.
    """

    curve: Curve
    _only_for_drawing = ("degree",)

    def __init__(self, controls: dict[str, Any], shown: list[str], charts: list[str]) -> None:
        super().__init__(
            controls, len(charts), shown, can_pin=bool({"rate", "adopted"} & {*charts})
        )
        makers = {
            "rate": CurveChart,
            "adopted": lambda ax: CurveChart(ax, quantity="adopted"),
            "classes": ClassChart,
            "matrix": MatrixChart,
            "knn": KnnChart,
        }
        self._charts: dict[str, Any] = {
            name: makers[name](ax)  # type: ignore[operator]
            for name, ax in zip(charts, self._axes, strict=True)
        }
        if "max_degree" in controls:
            controls["max_degree"].unobserve(self.refresh, "value")
            controls["max_degree"].observe(self._resize, "value")
        self.refresh()

    def _resize(self, change: Any) -> None:
        watched = self.controls["degree"]
        with self._quietly():
            follows_top = watched.value == watched.max
            watched.max = change.new
            if follows_top:
                watched.value = change.new
        self.refresh()

    def _solve(self, now: dict[str, Any]) -> tuple[Curve, str]:
        p, q = now["p"], now["q"]
        if "gamma" not in now:
            return classic(p, q), f"curve = bs.classic(p={p!r}, q={q!r})"
        shape = {name: now[name] for name in ("gamma", "max_degree", "mixing", "alpha")}
        network = power_law(**shape)
        self.controls["alpha"].disabled = recipe_for(now["mixing"], now["gamma"]) is None
        arguments = ", ".join(f"{name}={value!r}" for name, value in shape.items())
        rates = repr(p) if now["advertising"] == "uniform" else f"bs.hub_advertising(net, p={p!r})"
        code = f"net = bs.power_law({arguments})\ncurve = bs.solve(net, p={rates}, q={q!r}"
        code += ")" if now["closure"] == "mean-field" else f", closure={now['closure']!r})"
        return solve(network, advertise(network, p, now["advertising"]), q, now["closure"]), code

    def _draw(self) -> str:
        now = self._as_typed()
        self.curve, code = self._solve(now)
        self._show(now, self.curve, f"import bassym as bs\n\n{code}")
        curve, network = self.curve, self.curve.network
        others = [("classic Bass", classic(now["p"], now["q"]))] if network else []
        for name, chart in self._charts.items():
            if name == "classes":
                chart.show(curve, now["degree"])
            elif name in {"matrix", "knn"}:
                chart.show(network)
            else:
                chart.show(curve, "network" if network else "classic Bass", others + self.pinned)
        return self._read_out(now.get("degree"))

    def _read_out(self, degree: int | None) -> str:
        peak, at_launch = self.curve.peak(), "highest at launch"
        readings = [_reading("T", getattr(peak, "time", math.nan), ".3f", at_launch)]
        if degree is not None:
            time = getattr(self.curve.peak(degree), "time", math.nan)
            readings.append(_reading(f"T<sub>hub</sub> (k = {degree})", time, ".3f", at_launch))
        if peak:
            readings.append(_reading("Δ", peak.steepness, ".3g", "starts above half height"))
        return " &ensp;·&ensp; ".join(readings)


def explore(
    controls: Iterable[str] | Model | None = None,
    charts: Iterable[str] | None = None,
    *,
    p: float | None = None,
    q: float | None = None,
    **start: Any,
) -> Explorer | ModelExplorer:
    """Open a panel of sliders for the Bass model on a power-law network, or for a `Model`.

    `explore(model, network=None, until=40, start=None, **values)` takes the arguments of the
    model's `solve`, and makes a slider for each parameter that has one value. Its charts are
    "shares" and "inflow", and its `paths` is the solution on show.

    Parameters
    ----------
    controls : list of str, optional
        Which controls to show, by default all: "p", "q", "gamma", "max_degree", "mixing",
        "alpha", "advertising", "degree" (the watched class) and "closure".
    charts : list of str
        Any of "rate", "classes", "matrix", "knn" and "adopted"; by default the first four.
    p, q, **start
        Starting values, by the controls' names. p is 0.03 and q is 0.4 by default, and
        `max_degree` may be at most 1,000.

    Returns
    -------
    Explorer
        A widget. Its `curve` is the curve on show, and its `code` is the Python for it.

    Examples
    --------
    >>> panel = explore(["gamma"], ["rate"])
    >>> panel.controls["gamma"].value = 3
    >>> round(panel.curve.peak().time, 2)
    5.03
    """
    rates: dict[str, Any] = {name: rate for name, rate in (("p", p), ("q", q)) if rate is not None}
    if isinstance(controls, Model):
        return explore_model(controls, charts, **rates, **start)
    every = _rate_sliders(**rates) | _network_controls(**start)
    shown = chosen_names("controls", every if controls is None else controls, every)
    return Explorer(every, shown, chosen_charts(CHARTS[:4] if charts is None else charts, CHARTS))


def explore_classic(p: float = 0.03, q: float = 0.4) -> Explorer:
    """Open a panel of sliders for the classic Bass curve.

    Examples
    --------
    >>> explore_classic(q=0.5).code
    'import bassym as bs\\n\\ncurve = bs.classic(p=0.03, q=0.5)'
    """
    return Explorer(_rate_sliders(p, q), ["p", "q"], ["rate", "adopted"])
