"""Charts of a network that can be shown again with new data, without being rebuilt."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator

from bassym.networks.network import Network
from bassym.views.charts import style
from bassym.views.charts.scales import add_colour_bar, rescale, whole_ticks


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

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        style.dress(ax, "own degree k (links)", "contacts' mean degree kₙₙ")
        ax.xaxis.set_major_locator(whole_ticks())
        earlier = sum(line.get_gid() == "knn" for line in ax.lines)
        colour = style.PALETTE[earlier % len(style.PALETTE)]
        (self._line,) = ax.plot([], [], color=colour, ms=4, gid="knn", zorder=3)
        (self._level,) = ax.plot([], [], "--", color=style.GREY, lw=1.2)
        self._level.set_label("" if earlier else "no correlations")

    def show(self, network: Network, label: str = "this network") -> None:
        """Draw the classes that have neighbours."""
        linked = network.degrees * network.probabilities > 0
        degrees = network.degrees[linked]
        self._line.set(data=(degrees, network.knn[linked]), label=style.plain(label))
        self._line.set_marker("o" if len(degrees) <= 40 else "")
        level = network.link_shares @ network.degrees
        right = network.degrees[-1] * 1.03 + 0.3
        self._level.set_data([0, right], [level] * 2)
        top = max(np.max(line.get_ydata(), initial=1) for line in self.ax.lines)
        self.ax.set(xlim=(0, right), ylim=(0, style.round_up(1.2 * top)))
        style.legend(self.ax, "upper left", columns=2)
