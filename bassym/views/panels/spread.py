"""A panel in which a graph lights up over time."""

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from scipy.sparse import issparse

from bassym import _edges
from bassym._checks import Seed
from bassym._edges import GraphLike
from bassym.dynamics.simulation import NodeRates, Simulation, simulate
from bassym.errors import InputError
from bassym.views.charts import style
from bassym.views.charts.simulation import draw_simulation
from bassym.views.panels.panel import Panel, slider

MOST_DRAWN_NODES = 2000


class _Spread(Panel):
    def __init__(self, runs: Simulation) -> None:
        span, self.runs = style.round_up(runs.span()), runs
        controls = {
            "t": slider("time t", span / 5, 0.0, span, span / 100),
            "run": slider("run", 1, 1, len(runs.times), 1),
        }
        super().__init__(controls, charts=2)
        picture, curves = self._axes
        pairs = runs.links.pairs
        graph = _edges.to_networkx(_edges.Links(range(len(runs.nodes)), pairs))
        places = np.array(list(nx.spring_layout(graph, seed=0).values()))
        places = 2 * (places - places.min(axis=0)) / (np.ptp(places, axis=0) + 1e-9) - 1
        picture.add_collection(
            LineCollection(list(places[pairs]), colors="#BBBBBB", linewidths=0.5)
        )
        sizes = np.sqrt(runs.degrees + 1) * min(25, 2500 / len(places))
        self._people = picture.scatter(
            places[:, 0], places[:, 1], s=sizes, edgecolors=style.GREY, lw=0.4, zorder=3
        )
        picture.set(xlim=(-1.08, 1.08), ylim=(-1.08, 1.08), xticks=[], yticks=[], frame_on=False)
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
    >>> panel = explore_spread(nx.cycle_graph(12))
    >>> panel.controls["t"].value = 0
    >>> panel.readout.value
    '<b>0</b> of 12 have adopted by t = 0'
    """
    size = len(graph) if isinstance(graph, nx.Graph) else graph.shape[0] if issparse(graph) else 0
    if size > MOST_DRAWN_NODES:
        raise InputError(
            f"The graph has {size:,} nodes, but at most {MOST_DRAWN_NODES:,} can be drawn. Use "
            "plot(simulate(graph)) instead."
        )
    return _Spread(simulate(graph, p, q, runs=100, seed=seed))
