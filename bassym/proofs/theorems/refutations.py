"""Claims that an exact counterexample refutes."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from bassym.proofs import Draft, Theorem, Total, eq, ge, gt, lt
from bassym.proofs.aids import substitute
from bassym.proofs.claims import Every, between
from bassym.proofs.theorems import assortative, disassortative
from bassym.proofs.theorems.notation import ALL_H, K_HAS_A_NEXT, K_IS_A_DEGREE, RecipeMatrix, m
from bassym.symbolic import mixing
from bassym.symbolic.mixing import C
from bassym.symbolic.symbols import N, alpha, gamma, h, k


def _largest_is_m(built: RecipeMatrix) -> tuple[Any, ...]:
    return *between(m, 1, N), Every(ge(built.column(m), built.column(h)), (ALL_H,))


def _scaled(built: RecipeMatrix, claim: sp.Rel) -> sp.Rel:
    return substitute(claim, {C: built.column(m)})


def _printed_a() -> Iterator[Theorem]:
    built = RecipeMatrix(mixing.ASSORTATIVE_AS_PRINTED, {gamma: 1})
    assumptions = ge(N, 5), gt(alpha, 0), *K_IS_A_DEGREE, *_largest_is_m(built)
    example = {N: 5, alpha: 1, k: 1, m: 3}
    title = "The columns of A, as printed, sum to 1"
    idea = "The printed top-up replaces the 1 on the diagonal, so each column is short by that 1."
    claim = Draft("a-printed-normalised", title, *assumptions, idea=idea)
    yield claim.refuted(_scaled(built, eq(Total(built.entry(h, k), ALL_H), 1)), example)

    title = "Appendix II's k_nn for general α, with the printed minus before the last sum"
    idea = "The last sum is over the contacts of higher degree, which raise the mean."
    claim = Draft("appendix-2-printed-sign", title, *assumptions, idea=idea)
    printed = (k * (C - 1) - assortative.BEFORE - assortative.AFTER) / C
    yield claim.refuted(_scaled(built, eq(built.knn(k), printed)), example)


def _d_matrix() -> Iterator[Theorem]:
    knn = disassortative.knn
    title = "Appendix I's last line, without the factor 1/C_1"
    idea = "The cubic is C_1 times k_nn, and C_1 is above 1 from N = 3 on."
    claim = Draft("appendix-1-printed-factor", title, ge(N, 2), *K_IS_A_DEGREE, idea=idea)
    yield claim.refuted(eq(substitute(knn(k), {alpha: 1}), disassortative.CUBIC), {N: 3, k: 1})

    title = "D is disassortative for every α > 0"
    idea = "k_nn falls least at the middle degrees, and for α > 1 it can rise there."
    claim = Draft("d-every-alpha", title, gt(alpha, 0), *K_HAS_A_NEXT, idea=idea)
    yield claim.refuted(lt(knn(k + 1), knn(k)), {N: 6, alpha: 2, k: 3})

    title = "D is disassortative at α = 1.05, as it is for every N up to 103"
    falls = substitute(lt(knn(k + 1), knn(k)), {alpha: sp.Rational(21, 20)})
    idea = "The closer α is to 1, the larger the network must be for k_nn to rise in the middle."
    claim = Draft("d-alpha-just-above-one", title, *K_HAS_A_NEXT, idea=idea)
    yield claim.refuted(falls, {N: 104, k: 52})

    built = RecipeMatrix(mixing.DISASSORTATIVE, {gamma: 2, alpha: 1})
    title = "The paper's D recipe is disassortative at γ = 2"
    idea = "The low degrees get a large top-up on the diagonal, so their k_nn follows k upwards."
    claim = Draft("d-recipe-gamma-2", title, *K_HAS_A_NEXT, *_largest_is_m(built), idea=idea)
    yield claim.refuted(_scaled(built, lt(built.knn(k + 1), built.knn(k))), {N: 15, k: 1, m: 15})


def _small_gamma() -> Theorem:
    built = RecipeMatrix(mixing.ASSORTATIVE, {alpha: 1})
    assumptions = ge(N, 5), gt(gamma, 0), *K_HAS_A_NEXT, *_largest_is_m(built)
    idea = "For γ < 1, closure gives the lowest degree many links to the hubs."
    claim = Draft("a-every-gamma", "A is assortative for every γ > 0", *assumptions, idea=idea)
    example = {N: 15, gamma: sp.S.Half, k: 1, m: 1}
    return claim.refuted(_scaled(built, lt(built.knn(k), built.knn(k + 1))), example)


def theorems() -> Iterator[Theorem]:
    yield from (*_printed_a(), *_d_matrix(), _small_gamma())
