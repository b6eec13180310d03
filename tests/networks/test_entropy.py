import re

import numpy as np
import pytest

import bassym as bs
from tests.support import assert_valid


def lowest_r(network):
    with pytest.raises(bs.InputError) as refusal:
        network.with_assortativity(-1.5)
    return float(re.search(r"from (\S+) to 1", str(refusal.value))[1])


@pytest.mark.parametrize(
    ("gamma", "size", "lowest"),
    [(2, 15, -0.6963), (3, 15, -0.2379), (2.5, 100, -0.2043), (3, 100, -0.0924)],
)
def test_the_attainable_range(gamma, size, lowest):
    assert lowest_r(bs.power_law(gamma, size)) == pytest.approx(lowest, abs=5e-5)


@pytest.mark.parametrize(
    "network",
    [
        *(bs.power_law(gamma, size) for gamma, size in [(1, 2), (2, 15), (0.5, 300), (3, 300)]),
        bs.Network([0, 1, 2, 4, 7, 5000], [0.1, 0.5, 0.3, 0, 0.09999, 0.00001]),
    ],
    ids=repr,
)
@pytest.mark.parametrize("reach", [-1, -0.95, -0.3, 0, 0.3, 0.95, 1])
def test_any_attainable_r(network, reach):
    r = reach if reach >= 0 else -reach * lowest_r(network)
    result = network.with_assortativity(r)
    assert result.assortativity == pytest.approx(r, abs=1e-6)
    assert_valid(result, 1e-10)
    np.testing.assert_allclose(result.probabilities, network.probabilities, rtol=1e-14)
    linked = result.degrees * result.probabilities > 0
    assert (np.sign(r) * np.diff(result.knn[linked]) >= -1e-6).all()


def test_the_matrix_has_the_maximum_entropy_form():
    logs = np.log(bs.power_law(2, 8).with_assortativity(-0.2).conditional)
    mixed = np.diff(np.diff(logs, axis=0), axis=1)
    np.testing.assert_allclose(mixed, mixed[0, 0], rtol=1e-9)


def test_a_regular_network_has_no_r_to_set():
    with pytest.raises(bs.InputError, match="undefined"):
        bs.Network([0, 3], [0.5, 0.5]).with_assortativity(0.1)


@pytest.mark.parametrize(
    "arguments",
    [(0.5, 15, "assortative"), (1, 6, "disassortative", 2), (1, 104, "disassortative", 1.05)],
)
def test_power_law_warns_when_the_mixing_is_not_as_asked(arguments):
    with pytest.warns(bs.BassymWarning, match=f"not {arguments[2]}"):
        bs.power_law(*arguments)


def test_power_law_is_quiet_one_class_before_the_first_failure():
    assert (np.diff(bs.power_law(1, 103, "disassortative", 1.05).knn) < 0).all()
