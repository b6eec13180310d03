import numpy as np
import pytest
import sympy as sp

import bassym as bs

h, k, N = sp.symbols("h k N")


def test_the_paper_s_kernel_gives_the_paper_s_matrix():
    result = bs.check_kernel(1 / abs(h - k), gamma=2, max_degree=7)
    assert result.matrix == bs.symbolic.matrix(7, 2, "assortative")
    np.testing.assert_allclose(result.network.knn, bs.power_law(2, 7, "assortative").knn)
    assert (result.closure, result.normalised, result.trend) == (True, True, "increasing")
    assert result.status == "checked for N = 7"
    assert "proved" not in repr(result)


@pytest.mark.parametrize(
    ("kernel", "gamma", "size", "trend", "first_break"),
    [
        ((k - h) ** 2, 1, 5, "decreasing", None),
        ((k - h) ** 1.5, 1, 11, "decreasing", None),
        ((k - h) ** 1.5, 1, 12, "mixed", 6),
        (k - h, 2, 15, "mixed", 10),
        (1, 1, 4, "constant", None),
        (sp.exp((h - k) / N), 2.5, 5, "increasing", None),
    ],
)
def test_trends(kernel, gamma, size, trend, first_break):
    result = bs.check_kernel(kernel, gamma, size)
    assert (result.trend, result.first_break) == (trend, first_break)


@pytest.mark.parametrize(
    ("kernel", "message"),
    [
        ("k - h", "SymPy expression"),
        (h - k, "negative"),
        (0, "0 everywhere"),
        (1 / (k - h - 2), "finite"),
        (sp.Symbol("a") * k, "give a a value"),
        (2 + sp.sin(k), "cannot be decided"),
    ],
)
def test_bad_kernels(kernel, message):
    with pytest.raises(bs.InputError, match=message):
        bs.check_kernel(kernel)
