import pickle
import tracemalloc

import numpy as np
import pytest

import bassym as bs
from tests.support import MIXINGS, assert_valid


@pytest.mark.parametrize("mixing", MIXINGS)
@pytest.mark.parametrize("gamma", [-2, 1, 2.5, 10])
@pytest.mark.parametrize(("low", "high"), [(1, 1), (1, 2), (1, 15), (4, 30)])
@pytest.mark.filterwarnings("ignore::bassym.BassymWarning")
def test_power_laws_are_valid(mixing, gamma, low, high):
    network = bs.power_law(gamma, high, mixing, min_degree=low)
    assert_valid(network)
    np.testing.assert_allclose(network.knn, network.degrees @ network.conditional)


@pytest.mark.parametrize(
    ("gamma", "mixing"), [(2.5, "assortative"), (9, "assortative"), (1, "disassortative")]
)
def test_the_fast_path_applies_the_dense_matrix(gamma, mixing):
    network = bs.power_law(gamma, 700, mixing)
    for values in (np.random.default_rng(0).random((2, 700)), network.degrees**gamma * 1.0):
        fast = network.operator.apply(values)
        np.testing.assert_allclose(fast, values @ network.conditional, rtol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [0.5, 0.6]), "sum to 1.1"),
        (([1, 2, 5], [-0.1, 1.4, -0.3]), r"P\(5\) is -0.3"),
        (([1, 2], [np.nan, 1]), r"P\(1\) is nan"),
        (([1, 2], [1]), "1 probabilities for 2"),
        (([2, 1], [0.5, 0.5]), "must increase"),
        (([1, 1], [0.5, 0.5]), "must increase"),
        (([1.5], [1]), "whole number"),
        (([-1], [1]), "whole number"),
        (([], []), "length of degrees"),
        ((["1"], [1]), "real numbers"),
        ((range(10**12), [1]), "1,000,000"),
        (([1, 3], [0.75, 0.25], [[1]]), "shape"),
        (([1, 3], [0.75, 0.25], [[1.2, -0.2], [-0.3, 1.3]]), r"P\(3\|1\) is -0.3"),
        (([1, 3], [0.75, 0.25], [[0.5, 0.5], [0.5, 0.9]]), r"P\(h\|3\) sums to 1.4"),
        (([1, 3], [0.75, 0.25], [[0.9, 0.5], [0.1, 0.5]]), "Closure fails, worst at h = 3, k = 1"),
        (([1, 3], [0.75, 0.25], [[np.nan, 1], [1, 0]]), r"P\(1\|1\) is nan"),
    ],
)
def test_bad_networks(arguments, message):
    with pytest.raises(bs.InputError, match=message):
        bs.Network(*arguments)


def test_a_transposed_matrix_is_spotted():
    good = bs.power_law(2, 6, "assortative")
    with pytest.raises(bs.InputError, match="transposed"):
        bs.Network(good.degrees, good.probabilities, good.conditional.T)


@pytest.mark.parametrize(
    "arguments",
    [
        {"gamma": np.nan},
        {"gamma": "2"},
        {"max_degree": 0},
        {"max_degree": 2.5},
        {"max_degree": True},
        {"max_degree": 10**400},
        {"max_degree": 1_000_001},
        {"max_degree": 50_001, "mixing": "assortative"},
        {"mixing": "assortive"},
        {"alpha": 0},
        {"min_degree": 0},
        {"min_degree": 20},
    ],
)
def test_bad_power_laws(arguments):
    with pytest.raises(bs.InputError, match="|".join(arguments) + "|max_degree"):
        bs.power_law(**arguments)


@pytest.mark.parametrize("column", [[0, 0, 0], [np.nan] * 3, [1, 0, 0]])
def test_the_column_of_degree_zero_is_free(column):
    matrix = np.column_stack([column, [0, 0, 1], [0, 1, 0]])
    network = bs.Network([0, 1, 3], [0.2, 0.6, 0.2], matrix)
    assert_valid(network)
    assert network.assortativity == pytest.approx(-1)


def test_an_uncorrelated_network_builds_no_matrix():
    bs.solve(bs.power_law()).peak()
    tracemalloc.start()
    network = bs.power_law(2.5, 4000)
    assert bs.solve(network).peak()
    assert network.knn[0] > 1
    assert network.assortativity == 0
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 4000**2


def test_a_matrix_past_the_limit_is_refused():
    with pytest.raises(bs.InputError, match="5,000"):
        _ = bs.power_law(2, 100_000).conditional


def test_networks_are_immutable_even_after_pickling():
    shares = np.array([0.5, 0.5])
    original = bs.Network([1, 2], shares)
    shares[0] = 9
    for network in (original, pickle.loads(pickle.dumps(original))):
        assert network.probabilities[0] == 0.5
        with pytest.raises(AttributeError):
            network.mean_degree = 3
        for array in (network.degrees, network.probabilities, network.conditional, network.knn):
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 0


def test_an_undefined_r_is_explained():
    regular = bs.Network([4], [1])
    assert "undefined" in repr(regular)
    with pytest.warns(bs.BassymWarning, match="regular"):
        assert np.isnan(regular.assortativity)
