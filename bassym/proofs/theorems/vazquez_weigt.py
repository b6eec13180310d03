"""The Vázquez–Weigt matrix is valid, and its parameter is Newman's r, for any P(k) and N.

The titles spell the name without its accent, so that the LaTeX of a proof stays ASCII.
"""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Theorem, Total, define, eq, ge, gt, lt
from bassym.proofs.claims import between
from bassym.proofs.theorems.closure import closure, link_shares_sum_to_one
from bassym.proofs.theorems.notation import (
    ABOVE,
    ALL_H,
    ALL_K,
    BELOW,
    K_IS_A_DEGREE,
    Shares,
    conditional,
)
from bassym.symbolic import mixing
from bassym.symbolic.mixing import r
from bassym.symbolic.symbols import N, h, i, k

SHARES = Shares(P=sp.Function("P", real=True))
P = SHARES.P
w = SHARES.w
entry, knn = conditional(mixing.VAZQUEZ_WEIGT.entry.xreplace({mixing.w: w(h)}))
mean_square = define("<k^2>", r"\langle k^2 \rangle", Total(i**2 * P(i), (i, 1, N)))()
HAS_LINKS = gt(SHARES.mean, 0)


def _column_moment(proof: Draft, weight: sp.Expr) -> int:
    """Show that Σ_h weight(h) P(h|k) = (1 − r) Σ_h weight(h) w_h + r weight(k)."""
    total = Total(weight * entry(h, k), ALL_H)
    at_random = Total(weight * w(h), ALL_H)
    on_diagonal = Total(weight * sp.KroneckerDelta(h, k), ALL_H)
    sides = [Total(on_diagonal.function, over) for over in (BELOW, ABOVE)]
    at_k = weight.subs(h, k)
    steps = (
        proof.termwise(eq(total, (1 - r) * at_random + r * on_diagonal), ALL_H),
        proof.split(on_diagonal, sum(sides) + at_k, [k - 1, k]),
        proof.termwise(eq(sides[0], 0), BELOW),
        proof.termwise(eq(sides[1], 0), ABOVE),
    )
    return proof.show(eq(total, (1 - r) * at_random + r * at_k), *steps)


def _closure() -> Theorem:
    title = "The Vazquez-Weigt matrix obeys closure (which is symmetric in h and k)"
    idea = "Off the diagonal it is a multiple of the uncorrelated matrix."
    proof = Draft("vw-closure", title, ge(N, 1), HAS_LINKS, lt(h, k), idea=idea)
    return proof.proves(proof.show(closure(P, entry)))


def _positive() -> Theorem:
    title = "The Vazquez-Weigt matrix has no negative entry if 0 ≤ r ≤ 1"
    idea = "An entry is a weighted mean of a link share and of 0 or 1."
    assumptions = ge(N, 1), HAS_LINKS, ge(h, 1), ge(P(h), 0), *between(r, 0, 1)
    proof = Draft("vw-positive", title, *assumptions, idea=idea)
    proof.show(ge((1 - r) * w(h), 0))
    return proof.proves(proof.cases(ge(entry(h, k), 0), h - k))


def _normalised() -> Theorem:
    title = "The columns of the Vazquez-Weigt matrix sum to 1"
    idea = "The links that go at random add up to 1 − r, and the diagonal adds r."
    proof = Draft("vw-normalised", title, *K_IS_A_DEGREE, HAS_LINKS, idea=idea)
    steps = _column_moment(proof, sp.S.One), link_shares_sum_to_one(proof, SHARES)
    return proof.proves(proof.show(eq(Total(entry(h, k), ALL_H), 1), *steps))


def _mean_at_a_link_end(proof: Draft) -> int:
    """Show that Σ_h h w_h = ⟨k²⟩/⟨k⟩."""
    return proof.termwise(
        eq(Total(h * w(h), ALL_H), Total(h**2 * P(h), ALL_H) / SHARES.mean), ALL_H
    )


def _knn() -> Theorem:
    title = "k_nn of the Vazquez-Weigt matrix is (1 − r)⟨k²⟩/⟨k⟩ + rk"
    idea = "A link that goes at random ends at the mean degree ⟨k²⟩/⟨k⟩, and any other at k."
    proof = Draft("vw-knn", title, *K_IS_A_DEGREE, HAS_LINKS, idea=idea)
    steps = _column_moment(proof, h), _mean_at_a_link_end(proof)
    formula = (1 - r) * mean_square / SHARES.mean + r * k
    return proof.proves(proof.show(eq(knn(k), formula), *steps))


def _assortativity(knn_formula: Theorem) -> Theorem:
    title = "Newman's r of the Vazquez-Weigt matrix is its parameter r"
    idea = (
        "Newman's r is the covariance of the degrees at a link's two ends, over their variance. "
        "That is the slope of k_nn, if k_nn is a straight line."
    )
    mean = Total(k * w(k), ALL_K)
    square = Total(k**2 * w(k), ALL_K)
    product = Total(k * w(k) * knn(k), ALL_K)
    variance = square - mean**2
    proof = Draft("vw-assortativity", title, ge(N, 1), HAS_LINKS, gt(variance, 0), idea=idea)
    line = proof.lemma(knn_formula, {}, given=K_IS_A_DEGREE)
    level = mean_square / SHARES.mean
    steps = (
        proof.termwise(eq(product, (1 - r) * level * mean + r * square), ALL_K, line),
        _mean_at_a_link_end(proof),
    )
    return proof.proves(proof.show(eq((product - mean**2) / variance, r), *steps))


def theorems() -> Iterator[Theorem]:
    knn_formula = _knn()
    yield from (_closure(), _positive(), _normalised(), knn_formula, _assortativity(knn_formula))
