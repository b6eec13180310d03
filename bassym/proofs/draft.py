"""A way to write the steps of a proof down. Nothing here decides what is proved."""

from collections.abc import Iterable
from typing import Any, TypeAlias, overload

import sympy as sp

from bassym._checks import brief
from bassym.errors import InputError
from bassym.proofs.aids import substitute
from bassym.proofs.claims import Every, Step, expression, index_range
from bassym.proofs.theorem import Theorem
from bassym.proofs.writing import eq

Given: TypeAlias = sp.Rel | Iterable[sp.Rel]
Values = dict[sp.Symbol, Any]


class Draft:
    """Collects the steps of a proof, and turns them into a `Theorem`.

    Each method that adds a step is a rule of the checker, and returns the step's number. A step
    knows the assumptions and every earlier inequality that has no conditions. Other steps, such
    as equations, it must cite by number, in `using`. Conditions of its own go in `given`, and
    commentary in `remark`.

    Parameters
    ----------
    name, title : str
    *assumptions : SymPy relation or Every
        Each must be defined given those before it, so put p > 0 before q/p > 1.
    idea : str, optional
        A sentence or two of commentary, printed before the steps.

    Examples
    --------
    >>> from bassym.proofs import Total
    >>> j, n = sp.symbols("j n", integer=True)
    >>> proof = Draft("odd", "The first n odd numbers add up to n²", n >= 0)
    >>> step = proof.telescope(Total(2 * j - 1, (j, 1, n)), n**2, primitive=j**2)
    >>> proof.proves(step).status
    'proved'
    """

    def __init__(self, name: str, title: str, *assumptions: Any, idea: str = "") -> None:
        self.name = _text("name", name)
        self.title = _text("title", title)
        self.idea = _text("idea", idea)
        self.assumptions = tuple(map(_assumption, assumptions))
        self.steps: list[Step] = []

    def _add(
        self, rule: str, claim: Any, using: Iterable[int], given: Given, hint: tuple, remark: str
    ) -> int:
        conditions = tuple(map(_relation, given if _is_a_list(given) else [given]))
        step = Step(rule, _relation(claim), conditions, tuple(using), hint, _text("remark", remark))
        self.steps.append(step)
        return len(self.steps)

    def claim(self, step: int) -> sp.Rel:
        """Return what a step claims."""
        if type(step) is not int or not 1 <= step <= len(self.steps):
            raise InputError(
                f"{brief(step)} is not the number of a step; there are {len(self.steps)}. Pass "
                "what a method such as show returned."
            )
        return self.steps[step - 1].claim

    def show(self, claim: sp.Rel, *using: int, given: Given = (), remark: str = "") -> int:
        """Claim an identity or an inequality that follows directly from what is known."""
        rule = "algebra" if _relation(claim).rel_op == "==" else "sign"
        return self._add(rule, claim, using, given, (), remark)

    def cases(self, claim: sp.Rel, value: sp.Expr, *using: int, remark: str = "") -> int:
        """Show a claim three times: with `value` negative, zero and positive."""
        return self._add("cases", claim, using, (), (expression(value),), remark)

    def split(
        self, total: Any, result: Any, cuts: Any, *using: int, given: Given = (), remark: str = ""
    ) -> int:
        """Claim total = result, by cutting the sum after each index in `cuts`."""
        places = map(expression, cuts if isinstance(cuts, list | tuple) else [cuts])
        return self._add("split", eq(total, result), using, given, (total, *places), remark)

    def reindex(
        self, total: Any, result: Any, direction: int, shift: Any, *, remark: str = ""
    ) -> int:
        """Claim total = result, by putting direction × index + shift in place of the index."""
        hint = total, direction, expression(shift)
        return self._add("reindex", eq(total, result), (), (), hint, remark)

    def swap(self, total: Any, result: Any, *, remark: str = "") -> int:
        """Claim total = result, by changing the order of a double sum."""
        return self._add("swap", eq(total, result), (), (), (total,), remark)

    def termwise(
        self, claim: sp.Rel, over: tuple, *using: int, given: Given = (), remark: str = ""
    ) -> int:
        """Compare sums by comparing their terms `over` (index, low, high)."""
        return self._add("termwise", claim, using, given, index_range(over), remark)

    def telescope(
        self, total: Any, result: Any, primitive: Any, *using: int, remark: str = ""
    ) -> int:
        """Claim total = result, because each term is A(j) − A(j − 1) with A(j) = `primitive`."""
        hint = total, expression(primitive)
        return self._add("telescope", eq(total, result), using, (), hint, remark)

    @overload
    def induction(
        self, claim: list | tuple, over: tuple, *using: int, given: Given = (), remark: str = ""
    ) -> tuple[int, ...]: ...

    @overload
    def induction(
        self, claim: sp.Rel, over: tuple, *using: int, given: Given = (), remark: str = ""
    ) -> int: ...

    def induction(
        self, claim: Any, over: tuple, *using: int, given: Given = (), remark: str = ""
    ) -> int | tuple[int, ...]:
        """Conclude a claim about j at j = high, by induction `over` (j, low, high).

        The claim must hold at low, and pass from each j below high to j + 1. A cited step may
        have the claim at j among its conditions. A list of claims is carried along together, and
        gives a step for each.

        Examples
        --------
        >>> j, n = sp.symbols("j n", integer=True)
        >>> proof = Draft("doubling", "Doubling outruns counting", n >= 0)
        >>> theorem = proof.proves(proof.induction(2**j >= j + 1, (j, 0, n)))
        >>> theorem.statement, theorem.status
        ((2**n >= n + 1,), 'proved')
        """
        claims = tuple(map(_relation, claim if _is_a_list(claim) else [claim]))
        if not claims:
            raise InputError("induction needs a claim, as in induction(2**j > j, (j, 0, n)).")
        index, low, high = index_range(over)
        conditions = tuple(given) if _is_a_list(given) else given
        hint = index, low, high, *claims
        steps = tuple(
            self._add("induction", substitute(each, {index: high}), using, conditions, hint, remark)
            for each in claims
        )
        return steps if _is_a_list(claim) else steps[0]

    def derivative(
        self, claim: sp.Rel, f: Any, over: tuple, *using: int, given: Given = (), remark: str = ""
    ) -> int:
        """Compare `f` at the ends of `over` (x, low, high), where its derivative keeps its sign."""
        hint = expression(f), *index_range(over)
        return self._add("derivative", claim, using, given, hint, remark)

    def instance(
        self, step: int, values: Values, *using: int, given: Given = (), remark: str = ""
    ) -> int:
        """Repeat an earlier step with `values` in place of its symbols."""
        values = _values(values)
        claim = substitute(self.claim(step), values)
        return self._add("instance", claim, (step, *using), given, (values,), remark)

    def lemma(
        self,
        theorem: Theorem,
        values: Values,
        *using: int,
        claim: Any = None,
        given: Given = (),
        remark: str = "",
    ) -> int:
        """Cite `theorem` at `values` for a `claim` that follows, by default its last relation."""
        if isinstance(theorem, list) and len(theorem) == 1:  # What prove(name) returns.
            (theorem,) = theorem
        if not isinstance(theorem, Theorem) or not theorem.statement:
            raise InputError(
                f"{brief(theorem)} is not a theorem. Cite what Draft.proves or prove(name) returns."
            )
        values = _values(values)
        claim = substitute(theorem.statement[-1], values) if claim is None else claim
        return self._add("lemma", claim, using, given, (theorem, values), remark)

    def assumption(
        self, every: Every, values: Values, given: Given = (), *, remark: str = ""
    ) -> int:
        """Use an assumption about every index at these `values` of its indices."""
        every = _assumption(every)
        values = _values(values)
        if not isinstance(every, Every):
            raise InputError(f"{every} is not an Every. Each step knows the other assumptions.")
        claim = substitute(every.claim, values)
        return self._add("assumption", claim, (), given, (every, values), remark)

    def proves(self, *steps: int) -> Theorem:
        """Finish, with the claims of these steps as the statement. One must be the last step."""
        statement = tuple(map(self.claim, steps))
        written = tuple(self.steps)
        return Theorem(self.name, self.title, statement, self.assumptions, written, idea=self.idea)

    def refuted(self, claim: sp.Rel, values: Values) -> Theorem:
        """Finish, with exact `values` at which the assumptions are true and `claim` is false."""
        return Theorem(
            self.name,
            self.title,
            (_relation(claim),),
            self.assumptions,
            counterexample=_values(values),
            expected="refuted",
            idea=self.idea,
        )


def _is_a_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(
            f'{name} is {brief(value)}, but it must be text, as in Draft("name", "Title", x > 0).'
        )
    return value


def _relation(claim: Any) -> sp.Rel:
    if isinstance(claim, sp.Rel):
        return claim
    if claim is sp.true or claim is sp.false:
        raise InputError(
            f"SymPy has already reduced this relation to {claim}, as it does x**2 >= 0, so the "
            "checker cannot see it. Write it with ge, gt, le, lt or eq, as in ge(x**2, 0)."
        )
    if isinstance(claim, bool):
        raise InputError(
            f"Python has already reduced this relation to {claim}: == and != compare how two "
            "expressions are written. Write eq(left, right), or sympy.Ne(left, right)."
        )
    if isinstance(claim, sp.And):
        raise InputError(f"{claim} joins several relations. Give them one at a time.")
    raise InputError(f"{brief(claim)} is not a relation. Write one such as x > 0, or gt(x, 0).")


def _assumption(claim: Any) -> sp.Rel | Every:
    if not isinstance(claim, Every):
        return _relation(claim)
    ranges: Any = claim.ranges
    if not isinstance(ranges, tuple | list) or not ranges or isinstance(ranges[0], sp.Symbol):
        ranges = (ranges,)  # One range, without the brackets around it.
    return Every(_relation(claim.claim), tuple(map(index_range, ranges)))


def _values(values: Any) -> Values:
    if not isinstance(values, dict) or not all(isinstance(key, sp.Expr) for key in values):
        raise InputError(f"values is {brief(values)}, but it must be a dict such as {{x: 2}}.")
    return {symbol: expression(value) for symbol, value in values.items() if value != symbol}
