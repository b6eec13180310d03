"""A Piecewise that stays inside a sum.

`simplify` lifts a Piecewise out of a Sum even if its conditions have the sum's index in them, which
changes the value. `Cases` means the same and prints the same, but SymPy does not move it.
"""

from typing import Any, Self

import sympy as sp

from bassym.symbolic.states import Contacts


class Cases(sp.Function):
    """Its arguments are a value, its condition, the next value, and so on."""

    @classmethod
    def of(cls, *branches: sp.Tuple) -> Self:
        """Take the arguments of a Piecewise."""
        return cls(*(part for branch in branches for part in branch))

    @classmethod
    def eval(cls, *parts: sp.Basic) -> sp.Expr | None:
        conditions = parts[1::2]
        if any(condition.has(Contacts) for condition in conditions):
            return None
        return sp.Piecewise(*zip(parts[::2], conditions, strict=True))

    @property
    def _branches(self) -> list[tuple[sp.Expr, sp.Basic]]:
        return list(zip(self.args[::2], self.args[1::2], strict=True))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.of(*((value.diff(symbol), when) for value, when in self._branches))

    def _as_piecewise(self, printer: Any, exp: str | None = None) -> str:
        text = printer._print(sp.Piecewise(*self._branches, evaluate=False))
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    _latex = _sympystr = _pretty = _numpycode = _pythoncode = _mpmathcode = _as_piecewise
