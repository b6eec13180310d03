"""A sum over numbers of contacts that keeps its meaning under `doit` and `simplify`.

SymPy's own Sum does not serve. It leaves a nested sum undone even when its ends are numbers, it
can take minutes to simplify, and a Piecewise is lifted out of it with the index in its conditions.
The two classes here print as a Sum and a Piecewise do.
"""

from typing import Any, Self

import sympy as sp


class _PrintsAsAnother(sp.Expr):
    is_commutative = True

    def __new__(cls, *parts: Any) -> Self:
        return super().__new__(cls, *sp.Tuple(*parts))  # `xreplace` can bring Python's numbers.

    def _ordinary(self) -> sp.Expr:
        raise NotImplementedError

    def _printed(self, printer: Any, exp: str | None = None) -> str:
        text = printer._print(self._ordinary())
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    _latex = _sympystr = _pretty = _numpycode = _pythoncode = _mpmathcode = _printed


class _Cases(_PrintsAsAnother):
    """A Piecewise that stays where it is. Its arguments are a value, its condition, and so on."""

    @classmethod
    def of(cls, *branches: sp.Tuple) -> Self:
        return cls(*(part for branch in branches for part in branch))

    def _ordinary(self) -> sp.Expr:
        return sp.Piecewise(*zip(self.args[::2], self.args[1::2], strict=True))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self._ordinary().diff(symbol).replace(sp.Piecewise, _Cases.of)


class SumOverContacts(_PrintsAsAnother):
    """`SumOverContacts(term, total, *counts)` adds up over all counts whose sum is at most `total`.

    Examples
    --------
    >>> m, n, total = sp.symbols("m n total")
    >>> SumOverContacts(m * n, total, m, n)
    Sum(m*n, (n, 0, -m + total), (m, 0, total))
    >>> _.subs(total, 3).doit()
    5
    """

    def __new__(cls, term: sp.Expr, total: sp.Expr, *counts: sp.Symbol) -> Self:
        return super().__new__(cls, term.replace(sp.Piecewise, _Cases.of), total, *counts)

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return list(self.args[2:])

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return super().free_symbols - {*self.bound_symbols}

    def _ordinary(self) -> sp.Expr:
        term, total, *counts = self.args
        limits = [(count, 0, total - sum(counts[:n])) for n, count in enumerate(counts)]
        return sp.Sum(term, *reversed(limits))

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> sp.Expr | None:
        return self if old in self.bound_symbols else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        term, total, *counts = self.args
        return None if total.has(symbol) else self.func(term.diff(symbol), total, *counts)

    def doit(self, **hints: Any) -> sp.Expr:
        term, total, *counts = self.args
        if not total.is_Integer:
            return self
        term = term.replace(lambda part: isinstance(part, _Cases), _Cases._ordinary)
        return sp.Add(
            *(
                term.xreplace(dict(zip(counts, map(sp.Integer, numbers), strict=True)))
                for numbers in _ways(int(total), len(counts))
            )
        ).doit(**hints)


def _ways(total: int, kinds: int) -> list[tuple[int, ...]]:
    if not kinds:
        return [()]
    return [(n, *rest) for n in range(total + 1) for rest in _ways(total - n, kinds - 1)]
