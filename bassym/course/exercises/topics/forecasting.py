"""Lesson 9: Forecasting from sales."""

import numpy as np

from bassym.course.exercises.numeric import Number, peak_time
from bassym.course.exercises.question import Mistake
from bassym.fitting.least_squares import fit

# US sales of video recorders, 1980 to 1989, in thousands (Cowpertwait and Metcalfe).
RECORDERS = np.array([840, 1470, 2110, 4000, 7590, 10950, 10530, 9470, 7790, 5890])
TOTALS = np.array([31, 86, 178, 312, 471, 622, 738, 815])  # Made up.


def end_of_year() -> Number:
    book = fit(RECORDERS, method="density")
    ours = fit(RECORDERS)
    return Number(
        peak_time(book.curve) - peak_time(ours.curve),
        "A fit's `curve` has a `peak()`. Subtract our peak time from the book's.",
        [
            Mistake(peak_time(book.curve), "That is the book's peak time. Subtract ours."),
            Mistake(book.p, "That is the book's p. Now compare the peak times."),
            Mistake(0, 'The two fits should differ. Pass `method="density"` to one of them.'),
            Mistake(1, "That compares whole periods. Take the times from `curve.peak()`."),
        ],
    )


def running_total() -> Number:
    return Number(
        fit(TOTALS, cumulative=True).market,
        "Use `bs.fit`, read its warning, and then take its `market`.",
        [
            Mistake(
                fit(TOTALS).market, "That takes each total for a year's sales. Read the warning."
            ),
            Mistake(TOTALS[-1], "That many have bought so far, and sales have not stopped."),
            Mistake(fit(np.diff(TOTALS)).market, "`np.diff` drops the first year's sales."),
        ],
    )


def regression() -> Number:
    with_this_year = RECORDERS.cumsum()
    roots = np.roots(np.polyfit(with_this_year - RECORDERS, RECORDERS, 2))
    return Number(
        fit(RECORDERS, method="regression").market,
        "Fit a quadratic in the earlier years' total. At which total do sales stop? `np.roots` "
        "can tell. Keep the unit, thousands.",
        [
            Mistake(
                np.roots(np.polyfit(with_this_year, RECORDERS, 2)).max(),
                "Your total includes the year's own sales. Count only the years before it.",
            ),
            Mistake(roots.min(), "That is the other root. A market is positive."),
            Mistake(roots.mean(), "That is the total at which sales are highest, not 0."),
            Mistake(fit(RECORDERS).market, "That is the market of our own fit, not Bass's."),
        ],
    )


EXERCISES = {
    "forecasting/end-of-year": end_of_year,
    "forecasting/running-total": running_total,
    "forecasting/regression": regression,
}
