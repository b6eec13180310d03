"""The sign of a normal form, from what is known.

Each method starts from "any sign" and rules signs out, so a test that fails only ever leaves a
claim undecided. There are four tests: linear contradiction, the product of the factors' signs, the
discriminant of a quadratic, and trying both branches of a choice.
"""

from copy import copy
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy as sp

from bassym.proofs.checker import algebra, linear
from bassym.proofs.checker.algebra import MEANINGS, Conditional, Exponential
from bassym.proofs.checker.constants import ANY_SIGN, SIGNS, Signs, constant_signs
from bassym.proofs.checker.language import NEGATION

# Each case split on a conditional doubles the work.
MAX_SPLITS = 5
# The discriminant of a longer polynomial is rarely any simpler than the polynomial.
MAX_QUADRATIC_TERMS = 10

OPERATOR_FOR = {signs: operator for operator, signs in SIGNS.items()}


class Knowledge:
    """Comparisons of normal forms with 0 that hold at one point of a proof."""

    def __init__(self) -> None:
        self.comparisons: tuple[tuple[sp.Expr, str], ...] = ()  # As they were given.
        self.rows: frozenset[linear.Row] = frozenset()
        self.equations: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()  # Solved for the symbol.
        self.noted: dict[sp.Expr, Signs] = {}  # The signs of atoms, and of factors that are not 0.
        self.mentioned: frozenset[sp.Symbol] = frozenset()  # The symbols in the comparisons.
        self._found: dict[tuple[str, sp.Expr], Signs] = {}

    @property
    def impossible(self) -> bool:
        """Whether this is a case that cannot occur, in which every claim holds."""
        return linear.contradictory(self.rows)

    # Learning ------------------------------------------------------------------------------------

    def note(self, value: sp.Expr, signs: Signs) -> None:
        """Record signs that follow from what is already known."""
        self.noted[value] = self.noted.get(value, ANY_SIGN) & signs

    def given(self, left: sp.Expr, operator: str, right: sp.Expr) -> "Knowledge":
        """Return this knowledge and one more comparison."""
        value = left - right
        more = copy(self)
        more.comparisons += ((value, operator),)
        more.rows = self.rows | linear.rows_for(value, operator)
        more.rows |= self._rows_for_terms(value)
        more.mentioned = self.mentioned | value.free_symbols
        if operator == "==":
            more.equations += self._solved(value, preferred=left.free_symbols)
        else:
            more.rows |= linear.rows_for(self._without_signed_factors(value), operator)
        more.noted = dict(self.noted)
        more._found = {}
        if operator == "!=":
            for factor in algebra.factors(value):
                more.note(factor.base, SIGNS["!="])
        return more

    def _without_signed_factors(self, value: sp.Expr) -> sp.Expr:
        """Replace each factor whose sign is known by that sign. The product's sign is unchanged."""
        result = sp.S.One
        for base, exponent in algebra.factors(value):
            signs = self._linear_signs(base)
            result *= (min(signs) if len(signs) == 1 else base) ** abs(exponent)
        return result

    def _solved(
        self, value: sp.Expr, preferred: set[sp.Symbol]
    ) -> tuple[tuple[sp.Symbol, sp.Expr], ...]:
        """Solve value = 0 for a symbol in which it is linear, with a slope that is not 0."""
        zero, _ = algebra.lowest_terms(self._rewritten(value)).as_numer_denom()
        # Order the atoms as this proof met them, so that other proofs cannot affect the result.
        atoms = [atom for atom in self.noted if atom in MEANINGS and zero.has(atom)]
        symbols = atoms + sorted(zero.free_symbols - set(atoms), key=lambda symbol: symbol.name)
        for symbol in sorted(symbols, key=lambda symbol: symbol not in preferred):
            slope = zero.diff(symbol)
            if slope != 0 and not slope.has(symbol) and 0 not in self.signs(slope):
                return ((symbol, -zero.xreplace({symbol: sp.S.Zero}) / slope),)
        return ()

    def _rewritten(self, value: sp.Expr) -> sp.Expr:
        for symbol, replacement in self.equations:
            value = value.xreplace({symbol: replacement})
        return algebra.finite(value)

    # Deciding ------------------------------------------------------------------------------------

    def implies(self, value: sp.Expr, operator: str, tests: tuple[sp.Expr, ...] = ()) -> bool:
        """Return True only if `value` must compare with 0 as `operator` says.

        `tests` are those of the choices that have been split on the way here.
        """
        if self.impossible:
            return True
        if any(self._linear_signs(test).isdisjoint(self._product_signs(test)) for test in tests):
            return True  # A branch such as xy < 0 with x > 0 and y > 0.
        wanted = SIGNS[operator]
        if operator == "==" and algebra.is_zero(self._rewritten(value)):
            return True
        if self.signs(value) <= wanted or self.signs(self._rewritten(value)) <= wanted:
            return True
        atom = self._open_choice(value)
        if atom is None or len(tests) == MAX_SPLITS:
            return False
        choice = MEANINGS[atom]
        assert isinstance(choice, Conditional)
        tests += (choice.test,)
        return all(
            case.impossible or case.implies(value.xreplace({atom: branch}), operator, tests)
            for case, branch in self._branches(atom, choice)
        )

    def _open_choice(self, value: sp.Expr) -> sp.Symbol | None:
        """Find a choice that the value mentions, or else one that a comparison does."""
        choices = [atom for atom in self.noted if isinstance(MEANINGS.get(atom), Conditional)]
        solved = {symbol for symbol, _ in self.equations}
        in_value = [atom for atom in choices if value.has(atom)]
        elsewhere = [atom for atom in choices if atom in self.mentioned - solved]
        return next(iter(in_value + elsewhere), None)

    def _branches(self, atom: sp.Symbol, choice: Conditional) -> list[tuple["Knowledge", sp.Expr]]:
        branches = []
        for operator, branch in (
            (choice.operator, choice.then),
            (NEGATION[choice.operator], choice.otherwise),
        ):
            case = self.given(choice.test, operator, sp.S.Zero)
            for inner in sorted(branch.free_symbols & MEANINGS.keys(), key=lambda s: s.name):
                case.note(inner, ANY_SIGN)  # So that a choice inside it can be split in turn.
            branches.append((case if case.impossible else case.given(atom, "==", branch), branch))
        return branches

    def signs(self, value: sp.Expr) -> Signs:
        """Return a set that contains the sign of `value`."""
        possible = self._linear_signs(value)
        return possible & self._product_signs(value) if len(possible) > 1 else possible

    def _product_signs(self, value: sp.Expr) -> Signs:
        possible = SIGNS[">"]
        for base, exponent in algebra.factors(value):
            powers = {sign ** abs(exponent) for sign in self._factor_signs(base)}
            possible = frozenset(left * right for left, right in product(possible, powers))
        return possible

    def _factor_signs(self, factor: sp.Expr) -> Signs:
        possible = self._linear_signs(factor)
        if len(possible) > 1:
            if ("quadratic", factor) not in self._found:
                self._found["quadratic", factor] = self._quadratic_signs(factor)
            possible &= self._found["quadratic", factor]
        return possible

    def _quadratic_signs(self, polynomial: sp.Expr) -> Signs:
        """Use 4a(ax² + bx + c) = (2ax + b)² + (4ac − b²)."""
        for a, b, c in quadratics(polynomial).values():
            leading = self.signs(a)
            if leading in (SIGNS[">"], SIGNS["<"]):
                remainder = self.signs(algebra.expanded(4 * a * c - b**2))
                if remainder <= SIGNS[">="]:
                    return leading | (remainder & SIGNS["=="])
        return ANY_SIGN

    def _rows_for_terms(self, value: sp.Expr) -> frozenset[linear.Row]:
        """Return what is known of each term's sign, such as x² ≥ 0, which no linear step finds."""
        rows: frozenset[linear.Row] = frozenset()
        for monomial in algebra.monomials(value):
            is_a_variable = monomial.is_Symbol and monomial not in MEANINGS
            if not is_a_variable and (operator := OPERATOR_FOR.get(self.signs(monomial))):
                rows |= linear.rows_for(monomial, operator)
        return rows

    def _linear_signs(self, value: sp.Expr) -> Signs:
        """Rule out each sign that contradicts the rows and the signs of the value's own terms."""
        if (constant := algebra.as_constant(value)) is not None:
            return constant_signs(constant)
        possible = self.noted.get(value, ANY_SIGN)
        if isinstance(MEANINGS.get(value), Exponential):
            return SIGNS[">"]
        if value.is_Add and isinstance(meaning := MEANINGS.get(value + 1), Exponential):
            possible &= self.signs(meaning.exponent)  # exp(a) − 1 has the sign of a.
        if len(possible) > 1 and ("linear", value) not in self._found:
            rows = self.rows
            if len(algebra.monomials(value)) > 1:
                rows |= self._rows_for_terms(value)
            signs: Signs = frozenset()
            for operator in ("<", ">", "=="):
                # Linear rows that allow both signs allow 0 too, so that needs no test.
                if len(signs) == 2 or not linear.contradictory(
                    rows | linear.rows_for(value, operator)
                ):
                    signs |= SIGNS[operator]
            self._found["linear", value] = signs
        return possible & self._found.get(("linear", value), ANY_SIGN)


class Quadratic(NamedTuple):
    """ax² + bx + c, in which a, b and c do not mention x."""

    a: sp.Expr
    b: sp.Expr
    c: sp.Expr


@lru_cache(maxsize=10_000)
def quadratics(polynomial: sp.Expr) -> dict[sp.Symbol, Quadratic]:
    """Write a short polynomial as a quadratic, in each symbol for which it is one."""
    found = {}
    terms = algebra.monomials(polynomial)
    if 1 < len(terms) <= MAX_QUADRATIC_TERMS:
        for x in sorted(polynomial.free_symbols, key=lambda symbol: symbol.name):
            is_squared = any(x**2 in sp.Mul.make_args(term) for term in terms)
            in_x = polynomial.as_poly(x) if is_squared else None
            if in_x is not None and in_x.degree() == 2:
                found[x] = Quadratic(*in_x.all_coeffs())
    return found
