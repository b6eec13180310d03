"""From the symbolic form of a family to an operator that applies its P(h|k)."""

import math
from functools import cache
from typing import assert_never

import numpy as np

from bassym._checks import Array
from bassym.networks import entropy, validation
from bassym.networks.operators import Dense, DiagonalPlusRankOne, LowRank, Operator, Uncorrelated
from bassym.networks.toeplitz import Toeplitz
from bassym.symbolic import mixing, numeric, symbols
from bassym.symbolic.symbols import h, k


def operator_for(
    form: mixing.Form,
    degrees: Array,
    link_shares: Array,
    *,
    gamma: float = math.nan,
    alpha: float = math.nan,
    r: float = math.nan,
) -> Operator:
    """Return the form's P(h|k) on these classes. A recipe needs a power law's γ, and α."""
    match form:
        case mixing.Recipe():
            return _by_recipe(form, degrees, gamma, alpha)
        case mixing.Tilt():
            return _by_tilt(form, link_shares)
        case mixing.Blend():
            return _by_blend(form, degrees, link_shares, r)
        case mixing.MaximumEntropy():
            validation.check_stored_size(len(degrees))
            return Dense(entropy.conditional_with(r, degrees, link_shares))
        case _:
            assert_never(form)


@cache
def _depends_only_on_distance(recipe: mixing.Recipe) -> bool:
    return recipe.kernel.xreplace({h: h + 1, k: k + 1}).expand() == recipe.kernel.expand()


def _by_recipe(recipe: mixing.Recipe, degrees: Array, gamma: float, alpha: float) -> Toeplitz:
    if not _depends_only_on_distance(recipe):
        raise NotImplementedError(f"The kernel {recipe.kernel} is not a function of k − h.")
    band = np.zeros(len(degrees))
    band[1:] = numeric(recipe.kernel, h, k, symbols.alpha)(degrees[0], degrees[1:], alpha)
    weights = numeric(mixing.link_weight, k, symbols.gamma)(degrees, gamma)
    ones = np.ones(len(degrees))
    sums = Toeplitz(band, weights, float(recipe.diagonal) * ones).gather(ones)
    diagonal = numeric(recipe.topped_up, mixing.C, mixing.C_k)(sums.max(), sums)
    return Toeplitz(band, weights, diagonal, float(sums.max()))


def _by_tilt(tilt: mixing.Tilt, shares: Array) -> LowRank:
    # An entry is affine in v_k, so it is a weighted mean of its values at v_k = −1 and 1. Both
    # are positive, so no sum over the classes loses digits by cancelling.
    extremes = tuple(tilt.entry.subs(mixing.v_k, end) for end in (-1, 1))
    scores = numeric(mixing.rank_score, mixing.W, mixing.w)(shares.cumsum(), shares)
    left = numeric(extremes, mixing.w, mixing.v_h)(shares, scores)
    return LowRank(np.array(left), np.array([1 - scores, 1 + scores]) / 2)


def _by_blend(blend: mixing.Blend, degrees: Array, shares: Array, r: float) -> Operator:
    if blend == mixing.UNCORRELATED:
        return Uncorrelated(shares)
    at_random, within = numeric((blend.at_random, blend.within), mixing.r)(r)
    # A class of degree 0 has no links to keep, so its column is the uncorrelated one.
    has_links = degrees > 0
    return DiagonalPlusRankOne(
        diagonal=np.where(has_links, within, 0.0),
        left=shares,
        right=np.where(has_links, at_random, 1.0),
    )
