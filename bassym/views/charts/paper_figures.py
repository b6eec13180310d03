"""The paper's four figures, drawn from their captions."""

import numpy as np
from matplotlib.figure import Figure

from bassym import _checks
from bassym.dynamics.closed_form import classic
from bassym.studies.paper import P, Q, paper_curve
from bassym.studies.sweeps import sweep
from bassym.views.charts import style
from bassym.views.charts.classes import ClassChart
from bassym.views.charts.curves import CurveChart


def _total_rate(figure: Figure) -> None:
    chart = CurveChart(figure.subplots())
    chart.show(paper_curve(2), "network", [("classic Bass", classic(P, Q))])
    figure.suptitle("Figure 1. The total rate (γ = 2, N = 15, uncorrelated)")


def _class_rates(figure: Figure, gamma: float, advertising: str) -> None:
    curve = paper_curve(gamma, advertising=advertising)
    figure.set_size_inches(10, 3.9)
    for ax, of_everyone in zip(figure.subplots(1, 2), (True, False), strict=True):
        ClassChart(ax, of_everyone=of_everyone).show(curve)
        ax.set_title("as in the paper" if of_everyone else "within each class", size="medium")


def _uniform_classes(figure: Figure) -> None:
    _class_rates(figure, 2, "uniform")
    figure.suptitle("Figure 2. The rate of each degree class (γ = 2, N = 15, uncorrelated)")


def _advertised_classes(figure: Figure) -> None:
    _class_rates(figure, 1, "hubs")
    figure.suptitle("Figure 3. The classes' rates under hub advertising (γ = 1, N = 15)")


def _peak_times(figure: Figure) -> None:
    figure.set_size_inches(10, 3.9)
    total, hubs = figure.subplots(1, 2)
    gammas = np.linspace(2, 3, 21)
    for name, mixing, advertising, line, colour in [
        ("uncorrelated", "uncorrelated", "uniform", "-o", style.BLUE),
        ("assortative", "assortative", "uniform", "--s", style.VERMILION),
        ("uncorrelated, hub advertising", "uncorrelated", "hubs", ":^", style.GREEN),
    ]:
        peaks = sweep(gammas, 100, mixing, P, Q, advertising, degree=50)
        for ax, column in ((total, "peak_time"), (hubs, "hub_peak_time")):
            ax.plot(gammas, peaks[column], line, color=colour, ms=4, label=name)
    style.dress(total, "exponent γ", "total peak time T (years)")
    style.dress(hubs, "exponent γ", "peak time T₅₀ at degree 50 (years)")
    total.set_ylim(bottom=0)
    hubs.set_ylim(bottom=0)
    style.legend(total, "lower right")
    figure.suptitle("Figure 4. Peak times against γ (N = 100); a line ends where its peak is gone")


def paper_figure(number: int) -> Figure:
    """Draw Figure 1, 2, 3 or 4 of the paper.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and `savefig` writes it.

    Examples
    --------
    >>> paper_figure(1).get_suptitle()
    'Figure 1. The total rate (γ = 2, N = 15, uncorrelated)'
    """
    drawings = (_total_rate, _uniform_classes, _advertised_classes, _peak_times)
    draw = drawings[_checks.whole("number", number, 1, len(drawings)) - 1]
    figure = style.new_figure()
    draw(figure)
    return figure
