"""The slider panel for a model of one's own."""

import math
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets
import numpy as np

from bassym.errors import collected_warnings
from bassym.models.analysis.reproduction import lasting_number
from bassym.models.closures.table import CLOSURES
from bassym.models.model import Model, StartShares
from bassym.models.settings import MEAN_FIELD, starting_shares
from bassym.models.solving.paths import Paths
from bassym.models.source import is_keyword_argument, literal
from bassym.networks.network import Network
from bassym.networks.operators import Uncorrelated
from bassym.views.charts import style
from bassym.views.charts.states import QUANTITIES, StatesChart
from bassym.views.panels.panel import SEPARATOR, as_text, chosen_charts, chosen_names, slider
from bassym.views.panels.pinning import PinningPanel
from bassym.views.panels.readings import PEAK_TIME, shape_readings

_REACH = 3  # A slider runs up to about this many times its starting value.
_STEPS = 100  # At least.
_MOST_LISTED_CLASSES = 200  # A larger network is not written out in the panel's code.


def _slider_for(name: str, value: float, is_whole: bool) -> widgets.Widget:
    reach = style.round_up(_REACH * abs(value))
    low = -reach if value < 0 else 0.0
    if is_whole:
        return slider(name, int(value), int(low), max(math.ceil(reach), _REACH), 1)
    return slider(name, value, low, reach, 10.0 ** math.floor(math.log10(reach / _STEPS)))


def _network_code(network: Network | None) -> str:
    if network is None:
        return "network = None  # Well mixed."
    if network.call:
        return f"network = {network.call}"
    if len(network.degrees) > _MOST_LISTED_CLASSES:
        return f"# network is the one that you gave, with {len(network.degrees):,} classes."
    parts = [network.degrees, network.probabilities]
    parts += [] if isinstance(network.operator, Uncorrelated) else [network.conditional]
    return f"network = bs.Network({', '.join(map(literal, parts))})"


class ModelExplorer(PinningPanel[Paths]):
    """The panel that `explore` returns for a `Model`.

    Attributes
    ----------
    paths : Paths
        The solution on show.
    code : str
        Python that defines the model and computes that solution.
    pinned : list of (str, Paths)
        The solutions kept for comparison, with their labels.
    """

    paths: Paths

    def __init__(
        self,
        model: Model,
        network: Network | None,
        controls: dict[str, widgets.Widget],
        without_a_control: dict[str, Any],
        charts: list[str],
        shown: list[str],
        is_closure_named: bool,
    ) -> None:
        super().__init__(controls, len(charts), shown)
        self._model = model
        self._network = network
        self._without_a_control = without_a_control
        self._is_closure_named = is_closure_named
        self._charts = [StatesChart(ax, name) for ax, name in zip(self._axes, charts, strict=True)]
        self.refresh()

    def _draw(self) -> str:
        now = self._as_typed()
        arguments = now | self._without_a_control
        if arguments.get("closure") == MEAN_FIELD and not self._is_closure_named:
            del arguments["closure"]  # The user has not chosen it, so `solve` may warn.
        self.paths = self._model.solve(self._network, **arguments)
        self._show(now, self.paths, self._code_for(arguments))
        for chart in self._charts:
            chart.show(self.paths, pinned=self.pinned)
        peaks = SEPARATOR.join(map(self._reading, self.paths.entered))
        readings = [*self._reproduction_number(), f"Inflow peaks: {peaks}"]
        if self.paths.cautions:
            readings.append("The mean field can be far off.")
        return SEPARATOR.join(readings)

    def _reproduction_number(self) -> list[str]:
        setting = self.paths.system.setting
        number = lasting_number(setting)
        method = "" if setting.is_well_mixed else " in the mean field"
        return [f"R₀{method} = <b>{number:.3g}</b>"] if number else []

    def _reading(self, state: str) -> str:
        with collected_warnings() as still_rising:
            peak = self.paths.peak(state)
        if peak is None:
            return f"{as_text(state)} {'later' if still_rising else 'at launch'}"
        text = f"{as_text(state)} at <b>{PEAK_TIME.of(peak):{PEAK_TIME.panel_format}}</b>"
        if len(self.paths.entered) > 1:  # There is room for the rest only beside one peak.
            return text
        return SEPARATOR.join([text, *shape_readings(peak)])

    def _code_for(self, arguments: dict[str, Any]) -> str:
        written = [
            f"{name}={literal(value)}"
            if is_keyword_argument(name)
            else f"**{literal({name: value})}"
            for name, value in arguments.items()
        ]
        solving = f"paths = model.solve(network, {', '.join(written)})"
        return "\n".join([self._model.code, _network_code(self._network), solving])


def explore_model(
    model: Model,
    charts: Iterable[str] | None = None,
    /,
    network: Network | None = None,
    until: float = 40.0,
    start: StartShares = None,
    **values: Any,
) -> ModelExplorer:
    """Do the work of `explore` for a model."""
    wanted = model.own_argument("sliders", values.pop("sliders", None), values)
    closure = model.own_argument("closure", values.pop("closure", None), values)
    model = model.started_by(start, values)
    setting = model.setting(network, until, values, closure)
    starting_shares(setting, start)  # A mistake here is no slider's to mend.
    controls = {
        name: _slider_for(name, float(value), name in model.definition.whole)
        for name in model.parameters
        if np.ndim(value := setting.values[name]) == 0
    }
    for share in model.start.values():
        if str(share) in controls:  # The parameter is itself a share.
            controls[str(share)].max = min(controls[str(share)].max, 1)
    controls["until"] = _slider_for("until", setting.until, is_whole=False)
    controls["until"].min = controls["until"].step
    others: dict[str, Any] = {n: v for n, v in setting.values.items() if n not in controls}
    others |= {"start": start} if start is not None else {}
    if network is not None and "closure" not in model.parameters:
        titles = {kind.title: name for name, kind in CLOSURES.items()}
        controls["closure"] = widgets.Dropdown(
            description="closure", options=titles, value=setting.closure
        )
    drawn = chosen_charts(QUANTITIES if charts is None else charts, QUANTITIES)
    shown = chosen_names("sliders", controls if wanted is None else wanted, controls)
    return ModelExplorer(model, network, controls, others, drawn, shown, closure is not None)
