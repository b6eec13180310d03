import csv
import pickle
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bassym as bs
from bassym.studies.advertising import advertise
from bassym.symbolic import model
from tests.support import MIXINGS, printed_equation, run_python, shared


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


def test_every_reference_value():
    rows = list(csv.DictReader(shared("paper_values.csv").read_text().splitlines()))
    assert len(rows) == 29
    for row in rows:
        network = bs.power_law(float(row["gamma"]), int(row["max_degree"]), row["mixing"])
        curve = bs.solve(network, advertise(network, 0.03, row["advertising"]), 0.4)
        assert curve.peak().time == pytest.approx(float(row["T"]), abs=2e-6)
        assert curve.peak().steepness == pytest.approx(float(row["steepness"]), abs=3e-8)
        hub = curve.peak(int(row["hub_degree"]))
        if row["T_hub"] == "none":
            assert hub is None
        else:
            assert hub.time == pytest.approx(float(row["T_hub"]), abs=2e-6)


@pytest.mark.parametrize(
    ("p", "q"), [(0.03, 0.4), (1e-7, 0.4), (0.1, 0), (0.1, 0.3), (8e-5, 1e-3), (300, 4000), (1, 1)]
)
def test_a_regular_network_is_classic_bass(p, q):
    solved, exact = bs.solve(bs.Network([6], [1]), p, q), bs.classic(p, q)
    times = np.linspace(0, exact.time_to(0.999999), 500)
    np.testing.assert_allclose(solved.adopted(times), exact.adopted(times), rtol=0, atol=1e-8)
    np.testing.assert_allclose(solved.rate(times), exact.rate(times), rtol=0, atol=1e-8 * (p + q))
    shares = [0, 1e-6, 0.5, 0.99, 1]
    np.testing.assert_allclose(solved.time_to(shares), exact.time_to(shares), rtol=1e-7)
    if q <= p:
        assert solved.peak() is None
        assert exact.peak() is None
    else:
        np.testing.assert_allclose(astuple(solved.peak()), astuple(exact.peak()), rtol=1e-7)


@given(
    gamma=st.floats(-1, 5) | st.just(1),
    classes=st.integers(1, 60),
    low=st.integers(1, 5),
    mixing=st.sampled_from(MIXINGS),
    alpha=st.floats(0.1, 3),
    p=powers_of_ten(-7, 0),
    q=powers_of_ten(-3, 1) | st.just(0),
    unit=powers_of_ten(-4, 4),
    advertising=st.sampled_from(["uniform", "hubs"]),
)
@pytest.mark.filterwarnings("ignore::bassym.BassymWarning")
def test_solve_meets_the_printed_equation(
    gamma, classes, low, mixing, alpha, p, q, unit, advertising
):
    network = bs.power_law(gamma, low + classes - 1, mixing, alpha, low)
    rates = advertise(network, p * unit, advertising)
    curve = bs.solve(network, rates, q * unit)
    times = np.linspace(0, curve.time_to(0.999), 60)
    expected = network.probabilities @ printed_equation(network, rates, q * unit, times)
    np.testing.assert_allclose(curve.adopted(times), expected, rtol=0, atol=1e-7)
    peak = curve.peak()
    fine = np.geomspace(times[-1] * 1e-7, times[-1], 2000)
    assert curve.rate(fine).max() <= (peak.height if peak else curve.rate(0)) * (1 + 1e-7)


@given(seed=st.integers(0, 10**6), p=powers_of_ten(-7, 0))
def test_any_valid_matrix_meets_the_printed_equation(seed, p):
    random = np.random.default_rng(seed)
    degrees = np.sort(random.choice(np.arange(1, 300), 6, replace=False))
    links = random.random((6, 6)) ** 8
    links += links.T
    people = np.append(0.1 * links.sum(), links.sum(axis=0) / degrees)
    matrix = np.pad(links / links.sum(axis=0), (1, 0))
    network = bs.Network([0, *degrees], people / people.sum(), matrix)
    rates = p * np.append(random.random(5), [0, 0])
    curve = bs.solve(network, rates, 0.4)
    times = np.linspace(0, curve.time_to(0.9, degree=range(1, 300)), 30)
    for degree, row in zip(
        network.degrees, printed_equation(network, rates, 0.4, times), strict=True
    ):
        np.testing.assert_allclose(curve.adopted(times, degree), row, rtol=0, atol=1e-7)


@pytest.mark.parametrize(("hubs", "winner"), [(0.002, 1), (0.2, 10)])
def test_the_higher_of_two_peaks_wins(hubs, winner):
    network = bs.Network([1, 10], [1 - hubs, hubs], np.eye(2))
    curve = bs.solve(network, p=1e-4, q=0.4)
    rates = curve.rate(np.linspace(0, 200, 4000))
    assert (
        (rates[1:-1] > rates[:-2]) & (rates[1:-1] > rates[2:]) & (rates[1:-1] > 1e-4)
    ).sum() == 2
    alone = bs.classic(1e-4, 0.4 * winner / network.mean_degree).peak()
    peak = curve.peak()
    assert (peak.time, peak.width) == pytest.approx((alone.time, alone.width), rel=0.01)
    assert curve.rate([peak.half_rise, peak.half_fall]) == pytest.approx([peak.height / 2] * 2)


@pytest.mark.parametrize("curve", [bs.classic(0.1, 0.3), bs.solve(bs.power_law(), 0.1, 0.3)])
def test_a_rate_that_starts_above_half_height(curve):
    peak = curve.peak()
    assert np.isnan([peak.half_rise, peak.width, peak.steepness]).all()
    assert curve.rate(peak.half_fall) == pytest.approx(peak.height / 2)
    assert "starts above half height" in repr(peak)


@pytest.mark.parametrize("curve", [bs.classic(), bs.solve(bs.power_law(2, 9, "assortative"))])
def test_any_time_and_any_shape(curve):
    assert curve.adopted(0) == 0
    assert isinstance(curve.adopted(1), float)
    assert curve.adopted([1e9, 1e300, np.inf]) == pytest.approx([1, 1, 1], abs=1e-12)
    assert curve.rate(np.inf) == 0
    assert curve.rate(np.ones((2, 3))).shape == (2, 3)
    assert curve.adopted([]).shape == (0,)
    assert curve.rate(3) == pytest.approx((curve.adopted(3.001) - curve.adopted(2.999)) / 0.002)
    assert pickle.loads(pickle.dumps(curve)).adopted(4) == curve.adopted(4)
    assert curve.to_frame()["adopted"].iloc[-1] > 0.9


@pytest.mark.slow
def test_the_fast_path_gives_the_dense_matrix_s_curve():
    fast, times = bs.power_law(2.5, 3000, "assortative"), np.linspace(0, 30, 61)
    dense = bs.Network(fast.degrees, fast.probabilities, fast.conditional)
    np.testing.assert_allclose(
        bs.solve(fast).adopted(times), bs.solve(dense).adopted(times), rtol=0, atol=1e-7
    )


def test_people_who_are_never_reached():
    curve = bs.solve(bs.Network([0, 3], [0.25, 0.75]), p=[0, 0.03])
    assert curve.adopted(np.inf) == pytest.approx(0.75)
    assert curve.time_to(0.8) == np.inf
    assert curve.peak(degree=0) is None


def test_a_range_pools_classes():
    curve = bs.solve(bs.Network([1, 2, 7], [0.5, 0.3, 0.2]))
    pooled = 0.6 * curve.adopted(2, 2) + 0.4 * curve.adopted(2, 7)
    assert curve.adopted(2, range(2, 10**9)) == pytest.approx(pooled)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: bs.solve(net, p=-1), "p is -1"),
        (lambda net: bs.solve(net, p=np.nan), "p is nan"),
        (lambda net: bs.solve(net, q=np.inf), "q is inf"),
        (lambda net: bs.solve(net, q=[1, 2]), "single number"),
        (lambda net: bs.solve(net, p=np.zeros(15)), "0 for everyone"),
        (lambda net: bs.solve(net, p=[0.1]), "15 degree classes"),
        (lambda net: bs.solve(net, p="0.1"), "real numbers"),
        (lambda net: bs.solve(net, closure="meanfield"), "Did you mean 'mean-field'"),
        (lambda net: bs.solve([1, 2]), "must be a Network"),
        (lambda net: bs.solve(net).peak(16), "degree is 16"),
        (lambda net: bs.solve(net).adopted(-1), "t is -1"),
        (lambda net: bs.solve(net).rate([0, np.nan]), r"t\[1\] is nan"),
        (lambda net: bs.solve(net).time_to(50), "0.5"),
        (lambda net: bs.classic(p=0), "0 for everyone"),
        (lambda net: bs.classic(q=0).peak(3), "no degree classes"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(bs.InputError, match=message):
        call(bs.power_law())


def test_a_failed_integration_raises(monkeypatch):
    explosive = replace(model.CLOSURES["mean-field"], drift=model.state + model.exposure)
    monkeypatch.setitem(model.CLOSURES, "mean-field", explosive)
    with np.errstate(all="ignore"), pytest.raises(bs.SolverError):
        bs.solve(bs.Network([0, 2], [0.5, 0.5]), p=1e-4)


def test_a_first_solve_loads_no_heavy_library():
    code = (
        "import sys, bassym as bs; bs.solve(bs.power_law()).peak();"
        "print({'matplotlib', 'pandas', 'networkx', 'ipywidgets'} & set(sys.modules))"
    )
    assert run_python(code) == "set()"
