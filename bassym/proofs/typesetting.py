"""Formulas as a mathematician writes them: k − j, |h − k|, and no empty sums."""

import re
from collections.abc import Iterable, Mapping
from itertools import count, permutations
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from bassym._checks import brief
from bassym.proofs.claims import Defined, Every

# Numbers that tell apart symbols, and abbreviations in their `general_form`, that print alike.
Marks = Mapping[sp.Expr, int]


class Chain(sp.Basic):
    """A lower and an upper bound on one thing, to be printed as 1 ≤ k ≤ N."""


def chained(claims: Iterable[Any]) -> list[Any]:
    """Join each lower bound to an upper bound on the same thing that comes right after it."""
    result: list[Any] = []
    for claim in claims:
        before = result[-1] if result else None
        is_lower = isinstance(before, sp.GreaterThan | sp.StrictGreaterThan)
        is_upper = isinstance(claim, sp.LessThan | sp.StrictLessThan)
        if is_lower and is_upper and result[-1].lhs == claim.lhs:
            result[-1] = Chain(before, claim)
        else:
            result.append(claim)
    return result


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


def unused_name(choices: str, taken: Iterable[str]) -> str:
    """Return the first of these letters that is not taken, with primes if they all are."""
    names = (letter + "'" * primes for primes in count() for letter in choices)
    avoided = set(taken)
    return next(name for name in names if name not in avoided)


def name_not_in(choices: str, formulas: Iterable[Any]) -> str:
    """Return an `unused_name` that none of these formulas shows when it is printed."""
    return unused_name(choices, re.findall(r"\w+", " ".join(map(text, formulas))))


def _plain_name(dummy: sp.Dummy) -> str:
    return dummy.name.replace("Dummy_", "u_")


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
    if not below.has(distance) or above != below:
        return cases
    fits_the_diagonal = below.xreplace({distance: sp.S.Zero}) == diagonal
    merged = below.xreplace({distance: sp.Abs(h - k, evaluate=False)})
    if fits_the_diagonal:
        return merged
    on_and_off = (merged, sp.Ne(h, k, evaluate=False)), (diagonal, sp.Eq(h, k, evaluate=False))
    return sp.Piecewise(*on_and_off, evaluate=False)


def _summand(total: sp.Sum) -> sp.Expr:
    term = total.function
    return _by_distance(term) if isinstance(term, sp.Piecewise) else term


def _with_ratio(product: sp.Mul) -> sp.Expr:
    """Write h^(1 − γ) k^(γ − 1) as (k/h)^(γ − 1). Where it is defined, both bases are positive."""
    powers = [each for each in product.args if each.is_Pow and each.base.is_Symbol]
    for top, bottom in permutations(powers, 2):
        are_opposite = top.exp.is_Add and top.exp + bottom.exp == 0
        if are_opposite and not _is_negative(top.exp.as_coeff_Add()[1]):
            others = list(product.args)
            others.remove(top)
            others.remove(bottom)
            ratio = sp.Pow(top.base / bottom.base, top.exp, evaluate=False)
            return sp.Mul(*others, ratio, evaluate=False)
    return product


def _with_sign_outside(product: sp.Mul) -> sp.Expr:
    """Write t(−p − q) as −t(p + q)."""
    coefficient, factors = product.as_coeff_mul()
    for n, factor in enumerate(factors):
        if factor.is_Add and all(map(_is_negative, factor.args)):
            sign = [] if coefficient == -1 else [-coefficient]
            flipped = sp.Add(*(-term for term in factor.args), evaluate=False)
            if sign or len(factors) > 1:
                return sp.Mul(*sign, *factors[:n], flipped, *factors[n + 1 :], evaluate=False)
    return product


class _Habits(sp.printing.printer.Printer):
    """What both printers do differently from SymPy's."""

    marks: Marks
    mark_pattern: str
    brackets: str
    less: tuple[str, str]  # The weak sign, and the strict one.
    joins_ratios = True

    def _as_ordered_terms(self, total: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        """Override a private method of SymPy's, which test_library_assumptions.py watches."""
        terms = [t for t in super()._as_ordered_terms(total, order) if not _is_empty_sum(t)]
        # After a sum, "+ 1" could be read as part of its term.
        terms.sort(key=lambda term: any(isinstance(f, sp.Sum) for f in sp.Mul.make_args(term)))
        signed = (_with_sign_outside(term) if term.is_Mul else term for term in terms)
        first = next((n for n, term in enumerate(signed) if not _is_negative(term)), 0)
        return [terms.pop(first), *terms] if terms else [sp.S.Zero]

    def _print_Add(self, total: sp.Add, order: str | None = None) -> str:
        """Take each sign from the term as it is printed, so that two signs never meet."""
        line = ""
        for term in self._as_ordered_terms(total, order):
            written = self._print(term)
            if term.is_Add or re.match(r"-\s*-", written):
                written = self.brackets % written
            if not line:
                line = written
            elif written.startswith("-"):
                line += f" - {written[1:].lstrip()}"
            else:
                line += f" + {written}"
        return line

    def _print_Mul(self, product: sp.Mul) -> str:
        if not product.is_Mul:  # The LaTeX printer sends 1/x here too.
            return super()._print_Mul(product)
        tidy = _with_sign_outside(product)
        if self.joins_ratios:
            tidy = _with_ratio(tidy)
        return super()._print_Mul(tidy) if tidy.is_Mul else self._print(tidy)

    def _print_Relational(self, claim: sp.Rel) -> str:
        if self.joins_ratios and self._print(claim.lhs) == self._print(claim.rhs):
            self.joins_ratios = False  # The claim may be that very law of powers.
        return self._relation(claim)

    def _print_Chain(self, chain: Chain) -> str:
        lower, upper = chain.args
        first, second = (self.less["=" not in bound.rel_op] for bound in chain.args)
        low, middle, high = map(self._print, (lower.rhs, lower.lhs, upper.rhs))
        return f"{low} {first} {middle} {second} {high}"

    def _print_Piecewise(self, cases: sp.Piecewise, exp: str | None = None) -> str:
        merged = _by_distance(cases)
        if isinstance(merged, sp.Piecewise):
            written = self._brace(merged)
        else:  # What surrounds it has chosen its brackets for a single block.
            written = self._print(merged)
            written = written if merged.func is sp.Abs else self.brackets % written
        return written if exp is None else rf"\left({written}\right)^{{{exp}}}"

    def _print__HeldPiecewise(self, cases: sp.Expr) -> str:
        """Print a Piecewise that was taken from the `args` of a Total."""
        return self._brace(cases)

    def _print_Symbol(self, symbol: sp.Symbol, **style: str) -> str:
        return self.marked(super()._print_Symbol(symbol, **style), symbol)

    def _print_Dummy(self, dummy: sp.Dummy, **style: str) -> str:
        return self.marked(super()._print_Symbol(sp.Symbol(_plain_name(dummy)), **style), dummy)

    def marked(self, name: str, thing: sp.Expr) -> str:
        mark = self.marks.get(general_form(thing) if isinstance(thing, Defined) else thing)
        return self.mark_pattern % (name, mark) if mark else name

    def _relation(self, claim: sp.Rel) -> str:
        raise NotImplementedError

    def _brace(self, cases: sp.Piecewise) -> str:
        raise NotImplementedError


class _Text(_Habits, StrPrinter):
    mark_pattern = "%s[%d]"
    brackets = "(%s)"
    less = ("<=", "<")

    def _relation(self, claim: sp.Rel) -> str:
        operator = claim.rel_op.replace("==", "=")
        return f"{self._print(claim.lhs)} {operator} {self._print(claim.rhs)}"

    def _print_Abs(self, size: sp.Abs) -> str:
        return f"|{self._print(size.args[0])}|"

    def _print_Sum(self, total: sp.Sum) -> str:
        if _is_empty_sum(total):
            return "0"
        return f"Sum({', '.join(map(self._print, [_summand(total), *total.limits]))})"

    def _print_Derivative(self, slope: sp.Derivative) -> str:
        function = slope.expr
        (x, order), *others = slope.variable_count
        name = self._print(function)
        is_of_x_alone = (
            isinstance(function, AppliedUndef | Defined)
            and re.fullmatch(rf"\w+\({re.escape(self._print(x))}\)", name)
            and not any(hidden.has(x) for hidden in function.args[1:])
        )
        if is_of_x_alone and not others and order in (1, 2):
            return name.replace("(", "'" * order + "(", 1)
        return super()._print_Derivative(slope)

    def _print_Subs(self, value: sp.Subs) -> str:
        places = zip(value.variables, value.point, strict=True)
        where = ", ".join(f"{self._print(x)} = {self._print(place)}" for x, place in places)
        return f"[{self._print(value.expr)} at {where}]"

    def _brace(self, cases: sp.Piecewise) -> str:
        rows = (
            f"{self._print(value)} "
            + ("otherwise" if test is sp.true else f"if {self._print(test)}")
            for value, test in cases.args
        )
        return "{" + "; ".join(rows) + "}"


class _Latex(_Habits, LatexPrinter):
    mark_pattern = "{%s}^{[%d]}"
    brackets = r"\left(%s\right)"
    less = (r"\leq", "<")

    def _relation(self, claim: sp.Rel) -> str:
        return LatexPrinter._print_Relational(self, claim)

    def _print_Sum(self, total: sp.Sum) -> str:
        if _is_empty_sum(total):
            return "0"
        signs = (
            rf"\sum_{{{self._print(index)}={self._print(low)}}}^{{{self._print(high)}}} "
            for index, low, high in reversed(total.limits)
        )
        summand = _summand(total)
        term = self._print(summand)
        needs_brackets = summand.is_Add or term.startswith("-")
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
