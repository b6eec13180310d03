"""Charts of a network that can be shown again with new data, without being rebuilt."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator

from bassym.networks.network import Network
from bassym.views.charts import legends, style
from bassym.views.charts.layers import Layer, Request
from bassym.views.charts.looks import Look
from bassym.views.charts.scales import add_colour_bar, highest_line, rescale, whole_ticks

_UNCORRELATED = "no correlations"
_MOST_DOTS = 40


class MatrixChart:
    """P(h|k) as a heat map."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self._image = ax.imshow(
            [[0]], cmap="cividis", origin="lower", aspect="auto", interpolation="nearest"
        )
        self._image.set_norm(PowerNorm(0.5, 0, 1))
        self._bar = add_colour_bar(ax, self._image, "P(h|k)")
        ax.set(xlabel="own degree k (links)", ylabel="contact's degree h (links)")

    def show(self, network: Network) -> None:
        """Draw a cell for each pair of classes."""
        degrees = network.degrees
        self._image.set_data(network.conditional)
        top = min(style.round_up(network.conditional.max()), 1)
        rescale(self._bar, 0, top, MaxNLocator(4, steps=[1, 2, 5, 10]))
        first = degrees[0]
        ends = (first - 0.5, first + len(degrees) - 0.5)
        self._image.set_extent((*ends, *ends))
        for axis in (self.ax.xaxis, self.ax.yaxis):
            axis.set_major_locator(whole_ticks())
            axis.set_major_formatter(
                FuncFormatter(lambda x, _: str(degrees.take(round(x - first), mode="clip")))
            )


class KnnChart:
    """k_nn(k), beside its value without correlations."""

    def __init__(self, ax: Axes, look: Look | None = None) -> None:
        self.ax = ax
        self._look = look or {}
        style.dress(ax, "own degree k (links)", "contacts' mean degree kₙₙ")
        ax.xaxis.set_major_locator(whole_ticks())
        (self.line,) = ax.plot([], [], color=style.BLUE, ms=4, zorder=3)
        (self.level,) = ax.plot([], [], "--", color=style.GREY, lw=1.2, label=_UNCORRELATED)

    def show(self, network: Network, label: str = "this network") -> None:
        """Draw the classes that have neighbours."""
        linked = network.degrees * network.probabilities > 0
        degrees = network.degrees[linked]
        self.line.set(data=(degrees, network.knn[linked]), label=style.legend_text(label))
        self.line.set(**({"marker": "o" if len(degrees) <= _MOST_DOTS else ""} | self._look))
        self.level.set_data([0, _right_end(network)], [_uncorrelated_knn(network)] * 2)
        top = max(highest_line(self.ax), 1)
        self.ax.set(xlim=(0, _right_end(network)), ylim=(0, style.round_up(1.2 * top)))
        style.legend(self.ax, "upper left", columns=2)


def _uncorrelated_knn(network: Network) -> float:
    return float(network.link_shares @ network.degrees)


def _right_end(network: Network) -> float:
    return float(network.degrees[-1] * 1.03 + 0.3)


class KnnLayer(Layer):
    """A network's k_nn(k), as `plot` draws it."""

    def __init__(self, ax: Axes, request: Request, earlier: Sequence[Layer]) -> None:
        super().__init__(ax, request, earlier)
        chart = KnnChart(ax, self.look)
        name = request.label or self.result.name
        chart.show(self.result, name)
        self.main = chart.line
        self.level = chart.level
        self.name(self.main, name)

    def join(self, name: str) -> None:
        self.name(self.main, name)
        legends.unname(self.level)

    @staticmethod
    def arrange(ax: Axes, layers: Sequence["KnnLayer"]) -> None:
        levels = [_uncorrelated_knn(layer.result) for layer in layers]
        if not np.allclose(levels, levels[0]):
            for layer in layers:
                layer.level.set_color(layer.look["color"])
        legends.add_key(ax, _UNCORRELATED, color=style.GREY, linestyle="--", linewidth=1.2)
        ax.set_xlim(0, max(_right_end(layer.result) for layer in layers))
        legends.across_the_top(ax, max(highest_line(ax), 1))
