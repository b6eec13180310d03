"""A small graph, drawn with a dot for each person."""

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from scipy.sparse import issparse

from bassym import _edges
from bassym._checks import Array
from bassym.errors import InputError
from bassym.networks.graphs import degrees_of
from bassym.views.charts import style

MOST_DRAWN_NODES = 2000
_LABEL_SPACING = 0.16  # In a picture that runs from −1 to 1.
_NUDGES = 30


def check_drawable(graph: _edges.GraphLike, instead: str, most: int = MOST_DRAWN_NODES) -> None:
    """Refuse a graph that is too large to draw, and say what to use `instead`."""
    size = len(graph) if isinstance(graph, nx.Graph) else graph.shape[0] if issparse(graph) else 0
    if size > most:
        raise InputError(
            f"The graph has {size:,} nodes, but at most {most:,} can be drawn. Use {instead} "
            "instead."
        )


def _moved_apart(positions: Array) -> Array:
    """Nudge dots off each other. People with the same contacts often get the same place."""
    spacing = min(_LABEL_SPACING, 1 / np.sqrt(len(positions)))
    positions = positions + np.random.default_rng(0).normal(0, spacing / 100, positions.shape)
    for _ in range(_NUDGES):
        offsets = positions[:, None] - positions
        distances = np.linalg.norm(offsets, axis=-1, keepdims=True) + 1e-12
        pushes = offsets / distances * np.maximum(spacing - distances, 0) / 2
        positions = np.clip(positions + pushes.sum(axis=1), -1, 1)
    return positions


def draw_people(ax: Axes, links: _edges.Links, spread_out: bool = False) -> PathCollection:
    """Draw the edges, and return the dots, which are larger for people with more links.

    If they are `spread_out`, the layout is slower, and leaves room for a name on each dot.
    """
    graph = _edges.to_networkx(_edges.Links(range(len(links.nodes)), links.pairs))
    if spread_out:  # Longer edges between hubs keep the nodes of a dense group apart.
        lengths = {(u, v): (graph.degree[u] + graph.degree[v]) ** 0.5 for u, v in graph.edges}
        nx.set_edge_attributes(graph, lengths, "weight")
        distance = dict(nx.shortest_path_length(graph, weight="weight"))
        far = 1 + max(max(each.values()) for each in distance.values())  # Between components.
        layout = nx.kamada_kawai_layout(
            graph, {u: dict.fromkeys(graph, far) | distance[u] for u in graph}
        )
    else:
        layout = nx.spring_layout(graph, seed=0)
    positions = np.array(list(layout.values()))
    positions = 2 * (positions - positions.min(axis=0)) / (np.ptp(positions, axis=0) + 1e-9) - 1
    positions = _moved_apart(positions) if spread_out else positions
    ax.add_collection(
        LineCollection(list(positions[links.pairs]), colors="#BBBBBB", linewidths=0.5)
    )
    sizes = np.sqrt(degrees_of(links) + 1) * min(25, 2500 / len(positions))
    ax.set(xlim=(-1.08, 1.08), ylim=(-1.08, 1.08), xticks=[], yticks=[], frame_on=False)
    return ax.scatter(
        positions[:, 0], positions[:, 1], s=sizes, edgecolors=style.GREY, lw=0.4, zorder=3
    )


def draw_degrees(ax: Axes, links: _edges.Links) -> None:
    """Draw how many people have each degree, for a graph that is too large to draw itself."""
    degrees, counts = np.unique(degrees_of(links), return_counts=True)
    ax.set_frame_on(True)
    ax.set_xscale("symlog", linthresh=1, linscale=0.3)  # Logarithmic, but with degree 0.
    ax.set_yscale("log")
    style.dress(ax, "degree k (links)", "number of people")
    ax.plot(degrees, counts, "o", color=style.BLUE, ms=4)
    ax.set(xlim=(-0.5, max(1.5 * degrees[-1], 10)), ylim=(0.7, max(2 * counts.max(), 10)))
