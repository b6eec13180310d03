"""The proved formulas, against matrices built here in plain fractions."""

from fractions import Fraction
from itertools import pairwise

import pytest
import sympy as sp

import bassym as bs
from bassym.proofs import catalogue
from bassym.proofs.checker import substitute, value_of
from bassym.symbolic import N, alpha, epsilon, gamma, k
from bassym.symbolic.mixing import C

THEOREMS = {theorem.name: theorem for theorem in catalogue.unchecked()}
SIZES = [2, 5, 6, 9]


def built(size, exponent, power, diagonal, as_printed=False):
    """Return the columns of P(h|k), the raw column sums and C."""

    def raw(a, b):
        ratio = Fraction(b, a) ** (exponent - 1) if a > b else 1
        return Fraction(abs(a - b)) ** power * ratio if a != b else Fraction(diagonal)

    columns = [[raw(a, b) for a in range(1, size + 1)] for b in range(1, size + 1)]
    sums = [sum(column) for column in columns]
    for n, column in enumerate(columns):
        column[n] = max(sums) - sums[n] + (0 if as_printed else diagonal)
    return [[entry / max(sums) for entry in column] for column in columns], sums, max(sums)


def knn(columns):
    return [sum(a * entry for a, entry in enumerate(column, 1)) for column in columns]


def assert_both_sides(name, expected, values):
    for degree, value in enumerate(expected, 1):
        claim = substitute(THEOREMS[name].statement[0], {**values, k: degree})
        assert [value_of(side) for side in claim.args] == [value, value]


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("power", [1, 2])
def test_the_d_matrix(size, power):
    columns, sums, largest = built(size, 1, power, 0)
    values, means = {N: size, alpha: power, C: largest}, knn(columns)
    steps = [after - before for before, after in pairwise(means)]
    assert bs.symbolic.matrix(size, 1, "disassortative", power).T.tolist() == columns
    assert_both_sides("d-column-sum", sums, values)
    assert_both_sides("d-knn", means, values)
    assert_both_sides("d-small-alpha", steps, values)
    if power == 1:
        assert_both_sides("appendix-1-formula", means, values)
        assert_both_sides("appendix-1", steps, values)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("suffix", ["", "-printed"])
@pytest.mark.parametrize(
    ("name", "exponent", "power"),
    [("appendix-2-formula", 1, 2), ("appendix-2", 1, 1), ("appendix-3-formula", 3, 1)],
)
def test_the_a_matrix(size, suffix, name, exponent, power):
    columns, _, largest = built(size, exponent, -power, 1, as_printed=bool(suffix))
    values = {N: size, gamma: exponent, alpha: power, C: largest}
    assert_both_sides(name + suffix, knn(columns), values)
    if not suffix:
        assert bs.symbolic.matrix(size, exponent, "assortative", power).T.tolist() == columns


@pytest.mark.parametrize("size", SIZES[:3])
def test_the_tilt(size):
    ends = [Fraction(1, n**2) for n in range(1, size + 1)]
    w = [end / sum(ends) for end in ends]
    v = [sum(w[: n + 1]) + sum(w[:n]) - 1 for n in range(size)]
    columns = [[w[a] * (1 - v[a] * v[b]) for a in range(size)] for b in range(size)]
    assert bs.symbolic.matrix(size, 3, "disassortative").T.tolist() == columns
    assert_both_sides("tilt-knn", knn(columns), {N: size, gamma: 3, epsilon: -1})


@pytest.mark.slow
def test_theorems_are_written_out():
    theorems = bs.prove("appendix-3")
    assert isinstance(theorems[0].statement[0], sp.Rel)
    assert "Proved for all" in repr(theorems)
    assert "S(k) = Sum(" in repr(theorems)
    assert r"k_{nn}(k) < k_{nn}(k + 1)" in theorems._repr_markdown_()
    with pytest.raises(bs.InputError, match="Did you mean 'appendix-3'"):
        bs.prove("appendix3")
