import networkx as nx
import numpy as np

import bassym as bs
from tests.views.charts.test_plotting import assert_nothing_is_clipped


def test_the_inflow_of_runs_is_drawn_under_its_mean_field():
    runs = bs.models.churn.simulate(nx.cycle_graph(100), until=20, runs=5)
    ax = bs.plot(runs, kind="inflow")
    times = ax.lines[0].get_xdata()
    results = runs, runs.mean_field()
    inflows = [result.inflow(state, times) for state in ("user", "former") for result in results]
    np.testing.assert_allclose([line.get_ydata() for line in ax.lines[:4]], inflows)
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend[:4] == ["user", "former", "mean of runs", "mean field"]
    assert ax.get_ylabel() == "inflow (share per year)"
    assert_nothing_is_clipped(ax.figure)
