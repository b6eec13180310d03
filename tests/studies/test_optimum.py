from dataclasses import replace

import numpy as np
import pytest

import bassym as bs
from bassym.dynamics.sensitivity import marginal_gains
from bassym.dynamics.solver import build_system

CLOSURES = ["mean-field", "edge"]


@pytest.mark.parametrize(
    ("gamma", "size", "expected"),
    [
        (1, 15, [0.40545, 0.43467, 0.43608]),
        (2, 15, [0.42131, 0.44576, 0.45362]),
        (3, 15, [0.38770, 0.36232, 0.42339]),
        (3, 100, [0.40999, 0.29671, 0.44433]),
    ],
)
def test_reference_optima(gamma, size, expected):
    network = bs.power_law(gamma, size)
    plans = 0.03, bs.hub_advertising(network), bs.best_advertising(network, by=5)
    assert [bs.solve(network, plan).adopted(5) for plan in plans] == pytest.approx(
        expected, abs=2e-5
    )


@pytest.mark.parametrize("closure", CLOSURES)
@pytest.mark.parametrize(
    ("network", "q", "by"),
    [
        (bs.power_law(2, 10, "assortative"), 0.4, 3),
        (bs.power_law(3, 10, "disassortative"), 0.4, 30),
        (bs.Network([0, 1, 2, 7], [0.2, 0.5, 0, 0.3]), 1, 10),
        (bs.power_law(), 0, 5),
        (bs.Network([4], [1]), 0.4, 5),
    ],
)
def test_no_other_plan_of_the_same_cost_is_better(network, q, by, closure):
    best, shares = bs.best_advertising(network, 0.03, q, by, closure), network.probabilities
    assert best.min() >= 0
    assert best @ shares == pytest.approx(0.03, rel=1e-12)
    nudged = best + 0.003 * np.random.default_rng(0).random((5, len(best))) ** 4
    rivals = [0.03, bs.hub_advertising(network), *(0.03 * nudged / (nudged @ shares)[:, None])]
    reached = [bs.solve(network, plan, q, closure).adopted(by) for plan in (best, *rivals)]
    assert reached[0] >= max(reached) - 1e-9


@pytest.mark.parametrize("closure", CLOSURES)
@pytest.mark.parametrize("mixing", ["uncorrelated", "assortative", "disassortative"])
def test_the_gradient_is_exact(closure, mixing):
    network, rates = bs.power_law(2, 5, mixing), np.array([0.01, 0.05, 0.02, 0.1, 0.3])
    system, shares = build_system(network, rates, 0.4, closure), network.probabilities
    gains = marginal_gains(system, shares, 4)[1]
    for gain, share, shift in zip(gains, shares, 1e-4 * np.eye(5), strict=True):
        up, down = (
            marginal_gains(replace(system, p=rates + s), shares, 4)[0] for s in (shift, -shift)
        )
        assert gain * share == pytest.approx((up - down) / 2e-4, abs=1e-5)


@pytest.mark.slow
def test_the_optimum_wins_in_simulation_too():
    network = bs.power_law(2, 15)
    graph, best = network.sample_graph(30_000), bs.best_advertising(network, closure="edge")
    plans = best, 0.03, bs.hub_advertising(network)
    reached = [bs.simulate(graph, plan, runs=40).adopted(5) for plan in plans]
    assert reached[0] == pytest.approx(
        bs.solve(network, best, closure="edge").adopted(5), abs=0.003
    )
    assert reached[0] > max(reached[1:]) + 0.003
