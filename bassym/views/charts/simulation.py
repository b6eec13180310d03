"""A simulation beside the equations."""

import numpy as np
from matplotlib.axes import Axes

from bassym.dynamics.curve import Degree, Diffusion
from bassym.dynamics.peaks import Peak
from bassym.dynamics.simulation import Simulation
from bassym.views.charts import style

_CLOSURE_LINES = {"mean-field": ("--", style.VERMILION), "edge": (":", "black")}
_NO_CLOSURES = "no closures: degree classes\ncannot describe these runs"


def _legend(ax: Axes, runs: Simulation, place: str) -> None:
    if runs.beyond_classes:
        ax.plot([], [], " ", label=_NO_CLOSURES)
    style.legend(ax, place)


def draw_simulation(ax: Axes, runs: Simulation, degree: Degree, unit: str) -> None:
    """Draw the runs' mean and band, and the closures for the same graph."""
    times = np.linspace(0, style.round_up(runs.span()), 200)
    style.dress(ax, style.time_label(unit), "share that has adopted")
    band = runs.band(times, 0.9, degree)
    ax.fill_between(times, *band, color=style.SKY, alpha=0.35, lw=0, label="90% of runs")
    ax.plot(times, runs.adopted(times, degree), color=style.BLUE, lw=2.2, label="mean of runs")
    for name, curve in runs.closures().items():
        dash, colour = _CLOSURE_LINES[name]
        shares = curve.adopted(times, degree)
        ax.plot(times, shares, dash, color=colour, lw=1.8, label=f"{name} closure")
    ax.set(xlim=(0, times[-1]), ylim=(0, 1.02))
    _legend(ax, runs, "lower right" if runs.adopted(times[-1], degree) > 0.4 else "upper left")


def _when(peak: Peak | None) -> str:
    if peak is None:
        return "highest at launch"
    error = getattr(peak, "time_error", np.nan)
    return f"T = {peak.time:.3g}" + (f" ± {error:.1g}" if error >= 0 else "")


def draw_simulated_rate(ax: Axes, runs: Simulation, degree: Degree, unit: str) -> None:
    """Draw the runs' mean rate and its peak, and those of the closures."""
    times = style.round_up(runs.span()) * np.linspace(0, 1, 200) ** 1.5
    style.dress(ax, style.time_label(unit), f"rate (share per {style.plain(unit)})")
    lines: list[tuple[str, Diffusion, str, str]] = [("mean of runs", runs, "-", style.BLUE)]
    lines += [(f"{n} closure", curve, *_CLOSURE_LINES[n]) for n, curve in runs.closures().items()]
    for name, result, dash, colour in lines:
        peak, width = result.peak(degree), 2.2 if result is runs else 1.6
        label = f"{name} ({_when(peak)})"
        ax.plot(times, result.rate(times, degree), dash, color=colour, lw=width, label=label)
        if peak:
            ax.plot([peak.time] * 2, [0, peak.height], ":o", color=colour, markevery=[1], lw=1)
    top = max(np.max(line.get_ydata(), initial=0) for line in ax.lines)
    ax.set(xlim=(0, times[-1]), ylim=(0, style.round_up(1.3 * top)))
    _legend(ax, runs, "upper right")
