from itertools import count

import joblib
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bassym as bs
from bassym.dynamics.solution import Solution
from bassym.studies import sweeps
from bassym.studies.advertising import advertise
from tests.support import MIXINGS
from tests.views.charts.test_plotting import assert_nothing_is_clipped


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bassym.BassymWarning")
def test_every_row_equals_a_single_solve():
    table = bs.sweep(
        [1, 2.5],
        [1, 12],
        MIXINGS,
        [1e-5, 0.1],
        [0, 0.3],
        ["uniform", "hubs"],
        closure=["mean-field", "edge"],
        alpha=[1, 2],
    )
    assert len(table) == 384
    assert (table.error == "").all()
    assert table.warning.str.contains("not").any()
    for row in table.itertuples():
        network = bs.power_law(row.gamma, row.max_degree, row.mixing, row.alpha)
        curve = bs.solve(network, advertise(network, row.p, row.advertising), row.q, row.closure)
        total, hub = curve.peak(), curve.peak(row.max_degree)
        expected = [
            getattr(total, name, np.nan) for name in ("time", "height", "width", "steepness")
        ]
        found = [getattr(row, name) for name in sweeps.RESULTS]
        expected += [getattr(hub, "time", np.nan), getattr(total, "takeoff", np.nan)]
        np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_a_failing_combination_loses_no_other_row(monkeypatch):
    def fragile(system):
        if np.any(np.asarray(system.p) == 0.07):
            raise bs.SolverError("gave up")
        return Solution(system)

    monkeypatch.setattr(sweeps, "Solution", fragile)
    with pytest.warns(bs.BassymWarning, match="6 of 8"):
        table = bs.sweep(gamma=[2, "two"], p=[0.03, -1, 0.07, 0.01])
    assert table.peak_time.notna().tolist() == [True, False, False, True, *[False] * 4]
    assert table.peak_time[0] == pytest.approx(4.124680, abs=2e-6)
    assert "p is -1" in table.error[1]
    assert table.error[2] == "gave up"
    assert "gamma" in table.error[4]
    assert len(bs.plot(table).lines[0].get_xdata()) == 2


@pytest.mark.parametrize(
    "options", [{"gamma": []}, {"q": count()}, {"p": range(999), "q": range(999)}]
)
def test_bad_sweeps(options):
    with pytest.raises(bs.InputError):
        bs.sweep(**options)


def test_lines_and_heat_map():
    table = bs.sweep(gamma=[3, 1, 2], q=[0.3, 0.4])
    lines = bs.plot(table, y="steepness")
    assert [line.get_label() for line in lines.lines] == ["q = 0.3", "q = 0.4"]
    assert lines.lines[1].get_xydata()[1] == pytest.approx([2, 0.01713024])
    heat = bs.plot(table, kind="heatmap")
    assert heat.collections[0].get_array()[1, 1] == pytest.approx(4.124680)
    for ax in (lines, heat, bs.plot(bs.sweep(gamma=[2, 3], mixing=MIXINGS), kind="heatmap")):
        assert_nothing_is_clipped(ax.figure)
    with pytest.raises(bs.InputError, match="two inputs"):
        bs.plot(bs.sweep(gamma=[1, 2]), kind="heatmap")


def work(n_jobs):
    table = bs.sweep(np.linspace(1, 3, 210), 10, MIXINGS[:2], n_jobs=n_jobs)
    return table, bs.simulate(nx.path_graph(20), runs=1500, seed=3, n_jobs=n_jobs).times


def assert_same(first, second):
    pd.testing.assert_frame_equal(first[0], second[0], check_exact=True)
    assert np.array_equal(first[1], second[1])


@pytest.mark.slow
def test_all_cores_give_the_results_of_one():
    assert_same(work(-1), work(1))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_results_of_one_core():
    from distributed import Client, LocalCluster, get_task_stream

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster),
        get_task_stream() as tasks,
        joblib.parallel_config(backend="dask"),
    ):
        on_the_cluster = work(1)
    assert len({task["worker"] for task in tasks.data}) == 2
    assert_same(on_the_cluster, work(1))
