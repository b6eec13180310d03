import pickle

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import bassym as bs
from bassym.views.charts.fit import FitChart
from bassym.views.charts.style import new_figure
from tests.views.charts.test_plotting import assert_nothing_is_clipped

SALES = [2, 5, 11, 20, 24, 19, 9]
NET, RING = bs.power_law(), nx.cycle_graph(30)
churn = bs.models.churn


def yearly(values=SALES, first=2001, name="sales"):
    return pd.Series(values, range(first, first + len(values)), name=name)


def quarterly():
    return pd.Series(SALES, pd.period_range("2020Q1", periods=len(SALES), freq="Q"))


def backtest(error):
    columns = {"error": [error, 1], "coverage": 0.9, "score": 1, "mean_miss": 1, "forecasts": error}
    return pd.DataFrame(columns, ["forecast", "last value"])


def plot(result, **options):
    return bs.plot(result, new_figure().subplots(), **options)


def legend(ax):
    return {
        text.get_text(): handle
        for text, handle in zip(ax.get_legend().texts, ax.get_legend().legend_handles, strict=True)
    }


def colour_of(ax, words):
    handle = next(handle for text, handle in legend(ax).items() if words in text)
    return to_hex(handle.get_color() if hasattr(handle, "get_color") else handle.get_facecolor())


# Two results of each type, and the words by which the legend must tell them apart.
PAIRS = {
    "curves": (lambda x: bs.solve(NET, q=x), {0.5: "q = 0.5", 0.2: "q = 0.2"}),
    "networks": (NET.with_assortativity, {0.3: "r = 0.3", -0.1: "r = -0.1"}),
    "simulations": (lambda x: bs.simulate(RING, p=x, runs=4), {0.1: "p = 0.1", 0.02: "p = 0.02"}),
    "fits": (lambda x: bs.fit(SALES, market=x), {95: "market = 95", 120: "market = 120"}),
    "forecasts": (lambda n: bs.forecast(SALES[:n]), {4: "1 to 4", 6: "1 to 6"}),
    "paths": (lambda x: churn.solve(until=9, delta=x), {0.1: "delta = 0.1", 1: "delta = 1"}),
    "runs": (lambda x: churn.simulate(RING, until=x, runs=2), {3: "until 3", 9: "until 9"}),
    "sweeps": (lambda x: bs.sweep(gamma=[2, 3], q=x), {0.3: "q = 0.3", 0.5: "q = 0.5"}),
    "backtests": (backtest, {2: "2 values", 3: "3 values"}),
}


@pytest.fixture(scope="module", params=PAIRS)
def pair(request):
    make, words = PAIRS[request.param]
    return {text: make(value) for value, text in words.items()}


def test_a_list_and_repeated_calls_both_say_how_results_differ(pair):
    first, second = pair.values()
    together, in_turn = plot([first, second]), bs.plot(second, plot(first))
    assert [*legend(together)] == [*legend(in_turn)]
    assert len({colour_of(together, words) for words in pair}) == 2
    left, right = together.get_xlim()
    for alone in (plot(first), plot(second)):
        assert left <= alone.get_xlim()[0]
        assert alone.get_xlim()[1] <= right
    heights = [line.get_ydata() for line in together.lines if line.get_label()[0] != "_"]
    assert all(np.all(np.less(each, together.get_ylim()[1])) for each in heights)


def test_labels_stay_text_and_styling_is_used(pair):
    first, second = pair.values()
    ax = plot({"_cost $5 ^{ $": first, 0: second})
    assert colour_of(ax, r"_cost \$5 ^{ \$") == "#0072b2"
    assert len(legend(ax)) >= 2
    assert_nothing_is_clipped(ax.figure)
    ax = plot(first, label="_mine", c="red")
    assert ax.get_title() == "_mine" or colour_of(ax, "_mine") == "#ff0000"


@pytest.mark.parametrize(
    ("curves", "names"),
    [
        ([bs.classic(q=0.4), bs.classic(q=0.4001)], ["q = 0.4", "q = 0.4001"]),
        ([bs.classic(), bs.classic()], ["classic Bass (1)", "classic Bass (2)"]),
        ([bs.classic(), bs.classic(adopted=0.1)], ["0% at the start", "10% at the start"]),
        ([bs.solve(NET), bs.solve(bs.power_law(max_degree=9))], ["N = 15", "N = 9"]),
        (
            [bs.solve(NET), bs.solve(NET, bs.hub_advertising(NET), closure="edge")],
            ["mean-field closure, p = 0.03", "edge closure, p by degree"],
        ),
    ],
)
def test_names_hold_just_the_differences(curves, names):
    assert [*legend(plot(curves, kind="adopted"))] == names


def test_a_mixture_shows_one_quantity():
    runs, curve = bs.simulate(RING, q=2, runs=4), bs.classic(0.01, 0.1)
    for ax in (
        plot([curve, runs]),
        bs.plot(curve, plot(runs)),
        plot([runs, curve], kind="adopted"),
    ):
        (line,) = (line for line in ax.lines if "classic" in line.get_label())
        np.testing.assert_allclose(line.get_ydata(), curve.adopted(line.get_xdata()))
        (mean,) = (line for line in ax.lines if "simulation" in line.get_label())
        assert mean.get_xdata()[-1] == ax.get_xlim()[1] > 40
    assert "rate" in plot([runs, curve, churn.solve(until=5)], kind="rate").get_ylabel()


def test_results_in_one_colour_differ_in_dash():
    ax = plot([bs.classic(q=0.3), bs.classic(q=0.5)], color="k", lw=4, alpha=0.5, marker="s")
    lines = legend(ax).values()
    assert [line.get_linestyle() for line in lines] == ["-", "--"]
    assert {(x.get_linewidth(), x.get_alpha(), x.get_marker()) for x in lines} == {(4, 0.5, "s")}
    ax = plot([bs.classic(q=n / 10) for n in range(1, 25)])
    assert len({(x.get_color(), x.get_linestyle()) for x in legend(ax).values()}) == 24
    assert_nothing_is_clipped(ax.figure)
    summit = ax.transData.transform((0, bs.classic(q=2.4).peak().height))[1]
    assert ax.get_legend().get_window_extent().y0 > summit


def test_what_the_user_does_to_the_axes_is_respected():
    ax = plot(bs.classic(q=0.3))
    ax.lines[0].set_label("renamed")
    ax.axhline(0.5, label="target")
    bs.plot(bs.classic(q=0.5), ax, kind="rate")
    assert [*legend(ax)] == ["renamed", "target", "q = 0.5 (T = 5.31)"]
    copy = pickle.loads(pickle.dumps(ax.figure)).axes[0]
    assert len(legend(bs.plot(bs.classic(), copy))) == 4
    ax.clear()
    assert colour_of(bs.plot(bs.classic(), ax), "classic Bass") == "#0072b2"
    with pytest.warns(bs.BassymWarning, match="another kind of plot"):
        bs.plot(NET, ax)


def test_fits_are_lined_up_by_their_periods():
    early, late = bs.fit(yearly(name="a")), bs.fit(yearly(first=2004, name="b"))
    ax = plot([late, early])
    starts = [line.get_xdata()[0] for line in ax.lines if line.get_label()[:2] in {"a,", "b,"}]
    assert starts == [0, -3]
    assert ax.get_xlim()[0] == -3.5
    assert all(int(tick.get_text()) == 2004 + tick._x for tick in ax.get_xticklabels())
    assert "start of each series" in bs.plot(bs.fit(quarterly()), ax).get_xlabel()


def test_a_band_runs_past_the_top_wherever_that_is():
    with pytest.warns(bs.BassymWarning):
        fit = bs.fit([840, 1470, 2110, 4000, 7590])
    ax, upper = new_figure().subplots(), fit.forecast(9)["upper"].to_numpy()
    FitChart(ax).show(fit, 9)
    ax.set_ylim(top=30_000)  # Just above the data.
    assert upper.max() > 1e4 * ax.get_ylim()[1]
    for top in (ax.get_ylim()[1], upper.max() / 2):
        ax.set_ylim(top=top)
        ax.figure.draw_without_rendering()
        drawn = ax.patches[0].get_xy()[10:19, 1][::-1]
        np.testing.assert_allclose(np.minimum(drawn, top), np.minimum(upper, top))


@pytest.mark.parametrize(
    ("labels", "unit"),
    [
        (range(1, 8), "period"),
        (range(2001, 2008), "year"),
        (range(1980, 2015, 5), "5-year period"),
        (pd.Index(range(1, 8), name="Month"), "month"),
        ([f"Week {n}" for n in range(1, 8)], "week"),
        ([f"Q{n % 4 + 1} {2020 + n // 4}" for n in range(7)], "quarter"),
        (pd.period_range("2020-01", periods=7, freq="6M"), "half year"),
        (pd.date_range("2020-01-01", periods=7, freq="QE"), "quarter"),
        (pd.date_range("2020-01-01", periods=7, freq="BME"), "month"),
        (pd.date_range("2020-01-01", periods=7, freq="W"), "week"),
        (pd.date_range("2020-01-01", periods=7, freq="h", tz="UTC"), "hour"),
        (list("abcdefg"), "period"),
    ],
)
def test_a_fit_s_curve_has_the_unit_of_its_series(labels, unit):
    ax = plot(bs.fit(pd.Series(SALES, labels), method="regression").curve)
    assert ax.get_xlabel() == f"time since launch ({unit}s)"
    assert ax.get_ylabel() == f"rate (share per {unit})"


@pytest.mark.slow
def test_units_among_several_results():
    curve, paths = bs.fit(quarterly()).curve, bs.models.bass.fit(quarterly(), "adopter").paths
    assert "quarters" in plot(paths).get_xlabel()
    assert "quarters" in bs.plot(bs.classic(), plot(curve)).get_xlabel()
    assert "days" in bs.plot(curve, plot(curve, unit="day")).get_xlabel()
    with pytest.warns(bs.BassymWarning, match="different units: quarter, year"):
        assert "periods" in plot([curve, bs.fit(yearly()).curve]).get_xlabel()
    found = bs.fit_adoptions(nx.path_graph(5), {0: 3, 1: 3.5, 2: 3.7, 3: 4.4, 4: None}, 5)
    with pytest.warns(bs.BassymWarning, match="closures"):
        assert plot(found.simulate()).get_xlabel() == "time since the study's end (time units)"


def test_pictures_without_a_legend_take_the_label_as_a_title():
    assert plot(NET, kind="matrix", label="$1").get_title() == r"\$1"
    grid = bs.sweep(gamma=[2, 3], q=[0.3, 0.4])
    assert plot({"grid": grid}, kind="heatmap").get_title() == "grid"
    assert colour_of(plot(bs.solve(NET), kind="classes", label="_a", c="red"), "_a") == "#ff0000"


@pytest.mark.parametrize(
    ("result", "options", "message"),
    [
        ([], {}, "list of results is empty"),
        ({}, {}, "dict of results is empty"),
        ([bs.classic(), 3], {}, "Cannot plot 3"),
        ([bs.classic(), NET], {}, "A curve and a network cannot share axes"),
        ([bs.classic(), bs.fit(SALES)], {}, r"plot its \.curve"),
        ([bs.solve(NET), bs.simulate(RING, runs=1)], {"kind": "classes"}, "cannot share"),
        ([NET, NET], {"kind": "matrix"}, "one result"),
        ([bs.classic()] * 25, {}, "too many"),
        ([bs.classic()] * 2, {"label": "a"}, "Pass a dict"),
        ([bs.solve(NET), bs.classic()], {"degree": 3}, "no degree classes"),
        (bs.classic(), {"ax": bs.classic()}, "put them in one list"),
        (bs.classic(), {"colour": "red"}, "Did you mean 'color'"),
        (bs.classic(), {"lable": "a"}, "Did you mean 'label'"),
        (bs.classic(), {"color": "reddish"}, "color is 'reddish'"),
        (bs.classic(), {"ls": "wavy"}, "ls is 'wavy'"),
        (bs.classic(), {"lw": -1}, "lw is -1"),
        (bs.classic(), {"alpha": 2}, "alpha is 2"),
        (bs.classic(), {"markevery": "x"}, "markevery is 'x'"),
        (bs.classic(), {"lw": 1, "linewidth": 2}, "twice"),
        (NET, {"kind": "matrix", "lw": 2}, "no lines"),
    ],
)
def test_bad_comparisons_leave_no_figure(result, options, message):
    before = plt.get_fignums()
    with pytest.raises(bs.InputError, match=message):
        bs.plot(result, **options)
    assert plt.get_fignums() == before


def test_a_sweep_is_named_by_what_another_varies():
    ax = plot([bs.sweep(gamma=[1, 2, 3], q=[0.3, 0.4]), bs.sweep(gamma=[2, 3], q=0.5)])
    assert [*legend(ax)] == ["q = 0.3", "q = 0.4", "q = 0.5"]


def test_sweeps_of_different_things_cannot_share_axes():
    with pytest.raises(bs.InputError, match="cannot share axes"):
        plot([bs.sweep(gamma=[2, 3]), churn.sweep(until=60, delta=[0.1, 0.2])])
