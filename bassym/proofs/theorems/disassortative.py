"""The D matrix at γ = 1: its column sums, Appendix I, and every 0 < α ≤ 1."""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Theorem, Total, define, eq, ge, gt, le, lt
from bassym.proofs.aids import substitute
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
    powers,
    x,
    y,
    z,
)
from bassym.symbolic import mixing
from bassym.symbolic.mixing import C
from bassym.symbolic.symbols import N, alpha, gamma, h, j, k

D = RecipeMatrix(mixing.DISASSORTATIVE, {gamma: 1})
C_1 = D.column(1)
CUBIC = (
    -2 * k**3 / 3 + (1 + N) * k**2 - (2 + 9 * N + 3 * N**2) * k / 6 + (1 + 3 * N + 2 * N**2) * N / 6
)


def knn(degree: sp.Expr) -> sp.Expr:
    """k_nn of the paper's matrix, whose C is the first column's sum."""
    return substitute(D.knn(degree), {C: C_1})


def _column_sum() -> Theorem:
    title = "The column sums of D, as sums of powers"
    idea = "Split the column at its diagonal, and count each part outwards from there."
    proof = Draft("d-column-sum", title, *K_IS_A_DEGREE, idea=idea)
    return proof.proves(column_as_powers(proof, D, alpha))


def _largest_column(lemmas: Lemmas, column_sum: Theorem) -> Theorem:
    title = "The first and last columns of D have the largest sum"
    idea = "Columns 1 and k share the distances 1 to k − 1. The others are all longer in column 1."
    proof = Draft("d-largest-column", title, gt(k, 1), lt(k, N), gt(alpha, 0), idea=idea)
    first, last, this = (proof.lemma(column_sum, {k: degree}) for degree in (1, N, k))
    rest = Total(j**alpha, (j, k, N - 1))
    over = (j, 1, N - k)
    shifted = Total((j + k - 1) ** alpha, over)
    cut = proof.split(powers(N - 1, alpha), powers(k - 1, alpha) + rest, [k - 1])
    moved = proof.reindex(rest, shifted, 1, k - 1)
    each = proof.lemma(lemmas.power_rises, {x: j, y: j + k - 1, a: alpha}, given=[ge(j, 1)])
    proof.termwise(gt(shifted, powers(N - k, alpha)), over, each)
    return proof.proves(
        proof.show(eq(C_1, D.column(N)), first, last),
        proof.show(gt(C_1, D.column(k)), first, this, cut, moved),
    )


def _knn_formula() -> Theorem:
    idea = "Write h as k + (h − k). The column sums to 1, and the diagonal adds nothing to h − k."
    proof = Draft("d-knn", "k_nn of D, for any α", *K_IS_A_DEGREE, gt(C, 0), idea=idea)
    below, above = Total((h - k) * D.below, BELOW), Total((h - k) * D.above, ABOVE)
    negated = Total(-(j ** (alpha + 1)), (j, 1, k - 1))
    steps = (
        column_moment(proof, D, h, k + (below + above) / C),
        proof.reindex(below, negated, -1, k),
        proof.termwise(eq(negated, -powers(k - 1, alpha + 1)), (j, 1, k - 1)),
        proof.reindex(above, powers(N - k, alpha + 1), 1, k),
    )
    result = k + (powers(N - k, alpha + 1) - powers(k - 1, alpha + 1)) / C
    return proof.proves(proof.show(eq(D.knn(k), result), *steps))


def _first_column(proof: Draft, column_sum: Theorem, values: dict) -> int:
    first = proof.lemma(column_sum, {k: 1, **values})
    remark = "There is at least one term, and each is positive. So we may divide by C_1."
    proof.show(gt(substitute(C_1, values), 0), first, remark=remark)
    return first


def _appendix(column_sum: Theorem, formula: Theorem) -> Iterator[Theorem]:
    linear = {alpha: 1}
    c = define("c(%s)", "c(%s)", CUBIC.subs(k, z), z)
    total, at_k, at_next = (substitute(value, linear) for value in (C_1, knn(k), knn(k + 1)))
    title = "Appendix I: at α = 1, k_nn of D is the paper's cubic divided by C_1"
    idea = "At α = 1 only sums of whole numbers and of their squares are left."
    proof = Draft("appendix-1-formula", title, ge(N, 2), *K_IS_A_DEGREE, idea=idea)
    first = _first_column(proof, column_sum, linear)
    steps = [proof.lemma(formula, {C: total, **linear}), first]
    for count, power in [(N - 1, 1), (k - 1, 2), (N - k, 2)]:
        primitive = sp.factor(sp.summation(h**power, (h, 1, j)))
        steps.append(proof.telescope(powers(count, power), primitive.subs(j, count), primitive))
    cubic = proof.proves(proof.show(eq(at_k, c(k) / total), *steps))
    yield cubic

    title = "Appendix I: D is disassortative at α = 1"
    idea = (
        "k_nn(k) is a cubic c(k) over a positive constant. Let the degree be any real number z: "
        "the slope of the cubic is negative everywhere."
    )
    proof = Draft("appendix-1", title, *K_HAS_A_NEXT, idea=idea)
    _first_column(proof, column_sum, linear)
    here, following = proof.lemma(cubic, {}), proof.lemma(cubic, {k: k + 1})
    slope = sp.Derivative(c(z), z)
    square = (N + 1 - 2 * z) ** 2
    completed = proof.show(
        eq(slope, -square / 2 - N / 2 + sp.Rational(1, 6)),
        remark="Differentiate the cubic, and complete the square in z.",
    )
    negative = proof.show(lt(slope, 0), completed, remark="The assumptions on k give N ≥ 2.")
    cubic_falls = proof.derivative(lt(c(k + 1), c(k)), c(z), (z, k, k + 1), negative)
    remark = "That is the paper's argument."
    falls = proof.show(lt(at_next, at_k), here, following, cubic_falls, remark=remark)
    drop = (N - 2 * k) ** 2 + N
    difference = proof.show(
        eq(c(k + 1) - c(k), -drop / 2), remark="Multiplying out also tells how far k_nn falls."
    )
    exact = proof.show(eq(at_next - at_k, -drop / (2 * total)), here, following, difference)
    yield proof.proves(exact, falls)


def _small_alpha(lemmas: Lemmas, column_sum: Theorem, formula: Theorem) -> Theorem:
    title = "D is disassortative for every 0 < α ≤ 1"
    idea = (
        "From k to k + 1, k_nn changes by 1 − E/C_1. Convexity bounds E from below, and comparing "
        "a sum with an integral bounds C_1 from above, by the same number."
    )
    proof = Draft("d-small-alpha", title, *K_HAS_A_NEXT, gt(alpha, 0), le(alpha, 1), idea=idea)
    first = _first_column(proof, column_sum, {})
    b = alpha + 1
    E = define("E", "E", k**b + (N - k) ** b)()
    step = proof.show(
        eq(knn(k + 1) - knn(k), 1 - E / C_1),
        proof.lemma(formula, {C: C_1}),
        proof.lemma(formula, {C: C_1, k: k + 1}),
        proof.split(powers(k, b), powers(k - 1, b) + k**b, [k - 1]),
        proof.split(powers(N - k, b), powers(N - k - 1, b) + (N - k) ** b, [N - k - 1]),
    )

    for end in (k, N - k):
        proof.lemma(lemmas.tangent, {x: N / 2, y: end, a: alpha})
    proof.show(ge(E, N**b / 2**alpha), remark="Add the two: their tangent terms cancel.")
    proof.lemma(lemmas.bernoulli, {a: alpha}, remark="Only this step needs α ≤ 1.")
    proof.show(ge(b * (E - N**b / 2**alpha), 0))
    proof.show(ge((b - 2**alpha) * N**b / 2**alpha, 0))
    proof.show(ge(b * E, N**b), remark="Add the two. This is the lower bound on E.")

    over = (j, 1, N - 1)
    rises = Total((j + 1) ** b - j**b, over)
    each = proof.lemma(lemmas.tangent, {x: j, y: j + 1, a: alpha}, given=between(*over))
    proof.termwise(le(b * powers(N - 1, alpha), rises), over, each)
    collapsed = proof.telescope(rises, N**b - 1, (j + 1) ** b)
    scaled = proof.show(eq(b * C_1, b * powers(N - 1, alpha)), first)
    proof.show(lt(b * C_1, N**b), collapsed, scaled, remark="This is the upper bound on C_1.")
    proof.show(gt(b * (E - C_1), 0))
    proof.show(gt(E, C_1), remark="Divide by α + 1.")
    return proof.proves(step, proof.show(lt(knn(k + 1), knn(k)), step))


def theorems(lemmas: Lemmas) -> Iterator[Theorem]:
    column_sum = _column_sum()
    formula = _knn_formula()
    yield from (column_sum, _largest_column(lemmas, column_sum), formula)
    yield from _appendix(column_sum, formula)
    yield _small_alpha(lemmas, column_sum, formula)
