"""The A matrix, corrected and as printed: Appendices II and III.

The theorems hold for any C that no column sum exceeds, and so for the largest column sum.
"""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Theorem, Total, define, eq, ge, gt, le, lt
from bassym.proofs.claims import between
from bassym.proofs.theorems.closure import column_as_powers, column_moment
from bassym.proofs.theorems.lemmas import Lemmas
from bassym.proofs.theorems.notation import (
    ABOVE,
    BELOW,
    K_HAS_A_NEXT,
    K_IS_A_DEGREE,
    RecipeMatrix,
    a,
    m,
    powers,
    x,
    y,
)
from bassym.symbolic import mixing
from bassym.symbolic.mixing import C
from bassym.symbolic.symbols import N, alpha, gamma, h, j, k

BEFORE = Total((k - h) ** (1 - alpha), BELOW)
AFTER = Total(j ** (1 - alpha), (j, 1, N - k))
OFFSETS = "Write h as k + (h − k). The first part gives k times the column's sum."


def _version(recipe: mixing.Recipe, name: str) -> str:
    """Say which diagonal the theorem `name` has, and which theorem has the other."""
    if recipe.keeps_diagonal:
        return (
            "The correction is to A's diagonal: the top-up C − C_k is added to the 1 that is "
            f"there, so that each column sums to 1. In {name}-printed it replaces that 1, as in "
            "the paper."
        )
    return (
        "A has the paper's diagonal here: the top-up C − C_k replaces the 1 that was there, so "
        f"each column sums to (C − 1)/C. In {name} the 1 is kept."
    )


def _largest_column(lemmas: Lemmas) -> Iterator[Theorem]:
    built = RecipeMatrix(mixing.ASSORTATIVE, {gamma: 1})
    title = "The column sums of A at γ = 1, as sums of powers"
    idea = "Split the column at its diagonal, and count each part outwards from there."
    proof = Draft("a-column-sum", title, *K_IS_A_DEGREE, idea=idea)
    column_sum = proof.proves(column_as_powers(proof, built, -alpha))
    yield column_sum

    title = "At γ = 1, the column sums of A never fall on the way to the centre"
    idea = "From column k to column m, m − k long distances give way to as many shorter ones."
    assumptions = *between(k, 1, m), le(2 * m - 1, N), ge(alpha, 0)
    proof = Draft("a-columns-rise", title, *assumptions, idea=idea)
    over = (j, k, m - 1)
    shift = N + 1 - m - k
    gained, lost = Total(j**-alpha, over), Total(j**-alpha, (j, N - m + 1, N - k))
    moved = Total((j + shift) ** -alpha, over)
    difference = proof.show(
        eq(built.column(m) - built.column(k), gained - moved),
        proof.lemma(column_sum, {}),
        proof.lemma(column_sum, {k: m}),
        proof.split(powers(m - 1, -alpha), powers(k - 1, -alpha) + gained, [k - 1]),
        proof.split(powers(N - k, -alpha), powers(N - m, -alpha) + lost, [N - m]),
        proof.reindex(lost, moved, 1, shift),
    )
    each = proof.lemma(lemmas.power_grows, {x: j, y: j + shift, a: alpha}, given=[ge(j, 1)])
    proof.termwise(ge(gained, moved), over, each)
    rises = proof.proves(proof.show(ge(built.column(m), built.column(k)), difference))
    yield rises

    title = "At γ = 1, the central column of A has the largest sum"
    idea = "m is N/2, rounded up. Each column past it mirrors one that is not."
    assumptions = *K_IS_A_DEGREE, *between(N, 2 * m - 1, 2 * m), ge(alpha, 0)
    proof = Draft("a-largest-column", title, *assumptions, idea=idea)
    mirrored = proof.show(
        eq(built.column(N + 1 - k), built.column(k)),
        proof.lemma(column_sum, {}),
        proof.lemma(column_sum, {k: N + 1 - k}),
    )
    left = proof.lemma(rises, {}, given=[le(k, m)])
    right = proof.lemma(rises, {k: N + 1 - k}, given=[gt(k, m)])
    largest = ge(built.column(m), built.column(k))
    yield proof.proves(proof.cases(largest, k - m, mirrored, left, right))


def _offsets(proof: Draft, built: RecipeMatrix) -> tuple[int, Total, Total]:
    below, above = Total((h - k) * built.below, BELOW), Total((h - k) * built.above, ABOVE)
    result = (k * (C - built.dropped) + below + above) / C
    return column_moment(proof, built, h, result), below, above


def _any_alpha(recipe: mixing.Recipe, suffix: str, which: str) -> Theorem:
    built = RecipeMatrix(recipe, {gamma: 1})
    title = f"Appendix II, {which}: k_nn at γ = 1, with a plus before the last sum"
    idea = (
        f"{OFFSETS} {_version(recipe, 'appendix-2-formula')} Both versions correct the paper's "
        "minus before the sum over j, which appendix-2-printed-sign refutes."
    )
    proof = Draft(f"appendix-2-formula{suffix}", title, *K_IS_A_DEGREE, gt(C, 0), idea=idea)
    moment, below, above = _offsets(proof, built)
    steps = proof.termwise(eq(below, -BEFORE), BELOW), proof.reindex(above, AFTER, 1, k)
    result = (k * (C - built.dropped) - BEFORE + AFTER) / C
    return proof.proves(proof.show(eq(built.knn(k), result), moment, *steps))


def _bound_on_c(proof: Draft, built: RecipeMatrix, size: int) -> None:
    """Show C > 2, or C > 3 as printed, from the last `size` entries of the last column."""
    nearest = 1 + sp.harmonic(size - 1)
    rest = Total(built.below.subs(k, N), (h, 1, N - size))
    entries = ", ".join(f"1/{distance}" for distance in range(size - 1, 1, -1))
    cut = proof.split(
        built.column(N),
        rest + nearest,
        [N - n for n in range(size, 0, -1)],
        remark=f"The last column ends in {entries}, 1, and the 1 on the diagonal.",
    )
    others = proof.show(ge(rest, 0), remark="Each term is positive, if there is any.")
    proof.assumption(built.bounded, {h: N})
    proof.show(gt(C, 2 + built.dropped), cut, others)


def _gamma_one(
    recipe: mixing.Recipe, suffix: str, which: str, size: int, formula: Theorem
) -> Theorem:
    built = RecipeMatrix(recipe, {gamma: 1, alpha: 1})
    title = f"Appendix II, {which}: A is assortative at γ = 1, α = 1"
    idea = (
        "Each term (h − k)/|h − k| is ±1, so k_nn is a straight line, whose slope C decides. "
        + _version(recipe, "appendix-2")
    )
    if recipe.keeps_diagonal:
        idea += (
            " The kept 1 is at h = k, so it adds k/C to k_nn. That is why the slope has C − 2 "
            "where the paper has C − 3, and why N ≥ 3 is enough where the paper needs N ≥ 5."
        )
    assumptions = ge(N, size), *K_HAS_A_NEXT, built.bounded
    proof = Draft(f"appendix-2{suffix}", title, *assumptions, idea=idea)
    _bound_on_c(proof, built, size)
    lines = []
    for degree in (k, k + 1):
        steps = (
            proof.lemma(formula, {alpha: 1, k: degree}),
            proof.telescope(Total(1, (h, 1, degree - 1)), degree - 1, h),
            proof.telescope(Total(1, (j, 1, N - degree)), N - degree, j),
        )
        line = ((C - 2 - built.dropped) * degree + N + 1) / C
        lines.append(proof.show(eq(built.knn(degree), line), *steps))
    rise = proof.show(eq(built.knn(k + 1) - built.knn(k), (C - 2 - built.dropped) / C), *lines)
    return proof.proves(lines[0], proof.show(lt(built.knn(k), built.knn(k + 1)), rise))


def _any_gamma(
    lemmas: Lemmas, recipe: mixing.Recipe, suffix: str, which: str, size: int
) -> Iterator[Theorem]:
    built = RecipeMatrix(recipe, {alpha: 1})
    term = (k / h) ** (gamma - 1)
    S = define("S(%s)", "S_{%s}", Total(term, ABOVE), k)
    title = f"Appendix III, {which}: k_nn at α = 1, for any γ"
    idea = f"{OFFSETS} {_version(recipe, 'appendix-3-formula')}"
    proof = Draft(f"appendix-3-formula{suffix}", title, *K_IS_A_DEGREE, gt(C, 0), idea=idea)
    moment, below, above = _offsets(proof, built)
    steps = proof.telescope(below, 1 - k, -h), proof.termwise(eq(above, S(k)), ABOVE)
    result = ((C - 1 - built.dropped) * k + 1 + S(k)) / C
    formula = proof.proves(proof.show(eq(built.knn(k), result), moment, *steps))
    yield formula

    title = f"Appendix III, {which}: A is assortative for every γ ≥ 1 at α = 1"
    assumptions = ge(N, size), ge(gamma, 1), *K_HAS_A_NEXT, built.bounded
    idea = (
        "k_nn is a straight line plus S_k/C. Term by term, S_k falls by at most 1 from one degree "
        "to the next, and C is large enough for the line to rise by more. "
        f"{_version(recipe, 'appendix-3')} Both versions compare the terms with h from k + 2 to "
        "N. The paper gives that range to j = h − k, which runs from 2 to N − k."
    )
    proof = Draft(f"appendix-3{suffix}", title, *assumptions, idea=idea)
    _bound_on_c(proof, built, size)
    over = (h, k + 2, N)
    first = term.subs(h, k + 1)
    cut = proof.split(S(k), first + Total(term, over), [k + 1])
    values = {x: k / h, y: (k + 1) / h, a: gamma - 1}
    each = proof.lemma(lemmas.power_grows, values, given=between(*over))
    proof.termwise(le(Total(term, over), S(k + 1)), over, each)
    values = {x: k / (k + 1), y: 1, a: gamma - 1}
    proof.lemma(lemmas.power_grows, values, remark="This is the one term that is left over.")
    proof.show(ge(S(k + 1) - S(k), -1), cut)
    here, following = proof.lemma(formula, {}), proof.lemma(formula, {k: k + 1})
    rise = (C - 1 - built.dropped + S(k + 1) - S(k)) / C
    step = proof.show(eq(built.knn(k + 1) - built.knn(k), rise), here, following)
    yield proof.proves(proof.show(lt(built.knn(k), built.knn(k + 1)), step))


def theorems(lemmas: Lemmas) -> Iterator[Theorem]:
    yield from _largest_column(lemmas)
    for recipe, suffix, which, size in [
        (mixing.ASSORTATIVE, "", "corrected", 3),
        (mixing.ASSORTATIVE_AS_PRINTED, "-printed", "as printed", 5),
    ]:
        formula = _any_alpha(recipe, suffix, which)
        yield from (formula, _gamma_one(recipe, suffix, which, size, formula))
        yield from _any_gamma(lemmas, recipe, suffix, which, size)
