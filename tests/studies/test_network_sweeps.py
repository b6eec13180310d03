import pickle

import networkx as nx
import numpy as np
import pytest

import bassym as bs
from bassym.networks.families import barabasi_albert
from bassym.studies import sweeps
from bassym.studies.advertising import advertise
from tests.views.charts.test_plotting import assert_nothing_is_clipped

GAPS = bs.Network([0, 1, 4, 9], [0.1, 0.5, 0.3, 0.1])
REST = ["p", "q", "advertising", "closure", "degree", "peak_time", "peak_height", "width"]
REST += ["steepness", "hub_peak_time", "takeoff", "error", "warning"]


def test_columns():
    power_law = ["gamma", "max_degree", "mixing", "alpha"]
    assert [*bs.sweep()] == [*power_law, *REST]
    assert [*bs.sweep(r=0.1)] == [*power_law, "r", *REST]
    assert [*bs.sweep(network=GAPS)] == ["network", *REST]
    assert [*bs.sweep(network=GAPS, r=0)] == ["network", "r", *REST]


@pytest.mark.slow
def test_every_row_equals_a_single_solve():
    networks = {
        "gaps": GAPS,
        "as many classes": bs.Network([1, 2, 3, 30], GAPS.probabilities),
        "grown": barabasi_albert(2, 100),
        "smooth": bs.power_law(2, 100, "assortative"),
    }
    table = bs.sweep(
        network=networks,
        r=[None, 0, 0.3],
        advertising=["uniform", "hubs"],
        closure=["mean-field", "edge"],
    )
    assert len(table) == 48
    assert (table.error == "").all()
    for row in table.itertuples():
        network = networks[row.network]
        network = network if row.r == network.correlation else network.with_assortativity(row.r)
        curve = bs.solve(network, advertise(network, row.p, row.advertising), row.q, row.closure)
        peaks = curve.peak(), curve.peak(int(network.degrees[-1]))
        expected = [getattr(peak, "time", np.nan) for peak in peaks]
        np.testing.assert_allclose([row.peak_time, row.hub_peak_time], expected, rtol=1e-5)


def test_r_on_a_power_law():
    with pytest.warns(bs.BassymWarning, match="'assortative' has no effect"):
        table = bs.sweep(gamma=2.5, mixing=["uncorrelated", "assortative"], r=0.2)
    expected = bs.solve(bs.power_law(2.5).with_assortativity(0.2)).peak().time
    assert table.peak_time.tolist() == pytest.approx([expected] * 2, rel=1e-6)


def test_an_r_out_of_reach_keeps_its_row():
    with pytest.warns(bs.BassymWarning, match="5 of 6"):
        table = bs.sweep(network=[GAPS, bs.Network([4], [1])], r=[-0.99, 0.1, "high"])
    assert table.network.unique().tolist() == ["uncorrelated (1)", "uncorrelated (2)"]
    assert table.peak_time.notna().tolist() == [False, True, *[False] * 4]
    assert "allows only r from" in table.error[0]
    assert "undefined" in table.error[4]


def test_a_worker_sets_each_r_once(monkeypatch):
    solve, set_r, calls = sweeps._solve_batch, bs.Network.with_assortativity, []

    def counted(network, r):
        calls.append(r)
        return set_r(network, r)

    monkeypatch.setattr(bs.Network, "with_assortativity", counted)
    monkeypatch.setattr(
        sweeps, "_solve_batch", lambda rows: solve(pickle.loads(pickle.dumps(rows)))
    )
    bs.sweep(network=GAPS, r=[0.1, 0.2], q=[0.3, 0.4, 0.5])
    assert calls == [0.1, 0.2]


def test_a_network_without_links_warns_in_its_rows():
    with pytest.warns(bs.BassymWarning, match="2 of 2 rows .* Nobody has a link"):
        bs.sweep(network=bs.Network([0], [1]), q=[0.1, 0.2])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"network": GAPS, "gamma": 2, "alpha": 1}, "gamma, alpha cannot"),
        ({"network": {}}, "network is empty"),
        ({"network": [GAPS, 3]}, "network is 3"),
        ({"network": nx.path_graph(3)}, "network is <networkx.*from_graph"),
        ({"r": []}, "r is empty"),
    ],
)
def test_bad_sweeps(options, cause):
    with pytest.raises(bs.InputError, match=cause):
        bs.sweep(**options)


def test_charts_name_the_networks():
    table = bs.sweep(network={"$^$": GAPS, "_b": bs.power_law(), "hubs": GAPS}, r=[0, 0.3])
    lines, heat = bs.plot(table), bs.plot(table, kind="heatmap")
    names = [r"\$^\$", "_b", "hubs"]
    assert [text.get_text().strip() for text in lines.get_legend().texts] == names
    assert [text.get_text() for text in heat.get_yticklabels()] == names
    assert heat.collections[0].get_array()[1, 0] == pytest.approx(4.124680)
    assert "Newman's r" in lines.get_xlabel()
    one = bs.plot(table[table.network == "hubs"])
    assert one.get_title() == "hubs"
    for ax in (lines, heat, one, bs.plot(table, x="network")):
        assert_nothing_is_clipped(ax.figure)


def test_each_family_in_a_sweep_equals_a_single_solve():
    families = ["maximum-entropy", "vazquez-weigt"]
    table = bs.sweep(gamma=2.5, max_degree=100, r=[0, 0.3, 0.8], family=families, q=[0.3, 0.4])
    assert [*table][4:6] == ["r", "family"]
    assert len(table) == 12
    for row in table.itertuples():
        network = bs.power_law(2.5, 100).with_assortativity(row.r, family=row.family)
        assert row.peak_time == pytest.approx(bs.solve(network, q=row.q).peak().time, rel=1e-5)
    assert_nothing_is_clipped(bs.plot(table, x="r").figure)


def test_a_family_needs_an_r_that_it_allows():
    with pytest.raises(bs.InputError, match="needs r"):
        bs.sweep(family="vazquez-weigt")
    with pytest.warns(bs.BassymWarning):
        table = bs.sweep(r=[-0.1, 0.1], family="vazquez-weigt")
    assert "from 0 to 1" in table.error[0]
    assert table.error[1] == ""
