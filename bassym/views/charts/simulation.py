"""A simulation beside the equations."""

import numpy as np
from matplotlib.axes import Axes

from bassym.dynamics.curve import Degree
from bassym.dynamics.simulation import Simulation
from bassym.views.charts import style


def draw_simulation(ax: Axes, runs: Simulation, degree: Degree, unit: str) -> None:
    """Draw the runs' mean and band, and both closures for the same graph."""
    times = np.linspace(0, style.round_up(runs.span()), 200)
    style.dress(ax, style.time_label(unit), "share that has adopted")
    band = runs.band(times, 0.9, degree)
    ax.fill_between(times, *band, color=style.SKY, alpha=0.35, lw=0, label="90% of runs")
    ax.plot(times, runs.adopted(times, degree), color=style.BLUE, lw=2.2, label="mean of runs")
    for closure, dash, colour in [("mean-field", "--", style.VERMILION), ("edge", ":", "black")]:
        shares = runs.curve(closure).adopted(times, degree)
        ax.plot(times, shares, dash, color=colour, lw=1.8, label=f"{closure} closure")
    ax.set(xlim=(0, times[-1]), ylim=(0, 1.02))
    style.legend(ax, "lower right")
