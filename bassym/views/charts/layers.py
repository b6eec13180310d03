"""What `plot` has drawn on a pair of axes, so that a later result can join it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from bassym.results.groups import Degree
from bassym.views.charts import looks, naming, style
from bassym.views.charts.looks import Look

MOST_LINES = 24  # More lines than this cannot be told apart by colour and dash.


@dataclass(frozen=True)
class Request:
    """One result, with the arguments of `plot` that are for it.

    Attributes
    ----------
    chart : str
        What the axes show, such as "rate". Results can share axes if this is the same.
    unit : str or None
        The unit of time, if the user gave one.
    look : dict
        The styling that the user gave.
    critical : dict
        For a sweep: values to mark along the bottom, by their labels.
    """

    result: Any
    chart: str
    degree: Degree = None
    label: str | None = None
    unit: str | None = None
    look: Look = field(default_factory=dict)
    x: str | None = None
    y: str | None = None
    critical: dict[str, float] = field(default_factory=dict)


class Layer(ABC):
    """One result on a pair of axes. Making it draws the result as it looks alone.

    Attributes
    ----------
    look : dict
        The user's styling, with a colour that no `earlier` layer has.
    main : matplotlib.artist.Artist
        The line that stands for the result. If the user removes it, the layer is gone.
    """

    main: Artist

    def __init__(self, ax: Axes, request: Request, earlier: Sequence["Layer"]) -> None:
        self.ax = ax
        self.request = request
        self.result = request.result
        self.look = looks.own_look(request.look, looks_of(earlier))
        self._labels: dict[Artist, str] = {}

    @property
    def looks(self) -> list[Look]:
        """The looks that later layers must differ from."""
        return [self.look]

    def description(self) -> naming.Description:
        """Return all that might tell this result from another."""
        return naming.describe(self.result, self.request.degree)

    def name(self, artist: Artist, text: str) -> None:
        """Give an artist its text in the legend, unless the user has changed that meanwhile."""
        if self._labels.get(artist, artist.get_label()) == artist.get_label():
            artist.set_label(style.legend_text(text))
            self._labels[artist] = style.legend_text(text)

    @abstractmethod
    def join(self, name: str) -> None:
        """Switch to a single colour and a legend name, now that other results share the axes."""

    @staticmethod
    @abstractmethod
    def arrange(ax: Axes, layers: Sequence[Any]) -> None:
        """Make the limits, the axes' labels and the legend suit all of several layers."""


def layers_on(ax: Axes) -> list[Layer]:
    """Return the results that the axes still show, oldest first."""
    kept = [each.content for each in style.stored(ax, Layer)]
    return [layer for layer in kept if layer.main.axes is ax]


def looks_of(layers: Sequence[Layer]) -> list[Look]:
    """Return the looks that are in use."""
    return [look for layer in layers for look in layer.looks]


def compare(ax: Axes, layers: Sequence[Layer]) -> None:
    """Name several layers by how they differ, and fit the axes to them all."""
    names = naming.distinct_names([layer.description() for layer in layers])
    for layer, name in zip(layers, names, strict=True):
        layer.join(layer.request.label or name)
    layers[-1].arrange(ax, layers)
