"""The steady states of a well-mixed model, and the conditions for each to exist and be stable.

A state is stable if the Jacobian's eigenvalues have negative real parts, which the Routh–Hurwitz
criterion turns into signs of its characteristic polynomial's coefficients.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean
from sympy.polys.matrices import DomainMatrix

from bassym.errors import InputError
from bassym.models.analysis import exact, polynomials, written_out
from bassym.models.analysis.polynomials import OutOfReach
from bassym.models.analysis.signs import Root, above_zero, given, root, roots_of
from bassym.models.definition import Definition, parameter
from bassym.models.settings import WELL_MIXED, Values
from bassym.symbolic.states import OfState, latex_text
from bassym.symbolic.symbols import t

MAX_STATES = 6
MAX_SYMBOLS = 7
MAX_HURWITZ_ORDER = 3  # With symbols. The criterion's determinants grow very quickly.

# These are constant, or equal to another formula, over whole ranges. A symbol cannot stand for one.
_STEPS = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod)


class FreeShare(OfState):
    word, pattern = "X", "{X^{%s}}"


@dataclass(frozen=True)
class SteadyState:
    """Shares that do not change, or a family of such.

    Attributes
    ----------
    shares : dict of str to sympy.Expr
    exists : sympy.Boolean
        The condition for the shares to be real and from 0 to 1.
    stable : sympy.Boolean or None
        The condition for it to exist and draw nearby shares back, or for a family to draw them to
        a nearby member. None if the linearised equations cannot tell.
    free : tuple of sympy.Symbol
        For a family, the shares that may have any value that `exists` allows.
    """

    shares: dict[str, sp.Expr]
    exists: Boolean
    stable: Boolean | None
    free: tuple[sp.Symbol, ...]

    def _rows(self, words: Any, formula: Any) -> Iterator[tuple[str, str]]:
        """Yield a label and a text for each line, given how to write words and formulas."""

        def condition(holds: Boolean | None) -> str:
            phrases = {None: "not decided to first order", sp.true: "always", sp.false: "never"}
            return words(phrases[holds]) if holds in phrases else words("if ") + formula(holds)

        if self.free:
            yield words("a family in"), ", ".join(map(formula, self.free))
        for state, share in self.shares.items():
            yield words(state), formula(share)
        yield words("exists"), condition(self.exists)
        is_always = self.stable == self.exists != sp.true
        yield words("stable"), words("wherever it exists") if is_always else condition(self.stable)

    def __repr__(self) -> str:
        return "\n".join(f"{label}: {text}" for label, text in self._rows(str, str))

    def _repr_latex_(self) -> str:
        return SteadyStates([self])._repr_latex_()


class SteadyStates(list[SteadyState]):
    """A list of steady states, typeset in a notebook."""

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self))

    def _repr_latex_(self) -> str:
        blocks = (
            r" \\ ".join(f"&{label} &&{text}" for label, text in each._rows(latex_text, sp.latex))
            for each in self
        )
        return r"$$\begin{aligned}" + r" \\[1.5em] ".join(blocks) + r"\end{aligned}$$"


def steady_states(definition: Definition, defaults: Values, values: dict[str, Any]) -> SteadyStates:
    """Do the work of `Model.steady_states`."""
    known = exact.exact_values(definition, values, WELL_MIXED)
    unknowns = [FreeShare(state, real=True) for state in definition.states]
    changes = written_out.velocities(definition, WELL_MIXED, known, sp.Matrix([unknowns]))
    if changes.has(t):
        timed = next(each for each in definition.transitions if each.rate.has(t))
        raise InputError(
            f"The rate of {timed} depends on the time t, so the model has no steady state. Put its "
            "long-run value in its place, or use solve."
        )
    stand_ins = _stand_ins(definition, defaults, changes, unknowns)
    try:
        found = _found(changes.xreplace(stand_ins), unknowns)
    except OutOfReach as reason:
        advice = "Give more parameters values, or use" if stand_ins else "Use"
        raise InputError(
            f"bassym has no formulas for these steady states, because {reason}. {advice} solve "
            "with a late until to see where the model settles."
        ) from None

    originals = {stand_in: formula for formula, stand_in in stand_ins.items()}

    def restored(formula: Any) -> Any:
        return exact.as_declared(formula.xreplace(originals), definition)

    return SteadyStates(
        SteadyState(
            {state: restored(share) for state, share in each.shares.items()},
            restored(each.exists),
            None if each.stable is None else restored(each.stable),
            each.free,
        )
        for each in found
        if restored(each.exists) != sp.false
    )


def _stand_ins(
    definition: Definition, defaults: Values, changes: sp.Matrix, unknowns: Sequence[sp.Symbol]
) -> dict[sp.Expr, sp.Symbol]:
    """Name each parameter, and each constant such as exp(a), by a symbol that knows its sign."""
    signed = {symbol.name for symbol in definition.declared if symbol.is_nonpositive}
    signed |= {name for name, value in defaults.items() if np.min(value) < 0}
    positive = {
        parameter(name): sp.Dummy(positive=True)
        for name in definition.parameters
        if name not in signed
    }
    stand_ins: dict[sp.Expr, sp.Symbol] = {}
    parts = sp.preorder_traversal(sp.Tuple(*changes))
    for part in parts:
        is_arithmetic = part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
        if is_arithmetic or part.is_Rational or isinstance(part, sp.Tuple) or part in unknowns:
            continue
        if part.has(*unknowns):
            raise InputError(
                f"The equations have {part} in them, but bassym finds steady states only for rates "
                "that are polynomials in the shares, or ratios of such. Use solve with a late "
                "until to see where the model settles."
            )
        if part.has(*_STEPS):
            names = ", ".join(sorted(map(str, part.free_symbols)))
            raise InputError(
                f"The steady states depend on which case of {part} holds. Give values for {names}."
            )
        is_positive = part.xreplace(positive).is_positive
        stand_ins.setdefault(part, sp.Dummy(real=True, positive=is_positive or None))
        parts.skip()
    return stand_ins


def _found(changes: sp.Matrix, unknowns: list[sp.Symbol]) -> list[SteadyState]:
    if len(unknowns) > MAX_STATES:
        raise OutOfReach(f"the model has more than {MAX_STATES} states")
    if len(changes.free_symbols - {*unknowns}) > MAX_SYMBOLS:
        raise OutOfReach(f"more than {MAX_SYMBOLS} parameters are symbols")
    found: list[SteadyState] = []
    for solution in polynomials.solutions([*changes, sum(unknowns) - 1], unknowns):
        shares = sp.Tuple(*(solution.values.get(each, each) for each in unknowns))
        cases = [(shares, Root())]
        if solution.root is not None:
            cases = [(shares.xreplace({solution.root: x}), at) for x, at in roots_of(solution)]
        for point, at in cases:
            if state := _steady_state(changes, dict(zip(unknowns, point, strict=True)), at):
                found.append(state)

    distinct: list[SteadyState] = []
    for state in sorted(found, key=lambda each: -len(each.free)):
        if not any(_is_a_member(state, family) for family in distinct):
            distinct.append(state)
    # The first state's share falls along the list, where that can be told.
    return sorted(distinct, key=lambda each: _typical(each.shares[unknowns[0].name]), reverse=True)


def _typical(share: sp.Expr) -> float:
    return 0.5 if share.free_symbols else float(share)


def _is_a_member(state: SteadyState, family: SteadyState) -> bool:
    member = {symbol: state.shares[symbol.name] for symbol in family.free}
    pairs = zip(state.shares.values(), family.shares.values(), strict=True)
    return all(sp.cancel(ours - theirs.xreplace(member)) == 0 for ours, theirs in pairs)


def _steady_state(
    changes: sp.Matrix, point: dict[sp.Symbol, sp.Expr], at: Root
) -> SteadyState | None:
    denominators = [sp.denom(sp.together(change)).xreplace(point) for change in changes]
    if any(map(at.is_zero, denominators)):  # A rate is 0/0 there.
        return None
    exists = sp.And(at.is_real, *map(at.is_not_negative, point.values()))
    if exists == sp.false:
        return None
    free = tuple(unknown for unknown, share in point.items() if share == unknown)
    stable = _stability(changes, point, at, len(free))
    if stable is not None:
        stable = given(_inside_the_family(stable, free), exists)
        stable &= given(exists, stable)
    shares = {unknown.name: _tidy(share, at) for unknown, share in point.items()}
    return SteadyState(shares, exists, stable, free)


def _tidy(share: sp.Expr, at: Root) -> sp.Expr:
    numerator, denominator = sp.fraction(sp.factor(share))
    # Multiplying afresh turns −(δ − q) into q − δ.
    return (sp.Mul(*sp.Mul.make_args(numerator)) / denominator).xreplace({root: at.value})


def _inside_the_family(condition: Boolean, free: tuple[sp.Symbol, ...]) -> Boolean:
    """Settle each comparison that goes one way for all free shares that add up to less than 1."""
    if not free:
        return condition
    weights = [sp.Dummy(positive=True) for _ in free]
    inside = {share: w / (1 + sum(weights)) for share, w in zip(free, weights, strict=True)}
    settled = {
        each: above_zero((each.gts - each.lts).xreplace(inside)) for each in condition.atoms(sp.Rel)
    }
    return condition.xreplace({each: holds for each, holds in settled.items() if holds.is_Atom})


def _stability(
    changes: sp.Matrix, point: dict[sp.Symbol, sp.Expr], at: Root, freedoms: int
) -> Boolean | None:
    first, *others = point
    reduced = changes[0, 1:].xreplace({first: 1 - sum(others)})
    if len(others) == 1 and not freedoms:
        return _stability_on_a_line(reduced[0], others[0], point, at)

    # Irrational shares are long, and go in only after the polynomial has been found.
    late = (
        point if at.square is not None and sp.Tuple(*point.values()).free_symbols - {root} else {}
    )
    jacobian = reduced.jacobian(others).xreplace({} if late else point).applyfunc(sp.cancel)
    matrix = DomainMatrix.from_Matrix(jacobian).to_field()
    conditions = []
    zeros = 0
    for factor, power in matrix.charpoly_factor_list():
        coefficients = [matrix.domain.to_sympy(each / factor[0]).xreplace(late) for each in factor]
        while at.is_zero(coefficients[-1]):
            coefficients.pop()
            zeros += power
        conditions += _hurwitz_conditions(coefficients, at)
    # Along a family the eigenvalues are 0. Any other on the imaginary axis leaves the case open.
    condition = sp.And(*(each for each in conditions if each is not None))
    is_decided = zeros == freedoms and None not in conditions
    return condition if is_decided or condition == sp.false else None


def _hurwitz_conditions(coefficients: list[sp.Expr], at: Root) -> list[Boolean | None]:
    """Return the Liénard–Chipart form of the criterion, with None for a term that is 0."""
    order = len(coefficients) - 1
    if order > MAX_HURWITZ_ORDER and sp.Tuple(*coefficients).free_symbols - {root}:
        raise OutOfReach(f"their stability depends on a polynomial of degree {order}")

    names = sp.symbols(f"a:{order + 1}", cls=sp.Dummy)  # They keep SymPy from expanding.

    def entry(row: int, column: int) -> sp.Expr:
        n = 2 * column - row + 1
        return names[n] if 0 <= n <= order else sp.S.Zero

    minors = [
        sp.Matrix(size, size, entry)
        .det("berkowitz")
        .xreplace(dict(zip(names, coefficients, strict=True)))
        for size in range(order - 1, 1, -2)
    ]
    terms = [*coefficients[1:], *minors]
    return [None if at.is_zero(term) else at.is_positive(term) for term in terms]


def _stability_on_a_line(
    change: sp.Expr, unknown: sp.Symbol, point: dict[sp.Symbol, sp.Expr], at: Root
) -> Boolean:
    """With two states, the first derivative that is not 0 gives the flow on either side."""
    order = 1
    while at.is_zero(leading := change.diff(unknown, order).xreplace(point)):
        order += 1
    if order % 2 or point[unknown] == 0:
        return at.is_positive(-leading)
    # The flow has one direction on both sides, so only a state at the end of the line is stable.
    return at.is_positive(leading) if point[unknown] == 1 else sp.false
