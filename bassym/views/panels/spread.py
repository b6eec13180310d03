"""A panel in which a graph lights up over time."""

from __future__ import annotations

import numpy as np

from bassym._checks import Seed
from bassym._edges import GraphLike
from bassym.dynamics.people import NodeRates
from bassym.dynamics.simulation import Simulation, simulate
from bassym.views.charts import style
from bassym.views.charts.graph import check_drawable, draw_people
from bassym.views.charts.layers import Request
from bassym.views.charts.simulation import SimulationLayer
from bassym.views.panels.graph import GraphFilePanel, example_graph
from bassym.views.panels.panel import Panel, slider, warning_once

_RUNS = 100
_TIME_STEPS = 100


class _Spread(GraphFilePanel):
    runs: Simulation

    def __init__(self, graph: GraphLike | None, p: NodeRates, q: float, seed: Seed) -> None:
        controls = {
            "t": slider("time t", 0.0, 0.0, 1.0, 0.01),
            "run": slider("run", 1, 1, _RUNS, 1),
        }
        super().__init__(controls, 2, "Upload graph")
        self._seed = seed
        if graph is None:
            self._use(example_graph(), p, q, None)
        else:
            self._use(graph, p, q, "Graph")
        self.refresh()

    def _take(self, data: GraphLike, name: str) -> None:
        # Rates for each person belong to the earlier graph, so only their means carry over.
        self._use(data, float(self.runs.p.mean()), float(np.mean(self.runs.q)), name)

    def _use(self, graph: GraphLike, p: NodeRates, q: float, name: str | None) -> None:
        check_drawable(graph, "explore_graph")
        self.runs = runs = simulate(graph, p, q, runs=_RUNS, seed=self._seed)
        span = style.round_up(runs.span())
        time = self.controls["t"]
        with self._quietly():
            time.max = span
            time.step = span / _TIME_STEPS
            time.value = self._start["t"] = span / 5
        picture, curves = self._axes
        self._wipe(picture)
        self._wipe(curves)
        self._people = draw_people(picture, runs.links)
        picture.set_xlabel("filled: has adopted; larger: more links")
        SimulationLayer(curves, Request(runs, "share"), [])
        (self._so_far,) = curves.plot([], [], color=style.ORANGE, drawstyle="steps-post", lw=2)
        self._so_far.set_label("this run")
        style.legend(curves, "lower right")
        self._describe(runs.links, name)

    def _draw_data(self) -> str:
        now = self.settings["t"]
        times = self.runs.times[self.settings["run"] - 1]
        adopted = times <= now
        self._people.set_facecolor(np.where(adopted, style.ORANGE, "white").tolist())
        count = adopted.sum()
        shares = np.append(np.arange(count + 1), count) / len(times)
        self._so_far.set_data([0, *np.sort(times[adopted]), now], shares)
        return f"<b>{count}</b> of {len(times)} have adopted by t = {now:.3g}"


@warning_once
def explore_spread(
    graph: GraphLike | None = None, p: NodeRates = 0.03, q: float = 0.4, seed: Seed = 0
) -> Panel:
    """Open a panel in which a graph lights up as a time slider moves.

    The parameters are those of `simulate`. The graph may have at most 2,000 nodes. As in
    `explore_graph`, it is an example by default, and a button uploads another.

    Examples
    --------
    >>> import networkx as nx
    >>> panel = explore_spread(nx.cycle_graph(12))
    >>> panel.controls["t"].value = 0
    >>> panel.readout.value
    '<b>0</b> of 12 have adopted by t = 0'
    """
    return _Spread(graph, p, q, seed)
