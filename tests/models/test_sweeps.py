"""Sweeps of a model over several networks, and tables that were saved."""

import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import bassym as bs
from bassym.errors import SolverError, collected_warnings
from bassym.models.solving import solver, stretches
from bassym.numerics import runge_kutta
from bassym.results.measures import MEASURES
from bassym.symbolic import beta, contacts, everyone, p, q, t

NETWORKS = {"flat": bs.power_law(1), "steep": bs.power_law(3)}


@pytest.mark.parametrize("n_jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_each_row_is_a_solve_on_its_network(n_jobs):
    table = bs.models.churn.sweep(NETWORKS, until=40, n_jobs=n_jobs, delta=[0.1, 0.2])
    assert table["network"].tolist() == ["flat", "flat", "steep", "steep"]
    for row in table.itertuples():
        peak = bs.models.churn.solve(NETWORKS[row.network], until=40, delta=row.delta).peak("user")
        found = [row.user_peak_time, row.user_width, row.user_takeoff]
        np.testing.assert_allclose(found, [peak.time, peak.width, peak.takeoff], rtol=1e-6)


a, b = sp.symbols("a b", real=True)
WORD_OF_MOUTH = p + beta * contacts("user")
LARGE = bs.power_law(2, 100)  # Five rows of it are enough for explicit steps.
# Times are roots of derivatives. A takeoff near the edge of a panel is the least exact.
TOLERANCES = {"time": 1e-4, "takeoff": 5e-3}
FIVE = [0.3, 0.35, 0.4, 0.45, 0.5]


def users(joining, leaving=0.1, target="former"):
    rates = {("new", "user"): joining, ("user", target): leaving}
    return bs.Model(rates, {"p": 0.03, "q": 0.4})


def solved_alone(model, network, values, **options):
    """Return what a row should hold, by the public methods."""
    row = {"error": ""}
    with collected_warnings() as messages:
        try:
            paths = model.solve(network, **options, **values)
        except (bs.InputError, SolverError) as error:
            return {"error": str(error)}
        row |= {f"{state}_final": paths.share(state, paths.until) for state in paths.states}
        for state in paths.entered:
            peak = paths.peak(state)
            row |= {f"{state}_{name}": each.of(peak) for name, each in MEASURES.items()}
    return row | {"warning": " ".join(messages)}


def check_rows(model, network, swept, until=40, **options):
    """Compare each row with its own solve, and return how many the sweep solved one at a time."""
    alone, solve = [], solver.solve
    with collected_warnings(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(solver, "solve", lambda *given: alone.append(given) or solve(*given))
        table = model.sweep(network, until=until, **options, **swept)
    for row in table.to_dict("records"):
        values = {name: row[name] for name in swept}
        own = network[row["network"]] if isinstance(network, dict) else network
        for name, expected in solved_alone(model, own, values, until=until, **options).items():
            if name == "warning":  # Its times are those of samples, which a batch has more of.
                assert re.sub(r"t = \S+", "", row[name]) == re.sub(r"t = \S+", "", expected)
            elif name == "error":
                assert row[name] == expected
            else:
                rel = TOLERANCES.get(name.split("_")[-1], 2e-6)
                near = 1e-7 if name.endswith("final") else 0
                assert row[name] == pytest.approx(expected, rel, near, nan_ok=True), (name, values)
    return len(alone)


def test_rows_side_by_side_are_their_own_solves():
    assert check_rows(bs.models.churn, LARGE, {"q": FIVE, "delta": [0.05, 0.3]}) == 0


def test_lsoda_goes_on_where_explicit_steps_stop(monkeypatch):
    monkeypatch.setattr(runge_kutta, "_MOST_STEPS", 12)
    assert check_rows(bs.models.churn, LARGE, {"q": FIVE}) == 0


def test_only_bad_rows_are_solved_alone():
    model = users(WORD_OF_MOUTH, a - b * t)  # It is negative from the launch, later, or never.
    assert check_rows(model, None, {"a": [-1, 0.1, 0.2], "b": [0, 0.01]}) == 4


NETWORKS_TO_SWEEP = {
    "well mixed": None,
    "uncorrelated": LARGE,
    "assortative": bs.power_law(2.5, 100, "assortative"),
    "several": NETWORKS,
}
ON_AND_OFF = sp.Piecewise((p, t < a), (4 * p, True)) + beta * contacts("user")
CORNER = sp.Min(p + q * everyone("user"), 0.1)
CASES = {
    "bass": (bs.models.bass, {"p": [0.001, 0.03, 1], "q": FIVE}, {}),
    "bass_sir": (bs.models.bass_sir, {"r": [0, 0.5], "q": FIVE}, {}),
    "rivals": (bs.models.rivals, {"lead": [0, 1, 2], "q": FIVE}, {}),
    "a rate in t": (bs.models.fading_advertising, {"tau": [2, 2.1], "q": FIVE}, {}),
    "a switch": (users(ON_AND_OFF), {"q": FIVE, "a": [1, 4.6]}, {}),
    "everyone": (users(p + q * everyone("user") ** 2), {"q": [1, 1.5, 2, 2.5, 3]}, {}),
    "a corner": (users(CORNER), {"q": FIVE}, {}),
    "no advertising": (bs.models.churn, {"p": [0, 1e-9], "q": FIVE}, {}),
    "a seed": (bs.models.churn, {"p": [0], "q": FIVE}, {"start": {"user": 1e-6}}),
    "time scales": (bs.models.churn, {"delta": [1e-4, 0.1, 300], "q": [1e-3, *FIVE, 50]}, {}),
    "stiff returns": (users(WORD_OF_MOUTH, target="new"), {"q": FIVE}, {"until": 400}),
}


@pytest.mark.slow
@pytest.mark.parametrize("network", NETWORKS_TO_SWEEP)
@pytest.mark.parametrize("case", CASES)
def test_a_row_does_not_depend_on_its_neighbours(case, network):
    model, swept, options = CASES[case]
    alone = check_rows(model, NETWORKS_TO_SWEEP[network], swept, **options)
    if case not in ("a corner", "time scales"):
        assert alone <= 2  # A row or two may have a pace of their own.


@pytest.mark.slow
def test_nonlinear_rates_side_by_side():
    swept = {"needed": [1, 2, 3], "q": [0.3, 0.4]}
    assert check_rows(bs.models.threshold, NETWORKS, swept, closure="mean-field") == 0


def test_a_failed_batch_is_solved_row_by_row(monkeypatch):
    monkeypatch.setattr(stretches, "_MOST_EVALUATIONS", 500)  # Enough for one row, not for five.
    assert check_rows(bs.models.churn, None, {"q": FIVE}) == 5


def test_values_by_class_side_by_side():
    by_class = [0.03, 0.01 * np.sqrt(LARGE.degrees), 0.1 * (LARGE.degrees > 5), 0.01, 0.02]
    assert check_rows(bs.models.churn, LARGE, {"p": by_class}) == 0


@pytest.mark.slow
def test_results_do_not_depend_on_the_workers():
    sweep = partial(bs.models.churn.sweep, LARGE, until=40, q=np.linspace(0.2, 0.8, 150))
    pd.testing.assert_frame_equal(sweep(n_jobs=1), sweep(n_jobs=2), check_exact=True)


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


def test_each_row_has_its_own_start():
    model = bs.Model({("new", "user"): WORD_OF_MOUTH}, {"p": 0.03, "q": 0.4}, start={"user": a})
    assert check_rows(model, LARGE, {"a": [0, 1e-6, 0.01, 0.1, 0.3, 1.5]}) == 1
