"""The slider panel for the model's parameters."""

import html
import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import ipywidgets as widgets
import numpy as np

from bassym import _checks
from bassym.dynamics.closed_form import classic
from bassym.dynamics.curve import Curve
from bassym.dynamics.solver import solve
from bassym.errors import InputError
from bassym.models.model import Model
from bassym.networks.entropy import check_spread
from bassym.networks.families import MAX_EXPONENT, power_law
from bassym.networks.network import Network, assortativity_call, check_network
from bassym.studies.advertising import ADVERTISING, advertise
from bassym.studies.sweeps import refuse_power_law_arguments
from bassym.symbolic.mixing import DEFAULT_FAMILY, FAMILIES, MIXINGS, recipe_for
from bassym.symbolic.model import CLOSURES
from bassym.views.charts.classes import ClassChart
from bassym.views.charts.curves import CurveChart, with_peak_time
from bassym.views.charts.networks import KnnChart, MatrixChart
from bassym.views.panels.assortativity import (
    AS_IT_IS,
    SET_BY_R,
    family_menu,
    fit_slider,
    r_slider,
    raise_to_family,
)
from bassym.views.panels.model import ModelExplorer, explore_model
from bassym.views.panels.panel import (
    SEPARATOR,
    chosen_charts,
    chosen_names,
    rate_sliders,
    slider,
    warning_once,
)
from bassym.views.panels.pinning import PinningPanel
from bassym.views.panels.readings import PEAK_TIME, reading, shape_readings

CHARTS = ("rate", "classes", "matrix", "knn", "adopted")
_MOST_CLASSES = 1000  # With more, setting r or drawing P(h|k) is too slow for a slider.


def _menu(label: str, value: Any, options: Iterable[str]) -> widgets.Dropdown:
    names = list(options)
    value = _checks.choice(label, value, names)
    return widgets.Dropdown(description=label, value=value, options=names)


def _power_law_controls(
    has_r: bool,
    /,
    gamma: float = 2,
    max_degree: int = 15,
    mixing: str = "uncorrelated",
    r: float | None = None,
    family: str = DEFAULT_FAMILY,
    alpha: float = 1,
    advertising: str = "uniform",
    degree: int | None = None,
    closure: str = "mean-field",
    **unknown: Any,
) -> dict[str, widgets.Widget]:
    size = _checks.whole("max_degree", max_degree, 1, _MOST_CLASSES)
    gamma = _checks.number("gamma", gamma, -MAX_EXPONENT, MAX_EXPONENT)
    watched = size if degree is None else _checks.whole("degree", degree, 1, size)
    if r is not None:
        if mixing != "uncorrelated":
            raise InputError("r replaces the correlations that mixing sets. Give only one of them.")
        power_law(gamma, size).with_assortativity(r, family=family)  # Refuses an r out of reach.
        mixing = SET_BY_R
    controls = {
        "gamma": slider("exponent γ", gamma, 0.0, 4.0, 0.05),
        "max_degree": slider("top degree N", size, 1, 200, 1),
        "mixing": _menu("mixing", mixing, [*MIXINGS, SET_BY_R] if has_r else MIXINGS),
        **({"r": r_slider(float(r or 0)), "family": family_menu(family)} if has_r else {}),
        "alpha": slider("kernel α", _checks.positive("alpha", alpha, MAX_EXPONENT), 0.1, 3.0, 0.05),
        "advertising": _menu("advertising", advertising, ADVERTISING),
        "degree": slider("watched k", watched, 1, size, 1),
        "closure": _menu("closure", closure, CLOSURES),
    }
    for name in unknown:
        _checks.choice("A setting's name", name, [*dict.fromkeys([*controls, "r", "family"])])
    return controls


def _degree_slider(network: Network, degree: int | None) -> widgets.SelectionSlider:
    """Offer the degrees that people have, or an even selection of them if there are too many."""
    degrees = network.degrees[network.probabilities > 0]
    watched = int(degrees[-1]) if degree is None else _checks.whole("degree", degree)
    if watched not in degrees:
        nearest = degrees[np.abs(degrees - watched).argmin()]
        raise InputError(
            f"degree is {watched}, but nobody in this network has it. The nearest is {nearest}."
        )
    offered = degrees[np.linspace(0, len(degrees) - 1, _MOST_CLASSES).round().astype(int)]
    options = np.union1d(offered, [watched]).tolist()
    return widgets.SelectionSlider(description="watched k", options=options, value=watched)


def _own_network_controls(
    network: Network,
    needs_r: bool,
    /,
    r: float | None = None,
    family: str = DEFAULT_FAMILY,
    advertising: str = "uniform",
    degree: int | None = None,
    closure: str = "mean-field",
    **unknown: Any,
) -> dict[str, widgets.Widget]:
    refuse_power_law_arguments(unknown)
    for name in unknown:
        _checks.choice(
            "A setting's name", name, ["r", "family", "advertising", "degree", "closure"]
        )
    controls = {
        "advertising": _menu("advertising", advertising, ADVERTISING),
        "degree": _degree_slider(network, degree),
        "closure": _menu("closure", closure, CLOSURES),
    }
    is_too_large = len(network.degrees) > _MOST_CLASSES
    if not needs_r and (is_too_large or math.isnan(network.correlation)):
        return controls
    check_spread(network.link_shares)
    if is_too_large:
        raise InputError(
            f"The network has {len(network.degrees):,} classes, but a slider for r allows at most "
            f"{_MOST_CLASSES:,}. Explore network.with_assortativity(r), or use sweep."
        )
    if r is not None:
        network.with_assortativity(r, family=family)  # Refuses an r that is out of reach.
    return {
        "mixing": _menu("mixing", AS_IT_IS if r is None else SET_BY_R, [AS_IT_IS, SET_BY_R]),
        "r": r_slider(network.correlation if r is None else float(r)),
        "family": family_menu(family),
    } | controls


def _heading(network: Network) -> widgets.HTML:
    degrees = network.degrees
    return widgets.HTML(
        f'<b class="tex2jax_ignore mathjax_ignore">{html.escape(network.name)}</b> &ensp;·&ensp; '
        f"degrees {degrees[0]:,} to {degrees[-1]:,}, mean {network.mean_degree:.3g}"
    )


def _for_labels(settings: dict[str, Any]) -> dict[str, Any]:
    """Name a pinned curve by its r only if that was chosen, and then in place of its mixing."""
    named = {name: value for name, value in settings.items() if name not in ("r", "family")}
    if settings.get("mixing") == SET_BY_R:
        named["mixing"] = f"r = {settings['r']:.3g}"
        if settings["family"] != DEFAULT_FAMILY:
            named["mixing"] += f" ({FAMILIES[settings['family']].title})"
    return named


class Explorer(PinningPanel[Curve]):
    """The panel that `explore` returns.

    Attributes
    ----------
    curve : Curve
        The curve on show.
    code : str
        Python that computes that curve. A network that no short call builds is left to you, as
        the variable `network`.
    pinned : list of (str, Curve)
        The curves kept for comparison, with their labels.
    """

    curve: Curve
    _only_for_drawing = ("degree",)

    def __init__(
        self,
        controls: dict[str, Any],
        shown: list[str],
        charts: list[str],
        network: Network | None = None,
    ) -> None:
        can_pin = bool({"rate", "adopted", "classes"} & {*charts})
        heading = [] if network is None else [_heading(network)]
        super().__init__(controls, len(charts), shown, can_pin, heading)
        self._network = network
        # Setting r costs O(N³), so it is not done again when only a rate moves.
        self._uncorrelated = lru_cache(maxsize=1)(power_law)
        self._with_r = lru_cache(maxsize=1)(Network.with_assortativity)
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
        if "r" in controls:
            for name in ("r", "family"):
                controls[name].unobserve(self.refresh, "value")
                controls[name].observe(self._put_r_in_charge, "value")
        self.refresh()

    def _put_r_in_charge(self, change: Any) -> None:
        if self._paused:  # The panel has moved the slider itself.
            return
        with self._quietly():
            self.controls["mixing"].value = SET_BY_R
            if change.owner is self.controls["family"]:
                raise_to_family(self.controls["r"], change.new)
        self.refresh()

    def reset(self) -> None:
        """Put every control back where it started, and drop the pinned curves."""
        if "r" in self.controls:
            self.controls["r"].min = -1.0  # The starting r may be out of reach of the P(k) on show.
        super().reset()

    def _resize(self, change: Any) -> None:
        watched = self.controls["degree"]
        with self._quietly():
            follows_top = watched.value == watched.max
            watched.max = change.new
            if follows_top:
                watched.value = change.new
        self.refresh()

    def _base_network(self, now: dict[str, Any]) -> tuple[Network, str, str]:
        """Return the network before r is set, any comment on it, and the Python that gives it."""
        if self._network is not None:
            if self._network.call:
                return self._network, "", self._network.call
            return self._network, "# network is the Network that you gave to explore.\n", "network"
        shape = {name: now[name] for name in ("gamma", "max_degree", "mixing", "alpha")}
        if now["mixing"] == SET_BY_R:
            del shape["mixing"], shape["alpha"]
        has_kernel = now["mixing"] != SET_BY_R and recipe_for(now["mixing"], now["gamma"])
        self.controls["alpha"].disabled = not has_kernel
        arguments = ", ".join(f"{name}={value!r}" for name, value in shape.items())
        build = self._uncorrelated if now["mixing"] == SET_BY_R else power_law
        return build(**shape), "", f"bs.power_law({arguments})"

    def _network_for(self, now: dict[str, Any]) -> tuple[Network, str]:
        network, comment, call = self._base_network(now)
        is_set_by_r = now.get("mixing") == SET_BY_R
        if "r" in now:
            fit_slider(self.controls["r"], network, now["family"], is_in_charge=is_set_by_r)
        if is_set_by_r:
            network = self._with_r(network, now["r"], family=now["family"])
            call += assortativity_call(now["r"], now["family"])
        return network, f"{comment}net = {call}"

    def _solve(self, now: dict[str, Any]) -> tuple[Curve, str]:
        p, q = now["p"], now["q"]
        if "closure" not in now:
            return classic(p, q), f"curve = bs.classic(p={p!r}, q={q!r})"
        network, code = self._network_for(now)
        rates = repr(p) if now["advertising"] == "uniform" else f"bs.hub_advertising(net, p={p!r})"
        code += f"\ncurve = bs.solve(net, p={rates}, q={q!r}"
        code += ")" if now["closure"] == "mean-field" else f", closure={now['closure']!r})"
        return solve(network, advertise(network, p, now["advertising"]), q, now["closure"]), code

    def _draw(self) -> str:
        now = self._as_typed()
        self.curve, code = self._solve(now)
        self._show(_for_labels(now), self.curve, f"import bassym as bs\n\n{code}")
        curve, network = self.curve, self.curve.network
        others = [("classic Bass", classic(now["p"], now["q"]))] if network else []
        others += self.pinned
        for name, chart in self._charts.items():
            if name == "classes":
                chart.show(curve, now["degree"], others=self.pinned)
            elif name in {"matrix", "knn"}:
                chart.show(network)
            else:
                compared = others
                if name == "rate":
                    compared = [(with_peak_time(n, other.peak()), other) for n, other in others]
                chart.show(curve, "network" if network else "classic Bass", compared)
        return self._read_out(now.get("degree"))

    def _read_out(self, degree: int | None) -> str:
        peak = self.curve.peak()
        readings = [reading(PEAK_TIME, peak)]
        if degree is not None:
            is_hub = self.curve.network is not None and degree > self.curve.network.mean_degree
            name = f"T<sub>{'hub' if is_hub else 'k'}</sub> (k = {degree})"
            readings.append(reading(PEAK_TIME, self.curve.peak(degree), name))
        return SEPARATOR.join([*readings, *shape_readings(peak)])


def _control_names(given: Iterable[str]) -> list[str]:
    if isinstance(given, str) and "." not in given:
        return [given]
    way_out = "bs.Network.from_graph(bs.read_graph({}))"
    _checks.refuse_path("controls", given, "a list of names, a Network or a Model", way_out)
    names: list[Any] = list(given) if np.iterable(given) else [given]
    if all(isinstance(name, str) for name in names):
        return names
    raise InputError(
        f"controls is {_checks.brief(given)}, but it must be a list of names, a Network or a "
        "Model. Network.from_graph makes a Network of a graph."
    )


@warning_once
def explore(
    controls: Iterable[str] | Network | Model | None = None,
    charts: Iterable[str] | None = None,
    *,
    p: float | None = None,
    q: float | None = None,
    network: Network | None = None,
    **start: Any,
) -> Explorer | ModelExplorer:
    """Open a panel of sliders for the Bass model on a network, or for a `Model`.

    The network is a power law, unless you give one: `explore(net)` is `explore(network=net)`.

    `explore(model, network=None, until=40, start=None, **values)` takes the arguments of the
    model's `solve`, and makes a slider for each parameter that has one value, or for those
    named in `sliders=`. On a network it has a switch, "closure", which starts at `closure=`. Its
    charts are "shares" and "inflow", and its `paths` is the solution on show.

    Parameters
    ----------
    controls : list of str, optional
        Which controls to show, by default all: "p", "q", "gamma", "max_degree", "mixing",
        "alpha", "advertising", "degree" (the watched class) and "closure". A power law has "r",
        Newman's r, only if it is named here or given a starting value. Moving it turns "mixing" to
        "set by r", for `Network.with_assortativity`; until then it shows the network's own r.
        With it comes "family", the menu of the families in which r can be set.
    charts : list of str
        Any of "rate", "classes", "matrix", "knn" and "adopted"; by default the first four.
    network : Network, optional
        Its panel has no "gamma", "max_degree" or "alpha", and its "mixing" is "as it is" or "set
        by r". It has no "r" or "mixing" if it is regular or has more than 1,000 classes; that many
        classes also leave "matrix" out of the default charts.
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
    >>> panel = explore(Network([1, 3], [0.75, 0.25]), ["knn"])
    >>> panel.controls["r"].value = 0.2
    >>> panel.code.splitlines()[-2]
    'net = network.with_assortativity(0.2)'
    """
    rates: dict[str, Any] = {name: rate for name, rate in (("p", p), ("q", q)) if rate is not None}
    if isinstance(controls, Model):
        return explore_model(controls, charts, network=network, **rates, **start)
    if isinstance(controls, Network):
        if network is not None:
            raise InputError("There are two networks, one first and one as network. Give only one.")
        controls, network = None, controls
    names = None if controls is None else _control_names(controls)
    needs_r = start.get("r") is not None or bool({"r", "family"} & {*(names or [])})
    needs_r = needs_r or "family" in start

    every, usual_charts = rate_sliders(**rates), list(CHARTS[:4])
    if network is None:
        every |= _power_law_controls(needs_r, **start)
    else:
        every |= _own_network_controls(check_network(network), needs_r, **start)
        if len(network.degrees) > _MOST_CLASSES:
            usual_charts.remove("matrix")
    shown = chosen_names("controls", every if names is None else names, every)
    charts = chosen_charts(usual_charts if charts is None else charts, CHARTS)
    return Explorer(every, shown, charts, network)


@warning_once
def explore_classic(p: float = 0.03, q: float = 0.4) -> Explorer:
    """Open a panel of sliders for the classic Bass curve.

    Examples
    --------
    >>> explore_classic(q=0.5).code
    'import bassym as bs\\n\\ncurve = bs.classic(p=0.03, q=0.5)'
    """
    return Explorer(rate_sliders(p, q), ["p", "q"], ["rate", "adopted"])
