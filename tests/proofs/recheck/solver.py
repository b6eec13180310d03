"""Put a question to z3, in real arithmetic. Any other term is an unknown real number to it."""

from functools import cache

import z3

from tests.proofs.recheck import axioms
from tests.proofs.recheck.terms import COMPARISONS, children, is_whole

OPAQUE = ("pi", "exp", "log", "root", "call", "sum", "all")
NAMES = {"==": "=", "!=": "distinct", "if": "ite", "1/": "/ 1.0"}
# Each attempt is a tactic and its rlimit, which counts z3's own steps and not seconds.
ATTEMPTS = (("qfnra-nlsat", 300_000), ("smt", 300_000))


@cache
def opaque_parts(term):
    """Return the outermost parts of which z3 sees only a name."""
    if term[0] in OPAQUE:
        return frozenset([term])
    return frozenset().union(*map(opaque_parts, children(term)))


def follows(facts, goal):
    """Say whether z3 finds that the facts contradict the opposite of the goal."""
    names = {}
    formulas = [*facts, ("not", goal)]
    compared = {}

    def text(term):
        operator = term[0]
        if operator == "number":
            size = f"(/ {abs(term[1].numerator)}.0 {term[1].denominator}.0)"
            return f"(- {size})" if term[1] < 0 else size
        if operator in ("whole", "real", *OPAQUE):
            return names.setdefault(term, f"x{len(names)}")
        if term == axioms.TRUE:
            return "true"
        if operator in COMPARISONS and all(map(is_whole, term[1:])):
            compared[term[1:]] = None
        return f"({NAMES.get(operator, operator)} {' '.join(map(text, term[1:]))})"

    asserted = [text(formula) for formula in formulas]
    asserted += [text(axioms.whole_numbers(*pair).conclusion) for pair in list(compared)]
    lines = [
        f"(declare-const {name} {'Bool' if term[0] == 'all' else 'Real'})"
        for term, name in names.items()
    ]
    lines += [f"(assert {formula})" for formula in asserted]
    return _is_unsatisfiable("\n".join(lines))


@cache
def _is_unsatisfiable(problem):
    context = z3.Context()  # A fresh one, so that no answer depends on earlier questions.
    for tactic, rlimit in ATTEMPTS:
        expand = z3.With("simplify", som=True, som_blowup=10**6, arith_lhs=True, ctx=context)
        stages = expand, "propagate-values", "solve-eqs", expand, tactic
        solver = z3.Then(*stages, ctx=context).solver()
        solver.set(rlimit=rlimit)
        solver.from_string(problem)
        answer = solver.check()
        if answer != z3.unknown:
            return answer == z3.unsat
    return False
