"""Rates and starts that are easy to get silently wrong."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import bassym as bs
from bassym.errors import InputError, SolverError
from bassym.symbolic import beta, contacts, everyone, k, t

c, e, a = contacts("user"), everyone("user"), sp.Symbol("a")


def one_way(rate):
    return bs.Model({("new", "user"): rate})


def when(condition):
    return sp.Piecewise((1, condition), (0, True))


def sirs(waning):
    return bs.Model({("new", "user"): 0.5 * e, ("user", "former"): 0.2, ("former", "new"): waning})


@pytest.mark.parametrize(
    ("model", "until"),
    [
        (sirs(0.0005), 3000),
        (sirs(0.001), 3000),
        (bs.Model({("new", "user"): (1 + sp.sin(sp.pi * t / 50)) * e, ("user", "new"): 0.9}), 240),
    ],
)
def test_a_wave_that_grows_from_a_remnant_is_warned_of(model, until):
    with pytest.warns(bs.BassymWarning, match="Almost nobody is left in 'user'"):
        model.solve(until=until, start={"user": 0.01})


@pytest.mark.filterwarnings("error")
def test_a_state_that_dies_out_for_good_or_stays_in_sight_is_not():
    assert sirs(0).solve(until=3000, start={"user": 0.01}).share("user", 3000) < 1e-9
    endemic = sirs(0.02).solve(until=3000, start={"user": 0.01}).share("user", 3000)
    assert endemic == pytest.approx(0.6 * 0.02 / 0.22)


@pytest.mark.filterwarnings("error")
def test_nor_is_one_that_is_empty_until_a_pulse():
    paths = one_way(50 * sp.exp(-(((t - 30) / (0.01 * (1 + e))) ** 2))).solve(until=100)
    assert paths.share("user", 100) > 0.5


def test_a_campaign_whose_width_depends_on_contacts_is_not_stepped_over():
    def velocity(time, share):
        pulse = np.exp(-4 * (time - 30) ** 2)
        return (1 - share) * ((1 - share) * pulse + share * pulse**2)

    plain = solve_ivp(velocity, (0, 40), [0.0], max_step=0.05, rtol=1e-9, atol=1e-12).y[0, -1]
    paths = one_way(sp.exp(-4 * (t - 30) ** 2 * (1 + c))).solve(
        bs.Network([1], [1]), until=40, closure="mean-field"
    )
    assert paths.share("user", 40) == pytest.approx(plain, rel=1e-6)


def test_nor_is_one_whose_dates_depend_on_everyone():
    # It opens when t = 30 + e, and e then grows more slowly than t. It shuts when t = 31 + e.
    paths = one_way(when((t > 30 + e) & (t < 31 + e)) / 2).solve(until=100)
    share = paths.share("user", 100)
    assert share == pytest.approx(1 - np.exp(-(1 + share) / 2), rel=1e-6)


@pytest.mark.parametrize(("steepness", "centre"), [(20, 36.5), (5.0, 150), (5, 150)])
def test_a_steep_late_ramp_does_not_overflow(steepness, centre):
    model, until = one_way(1 / (1 + sp.exp(-steepness * (t - centre)))), centre + 0.5
    exact = 1 - np.exp(-np.logaddexp(0, steepness / 2) / steepness)
    assert model.solve(until=until).share("user", until) == pytest.approx(exact, rel=1e-6)
    rebuilt = {}
    exec(model.code, rebuilt)
    assert rebuilt["model"].solve(until=until).share("user", until) == pytest.approx(exact)


def test_nor_does_it_in_a_simulation():
    runs = one_way(1 / (1 + sp.exp(-20 * (t - 36.5)))).simulate(nx.path_graph(4000), 37, runs=5)
    assert runs.share("user", 37) == pytest.approx(1 - np.exp(-0.5), abs=0.015)


def test_a_number_too_large_for_a_float_is_refused():
    with pytest.raises(InputError, match="finite real numbers"):
        one_way(sp.Float("1e400") * t)


@pytest.mark.parametrize(
    "rate", [sp.Heaviside(c / k - 0.5), sp.Min(1, c / k), sp.Max(0, c / k), when(c / k < 0.5)]
)
def test_a_hidden_zero_over_zero_is_refused(rate):
    graph = nx.disjoint_union(nx.path_graph(3), nx.empty_graph(1))
    with pytest.raises(InputError, match="degree 0"):
        one_way(rate).simulate(graph, 1)
    with pytest.raises(InputError, match="degree 0"):
        one_way(rate).solve(bs.Network.from_graph(graph), 1)


@pytest.mark.parametrize(
    "rate",
    [
        c / sp.Max(k, 1),
        sp.Piecewise((0, sp.Eq(k, 0)), (sp.Min(1, c / k), True)),
        when((k > 0) & (c / k >= 0.5)),
    ],
)
@pytest.mark.parametrize("closure", ["mean-field", "pair", "ame"])
def test_a_guarded_one_leaves_isolated_nodes_alone(rate, closure):
    network = bs.Network([0, 2], [0.5, 0.5])
    paths = one_way(rate).solve(network, 5, start={"user": 0.1}, closure=closure)
    assert paths.share("user", 5, degree=0) == pytest.approx(0.1)
    assert paths.share("user", 5, degree=2) > (0.5 if closure == "mean-field" else 0.3)


@pytest.mark.parametrize("until", [70, 100, 300])
def test_an_inflow_that_levels_off_has_no_peak(until):
    model = bs.Model({("new", "user"): 1.5 * e, ("user", "new"): 1})
    with pytest.warns(bs.BassymWarning, match="levelled off"):
        assert model.solve(until=until, start={"user": 0.01}).peak("user") is None


@pytest.mark.parametrize("closure", ["mean-field", "pair", "ame"])
def test_a_threshold_may_differ_by_degree(closure):
    network, start = bs.Network([2, 4], [0.5, 0.5]), {"user": 0.2}
    nested = one_way(when(c >= sp.Piecewise((1, k < 3), (2, True)))).solve(
        network, 2, start, closure=closure
    )
    by_class = one_way(when(c >= a)).solve(network, 2, start, closure=closure, a=[1, 2])
    assert nested.share("user", 2) == pytest.approx(by_class.share("user", 2))


@pytest.mark.parametrize("kind", [np.array, pd.Series, list])
def test_a_mask_is_not_taken_for_the_nodes_0_and_1(kind):
    with pytest.raises(InputError, match="mask"):
        one_way(1).simulate(nx.path_graph(3), 1, {"user": kind([False, False, True])})


def test_a_share_may_be_an_array_with_no_axes():
    runs = one_way(1).simulate(nx.path_graph(5), 1, {"user": np.array(0.4)})
    assert runs.share("user", 0) == pytest.approx(0.4)


def test_a_series_out_of_order_is_refused():
    with pytest.raises(InputError, match="sort_index"):
        one_way(a).solve(bs.Network([1, 3], [0.5, 0.5]), 1, a=pd.Series({3: 5.0, 1: 0.0}))


def test_errors_name_the_likely_cause():
    with pytest.raises(InputError, match="beta stands for"):
        one_way(beta * c).solve(until=1)
    with pytest.raises(InputError, match="overflows"):
        one_way(sp.exp(10 * c) / (1 + sp.exp(10 * c))).solve(bs.Network([80], [1]), 1)


@pytest.mark.slow
def test_a_switch_that_chatters_is_named():
    with pytest.raises(SolverError, match="back and forth"):
        bs.Model({("new", "user"): when(e < 0.3), ("user", "new"): 0.1}).solve(until=10)


def test_a_parameter_called_n_is_not_the_last_class():
    equations = one_way(sp.Symbol("N") * c).equations()
    assert "N" not in str(equations["a contact is user"])


def test_the_code_keeps_a_declared_sign():
    rebuilt = {}
    exec(one_way(sp.Symbol("a", positive=True) ** 2).code, rebuilt)
    with pytest.raises(InputError, match="declared not to be negative"):
        rebuilt["model"].solve(until=1, a=-1)
