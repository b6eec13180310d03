"""The classic Bass curve."""

import math
from typing import Any

import numpy as np
import sympy as sp

from bassym import _checks
from bassym._checks import Array
from bassym.dynamics.curve import Curve, Degree
from bassym.dynamics.peaks import Peak
from bassym.errors import InputError
from bassym.symbolic import classic as formulas
from bassym.symbolic import numeric, symbols


class _ClassicCurve(Curve):
    def __init__(self, p: float, q: float) -> None:
        self.p, self.q = p, q

    def _evaluate(self, formula: Any, variable: sp.Symbol, values: Any, degree: Degree) -> Any:
        if degree is not None:
            raise InputError(
                f"degree is {degree}, but the classic model has no degree classes. Leave it out, "
                "or use solve with a network."
            )
        with np.errstate(divide="ignore", over="ignore"):
            return numeric(formula, variable, symbols.p, symbols.q)(values, self.p, self.q)

    def _adopted(self, times: Array, degree: Degree) -> Array:
        return self._evaluate(formulas.adopted, symbols.t, times, degree)

    def _rate(self, times: Array, degree: Degree) -> Array:
        return self._evaluate(formulas.rate, symbols.t, times, degree)

    def _time_to(self, shares: Array, degree: Degree) -> Array:
        return self._evaluate(formulas.time_to, formulas.F, shares, degree)

    def peak(self, degree: Degree = None) -> Peak | None:
        launch_rate = self.rate(0, degree)
        if self.q <= self.p:
            return None
        marks = (formulas.peak_time, formulas.peak_height, formulas.half_rise, formulas.half_fall)
        time, height, rise, fall = map(float, self._evaluate(marks, symbols.t, 0, degree))
        return Peak(time, height, max(rise, 0.0) if launch_rate <= height / 2 else math.nan, fall)

    @property
    def description(self) -> str:
        return "classic Bass"


def classic(p: float = 0.03, q: float = 0.4) -> Curve:
    """Solve dF/dt = (1 − F)(p + qF), F(0) = 0, in closed form.

    Parameters
    ----------
    p : float
        The rate of adoption through advertising, above 0.
    q : float
        The rate of imitation, 0 or more, in the same unit of time.

    Returns
    -------
    Curve

    Examples
    --------
    >>> classic(p=0.03, q=0.4)
    <Curve: classic Bass; p = 0.03, q = 0.4; peak at t = 6.024>
    """
    p = _checks.rate("p", p)
    _checks.someone_starts(p)
    return _ClassicCurve(p, _checks.rate("q", q))
