"""The A matrix, corrected and as printed: Appendices II and III.

The theorems hold for any C that no column sum exceeds, and so for the largest column sum.
"""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Theorem, define, eq, ge, gt, le, lt
from bassym.proofs.checker import between
from bassym.proofs.theorems.closure import ABOVE, BELOW, column_moment
from bassym.proofs.theorems.lemmas import Lemmas
from bassym.proofs.theorems.notation import K_HAS_A_NEXT, K_IS_A_DEGREE, Built, a, x, y
from bassym.symbolic import mixing
from bassym.symbolic.mixing import C
from bassym.symbolic.symbols import N, alpha, gamma, h, j, k

BEFORE = sp.Sum((k - h) ** (1 - alpha), BELOW)
AFTER = sp.Sum(j ** (1 - alpha), (j, 1, N - k))


def _offsets(proof: Draft, built: Built) -> tuple[int, sp.Sum, sp.Sum]:
    below, above = sp.Sum((h - k) * built.below, BELOW), sp.Sum((h - k) * built.above, ABOVE)
    result = (k * (C - built.dropped) + below + above) / C
    return column_moment(proof, built, h, result), below, above


def _any_alpha(recipe: mixing.Recipe, suffix: str, which: str) -> Theorem:
    built = Built(recipe, {gamma: 1})
    title = f"Appendix II, {which}: k_nn at γ = 1, with a plus before the last sum"
    proof = Draft(f"appendix-2-formula{suffix}", title, *K_IS_A_DEGREE, gt(C, 0))
    moment, below, above = _offsets(proof, built)
    steps = proof.termwise(eq(below, -BEFORE), BELOW), proof.reindex(above, AFTER, 1, k)
    result = (k * (C - built.dropped) - BEFORE + AFTER) / C
    return proof.proves(proof.show(eq(built.knn(k), result), moment, *steps))


def _bound_on_c(proof: Draft, built: Built, size: int) -> None:
    """Show C > 2, or C > 3 as printed, from the last `size` entries of the last column."""
    nearest = 1 + sp.harmonic(size - 1)
    rest = sp.Sum(built.below.subs(k, N), (h, 1, N - size))
    cut = proof.split(built.column(N), rest + nearest, [N - n for n in range(size, 0, -1)])
    proof.show(ge(rest, 0))
    proof.assumption(built.bounded, {h: N})
    proof.show(gt(C, 2 + built.dropped), cut)


def _gamma_one(
    recipe: mixing.Recipe, suffix: str, which: str, size: int, formula: Theorem
) -> Theorem:
    built = Built(recipe, {gamma: 1, alpha: 1})
    title = f"Appendix II, {which}: A is assortative at γ = 1, α = 1"
    proof = Draft(f"appendix-2{suffix}", title, ge(N, size), *K_HAS_A_NEXT, built.bounded)
    _bound_on_c(proof, built, size)
    lines = []
    for degree in (k, k + 1):
        steps = (
            proof.lemma(formula, {alpha: 1, k: degree}),
            proof.telescope(sp.Sum(1, (h, 1, degree - 1)), degree - 1, h),
            proof.telescope(sp.Sum(1, (j, 1, N - degree)), N - degree, j),
        )
        line = ((C - 2 - built.dropped) * degree + N + 1) / C
        lines.append(proof.show(eq(built.knn(degree), line), *steps))
    return proof.proves(lines[0], proof.show(lt(built.knn(k), built.knn(k + 1)), *lines))


def _any_gamma(
    lemmas: Lemmas, recipe: mixing.Recipe, suffix: str, which: str, size: int
) -> Iterator[Theorem]:
    built, term = Built(recipe, {alpha: 1}), (k / h) ** (gamma - 1)
    S = define("S(%s)", "S_{%s}", sp.Sum(term, ABOVE), k)
    title = f"Appendix III, {which}: k_nn at α = 1, for any γ"
    proof = Draft(f"appendix-3-formula{suffix}", title, *K_IS_A_DEGREE, gt(C, 0))
    moment, below, above = _offsets(proof, built)
    steps = proof.telescope(below, 1 - k, -h), proof.termwise(eq(above, S(k)), ABOVE)
    result = ((C - 1 - built.dropped) * k + 1 + S(k)) / C
    formula = proof.proves(proof.show(eq(built.knn(k), result), moment, *steps))
    yield formula

    title = f"Appendix III, {which}: A is assortative for every γ ≥ 1 at α = 1"
    assumptions = ge(N, size), ge(gamma, 1), *K_HAS_A_NEXT, built.bounded
    proof = Draft(f"appendix-3{suffix}", title, *assumptions)
    _bound_on_c(proof, built, size)
    over, first = (h, k + 2, N), term.subs(h, k + 1)
    cut = proof.split(S(k), first + sp.Sum(term, over), [k + 1])
    values = {x: k / h, y: (k + 1) / h, a: gamma - 1}
    each = proof.lemma(lemmas.power_grows, values, given=between(*over))
    proof.termwise(le(sp.Sum(term, over), S(k + 1)), over, each)
    proof.lemma(lemmas.power_grows, {x: k / (k + 1), y: 1, a: gamma - 1})
    proof.show(ge(S(k + 1) - S(k), -1), cut)
    here, following = proof.lemma(formula, {}), proof.lemma(formula, {k: k + 1})
    yield proof.proves(proof.show(lt(built.knn(k), built.knn(k + 1)), here, following))


def theorems(lemmas: Lemmas) -> Iterator[Theorem]:
    for recipe, suffix, which, size in [
        (mixing.ASSORTATIVE, "", "corrected", 3),
        (mixing.ASSORTATIVE_AS_PRINTED, "-printed", "as printed", 5),
    ]:
        formula = _any_alpha(recipe, suffix, which)
        yield from (formula, _gamma_one(recipe, suffix, which, size, formula))
        yield from _any_gamma(lemmas, recipe, suffix, which, size)
