"""A panel in which to pick seeds on a drawn graph, against the algorithm."""

import html
from collections.abc import Hashable

import ipywidgets as widgets
import numpy as np

from bassym import _checks
from bassym._checks import Array, Seed
from bassym._edges import GraphLike
from bassym.dynamics.contagion import Contagion, contagion
from bassym.dynamics.people import HeadStart, NodeRates
from bassym.dynamics.simulation import run_contagion
from bassym.networks import graphs
from bassym.studies.seeds import choose_seeds, hubs_first
from bassym.views.charts import style
from bassym.views.charts.graph import check_drawable, draw_people
from bassym.views.panels.panel import SEPARATOR, Panel, score_bars, warning_once

_MOST_NAMED_NODES = 100
_MOST_SEEDS = 6
_RUNS = 1000
_LONGEST_NAME = 10
_NOBODY = -1


class _SeedPicker(Panel):
    def __init__(self, process: Contagion, count: int, by: float, seed: Seed) -> None:
        self._process = process
        self._by = by
        nodes = process.links.nodes
        self._best = choose_seeds(process, count, by, seed)
        people = [("nobody", _NOBODY), *((str(node), n) for n, node in enumerate(nodes))]
        controls = {
            f"seed {n}": widgets.Dropdown(description=f"seed {n}", options=people)
            for n in range(1, count + 1)
        }
        controls["reveal"] = widgets.Checkbox(description="ring the algorithm's seeds")
        super().__init__(controls, charts=2)

        picture, scores = self._axes
        self._use_whole_cell(picture)
        self._dots = draw_people(picture, process.links, spread_out=True)
        self._dots.set_sizes([min(260, 11_000 / len(nodes))])
        places = np.asarray(self._dots.get_offsets())
        for node, (x, y) in zip(nodes, places, strict=True):
            name = style.plain(str(node)[:_LONGEST_NAME])
            picture.text(x, y, name, ha="center", va="center_baseline", size=7.5, zorder=5)
        (self._rings,) = picture.plot(*places[self._best].T, "o", mfc="none", ms=20, mew=2)
        self._rings.set(color=style.GREEN, zorder=4, clip_on=False)

        baselines = {
            "no seeds": self._best[:0],
            "hubs": hubs_first(process)[:count],
            "algorithm": self._best,
        }
        self._baselines = {name: self._chances(seeds).sum() for name, seeds in baselines.items()}
        label = f"mean number who adopt by t = {by:g}"
        self._bar = score_bars(scores, label, self._baselines, 1.05)
        self.refresh()

    def _chances(self, seeds: Array | list[int]) -> Array:
        """Return each person's chance of adopting. All plans share the same random delays."""
        start = HeadStart(len(self._process.p), np.array(seeds, dtype=int))
        return (run_contagion(self._process, start, _RUNS, 0, 1).times <= self._by).mean(axis=0)

    def _picked(self) -> list[int]:
        picks = (value for name, value in self.settings.items() if name != "reveal")
        return [n for n in dict.fromkeys(picks) if n != _NOBODY]

    @property
    def seeds(self) -> list[Hashable]:
        """The people who are picked now."""
        return [self._process.links.nodes[n] for n in self._picked()]

    def _draw(self) -> str:
        chances = self._chances(self._picked())
        colours = style.from_white_to(style.ORANGE)(chances)
        colours[self._picked()] = style.from_white_to(style.SKY)(1.0)
        self._dots.set_facecolor(colours.tolist())
        self._rings.set_visible(self.settings["reveal"])
        self._bar.set_width(chances.sum())
        best = f"the algorithm: <b>{self._baselines['algorithm']:.1f}</b>"
        if self.settings["reveal"]:
            names = ", ".join(str(self._process.links.nodes[n]) for n in self._best)
            best += f", with {html.escape(names)}"
        return f"yours: <b>{chances.sum():.1f}</b>{SEPARATOR}{best}"


@warning_once
def explore_seeds(
    graph: GraphLike,
    count: int = 3,
    p: NodeRates = 0.001,
    q: NodeRates = 0.4,
    by: float = 5.0,
    seed: Seed = 0,
    *,
    weight: Hashable | None = None,
    directed: bool = False,
) -> Panel:
    """Open a panel in which to try to beat `best_seeds`, whose parameters it takes.

    The graph may have at most 100 nodes, and `count` be at most 6. Your seeds are blue, and the
    darker anyone else is, the more likely they are to adopt in time.

    Returns
    -------
    Panel
        Its `seeds` are the people picked.

    Examples
    --------
    >>> import networkx as nx
    >>> panel = explore_seeds(nx.star_graph(5), count=1)
    >>> panel.controls["seed 1"].label = "4"
    >>> panel.seeds
    [4]
    """
    check_drawable(graph, "compare_seeds", _MOST_NAMED_NODES)
    process = contagion(graphs.simple_links(graph, weight, directed), p, q)
    return _SeedPicker(process, _checks.whole("count", count, 1, _MOST_SEEDS), by, seed)
