"""A panel for planning advertising."""

import numpy as np

from bassym.dynamics.solver import solve
from bassym.errors import InputError
from bassym.networks.network import Network
from bassym.studies.advertising import hub_advertising
from bassym.studies.optimum import best_advertising
from bassym.views.charts import style
from bassym.views.panels.panel import SEPARATOR, Panel, score_bars, slider, warning_once

_BANDS = 5


class _Planner(Panel):
    def __init__(self, network: Network, p: float, q: float, by: float, closure: str) -> None:
        best = best_advertising(network, p, q, by, closure)
        self._network = network
        self._budget = p
        self._adopted_with = lambda rates: solve(network, rates, q, closure).adopted(by)
        self._baselines = {
            "uniform": self._adopted_with(p),
            "paper's rule": self._adopted_with(hub_advertising(network, p)),
            "optimiser": self._adopted_with(best),
        }
        degrees = network.degrees
        starts = (
            np.unique(np.geomspace(1, len(degrees) + 1, _BANDS + 1)[:-1].round().astype(int)) - 1
        )
        self._bands = np.split(degrees, starts[(starts > 0) & (starts < len(degrees))])
        names = [f"k = {b[0]}" if len(b) == 1 else f"k = {b[0]} to {b[-1]}" for b in self._bands]
        super().__init__({name: slider(name, 1.0, 0.0, 10.0, 0.1) for name in names}, charts=2)

        plan, scores = self._axes
        style.dress(plan, "degree k (links)", "your advertising rate pₖ (per year)")
        plan.axhline(p, color=style.GREY, ls="--", lw=1.2, label="uniform")
        (self._plan,) = plan.plot(
            [], [], color=style.BLUE, drawstyle="steps-mid", lw=2.2, label="yours"
        )
        plan.set_xlim(degrees[0] - 0.5, degrees[-1] + 0.5)
        style.legend(plan, "upper left", columns=2)
        label = f"share that has adopted by t = {by:g}"
        self._bar = score_bars(scores, label, self._baselines, 1.02)
        self.refresh()

    def _draw(self) -> str:
        efforts = np.repeat([*self.settings.values()], [*map(len, self._bands)])
        if not (cost := efforts @ self._network.probabilities):
            raise InputError("Every slider is at 0, so there is nobody to spend the budget on.")
        self.rates = efforts * self._budget / cost
        reached = self._adopted_with(self.rates)
        best = self._baselines["optimiser"]
        self._plan.set_data(self._network.degrees, self.rates)
        self._axes[0].set_ylim(0, style.round_up(1.25 * self.rates.max()))
        self._bar.set_width(reached)
        return f"yours: <b>{reached:.4f}</b>{SEPARATOR}the optimiser: <b>{best:.4f}</b>"


@warning_once
def explore_advertising(
    network: Network, p: float = 0.03, q: float = 0.4, by: float = 5.0, closure: str = "mean-field"
) -> Panel:
    """Open a panel in which to try to beat `best_advertising`, whose parameters it takes.

    Each slider sets the effort per person in a band of degrees. The efforts are scaled together so
    that every plan costs the same.

    Returns
    -------
    Panel
        Its `rates` are the p_k on show.

    Examples
    --------
    >>> import bassym as bs
    >>> explore_advertising(bs.power_law(gamma=3)).readout.value
    'yours: <b>0.3877</b> &ensp;·&ensp; the optimiser: <b>0.4234</b>'
    """
    return _Planner(network, p, q, by, closure)
