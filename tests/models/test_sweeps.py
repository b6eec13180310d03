"""Sweeps of a model over several networks, and tables that were saved."""

import io

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import bassym as bs

NETWORKS = {"flat": bs.power_law(1), "steep": bs.power_law(3)}


@pytest.mark.parametrize("n_jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_each_row_is_a_solve_on_its_network(n_jobs):
    table = bs.models.churn.sweep(NETWORKS, until=40, n_jobs=n_jobs, delta=[0.1, 0.2])
    assert table["network"].tolist() == ["flat", "flat", "steep", "steep"]
    for row in table.itertuples():
        peak = bs.models.churn.solve(NETWORKS[row.network], until=40, delta=row.delta).peak("user")
        found = [row.user_peak_time, row.user_width, row.user_takeoff]
        np.testing.assert_allclose(found, [peak.time, peak.width, peak.takeoff])


def test_a_list_of_networks_is_named_as_in_the_bass_sweep():
    networks = [*NETWORKS.values(), NETWORKS["flat"]]
    names = bs.models.bass.sweep(networks, until=20)["network"]
    assert names.tolist() == bs.sweep(network=networks)["network"].tolist()


def test_a_parameter_keeps_its_column_from_a_later_measure():
    model = bs.Model({("new", "user"): sp.Symbol("user_width")})
    assert model.sweep(until=5, user_width=[1, 2])["user_width"].tolist() == [1, 2]


@pytest.mark.parametrize(("network", "cause"), [([], "empty"), ({"a": 3}, "Network")])
def test_bad_networks(network, cause):
    with pytest.raises(bs.InputError, match=cause):
        bs.models.churn.sweep(network, until=10)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(
    ("sweep", "result"),
    [
        (lambda: bs.sweep(q=[0.3, 0.4, 0.5]), "peak_time"),
        (lambda: bs.models.churn.sweep(until=40, q=[0.3, 0.4, 0.5]), "user_peak_time"),
    ],
)
def test_a_saved_table_without_later_measures_plots(sweep, result, index):
    table = sweep()
    earlier = table.drop(columns=table.filter(regex="takeoff|_width|_steepness").columns)
    saved = pd.read_csv(io.StringIO(earlier.to_csv(index=index)))
    (line,) = bs.plot(saved).lines
    np.testing.assert_allclose(line.get_xydata(), table[["q", result]])
