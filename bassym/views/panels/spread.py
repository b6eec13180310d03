"""A panel in which a graph lights up over time."""

import numpy as np

from bassym._checks import Seed
from bassym._edges import GraphLike
from bassym.dynamics.people import NodeRates
from bassym.dynamics.simulation import Simulation, simulate
from bassym.views.charts import style
from bassym.views.charts.graph import check_drawable, draw_people
from bassym.views.charts.simulation import draw_simulation
from bassym.views.panels.panel import Panel, slider


class _Spread(Panel):
    def __init__(self, runs: Simulation) -> None:
        span, self.runs = style.round_up(runs.span()), runs
        controls = {
            "t": slider("time t", span / 5, 0.0, span, span / 100),
            "run": slider("run", 1, 1, len(runs.times), 1),
        }
        super().__init__(controls, charts=2)
        picture, curves = self._axes
        self._people = draw_people(picture, runs.links)
        picture.set_xlabel("filled: has adopted; larger: more links")
        draw_simulation(curves, runs, None, "year")
        (self._so_far,) = curves.plot([], [], color=style.ORANGE, drawstyle="steps-post", lw=2)
        self._so_far.set_label("this run")
        style.legend(curves, "lower right")
        self.refresh()

    def _draw(self) -> str:
        now, times = self.settings["t"], self.runs.times[self.settings["run"] - 1]
        adopted = times <= now
        self._people.set_facecolor(np.where(adopted, style.ORANGE, "white").tolist())
        count = adopted.sum()
        shares = np.append(np.arange(count + 1), count) / len(times)
        self._so_far.set_data([0, *np.sort(times[adopted]), now], shares)
        return f"<b>{count}</b> of {len(times)} have adopted by t = {now:.3g}"


def explore_spread(graph: GraphLike, p: NodeRates = 0.03, q: float = 0.4, seed: Seed = 0) -> Panel:
    """Open a panel in which a graph lights up as a time slider moves.

    The parameters are those of `simulate`. The graph may have at most 2,000 nodes.

    Examples
    --------
    >>> import networkx as nx
    >>> panel = explore_spread(nx.cycle_graph(12))
    >>> panel.controls["t"].value = 0
    >>> panel.readout.value
    '<b>0</b> of 12 have adopted by t = 0'
    """
    check_drawable(graph, "plot(simulate(graph))")
    return _Spread(simulate(graph, p, q, runs=100, seed=seed))
