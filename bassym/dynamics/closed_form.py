"""The classic Bass curve."""

import math
from typing import Any

import numpy as np
import sympy as sp

from bassym import _checks
from bassym._checks import Array
from bassym.dynamics.curve import Curve
from bassym.errors import InputError
from bassym.results.groups import Degree
from bassym.results.measures import FINDERS, Peak
from bassym.symbolic import classic as formulas
from bassym.symbolic import numeric, symbols

_RATES_FOR_THE_REST = tuple(formulas.rates_for_the_rest.values())
_TIME_TO = formulas.for_the_rest(formulas.time_to)
_MARKS = (
    formulas.for_the_rest(formulas.peak_time),
    formulas.peak_height_after_head_start,
    formulas.for_the_rest(formulas.half_rise),
    formulas.for_the_rest(formulas.half_fall),
)
_MORE_MEASURES = {name: formulas.for_the_rest(each.classic) for name, each in FINDERS.items()}


class _ClassicCurve(Curve):
    def __init__(self, p: float, q: float, head_start: float) -> None:
        self.p, self.q, self.head_start = p, q, head_start

    def _evaluate(self, formula: Any, variable: sp.Symbol, values: Any, degree: Degree) -> Any:
        if degree is not None:
            raise InputError(
                f"degree is {degree}, but the classic model has no degree classes. Leave it out, "
                "or use solve with a network."
            )
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            function = numeric(formula, variable, symbols.p, symbols.q, symbols.rho)
            return function(values, self.p, self.q, self.head_start)

    def _adopted(self, times: Array, degree: Degree) -> Array:
        shares = self._evaluate(formulas.adopted_after_head_start, symbols.t, times, degree)
        return shares if self.p or self.q else np.full(len(times), self.head_start)

    def _rate(self, times: Array, degree: Degree) -> Array:
        rates = self._evaluate(formulas.rate_after_head_start, symbols.t, times, degree)
        return rates if self.p or self.q else np.zeros(len(times))

    def _time_to_adopt(self, shares: Array, degree: Degree) -> Array:
        times = self._evaluate(_TIME_TO, formulas.F, shares, degree)
        return np.where(shares <= self.head_start, 0, times if self.p or self.q else np.inf)

    def _peak_of_rate(self, degree: Degree) -> Peak | None:
        launch_rate = self.rate(0, degree)
        advertising, imitation = self._evaluate(_RATES_FOR_THE_REST, symbols.t, 0, degree)
        if imitation <= advertising:
            return None
        time, height, rise, fall = map(float, self._evaluate(_MARKS, symbols.t, 0, degree))
        rise = max(rise, 0.0) if launch_rate <= height / 2 else math.nan
        more = {}
        for name, formula in _MORE_MEASURES.items():
            value = float(self._evaluate(formula, symbols.t, 0, degree))
            more[name] = value if value > 0 else math.nan
        return Peak(time, height, rise, fall, **more)

    @property
    def description(self) -> str:
        return "classic Bass"


def classic(p: float = 0.03, q: float = 0.4, *, adopted: float = 0) -> Curve:
    """Solve dF/dt = (1 − F)(p + qF) in closed form.

    Parameters
    ----------
    p : float
        The rate of adoption through advertising, above 0 unless some have `adopted`.
    q : float
        The rate of imitation, 0 or more, in the same unit of time.
    adopted : float
        F(0), the share that has adopted at the launch.

    Returns
    -------
    Curve

    Examples
    --------
    >>> classic(p=0.03, q=0.4)
    <Curve: classic Bass; p = 0.03, q = 0.4; peak at t = 6.024>
    >>> classic(p=0, q=0.4, adopted=0.05)
    <Curve: classic Bass; p = 0, q = 0.4, 5% at the start; peak at t = 7.361>
    """
    p, start = _checks.rate("p", p), _checks.number("adopted", _checks.head_start(adopted))
    _checks.someone_starts(p, start)
    return _ClassicCurve(p, _checks.rate("q", q), start)
