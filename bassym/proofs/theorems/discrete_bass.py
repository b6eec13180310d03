"""The Bass model in whole periods."""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Every, Theorem, eq, ge, le
from bassym.proofs.claims import between
from bassym.symbolic import classic
from bassym.symbolic.symbols import j, p, q


def _bounded() -> Theorem:
    F = sp.Function("F", real=True)
    n = sp.Symbol("n", integer=True)
    growth = classic.growth.subs(classic.F, F(j))
    periods = (j, 0, n - 1)
    recursion = Every(eq(F(j + 1), F(j) + growth), (periods,))
    rates = ge(p, 0), ge(q, 0), le(p + q, 1)
    title = "The discrete Bass recursion stays between 0 and 1 if p + q ≤ 1"
    idea = "In each period, a share p + qF of the rest adopts, and that share is from 0 to 1."
    assumptions = *rates, ge(n, 0), *between(F(0), 0, 1), recursion
    proof = Draft("discrete-bounded", title, *assumptions, idea=idea)

    is_a_share = between(F(j), 0, 1)
    period = proof.assumption(recursion, {}, given=between(*periods))
    grows = proof.show(ge(growth, 0), given=is_a_share)
    imitation = proof.show(le(q * F(j), q), given=is_a_share)
    leaves_some = proof.show(le(growth, 1 - F(j)), imitation, given=is_a_share)
    return proof.proves(*proof.induction(is_a_share, (j, 0, n), period, grows, leaves_some))


def theorems() -> Iterator[Theorem]:
    yield _bounded()
