"""The numbers printed by Bertotti, Brunner and Modanese (arXiv:1605.06308), computed afresh."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import pandas as pd
from scipy.optimize import minimize_scalar

from bassym.dynamics.closed_form import classic
from bassym.dynamics.curve import Curve
from bassym.dynamics.solver import solve
from bassym.networks.families import power_law
from bassym.studies.advertising import advertise
from bassym.symbolic import classic as classic_formulas
from bassym.symbolic import explicit, mixing, symbols

P, Q = 0.03, 0.4
NO_PEAK = math.nan

# γ: the printed T, T_N and Δ.
_TABLE_1 = {
    0.25: (5.1, 4.4, 0.0166),
    0.5: (4.9, 4.1, 0.0174),
    0.75: (4.6, 3.8, 0.0178),
    1: (4.4, 3.5, 0.0184),
    1.5: (4.1, 2.9, 0.0182),
    2: (4.1, 2.5, 0.0172),
    2.5: (4.5, 2.4, 0.0159),
    3: (5.0, 2.3, 0.0151),
}
_TABLE_2_A = {1: (3.9, None, 0.0161), 1.5: (3.3, None, 0.0132), 2: (3.2, None, 0.0100)}
_TABLE_2_D = {1: (5.2, None, 0.0163)}
_TABLE_3 = {
    0.25: (4.9, 4.1, 0.0168),
    0.5: (4.5, 3.6, 0.0172),
    0.75: (4.1, 3.1, 0.0176),
    1: (3.7, 2.5, 0.0178),
    1.5: (3.1, 1.2, 0.0163),
    2: (3.1, NO_PEAK, 0.0137),
}

_NO_READING = "No reading that we tried gives the table's pair; the Δ in the text beside it agrees."
_SMALL_SHARE = "The class k = 50 does lead by far, but not by the quoted share."
_REASONS = {
    ("Table 2", "γ = 1, disassortative", "T"): _NO_READING,
    ("Table 2", "γ = 1, disassortative", "Δ"): _NO_READING,
    ("Table 2", "γ = 2, assortative", "Δ"): (
        "The rate falls to half only after t = 10; a curve cut off there is the likely cause."
    ),
    ("Table 3", "γ = 1.5, hub advertising", "T_N"): "Neither rounding nor cutting off explains it.",
    ("Figure 1", "classic Bass", "T"): "The closed form ln(q/p)/(p + q) gives the computed value.",
    ("Figure 4", "γ = 2, N = 100, assortative", "T_50/T"): _SMALL_SHARE,
    ("Figure 4", "γ = 3, N = 100, assortative", "T_50/T"): _SMALL_SHARE,
    ("Abstract", "γ = 3, N = 100, assortative", "T_50/T"): _SMALL_SHARE,
    ("Text", "γ = 2, N = 100, hub advertising", "T_50"): (
        "The class k = 50 still has an early peak at γ = 2; it is gone from γ = 2.25 on."
    ),
    ("Text", "γ = 1.5, hub advertising", "T_N/T is below"): "It rests on Table 3's T_N = 1.2.",
    ("Text", "γ = 1, assortative as printed", "column sum"): (
        "The printed diagonal drops the 1 already there. With it restored, Table 2 follows."
    ),
}


class _Tolerance(NamedTuple):
    """A test of a printed number against a computed one, and what the table calls it."""

    name: str
    holds: Callable[[float, float], bool]


def _rounded_or_cut_off(printed: float, computed: float) -> bool:
    """The paper rounds some times and cuts others off, so either counts."""
    if math.isnan(computed):
        return False
    return round(10 * printed) in {round(10 * computed), math.floor(10 * computed)}


def _within(share: float) -> _Tolerance:
    return _Tolerance(
        f"{share:.0%}", lambda printed, computed: abs(printed - computed) <= share * abs(computed)
    )


_CLOSE, _APPROXIMATE = _within(0.02), _within(0.05)
_ONE_DECIMAL = _Tolerance("1 decimal", _rounded_or_cut_off)
_ONE_TABLE_ROW = _Tolerance("0.5", lambda printed, computed: abs(printed - computed) < 0.5)
_UPPER_BOUND = _Tolerance("below it", lambda printed, computed: computed < printed)
_NO_PEAK_EITHER = _Tolerance("exact", lambda printed, computed: math.isnan(computed))


@dataclass(frozen=True)
class _Entry:
    source: str
    setting: str
    quantity: str
    printed: float
    computed: float
    tolerance: _Tolerance = _CLOSE


def paper_curve(
    gamma: float, max_degree: int = 15, mixing: str = "uncorrelated", advertising: str = "uniform"
) -> Curve:
    """Solve one of the paper's settings."""
    network = power_law(gamma, max_degree, mixing)
    return solve(network, advertise(network, P, advertising), Q)


def _measure(curve: Curve, name: str = "time", degree: int | None = None) -> float:
    return getattr(curve.peak(degree), name, NO_PEAK)


def _tables(curve_for: Callable[..., Curve]) -> Iterator[_Entry]:
    for source, table, kind, advertising in [
        ("Table 1", _TABLE_1, "uncorrelated", "uniform"),
        ("Table 2", _TABLE_2_A, "assortative", "uniform"),
        ("Table 2", _TABLE_2_D, "disassortative", "uniform"),
        ("Table 3", _TABLE_3, "uncorrelated", "hubs"),
    ]:
        for gamma, (time, hub_time, steepness) in table.items():  # type: ignore[attr-defined]
            curve = curve_for(gamma, 15, kind, advertising)
            place = source, f"γ = {gamma}, {'hub advertising' if advertising == 'hubs' else kind}"
            yield _Entry(*place, "T", time, _measure(curve), _ONE_DECIMAL)
            if hub_time is not None:
                tolerance = _NO_PEAK_EITHER if math.isnan(hub_time) else _ONE_DECIMAL
                yield _Entry(*place, "T_N", hub_time, _measure(curve, degree=15), tolerance)
            yield _Entry(*place, "Δ", steepness, _measure(curve, "steepness"))


def _lead(curve: Curve, degree: int) -> float:
    return _measure(curve, degree=degree) / _measure(curve)


def _captions(curve_for: Callable[..., Curve]) -> Iterator[_Entry]:
    plain = classic(P, Q)
    usual = curve_for(2)
    setting = "γ = 2, uncorrelated"
    yield _Entry("Figure 1", setting, "T", 4.1, _measure(usual), _ONE_DECIMAL)
    yield _Entry("Figure 1", "classic Bass", "T", 6.1, _measure(plain), _ONE_DECIMAL)
    yield _Entry("Figure 2", setting, "T_N", 2.5, _measure(usual, degree=15), _ONE_DECIMAL)
    for source, gamma, kind, printed in [
        ("Figure 4", 2, "assortative", 0.2),
        ("Figure 4", 3, "assortative", 0.1),
        ("Abstract", 2, "uncorrelated", 0.6),
        ("Abstract", 3, "assortative", 0.1),
    ]:
        lead = _lead(curve_for(gamma, 100, kind), 50)
        setting = f"γ = {gamma}, N = 100, {kind}"
        yield _Entry(source, setting, "T_50/T", printed, lead, _APPROXIMATE)


def _worked_examples() -> Iterator[tuple[str, str, float, float]]:
    bass = classic_formulas
    imitation = bass.growth.subs({bass.F: 0.7, symbols.p: 0, symbols.q: Q})
    yield "classic Bass, F = 0.7", "imitation rate", 0.084, float(imitation)
    yield "classic Bass", "Δ", 0.0141, _measure(classic(P, Q), "steepness")
    zeta = (bass.width * (symbols.p + symbols.q)).subs({symbols.p: P, symbols.q: Q})
    yield "classic Bass", "4ζ", 14.1, 4 * float(zeta)
    shares = power_law(1, 4).probabilities
    for degree, printed in enumerate((0.48, 0.24, 0.16, 0.12), 1):
        yield "γ = 1, N = 4", f"P({degree})", printed, shares[degree - 1]
    yield "γ = 1, N = 4", "F_1 at G_1 = 0.5", 0.24, 0.5 * shares[0]
    yield "γ = 1, N = 4", "F_2 at G_2 = 0.75", 0.18, 0.75 * shares[1]
    values = {symbols.gamma: 1, symbols.alpha: 1}
    as_printed = explicit.recipe_matrix(mixing.ASSORTATIVE_AS_PRINTED, 15, values)
    yield "γ = 1, assortative as printed", "column sum", 1, float(sum(as_printed[:, 0]))


def _text(curve_for: Callable[..., Curve]) -> Iterator[_Entry]:
    yield from (_Entry("Text", *example) for example in _worked_examples())
    speed_up = _measure(curve_for(2)) / _measure(classic(P, Q))
    yield _Entry("Text", "γ = 2, uncorrelated", "T / classic T", 2 / 3, speed_up, _APPROXIMATE)
    steepness = _measure(curve_for(1, 15, "disassortative"), "steepness")
    yield _Entry("Text", "γ = 1, disassortative", "Δ", 0.0186, steepness)

    lead = _lead(curve_for(1.5, advertising="hubs"), 15)
    yield _Entry("Text", "γ = 1.5, hub advertising", "T_N/T is below", 0.4, lead, _UPPER_BOUND)
    for gamma in (2, 2.5, 3):
        time = _measure(curve_for(gamma, 100, advertising="hubs"), degree=50)
        setting = f"γ = {gamma}, N = 100, hub advertising"
        yield _Entry("Text", setting, "T_50", NO_PEAK, time, _NO_PEAK_EITHER)

    for quantity, printed, cost in [
        ("γ of the largest Δ", 1, lambda gamma: -_measure(paper_curve(gamma), "steepness")),
        ("γ of the smallest T", 2, lambda gamma: _measure(paper_curve(gamma))),
    ]:
        best = minimize_scalar(cost, bounds=(0.25, 3), method="bounded").x
        yield _Entry("Text", "uncorrelated", quantity, printed, best, _ONE_TABLE_ROW)


def reproduce() -> pd.DataFrame:
    """Compute every number in the paper's tables, captions and text.

    A time agrees if rounding or cutting off the computed one gives the printed one. A share that
    the paper calls approximate agrees within 5%, a best γ within one row of Table 1, and any
    other number within 2%.

    Returns
    -------
    pandas.DataFrame
        Columns `source`, `setting` (N = 15 unless stated), `quantity`, `printed`, `computed`,
        `agrees`, the `reason` where they differ, and the `tolerance`: "1 decimal", "2%", "5%",
        "0.5" for a best γ, "below it" for a printed bound, or "exact" where the paper finds no
        peak. NaN stands for "no peak".

    Examples
    --------
    >>> reproduce().loc[0, ["source", "quantity", "printed", "agrees", "tolerance"]].tolist()
    ['Table 1', 'T', np.float64(5.1), np.True_, '1 decimal']
    """
    curve_for = cache(paper_curve)
    rows = []
    for entry in (*_tables(curve_for), *_captions(curve_for), *_text(curve_for)):
        key = entry.source, entry.setting, entry.quantity
        agrees = bool(entry.tolerance.holds(entry.printed, entry.computed))
        reason = "" if agrees else _REASONS.get(key, "No cause is known.")
        rows.append((*key, entry.printed, entry.computed, agrees, reason, entry.tolerance.name))
    columns = ["source", "setting", "quantity", "printed", "computed", "agrees", "reason"]
    return pd.DataFrame(rows, columns=[*columns, "tolerance"])
