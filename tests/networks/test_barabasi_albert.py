from fractions import Fraction
from math import comb

import networkx as nx
import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.networks.families import barabasi_albert
from bassym.symbolic import mixing
from bassym.symbolic.symbols import h, k


def exact_links(h, k, m):
    share = Fraction(2 * m * (m + 1), k * (k + 1) * (k + 2))
    deficit = Fraction(comb(2 * m + 2, m + 1) * comb(k + h - 2 * m, h - m), comb(k + h + 2, h + 1))
    return k * share * Fraction(m * (k + 2), k * h * (h + 1)) * (1 - deficit)


@pytest.mark.parametrize(
    ("m", "r", "peak"),
    [(1, -0.105994, 4.091524), (2, -0.091547, 4.419159), (3, -0.082265, 4.595788)],
)
def test_known_assortativities_and_peaks(m, r, peak):
    network = barabasi_albert(m, 100)
    assert network.assortativity == pytest.approx(r, abs=1e-6)
    assert bs.solve(network).peak().time == pytest.approx(peak, abs=2e-6)


@pytest.mark.parametrize(("m", "top"), [(1, 2), (1, 12), (3, 20)])
def test_the_whole_table_in_exact_arithmetic(m, top):
    degrees = range(m, top + 1)
    links = np.array([[exact_links(i, j, m) for j in degrees] for i in degrees])
    people = links.sum(axis=0) / list(degrees)
    network = barabasi_albert(m, top)
    assert (links == links.T).all()
    formula = mixing.attachment_links.subs(mixing.deficit, mixing.attachment_deficit)
    assert formula.subs({h: top, k: m, mixing.m: m}) == sp.Rational(links[-1, 0])
    np.testing.assert_allclose(network.probabilities, (people / people.sum()).astype(float), 1e-14)
    np.testing.assert_allclose(network.conditional, (links / links.sum(0)).astype(float), 1e-14)


@pytest.mark.parametrize("m", [1, 40, 2000])
def test_large_degrees_keep_their_digits(m):
    network = barabasi_albert(m, m + 1500)
    for column in (0, 1, 700, 1500):
        for row in (0, 2, 699, 1500):
            exact = exact_links(m + row, m + column, m) / exact_links(m + 1, m + column, m)
            found = network.conditional[row, column] / network.conditional[1, column]
            assert found == pytest.approx(float(exact), rel=1e-12, abs=0)


def test_the_largest_degrees_give_a_valid_network():
    network = barabasi_albert(10**9 - 50, 10**9)
    bs.Network(network.degrees, network.probabilities, network.conditional)


def test_a_generated_graph_has_these_links():
    measured = bs.Network.from_graph(nx.barabasi_albert_graph(30_000, 2, seed=0))
    network, low = barabasi_albert(2, 1000), slice(5)
    np.testing.assert_allclose(measured.probabilities[low], network.probabilities[low], atol=0.006)
    np.testing.assert_allclose(
        measured.conditional[low, low], network.conditional[low, low], atol=0.015
    )


def test_the_call_builds_the_same_network():
    network = barabasi_albert(np.int64(3), 20.0)
    assert network.name == "Barabási–Albert, m = 3"
    assert np.array_equal(eval(network.call).conditional, network.conditional)


@pytest.mark.parametrize(
    ("m", "top", "cause"),
    [(0, 9, "m is 0"), (1.5, 9, "whole"), (3, 3, "above m = 3"), (2, 10**9, "limit .* is 5,000")],
)
def test_bad_arguments(m, top, cause):
    with pytest.raises(bs.InputError, match=cause):
        barabasi_albert(m, top)
