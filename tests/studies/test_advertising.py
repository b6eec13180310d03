import pytest

import bassym as bs


def test_hub_advertising_keeps_the_cost_and_evens_the_start():
    network = bs.Network([0, 1, 2, 7], [0.1, 0.6, 0, 0.3])
    rates = bs.hub_advertising(network, 0.03)
    assert rates * network.probabilities == pytest.approx([0.01, 0.01, 0, 0.01])
