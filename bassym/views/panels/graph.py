"""A panel that simulates a graph of any size, beside the closures."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from bassym import _checks
from bassym._checks import Seed
from bassym._edges import GraphLike, Links, counted
from bassym.dynamics.contagion import contagion
from bassym.dynamics.people import head_start
from bassym.dynamics.simulation import Simulation, run_contagion
from bassym.networks import graphs
from bassym.readers.graphs import read_graph
from bassym.results.measures import Peak
from bassym.views.charts import style
from bassym.views.charts.graph import draw_degrees, draw_people
from bassym.views.charts.layers import Request
from bassym.views.charts.simulation import SimulationLayer
from bassym.views.panels.file_panel import FilePanel
from bassym.views.panels.panel import SEPARATOR, rate_sliders, warning_once
from bassym.views.panels.readings import PEAK_TIME, shape_readings

_MOST_DRAWN = 400  # More people make a slow layout, and a picture that shows nothing.
# A large graph needs few runs, since each run averages over many people.
_DELAYS_PER_REDRAW = 1_000_000
_FEWEST_RUNS, _MOST_RUNS = 4, 1000


class GraphFilePanel(FilePanel[nx.Graph]):
    """A panel that takes a graph from a file."""

    def _read(self, path: Path, **arguments: Any) -> nx.Graph:
        return read_graph(path, **arguments)

    def _describe(self, links: Links, name: str | None) -> None:
        """Write the caption. The graph without a name is the example."""
        size = f"{counted(len(links.nodes), 'node')} and {counted(len(links.pairs), 'edge')}"
        if name is None:
            self._set_caption("Example", f"Zachary's karate club, {size}. Upload your own graph.")
        else:
            self._set_caption(name, size)


def example_graph() -> nx.Graph:
    """Return the friendships in Zachary's karate club, without their weights."""
    return nx.Graph(list(nx.karate_club_graph().edges))


def _peak_html(peak: Peak | None) -> str:
    if peak is None:
        return "<b>at launch</b>"
    error = PEAK_TIME.error_of(peak)
    time = f"T = <b>{peak.time:.2f}</b>" + ("" if math.isnan(error) else f" ± {error:.2f}")
    return SEPARATOR.join([time, *shape_readings(peak)])


class GraphExplorer(GraphFilePanel):
    """The panel that `explore_graph` returns.

    Attributes
    ----------
    runs : Simulation
        The runs on show.
    """

    runs: Simulation

    def __init__(self, graph: GraphLike | None, p: float, q: float, seed: Seed) -> None:
        controls = rate_sliders(p, q)
        for control in controls.values():
            control.continuous_update = False
        super().__init__(controls, 2, "Upload graph")
        # Every redraw uses the same random numbers, so that only the sliders move the curve.
        self._seed = seed if isinstance(seed, int) else int(_checks.generator(seed).integers(2**63))
        _checks.generator(self._seed)
        self._take(example_graph() if graph is None else graph, None if graph is None else "Graph")
        self.refresh()

    def _take(self, data: GraphLike, name: str | None) -> None:
        self._links = links = graphs.simple_links(data, None, False)
        picture = self._axes[0]
        self._wipe(picture)
        self._people = draw_people(picture, links) if len(links.nodes) <= _MOST_DRAWN else None
        if self._people is None:
            draw_degrees(picture, links)
        else:
            picture.set_xlabel("darker: adopts sooner; larger: more links")
        self._describe(links, name)

    def _simulate(self) -> Simulation:
        links = self._links
        affordable = _DELAYS_PER_REDRAW // (len(links.nodes) + 2 * len(links.pairs))
        runs = min(max(affordable, _FEWEST_RUNS), _MOST_RUNS)
        process = contagion(links, self.settings["p"], self.settings["q"])
        start = head_start(None, links.nodes)
        _checks.someone_starts(process.p, start.size)
        return run_contagion(process, start, runs, self._seed, 1)

    def _draw_data(self) -> str:
        self.runs = runs = self._simulate()
        if self._people is not None:
            usual = np.median(runs.times, axis=0)
            earliness = (usual.max() - usual) / (np.ptp(usual) or 1)
            self._people.set_facecolor(style.from_white_to(style.VERMILION)(earliness).tolist())
        self._wipe(self._axes[1])
        SimulationLayer(self._axes[1], Request(runs, "rate"), [])
        readings = [f"true peak, from {len(runs.times):,} runs: {_peak_html(runs.peak())}"]
        readings += [
            f"{name}: {_peak_html(curve.peak())}" for name, curve in runs.closures().items()
        ]
        return "<br>".join(readings)


@warning_once
def explore_graph(
    graph: GraphLike | None = None, p: float = 0.03, q: float = 0.4, seed: Seed = 0
) -> GraphExplorer:
    """Open a panel that simulates adoption on a graph, beside both closures.

    Its button uploads any file that `read_graph` reads, with a menu for each choice in it. Up to
    400 nodes are drawn; a larger graph shows its degrees instead, and gets fewer runs.

    Parameters
    ----------
    graph : networkx graph or SciPy sparse matrix, optional
        By default an example, Zachary's karate club. Weights and directions are left out.
    p, q : float
        Where the sliders start.
    seed : int, numpy.random.Generator or None

    Returns
    -------
    GraphExplorer
        Its `runs` are the simulation on show.

    Examples
    --------
    >>> panel = explore_graph()
    >>> panel.load("friends.csv", b"From,To\\nAnn,Bo\\nBo,Cy\\n")
    >>> panel.runs.nodes
    ['Ann', 'Bo', 'Cy']
    """
    return GraphExplorer(graph, p, q, seed)
