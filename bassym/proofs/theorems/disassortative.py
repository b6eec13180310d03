"""The D matrix at γ = 1: its column sums, Appendix I, and every 0 < α ≤ 1."""

from collections.abc import Iterator

import sympy as sp

from bassym.proofs import Draft, Theorem, define, eq, ge, gt, le, lt
from bassym.proofs.checker import between, substitute
from bassym.proofs.theorems.closure import ABOVE, BELOW, column_moment
from bassym.proofs.theorems.lemmas import Lemmas
from bassym.proofs.theorems.notation import K_HAS_A_NEXT, K_IS_A_DEGREE, Built, a, x, y, z
from bassym.symbolic import mixing
from bassym.symbolic.mixing import C
from bassym.symbolic.symbols import N, alpha, gamma, h, j, k

D = Built(mixing.DISASSORTATIVE, {gamma: 1})
C_1 = D.column(1)
CUBIC = (
    -2 * k**3 / 3 + (1 + N) * k**2 - (2 + 9 * N + 3 * N**2) * k / 6 + (1 + 3 * N + 2 * N**2) * N / 6
)


def knn(degree: sp.Expr) -> sp.Expr:
    """k_nn of the paper's matrix, whose C is the first column's sum."""
    return substitute(D.knn(degree), {C: C_1})


def _powers(count: sp.Expr, exponent: sp.Expr = alpha) -> sp.Sum:
    return sp.Sum(j**exponent, (j, 1, count))


def _column_sum() -> Theorem:
    proof = Draft("d-column-sum", "The column sums of D, as sums of powers", *K_IS_A_DEGREE)
    below, above = sp.Sum(D.below, BELOW), sp.Sum(D.above, ABOVE)
    steps = (
        proof.split(D.column(k), below + above, [k - 1, k]),
        proof.reindex(below, _powers(k - 1), -1, k),
        proof.reindex(above, _powers(N - k), 1, k),
    )
    return proof.proves(proof.show(eq(D.column(k), _powers(k - 1) + _powers(N - k)), *steps))


def _largest_column(lemmas: Lemmas, column_sum: Theorem) -> Theorem:
    title = "The first and last columns of D have the largest sum"
    proof = Draft("d-largest-column", title, gt(k, 1), lt(k, N), gt(alpha, 0))
    first, last, this = (proof.lemma(column_sum, {k: degree}) for degree in (1, N, k))
    rest, over = sp.Sum(j**alpha, (j, k, N - 1)), (j, 1, N - k)
    shifted = sp.Sum((j + k - 1) ** alpha, over)
    cut = proof.split(_powers(N - 1), _powers(k - 1) + rest, [k - 1])
    moved = proof.reindex(rest, shifted, 1, k - 1)
    each = proof.lemma(lemmas.power_rises, {x: j, y: j + k - 1, a: alpha}, given=[ge(j, 1)])
    proof.termwise(gt(shifted, _powers(N - k)), over, each)
    return proof.proves(
        proof.show(eq(C_1, D.column(N)), first, last),
        proof.show(gt(C_1, D.column(k)), first, this, cut, moved),
    )


def _knn_formula() -> Theorem:
    proof = Draft("d-knn", "k_nn of D, for any α", *K_IS_A_DEGREE, gt(C, 0))
    below, above = sp.Sum((h - k) * D.below, BELOW), sp.Sum((h - k) * D.above, ABOVE)
    negated = sp.Sum(-(j ** (alpha + 1)), (j, 1, k - 1))
    steps = (
        column_moment(proof, D, h, k + (below + above) / C),
        proof.reindex(below, negated, -1, k),
        proof.termwise(eq(negated, -_powers(k - 1, alpha + 1)), (j, 1, k - 1)),
        proof.reindex(above, _powers(N - k, alpha + 1), 1, k),
    )
    result = k + (_powers(N - k, alpha + 1) - _powers(k - 1, alpha + 1)) / C
    return proof.proves(proof.show(eq(D.knn(k), result), *steps))


def _first_column(proof: Draft, column_sum: Theorem, values: dict) -> int:
    first = proof.lemma(column_sum, {k: 1, **values})
    proof.show(gt(substitute(C_1, values), 0), first)
    return first


def _appendix(column_sum: Theorem, formula: Theorem) -> Iterator[Theorem]:
    linear, named = {alpha: 1}, define("c(%s)", "c(%s)", CUBIC, k)
    total, at_k, at_next = (substitute(value, linear) for value in (C_1, knn(k), knn(k + 1)))
    title = "Appendix I: at α = 1, k_nn of D is the paper's cubic divided by C_1"
    proof = Draft("appendix-1-formula", title, ge(N, 2), *K_IS_A_DEGREE)
    first = _first_column(proof, column_sum, linear)
    steps = [proof.lemma(formula, {C: total, **linear}), first]
    for count, power in [(N - 1, 1), (k - 1, 2), (N - k, 2)]:
        primitive = sp.factor(sp.summation(h**power, (h, 1, j)))
        steps.append(proof.telescope(_powers(count, power), primitive.subs(j, count), primitive))
    cubic = proof.proves(proof.show(eq(at_k, named(k) / total), *steps))
    yield cubic

    proof = Draft("appendix-1", "Appendix I: D is disassortative at α = 1", *K_HAS_A_NEXT)
    _first_column(proof, column_sum, linear)
    here, following = proof.lemma(cubic, {}), proof.lemma(cubic, {k: k + 1})
    proof.show(ge((2 * z - N - 1) ** 2, 0))
    proof.derivative(lt(named(k + 1), named(k)), -CUBIC.subs(k, z), (z, k, k + 1))
    step = eq(at_next - at_k, -((N - 2 * k) ** 2 + N) / (2 * total))
    exact = proof.show(step, here, following)
    yield proof.proves(exact, proof.show(lt(at_next, at_k), here, following))


def _small_alpha(lemmas: Lemmas, column_sum: Theorem, formula: Theorem) -> Theorem:
    title = "D is disassortative for every 0 < α ≤ 1"
    proof = Draft("d-small-alpha", title, *K_HAS_A_NEXT, gt(alpha, 0), le(alpha, 1))
    first, b = _first_column(proof, column_sum, {}), alpha + 1
    ends = k**b + (N - k) ** b
    step = proof.show(
        eq(knn(k + 1) - knn(k), 1 - ends / C_1),
        proof.lemma(formula, {C: C_1}),
        proof.lemma(formula, {C: C_1, k: k + 1}),
        proof.split(_powers(k, b), _powers(k - 1, b) + k**b, [k - 1]),
        proof.split(_powers(N - k, b), _powers(N - k - 1, b) + (N - k) ** b, [N - k - 1]),
    )

    for end in (k, N - k):
        proof.lemma(lemmas.tangent, {x: N / 2, y: end, a: alpha})
    proof.show(ge(ends, N**b / 2**alpha))
    proof.lemma(lemmas.bernoulli, {a: alpha})
    proof.show(ge(b * (ends - N**b / 2**alpha), 0))
    proof.show(ge((b - 2**alpha) * N**b / 2**alpha, 0))

    over = (j, 1, N - 1)
    rises = sp.Sum((j + 1) ** b - j**b, over)
    each = proof.lemma(lemmas.tangent, {x: j, y: j + 1, a: alpha}, given=between(*over))
    proof.termwise(le(b * _powers(N - 1), rises), over, each)
    collapsed = proof.telescope(rises, N**b - 1, (j + 1) ** b)
    scaled = proof.show(eq(b * C_1, b * _powers(N - 1)), first)
    proof.show(gt(b * (ends - C_1), 0), collapsed, scaled)
    proof.show(gt(ends, C_1))
    return proof.proves(step, proof.show(lt(knn(k + 1), knn(k)), step))


def theorems(lemmas: Lemmas) -> Iterator[Theorem]:
    column_sum, formula = _column_sum(), _knn_formula()
    yield from (column_sum, _largest_column(lemmas, column_sum), formula)
    yield from _appendix(column_sum, formula)
    yield _small_alpha(lemmas, column_sum, formula)
