"""The peak times and the population's curve that the fit's panel draws over the sales."""

import numpy as np
from matplotlib.axes import Axes

from bassym.fitting.fitted import Fit
from bassym.views.charts import style

# The chart of sales puts the first period's middle at 0, which is half a period after the start.
HALF_A_PERIOD = 0.5
_LINE_HEIGHT = 0.8  # As a share of the axes' height. The legend takes the rest.


def hub_peak_time(fit: Fit, min_degree: int) -> float:
    """Return when the fitted sales of the people with at least `min_degree` links peak."""
    network = fit.curve.network
    hubs = None if network is None else range(min_degree, int(network.degrees[-1]) + 1)
    peak = fit.curve.peak(hubs)
    return fit.launch + (peak.time if peak else 0)


def mark_time(ax: Axes, time: float, name: str, colour: str, dash: str = ":") -> None:
    """Draw an upright line, which the legend names with its time."""
    label = f"{name}: {time:.1f}"
    ax.axvline(time - HALF_A_PERIOD, ymax=_LINE_HEIGHT, color=colour, ls=dash, lw=1.6, label=label)


def draw_everyone(ax: Axes, fit: Fit) -> None:
    """Draw the whole population's curve as high as the hubs', so that their timing compares."""
    times = np.linspace(0, ax.get_xlim()[1] + HALF_A_PERIOD, 200)
    rates = fit.curve.rate(times - fit.launch)
    sales = rates / rates.max() * fit.fitted.max()
    label = "everyone, scaled to the hubs' height"
    ax.plot(times - HALF_A_PERIOD, sales, color=style.VERMILION, lw=2, label=label, scaley=False)
