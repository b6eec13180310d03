"""The network closure condition, normalisation and positivity of each family of matrices."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from bassym.proofs import Draft, Theorem, Total, eq, ge, gt, le, lt
from bassym.proofs.claims import Every
from bassym.proofs.theorems.notation import (
    ABOVE,
    ALL_H,
    ALL_K,
    BELOW,
    H_IS_A_DEGREE,
    K_IS_A_DEGREE,
    RecipeMatrix,
    Shares,
    conditional,
    powers,
)
from bassym.symbolic import mixing
from bassym.symbolic.mixing import C
from bassym.symbolic.symbols import N, gamma, h, i, k

H_BELOW_K = ge(h, 1), lt(h, k), le(k, N)


def closure(P: Any, entry: Any) -> sp.Rel:
    """As many links lead from class k to class h as lead back."""
    return eq(k * P(k) * entry(h, k), h * P(h) * entry(k, h))


def link_shares_sum_to_one(proof: Draft, shares: Shares) -> int:
    total = Total(shares.w(h), ALL_H)
    scaled = proof.termwise(eq(total, Total(h * shares.P(h), ALL_H) / shares.mean), ALL_H)
    return proof.show(eq(total, 1), scaled)


def column_moment(proof: Draft, built: RecipeMatrix, weight: Any, result: sp.Expr) -> int:
    """Show that Σ_h weight(h) P(h|k) = result, by splitting the column at its diagonal."""
    total = Total(weight * built.entry(h, k), ALL_H)
    sides = [(built.below, BELOW), (built.above, ABOVE)]
    at_k = sp.S(weight).subs(h, k)
    pieces = [Total(weight * kernel / C, over) for kernel, over in sides]
    plain = [Total(kernel, over) for kernel, over in sides]
    steps = [
        proof.split(total, sum(pieces) + at_k * built.entry(k, k), [k - 1, k]),
        proof.split(built.column(k), sum(plain) + built.diagonal, [k - 1, k]),
    ]
    for piece, bare, (kernel, over) in zip(pieces, plain, sides, strict=True):
        offset = 0 if weight == at_k else Total((weight - at_k) * kernel, over)
        steps.append(proof.termwise(eq(piece, (at_k * bare + offset) / C), over))
    return proof.show(eq(total, result), *steps, remark="The column sum C_k cancels.")


def column_as_powers(proof: Draft, built: RecipeMatrix, exponent: sp.Expr) -> int:
    """At γ = 1, show that a column sum is two sums of powers of the distance from the diagonal."""
    below, above = Total(built.below, BELOW), Total(built.above, ABOVE)
    before, after = powers(k - 1, exponent), powers(N - k, exponent)
    steps = (
        proof.split(built.column(k), below + built.diagonal + above, [k - 1, k]),
        proof.reindex(below, before, -1, k),
        proof.reindex(above, after, 1, k),
    )
    return proof.show(eq(built.column(k), before + built.diagonal + after), *steps)


def _shares_sum_to_one() -> Theorem:
    idea = "Every share has the same denominator, the sum of the numerators."
    proof = Draft("shares-normalised", "The shares P(k) sum to 1", ge(N, 1), idea=idea)
    total = Total(Shares().P(k), ALL_K)
    weights = Total(mixing.power_weight, ALL_K)
    denominator = Total(mixing.power_weight.subs(k, i), (i, 1, N))
    scaled = proof.termwise(eq(total, weights / denominator), ALL_K)
    return proof.proves(proof.show(eq(total, 1), scaled))


def _uncorrelated() -> Theorem:
    shares = Shares()
    entry, _ = conditional(shares.w(h))
    title = "The uncorrelated matrix obeys closure and is positive"
    idea = "Both sides of closure are hk P(h) P(k)/⟨k⟩, and every factor is positive."
    proof = Draft("uncorrelated-valid", title, ge(N, 1), ge(h, 1), ge(k, 1), idea=idea)
    return proof.proves(proof.show(closure(shares.P, entry)), proof.show(gt(entry(h, k), 0)))


def _uncorrelated_normalised() -> Theorem:
    idea = "The numerators h P(h) add up to the denominator ⟨k⟩."
    proof = Draft("uncorrelated-normalised", "Its columns sum to 1", ge(N, 1), idea=idea)
    return proof.proves(link_shares_sum_to_one(proof, Shares()))


def _recipe(letter: str, recipe: mixing.Recipe) -> Iterator[Theorem]:
    built = RecipeMatrix(recipe)
    name = letter.lower()
    title = f"The {letter} matrix obeys closure (which is symmetric in h and k)"
    idea = "The factor that mirrors the kernel is the ratio of the two classes' link ends."
    proof = Draft(f"{name}-closure", title, *H_BELOW_K, gt(C, 0), idea=idea)
    yield proof.proves(proof.show(closure(Shares().P, built.entry)))

    title = f"The columns of the {letter} matrix sum to 1"
    idea = "Split the column at its diagonal, which was topped up by just what the column lacked."
    proof = Draft(f"{name}-normalised", title, *K_IS_A_DEGREE, gt(C, 0), idea=idea)
    yield proof.proves(column_moment(proof, built, 1, sp.S.One))

    title = f"The {letter} matrix has no negative entry if C is its largest column sum, or more"
    idea = "Off the diagonal an entry is a product of powers. On it, the top-up is not negative."
    # With 1 on the diagonal, the bound on C makes it positive.
    positive = [] if recipe.diagonal > 0 else [gt(C, 0)]
    proof = Draft(f"{name}-positive", title, *K_IS_A_DEGREE, *positive, built.bounded, idea=idea)
    proof.assumption(built.bounded, {h: k})
    yield proof.proves(proof.cases(ge(built.entry(h, k), 0), h - k))


def _any_matrix() -> Iterator[Theorem]:
    unknown = sp.Function("M", real=True)
    entry, knn = conditional(unknown(h, k))
    for name, title, exponent in [
        ("ratio-rule", "On a power law, closure fixes the ratio of P(h|k) to P(k|h)", gamma),
        ("symmetry", "At γ = 1, closure makes P(h|k) symmetric", 1),
    ]:
        P = Shares(mixing.power_weight.subs(gamma, exponent)).P
        idea = "Divide the closure condition by k P(k)."
        proof = Draft(name, title, ge(h, 1), ge(k, 1), ge(N, 1), closure(P, entry), idea=idea)
        ratio = mixing.mirror.subs(gamma, exponent)
        yield proof.proves(proof.show(eq(entry(h, k), entry(k, h) * ratio)))

    P = sp.Function("P", real=True)
    closed = Every(closure(P, entry), (ALL_H, ALL_K))
    normalised = Every(eq(Total(entry(h, k), ALL_H), 1), (ALL_K,))
    title = "For any P(k) and any valid P(h|k), Σ k P(k) k_nn(k) = ⟨k²⟩"
    idea = "Closure turns each link around. After swapping the sums, the inner one is a column."
    proof = Draft("knn-mean", title, ge(N, 1), closed, normalised, idea=idea)
    back = h**2 * P(h) * entry(k, h)
    pair = proof.assumption(closed, {}, given=[*H_IS_A_DEGREE, *K_IS_A_DEGREE])
    row = proof.termwise(
        eq(k * P(k) * knn(k), Total(back, ALL_H)), ALL_H, pair, given=K_IS_A_DEGREE
    )
    total = Total(k * P(k) * knn(k), ALL_K)
    by_k = Total(back, ALL_H, ALL_K)
    by_h = Total(back, ALL_K, ALL_H)
    steps = [proof.termwise(eq(total, by_k), ALL_K, row), proof.swap(by_k, by_h)]
    unit = proof.assumption(normalised, {k: h}, given=H_IS_A_DEGREE)
    pulled = eq(Total(back, ALL_K), h**2 * P(h) * Total(entry(k, h), ALL_K))
    column = proof.termwise(pulled, ALL_K, given=H_IS_A_DEGREE)
    steps.append(proof.termwise(eq(by_h, Total(h**2 * P(h), ALL_H)), ALL_H, column, unit))
    yield proof.proves(proof.show(eq(total, Total(k**2 * P(k), ALL_K)), *steps))


def theorems() -> Iterator[Theorem]:
    yield from (_shares_sum_to_one(), _uncorrelated(), _uncorrelated_normalised())
    yield from _recipe("A", mixing.ASSORTATIVE)
    yield from _recipe("D", mixing.DISASSORTATIVE)
    yield from _any_matrix()
