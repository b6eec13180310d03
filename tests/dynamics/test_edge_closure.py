import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import bassym as bs
from bassym.numerics import stepping
from tests.dynamics.test_solver import powers_of_ten
from tests.support import MIXINGS, ring


@pytest.mark.parametrize("p", [0.03, 1e-7])
def test_a_ring(p):
    curve = bs.solve(bs.Network([2], [1]), p, 0.4, "edge")
    times = np.linspace(0, curve.time_to(0.9999), 200)
    np.testing.assert_allclose(curve.adopted(times), ring(times, p, 0.4), atol=1e-8)
    fine = np.linspace(0, times[-1], 200_001)
    rates = np.gradient(ring(fine, p, 0.4), fine)
    assert curve.peak().time == pytest.approx(fine[rates.argmax()], rel=1e-3)
    assert curve.peak().height == pytest.approx(rates.max(), rel=1e-6)


@pytest.mark.slow
@given(
    gamma=st.floats(0, 4),
    size=st.integers(1, 40),
    mixing=st.sampled_from(MIXINGS),
    p=powers_of_ten(-7, 0),
    q=powers_of_ten(-2, 1) | st.just(0),
    hubs=st.booleans(),
)
@pytest.mark.filterwarnings("ignore::bassym.BassymWarning")
def test_the_closure_meets_a_plain_integration_of_theta(gamma, size, mixing, p, q, hubs):
    network = bs.power_law(gamma, size, mixing)
    rates = bs.hub_advertising(network, p) if hubs else p
    curve, k, beta = bs.solve(network, rates, q, "edge"), network.degrees, q / network.mean_degree
    times = np.linspace(0, min(curve.time_to(0.99), 300 / (p + q)), 20)

    def velocity(t, theta):
        return -beta * (theta - (np.exp(-rates * t) * theta ** (k - 1)) @ network.conditional)

    theta = solve_ivp(
        velocity, times[[0, -1]], np.ones(size), "DOP853", times, rtol=3e-14, atol=1e-16
    ).y.T
    expected = (1 - np.exp(-rates * times[:, None]) * theta**k) @ network.probabilities
    np.testing.assert_allclose(curve.adopted(times), expected, rtol=0, atol=1e-6)
    peak = curve.peak()
    assert curve.rate(times).max() <= (peak.height if peak else p) * (1 + 1e-6)


@pytest.mark.parametrize("p", [1e-7, 1e-12])
def test_couples_who_wait_for_advertising(p):
    # Each pair hears at the rate 2p, and the partner follows at once on that scale.
    curve = bs.solve(bs.Network([1], [1]), p, 0.4, "edge")
    assert curve.time_to(0.5) == pytest.approx(np.log(2) / (2 * p), rel=1e-5)
    assert curve.rate(1 / p) == pytest.approx(2 * p * np.exp(-2), rel=1e-5, abs=0)
    assert curve.peak().half_fall == pytest.approx(np.log(2) / (2 * p), rel=1e-4)


@pytest.mark.parametrize("mixing", MIXINGS)
def test_small_components_hear_only_from_advertising(mixing):
    network = bs.power_law(3, 100, mixing)
    slow, slower = (bs.solve(network, p, 0.4, "edge").time_to(0.99) for p in (1e-7, 1e-10))
    assert slower == pytest.approx(1000 * slow, rel=1e-4)


def test_people_beyond_the_reach_of_advertising():
    network = bs.Network([1, 3], [0.75, 0.25])
    curve = bs.solve(network, [0, 0.03], 0.4, "edge")
    assert curve.adopted(np.inf, degree=1) == pytest.approx(0.5)


@pytest.mark.slow
@pytest.mark.parametrize("mixing", MIXINGS)
@pytest.mark.parametrize(("gamma", "size"), [(2.5, 15), (3, 15), (2.5, 60), (2.5, 600)])
def test_the_weakest_advertising_that_is_allowed(gamma, size, mixing):
    # The last to adopt wait for advertising, so their time scales exactly as 1/p.
    network = bs.power_law(gamma, size, mixing)
    scaled = [p * bs.solve(network, p, 0.4, "edge").time_to(0.99) for p in (1e-10, 1e-20, 1e-60)]
    assert scaled[1:] == pytest.approx([scaled[0]] * 2, rel=1e-5)


def test_a_stiff_stored_matrix_with_many_classes():
    network = bs.power_law(2.5, 300, "assortative")
    stored = bs.Network(network.degrees, network.probabilities, network.conditional)
    weak, weaker = (bs.solve(stored, p, 0.4, "edge").time_to(0.99) for p in (1e-9, 1e-12))
    assert weaker == pytest.approx(1000 * weak, rel=1e-5)


def test_a_ring_at_the_limit_of_floating_point():
    # For pt ≪ 1 the formula is 1 − exp(−pq t²/2).
    curve = bs.solve(bs.Network([2], [1]), 1e-16, 0.4, "edge")
    assert curve.peak().time == pytest.approx((1e-16 * 0.4) ** -0.5, rel=1e-6)


@pytest.mark.parametrize(
    ("gamma", "alpha", "p"), [(2.76, 3, 2e-12), (5, 0.01, 1e-16), (4, 0.5, 1e-6)]
)
def test_chains_of_degree_two_need_no_second_method(gamma, alpha, p, monkeypatch):
    # Everyone adopts long before advertising ends, and x then sits at its ceiling.
    monkeypatch.setattr(stepping, "_by_bdf", lambda *_: pytest.fail("LSODA gave up"))
    with warnings.catch_warnings(action="ignore", category=bs.BassymWarning):
        network = bs.power_law(gamma, 100, "assortative", alpha, min_degree=2)
    assert bs.solve(network, p, 0.4, "edge").adopted(1 / p) == pytest.approx(1)
