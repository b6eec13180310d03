"""The fast operator mirrors the kernel and sums the columns itself. This ties it to the proofs."""

import warnings

import numpy as np
import pytest
import sympy as sp
from hypothesis import example, given
from hypothesis import strategies as st

import bassym as bs
from bassym.networks.toeplitz import SMALLEST_FFT
from bassym.symbolic import alpha, gamma, h, k, mixing


def proved_matrix(recipe, degrees, exponent, power):
    """Lambdify `Recipe.entry`, the expression that the theorems are about."""
    at = degrees[:, None].astype(float), degrees.astype(float), exponent, power
    with np.errstate(all="ignore"):  # NumPy also works out the branches that are not taken.
        sums = sp.lambdify((h, k, gamma, alpha), recipe.raw)(*at).sum(axis=0)
        entry = sp.lambdify((h, k, gamma, alpha, mixing.C, mixing.C_k), recipe.entry)
        return entry(*at, sums.max(), sums)


@pytest.mark.slow
@given(
    kind=st.sampled_from(["assortative", "disassortative"]),
    exponent=st.floats(-3, 6),
    power=st.floats(0.1, 3),
    lowest=st.integers(1, 20),
    classes=st.integers(2, 40) | st.integers(SMALLEST_FFT - 1, SMALLEST_FFT + 50),
)
@example(kind="assortative", exponent=6, power=1, lowest=1, classes=SMALLEST_FFT)
def test_the_operator_is_the_proved_matrix(kind, exponent, power, lowest, classes):
    exponent = 1 if kind == "disassortative" else exponent
    with warnings.catch_warnings(action="ignore", category=bs.BassymWarning):
        network = bs.power_law(exponent, lowest + classes - 1, kind, power, lowest)
    proved = proved_matrix(mixing.recipe_for(kind, exponent), network.degrees, exponent, power)
    np.testing.assert_allclose(network.conditional, proved, rtol=0, atol=1e-10)
    # k_nn comes from applying the operator, which for many classes never builds the matrix.
    np.testing.assert_allclose(network.knn, network.degrees @ proved, rtol=1e-8)


@given(exponent=st.floats(1, 10), power=st.floats(1e-6, 1), size=st.integers(3, 600))
def test_no_warning_where_the_recipe_is_proved(exponent, power, size):
    assert np.all(np.diff(bs.power_law(exponent, size, "assortative").knn) > 0)
    assert np.all(np.diff(bs.power_law(1, size, "disassortative", power).knn) < 0)


def test_the_warning_names_the_condition_that_is_not_met():
    with pytest.warns(bs.BassymWarning, match="only on the degrees 1 to N: for A"):
        bs.power_law(1, 10, "assortative", min_degree=9)
