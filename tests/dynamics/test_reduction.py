"""Solving on representative degrees, against solving every class."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import bassym as bs
from bassym.dynamics import reduction
from bassym.networks.representative import representative_degrees
from bassym.studies.advertising import advertise
from tests.dynamics.test_solver import powers_of_ten
from tests.support import MIXINGS, printed_equation

pytestmark = pytest.mark.filterwarnings("ignore::bassym.BassymWarning")


def in_full(*arguments):
    with patch.object(reduction, "reductions", lambda system: []):
        return bs.solve(*arguments)


def classes_solved(curve):
    return len(curve._solution.system.degrees)


def every_class(curve, times):
    each = curve._solution.weights_for(np.eye(len(curve.network.degrees)))
    return curve._solution.adopted(times, each.T)


@pytest.mark.slow
@settings(max_examples=80)
@given(
    gamma=st.floats(-1, 5) | st.floats(2, 3) | st.just(1),
    alpha=st.floats(0.1, 3),
    mixing=st.sampled_from([*MIXINGS, "assortative"]),
    closure=st.sampled_from(["mean-field", "edge"]),
    advertising=st.sampled_from(["uniform", "hubs"]),
    classes=st.integers(350, 1200),
    low=st.sampled_from([1, 3, 50]),
    p=powers_of_ten(-5, 0),
    q=powers_of_ten(-2, 0.5),
)
@example(2.5, 1, "assortative", "mean-field", "hubs", 1000, 1, 0.03, 0.4)
def test_the_reduced_solution_is_the_full_one(
    gamma, alpha, mixing, closure, advertising, classes, low, p, q
):
    network = bs.power_law(gamma, low + classes - 1, mixing, alpha, low)
    arguments = network, advertise(network, p, advertising), q, closure
    reduced, full = bs.solve(*arguments), in_full(*arguments)
    times = np.geomspace(1e-8 / (p + q), full.time_to(0.9999), 200)
    np.testing.assert_allclose(reduced.adopted(times), full.adopted(times), rtol=0, atol=1e-7)
    np.testing.assert_allclose(
        every_class(reduced, times), every_class(full, times), rtol=0, atol=1e-6
    )


@pytest.mark.slow
@pytest.mark.parametrize("advertising", ["uniform", "hubs"])
@pytest.mark.parametrize("closure", ["mean-field", "edge"])
@pytest.mark.parametrize("mixing", MIXINGS)
def test_every_mixing_is_reduced_and_any_class_has_its_peak(mixing, closure, advertising):
    network = bs.power_law(1.5 if advertising == "hubs" else 2.5, 2000, mixing)
    arguments = network, advertise(network, 0.03, advertising), 0.4, closure
    reduced, full = bs.solve(*arguments), in_full(*arguments)
    assert classes_solved(reduced) < 400
    assert classes_solved(full) == 2000
    for degree in (None, 1, 137, 1234, 2000, range(100, 900, 7)):
        assert reduced.time_to(0.5, degree) == pytest.approx(full.time_to(0.5, degree), rel=1e-5)
        ours, exact = reduced.peak(degree), full.peak(degree)
        assert (ours is None) == (exact is None)
        if exact:
            assert (ours.time, ours.height) == pytest.approx((exact.time, exact.height), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("mixing", MIXINGS)
@pytest.mark.parametrize("targeted", [range(200, 501), [333], []], ids=["step", "spike", "noise"])
def test_a_rough_p_takes_the_full_path(mixing, targeted):
    network = bs.power_law(2.5, 500, mixing)
    p = np.where(np.isin(network.degrees, targeted), 0.3, 0.03)
    p *= 1 if targeted else 1 + 1e-4 * np.random.default_rng(0).random(500)
    curve, times = bs.solve(network, p), np.linspace(0, 20, 21)
    assert classes_solved(curve) == 500
    exact = printed_equation(network, p, 0.4, times)
    np.testing.assert_allclose(curve.adopted(times), network.probabilities @ exact, 0, 1e-7)
    np.testing.assert_allclose(every_class(curve, times), exact.T, rtol=0, atol=1e-6)


def test_a_rough_distribution_is_no_obstacle_but_gaps_and_a_stored_matrix_are():
    people = np.random.default_rng(0).random(600) ** 9
    network = bs.Network(np.arange(600), people / people.sum())
    times = np.linspace(0, 20, 21)
    assert classes_solved(bs.solve(network)) < 100
    np.testing.assert_allclose(
        bs.solve(network).adopted(times), in_full(network).adopted(times), 0, 1e-7
    )
    with_gaps = bs.Network(np.arange(600) ** 2, network.probabilities)
    stored = bs.Network(network.degrees, network.probabilities, network.conditional)
    assert classes_solved(bs.solve(with_gaps)) == classes_solved(bs.solve(stored)) == 600


def test_a_sharp_front_refines_the_bands_or_falls_back():
    coarsest = len(representative_degrees(3000, True, 0).kept)
    assert coarsest < classes_solved(bs.solve(bs.power_law(3, 3000, "assortative"), 1e-4)) < 1500
    assert classes_solved(bs.solve(bs.power_law(1, 400, "assortative", 3), 1e-12)) == 400


@pytest.mark.parametrize("graded", [False, True])
@pytest.mark.parametrize("size", [40, 100, 1000, 20_000])
def test_smooth_functions_are_interpolated_and_summed(size, graded):
    degrees, k = representative_degrees(size, graded, 0), np.arange(1.0, size + 1)
    values, weights = np.log(k) / np.sqrt(k), np.random.default_rng(0).random(size)
    np.testing.assert_allclose(degrees.interpolated(values[degrees.kept]), values, rtol=1e-9)
    assert degrees.condensed(weights) @ values[degrees.kept] == pytest.approx(
        weights @ values, 1e-9
    )


@pytest.mark.slow
def test_a_sweep_of_large_networks_equals_full_solves():
    table = bs.sweep([2, 3], [100, 700, 1500], MIXINGS, q=[0.3, 0.6], advertising="uniform")
    for row in table.itertuples():
        full = in_full(bs.power_law(row.gamma, row.max_degree, row.mixing), row.p, row.q)
        exact = full.peak().time, full.peak().height, full.peak(row.max_degree).time
        assert (row.peak_time, row.peak_height, row.hub_peak_time) == pytest.approx(exact, rel=1e-5)
