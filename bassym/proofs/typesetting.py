"""Formulas as a mathematician writes them: k − j, |h − k|, and no empty sums."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from bassym._checks import brief
from bassym.proofs.claims import Defined, Every

# Numbers that tell apart symbols, and abbreviations in their `general_form`, that print alike.
Marks = Mapping[sp.Expr, int]


def general_form(use: Defined) -> Defined:
    """Return the abbreviation at its own parameters, as in its definition."""
    hidden = use.args[len(use.shown) :]
    taken = {symbol.name for value in hidden for symbol in value.free_symbols}
    parameters = []
    for parameter in use.shown:
        while parameter.name in taken:
            parameter = sp.Symbol(f"{parameter.name}'", **parameter.assumptions0)
        taken.add(parameter.name)
        parameters.append(parameter)
    return use.func(*parameters, *hidden)


def _is_empty_sum(term: sp.Expr) -> bool:
    return any(
        isinstance(factor, sp.Sum) and factor.limits[-1][-1] - factor.limits[-1][-2] == -1
        for factor in sp.Mul.make_args(term)
    )


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _by_distance(cases: sp.Piecewise) -> sp.Expr:
    """Merge the branches for h < k and h > k into one formula in |h − k|, if they allow it."""
    if len(cases.args) != 3 or cases.args[2].cond is not sp.true:
        return cases
    (below, first), (above, second), (diagonal, _) = cases.args
    strict = sp.StrictLessThan | sp.StrictGreaterThan
    if not (isinstance(first, strict) and isinstance(second, strict)):
        return cases
    h, k = first.lts, first.gts
    if (second.lts, second.gts) != (k, h) or not (h.is_Symbol and k.is_Symbol):
        return cases
    distance = sp.Dummy(positive=True)
    below, above = below.xreplace({k - h: distance}), above.xreplace({h - k: distance})
    mirror = above / below
    if not below.has(distance) or mirror.has(distance) or sp.powsimp(mirror.subs(h, k)) != 1:
        return cases
    merged = below * mirror.xreplace({h: sp.Max(h, k, evaluate=False)})
    fits_the_diagonal = merged.xreplace({distance: sp.S.Zero}) == diagonal
    merged = merged.xreplace({distance: sp.Abs(h - k, evaluate=False)})
    if fits_the_diagonal:
        return merged
    on_and_off = (merged, sp.Ne(h, k, evaluate=False)), (diagonal, sp.Eq(h, k, evaluate=False))
    return sp.Piecewise(*on_and_off, evaluate=False)


class _Habits(sp.printing.printer.Printer):
    """What both printers do differently from SymPy's."""

    marks: Marks
    mark_pattern: str

    def _as_ordered_terms(self, total: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        """Override a private method of SymPy's, which test_library_assumptions.py watches."""
        terms = [t for t in super()._as_ordered_terms(total, order) if not _is_empty_sum(t)]
        # After a sum, "+ 1" could be read as part of its term.
        terms.sort(key=lambda term: any(isinstance(f, sp.Sum) for f in sp.Mul.make_args(term)))
        first = next((n for n, term in enumerate(terms) if not _is_negative(term)), 0)
        return [terms.pop(first), *terms] if terms else [sp.S.Zero]

    def _print_Mul(self, product: sp.Mul) -> str:
        coefficient, factors = product.as_coeff_mul()
        for n, factor in enumerate(factors):
            if coefficient > 0 and factor.is_Add and all(map(_is_negative, factor.args)):
                # t(−p − q) is −t(p + q).
                signed = (-coefficient, *factors[:n], -factor, *factors[n + 1 :])
                return super()._print_Mul(sp.Mul(*signed, evaluate=False))
        return super()._print_Mul(product)

    def _print_Piecewise(self, cases: sp.Piecewise, exp: str | None = None) -> str:
        merged = _by_distance(cases)
        if isinstance(merged, sp.Piecewise):
            written = self._brace(merged)
        else:  # What surrounds it has chosen its brackets for a single block.
            written = self._print(merged) if merged.func is sp.Abs else f"({self._print(merged)})"
        return written if exp is None else rf"\left({written}\right)^{{{exp}}}"

    def _print_Symbol(self, symbol: sp.Symbol, **style: str) -> str:
        return self.marked(super()._print_Symbol(symbol, **style), symbol)

    def marked(self, name: str, thing: sp.Expr) -> str:
        mark = self.marks.get(general_form(thing) if isinstance(thing, Defined) else thing)
        return self.mark_pattern % (name, mark) if mark else name

    def _brace(self, cases: sp.Piecewise) -> str:
        raise NotImplementedError


class _Text(_Habits, StrPrinter):
    mark_pattern = "%s[%d]"

    def _print_Relational(self, claim: sp.Rel) -> str:
        operator = claim.rel_op.replace("==", "=")
        return f"{self._print(claim.lhs)} {operator} {self._print(claim.rhs)}"

    def _print_Abs(self, size: sp.Abs) -> str:
        return f"|{self._print(size.args[0])}|"

    def _print_Sum(self, total: sp.Sum) -> str:
        return "0" if _is_empty_sum(total) else super()._print_Sum(total)

    def _brace(self, cases: sp.Piecewise) -> str:
        rows = (
            f"{self._print(value)} "
            + ("otherwise" if test is sp.true else f"if {self._print(test)}")
            for value, test in cases.args
        )
        return "{" + "; ".join(rows) + "}"


class _Latex(_Habits, LatexPrinter):
    mark_pattern = "{%s}^{[%d]}"

    def _print_Sum(self, total: sp.Sum) -> str:
        if _is_empty_sum(total):
            return "0"
        signs = (
            rf"\sum_{{{self._print(index)}={self._print(low)}}}^{{{self._print(high)}}} "
            for index, low, high in reversed(total.limits)
        )
        term = self._print(total.function)
        needs_brackets = total.function.is_Add or term.startswith("-")
        return "".join(signs) + (rf"\left({term}\right)" if needs_brackets else term)

    def _print_Derivative(self, slope: sp.Derivative) -> str:
        signs = (
            rf"\frac{{d}}{{d{self._print(x)}}}"
            if order == 1
            else rf"\frac{{d^{{{order}}}}}{{d{self._print(x)}^{{{order}}}}}"
            for x, order in reversed(slope.variable_count)
        )
        function = self._print(slope.expr)
        is_a_name = isinstance(slope.expr, AppliedUndef | Defined)
        return "".join(signs) + (f" {function}" if is_a_name else rf"\left[{function}\right]")

    def _brace(self, cases: sp.Piecewise) -> str:
        rows = (
            rf"\displaystyle {self._print(value)} & "
            + (r"\text{otherwise}" if test is sp.true else rf"\text{{if }} {self._print(test)}")
            for value, test in cases.args
        )
        return r"\begin{cases} " + r" \\[1ex] ".join(rows) + r" \end{cases}"


def text(formula: Any, marks: Marks | None = None) -> str:
    """Write a formula for a terminal.

    Examples
    --------
    >>> j, k = sp.symbols("j k", integer=True)
    >>> text((k - j) ** 2 + sp.Sum(j, (j, 1, 0)))
    '(k - j)^2'
    """
    if isinstance(formula, Every):
        ranges = ", ".join(
            f"{text(index)} = {text(low, marks)}..{text(high, marks)}"
            for index, low, high in formula.ranges
        )
        return f"{text(formula.claim, marks)} for all {ranges}"
    if not isinstance(formula, sp.Basic):
        return formula if isinstance(formula, str) else brief(formula)
    printer = _Text()
    printer.marks = marks or {}
    return printer.doprint(formula).replace("**", "^")


def latex(formula: Any, marks: Marks | None = None) -> str:
    """Write a formula in LaTeX."""
    if isinstance(formula, Every):
        ranges = ",\\ ".join(
            rf"{latex(low, marks)} \le {latex(index)} \le {latex(high, marks)}"
            for index, low, high in formula.ranges
        )
        return rf"{latex(formula.claim, marks)} \text{{ for all }} {ranges}"
    printer = _Latex({"ln_notation": True})
    printer.marks = marks or {}
    return printer.doprint(formula)
