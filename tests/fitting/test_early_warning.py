import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bassym as bs
from tests.support import shared


@pytest.mark.slow
@pytest.mark.parametrize("closure", ["mean-field", "edge"])
@pytest.mark.parametrize(("p", "q"), [(0.03, 0.4), (1e-5, 0.002), (2, 90)])
def test_q_from_the_peak_of_one_class(closure, p, q):
    network = bs.power_law(2, 15)
    truth = bs.solve(network, p, q, closure)
    inferred = bs.infer_from_peak(network, 15, truth.peak(15).time, p, closure)
    assert (inferred.q, inferred.peak().time) == pytest.approx((q, truth.peak().time), rel=1e-6)


def test_a_peak_later_than_any_q_allows():
    with pytest.raises(bs.InputError, match="whatever q is"):
        bs.infer_from_peak(bs.power_law(), 15, peak_time=100)


def test_series_by_hand():
    graph, times = nx.star_graph(4), {0: 0, 1: 0.1 + 0.2, 2: 0.31, 3: np.nan, 4: 0.7}
    leaves = bs.adoption_series(graph, times, range(1, 2), period=0.3)
    assert leaves.tolist() == [1, 1, 1]
    assert leaves.attrs["people"] == 4
    assert bs.adoption_series(graph, times, period=0.3, end=0.8).tolist() == [2, 1]


@pytest.mark.parametrize(
    "times", [{"0": 1, "1": 2}, {0: 1}, {0: -1, 1: 2}, [1, 2], {0: None, 1: None}]
)
def test_bad_times(times):
    with pytest.raises(bs.InputError):
        bs.adoption_series(nx.path_graph(2), times)


@pytest.mark.parametrize(
    ("name", "adopters", "medians"), [("medInnovations", 109, (5, 7)), ("brfarmers", 540, (15, 16))]
)
@pytest.mark.filterwarnings("ignore::bassym.BassymWarning")
def test_field_data(name, adopters, medians):
    times = pd.read_csv(shared(f"adoption/{name}_adoptions.csv"), index_col="node")["time"]
    graph = bs.read_graph(shared(f"adoption/{name}_edges.csv"), nodes=times.index)
    lead = bs.hub_lead(graph, times)
    assert (lead.hub_median, lead.other_median) == medians
    assert bs.adoption_series(graph, times).sum() == adopters
    hubs = bs.adoption_series(graph, times, range(lead.min_degree, len(graph)))
    network = bs.Network.from_graph(graph)
    fit = bs.fit(
        hubs, market=lead.hubs, network=network, closure="edge", min_degree=lead.min_degree
    )
    assert fit.fitted.sum() == pytest.approx(lead.hubs_adopted, rel=0.2)
