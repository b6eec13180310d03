"""The tilt: a valid P(h|k) with a strictly monotone k_nn, for every γ and N."""

from collections.abc import Iterator

from bassym.proofs import Draft, Theorem, Total, eq, ge, gt, le, lt
from bassym.proofs.claims import between, relate
from bassym.proofs.theorems.closure import closure, link_shares_sum_to_one
from bassym.proofs.theorems.lemmas import Lemmas
from bassym.proofs.theorems.notation import (
    ALL_H,
    H_IS_A_DEGREE,
    K_HAS_A_NEXT,
    K_IS_A_DEGREE,
    Shares,
    x,
    y,
)
from bassym.symbolic.symbols import N, epsilon, h, j, k

SHARES = Shares()
w = SHARES.w
W = SHARES.W
v = SHARES.v
entry = SHARES.tilted
knn = SHARES.tilted_knn
INNER = (h, 1, N - 1)
SPREAD = Total(W(h) * (1 - W(h)), INNER)


def _running_total(proof: Draft) -> tuple[int, int]:
    """Show that W_N = 1 and W_h = W_(h−1) + w_h."""
    whole = proof.show(eq(W(N), 1), link_shares_sum_to_one(proof, SHARES))
    return whole, proof.split(W(h), W(h - 1) + w(h), [h - 1], given=H_IS_A_DEGREE)


def _scores() -> Theorem:
    idea = "v_k + 1 is the sum of two running totals of shares, one above 0 and one below 1."
    proof = Draft("tilt-scores", "The scores v lie between −1 and 1", *K_IS_A_DEGREE, idea=idea)
    whole, grows = _running_total(proof)
    cut = proof.split(W(N), W(k) + Total(w(j), (j, k + 1, N)), [k])
    proof.show(le(W(k), 1), cut, whole)
    proof.show(gt(w(k), 0))
    here = proof.instance(grows, {h: k})
    return proof.proves(proof.show(gt(v(k), -1), here), proof.show(lt(v(k), 1)))


def _valid(lemmas: Lemmas, scores: Theorem) -> Iterator[Theorem]:
    title = "The tilt obeys closure and has no negative entry"
    idea = "The tilt's term is symmetric in h and k, and is a product of numbers from −1 to 1."
    assumptions = *H_IS_A_DEGREE, *K_IS_A_DEGREE, *between(epsilon, -1, 1)
    proof = Draft("tilt-valid", title, *assumptions, idea=idea)
    for degree in (h, k):
        for bound in (gt(v(degree), -1), lt(v(degree), 1)):
            proof.lemma(scores, {k: degree}, claim=bound)
    for bound in between(v(h) * v(k), -1, 1):
        proof.lemma(lemmas.unit_product, {x: v(h), y: v(k)}, claim=bound)
    proof.lemma(lemmas.unit_product, {x: epsilon, y: v(h) * v(k)})
    yield proof.proves(proof.show(closure(SHARES.P, entry)), proof.show(ge(entry(h, k), 0)))

    idea = "The shares w sum to 1, and the sum of w v telescopes to 0."
    proof = Draft("tilt-normalised", "The columns of the tilt sum to 1", *K_IS_A_DEGREE, idea=idea)
    whole, grows = _running_total(proof)
    total = Total(entry(h, k), ALL_H)
    tilt = Total(w(h) * v(h), ALL_H)
    steps = (
        proof.termwise(eq(total, Total(w(h), ALL_H) + epsilon * v(k) * tilt), ALL_H),
        proof.telescope(tilt, 0, W(h) ** 2 - W(h), grows, whole),
    )
    yield proof.proves(proof.show(eq(total, 1), *steps, whole))


def _knn_formula() -> Theorem:
    title = "k_nn of the tilt is linear in the score v"
    idea = "Sum h w v by parts. That turns it into a sum whose terms are all positive."
    proof = Draft("tilt-knn", title, *K_IS_A_DEGREE, idea=idea)
    whole, grows = _running_total(proof)
    level = Total(h * w(h), ALL_H)
    tilt = Total(h * w(h) * v(h), ALL_H)
    earlier = Total(W(h - 1) * (1 - W(h - 1)), ALL_H)
    by_parts = Total(tilt.function - earlier.function, ALL_H)
    from_zero = Total(SPREAD.function, (h, 0, N - 1))
    steps = (
        proof.termwise(eq(knn(k), level + epsilon * v(k) * tilt), ALL_H),
        proof.termwise(eq(tilt, by_parts + earlier), ALL_H),
        proof.telescope(by_parts, 0, h * (W(h) ** 2 - W(h)), grows, whole),
        proof.reindex(earlier, from_zero, 1, 1),
        proof.split(from_zero, SPREAD, [0]),
    )
    return proof.proves(proof.show(eq(knn(k), level + epsilon * v(k) * SPREAD), *steps))


def _monotone(formula: Theorem, name: str, operator: str) -> Theorem:
    title = f"The tilt with ε {operator} 0 is strictly {name}, for every γ and N"
    idea = "k_nn is linear in the score, the score rises with k, and the slope has the sign of ε."
    proof = Draft(f"tilt-{name}", title, *K_HAS_A_NEXT, relate(epsilon, operator, 0), idea=idea)
    whole, grows = _running_total(proof)
    inner = between(*INNER)
    cut = proof.split(W(N), W(h) + Total(w(j), (j, h + 1, N)), [h], given=inner)
    short = proof.show(lt(W(h), 1), cut, whole, given=inner)
    proof.termwise(gt(SPREAD, 0), INNER, short)
    steps = (
        proof.lemma(formula, {}),
        proof.lemma(formula, {k: k + 1}),
        proof.instance(grows, {h: k + 1}),
    )
    step = proof.show(eq(knn(k + 1) - knn(k), epsilon * (w(k) + w(k + 1)) * SPREAD), *steps)
    return proof.proves(proof.show(relate(knn(k + 1), operator, knn(k)), step))


def theorems(lemmas: Lemmas) -> Iterator[Theorem]:
    scores = _scores()
    formula = _knn_formula()
    yield from (scores, *_valid(lemmas, scores), formula)
    yield from (_monotone(formula, "disassortative", "<"), _monotone(formula, "assortative", ">"))
