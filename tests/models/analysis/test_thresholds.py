"""R₀ and critical values, against formulas, reference values and simulation."""

import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, everyone, k, mean_degree, mean_square_degree, p, q, t

delta, sigma, mu, a = sp.symbols("delta sigma mu a", real=True)
users = contacts("user")
churn = bs.models.churn
UNCORRELATED = bs.power_law(2, 15)
ASSORTATIVE = bs.power_law(2, 15, "assortative")
SIS = bs.Model({("new", "user"): p + beta * users, ("user", "new"): delta})
STAGED = bs.Model(
    {
        ("new", "aware"): p + beta * users,
        ("aware", "user"): sigma,
        ("aware", "former"): mu,
        ("user", "former"): delta,
    }
)


def quitting(rate, leaving=delta):
    return bs.Model({("new", "user"): rate, ("user", "former"): leaving})


@pytest.mark.parametrize(
    ("model", "factor"), [(churn, 1), (SIS, 1), (STAGED, sigma / (sigma + mu))]
)
def test_the_formulas(model, factor):
    assert model.reproduction_number("user") == factor * q / delta
    general = model.reproduction_number("user", network="uncorrelated")
    assert general == factor * q * mean_square_degree / (delta * mean_degree**2)
    largest = np.linalg.eigvals(ASSORTATIVE.degrees * ASSORTATIVE.conditional).real.max()
    ratio = model.reproduction_number("user", network=ASSORTATIVE) / (factor * q / delta)
    assert float(ratio) == pytest.approx(largest / ASSORTATIVE.mean_degree)


def test_f_and_v():
    parts = STAGED.next_generation(["aware", "user"])
    assert parts == STAGED.next_generation("user")
    assert parts.F.tolist() == [[0, q], [0, 0]]
    assert parts.V.tolist() == [[sigma + mu, 0], [-sigma, delta]]
    assert "F = " in parts._repr_latex_()


def growth_in_the_solver(model, network, **values):
    paths = model.solve(network, 60, {"user": 1e-12}, closure="mean-field", **values)
    return np.log(paths.share("user", 60) / paths.share("user", 59))


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (quitting(q * users / sp.Max(k, 1)), {"delta": 0.5}),
        (quitting(q * (users + everyone("user"))), {"delta": 0.5}),
        (quitting(q * sp.sqrt(users) / k, delta + 1 / k), {"delta": 0.5}),
        (quitting(q * users), {"delta": np.linspace(0.4, 1, 15)}),
        (
            bs.Model({**quitting(q * users).rates, ("former", "user"): 1, ("former", "new"): 2}),
            {"delta": 1},
        ),
        (
            bs.Model({**quitting(q * (users + contacts("former"))).rates, ("former", "new"): 2}),
            {"delta": 1},
        ),
    ],
)
def test_a_seed_holds_steady_in_the_solver_where_r0_is_1(model, values):
    critical = model.critical_value("q", "user", ASSORTATIVE, closure="mean-field", **values)
    number = model.reproduction_number("user", ASSORTATIVE, q=critical, **values)
    assert float(number) == pytest.approx(1)
    assert growth_in_the_solver(model, ASSORTATIVE, q=critical, **values) == pytest.approx(
        0, abs=1e-3
    )
    assert growth_in_the_solver(model, ASSORTATIVE, q=1.1 * critical, **values) > 0.02


@pytest.mark.parametrize("rate", [q * users / sp.Max(k, 1), beta * users + a * everyone("user")])
def test_the_uncorrelated_formula_fits_an_uncorrelated_network(rate):
    network = bs.power_law(2.5, 300)
    moments = {
        mean_degree: network.mean_degree,
        mean_square_degree: network.probabilities @ network.degrees**2,
    }
    model = quitting(rate)
    values = dict.fromkeys(model.parameters, 0.3)
    general = model.reproduction_number("user", "uncorrelated", **values).subs(moments)
    assert float(general) == pytest.approx(
        float(model.reproduction_number("user", network, **values))
    )


def test_results_are_in_the_user_s_own_symbols():
    rate = sp.Symbol("rate", positive=True)
    assert quitting(2 * users, rate).reproduction_number("user") == 2 / rate


@pytest.mark.parametrize(
    ("model", "closure", "expected", "tolerance"),
    [
        (churn, "mean-field", (0.09289094, 0.04089214), 1e-8),
        (SIS, "mean-field", (0.09289094, 0.04089214), 1e-8),
        (churn, "pair", (0.16659976, 0.04962312), 1e-7),
        (SIS, "pair", (0.10464425, 0.04375678), 1e-7),
        pytest.param(churn, "ame", (0.16659976, 0.04962312), 1e-7, marks=pytest.mark.slow),
        pytest.param(SIS, "ame", (0.10810, 0.04392), 2e-5, marks=pytest.mark.slow),
    ],
)
def test_reference_critical_values(model, closure, expected, tolerance):
    found = [
        model.critical_value("q", "user", network=network, closure=closure, p=0, delta=0.2)
        for network in (UNCORRELATED, ASSORTATIVE)
    ]
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


def test_a_parameter_that_slows_the_spread():
    assert churn.critical_value("delta", "user", p=0) == pytest.approx(0.4)
    found = churn.critical_value("delta", "user", UNCORRELATED, closure="pair", p=0, q=0.16659976)
    assert found == pytest.approx(0.2)


@pytest.mark.slow
def test_simulations_die_out_below_the_pair_threshold_and_spread_above_it():
    graph = UNCORRELATED.sample_graph(100_000)
    values = {"p": 0, "delta": 0.2}
    critical = churn.critical_value(
        "q", "user", bs.Network.from_graph(graph), closure="pair", **values
    )
    below, above = (
        churn.simulate(graph, 1000, {"user": 0.001}, runs=10, q=factor * critical, **values)
        for factor in (0.8, 1.3)
    )
    assert below.shares("former", 1000).max() < 0.01
    assert above.shares("former", 1000).min() > 0.05


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: churn.critical_value("q", "user"), "advertising always starts"),
        (lambda: churn.critical_value("p", "user"), "advertising always starts"),
        (lambda: bs.models.bass.critical_value("q", "adopter", p=0), "Nobody ever stops"),
        (lambda: churn.critical_value("q", "user", p=0, delta=0), "Nobody ever stops"),
        (lambda: bs.models.bass.reproduction_number("adopter"), "Nobody ever stops"),
        (
            lambda: bs.Model({**churn.rates, ("former", "new"): a}, churn.defaults).critical_value(
                "a", "user", p=0
            ),
            "no effect",
        ),
        (
            lambda: STAGED.critical_value("sigma", "user", p=0, q=1, mu=1, delta=2),
            "always dies out",
        ),
        (
            lambda: churn.critical_value("q", "user", bs.Network([1], [1]), closure="pair", p=0),
            "always dies out",
        ),
        (lambda: churn.critical_value("qq", "user"), "parameters"),
        (lambda: churn.reproduction_number("users"), "Did you mean 'user'"),
        (lambda: churn.reproduction_number("new"), "first state"),
        (
            lambda: bs.Model({("a", "b"): 1, ("c", "b"): 1}).reproduction_number("c"),
            "Nobody can enter",
        ),
        (lambda: quitting(users * sp.exp(-t)).reproduction_number("user"), "depends on the time"),
        (lambda: churn.reproduction_number("user", "assortative"), "uncorrelated"),
        (lambda: quitting(k * users).reproduction_number("user", "uncorrelated"), "Give a Network"),
        (
            lambda: quitting(users, delta + k).reproduction_number("user", UNCORRELATED),
            "Give values for delta",
        ),
    ],
)
def test_bad_input_and_no_threshold(call, cause):
    with pytest.raises(bs.InputError, match=cause):
        call()


def test_a_sweep_s_plot_marks_critical_values():
    table = churn.sweep(until=300, start={"user": 0.001}, p=0, q=[0.05, 0.2, 0.3])
    ax = bs.plot(table, y="former_final", critical=0.1)
    assert list(ax.lines[-1].get_xdata()) == [0.1, 0.1]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["critical value: q = 0.1"]
    with pytest.raises(bs.InputError, match="sweep"):
        bs.plot(bs.classic(), critical=1)


def test_the_panel_shows_r0_where_there_is_one():
    panel = bs.explore(churn)
    assert "R₀ = <b>4</b>" in panel.readout.value
    panel.controls["delta"].value = 0
    assert "R₀" not in panel.readout.value
    assert "R₀" not in bs.explore(bs.models.bass).readout.value


FOUR_EACH = bs.Network([4], [1])


def test_a_factor_such_as_1_minus_v_may_differ_by_class():
    model = quitting(beta * (1 - a) * users)
    network = bs.power_law(2, 3)
    formula = model.reproduction_number("user", network, a=[0.1, 0.2, 0.5])
    number = model.reproduction_number("user", network, a=[0.1, 0.2, 0.5], q=1, delta=1)
    assert float(formula / (q / delta)) == pytest.approx(float(number))
    assert number > 0.5


@pytest.mark.parametrize(
    ("rate", "values", "expected"),
    [
        (q * sp.Max(everyone("user"), 0), {}, q / delta),
        (sp.Piecewise((q * everyone("user"), everyone("user") > 0), (0, True)), {}, q / delta),
        (q * everyone("user") ** a / (2 + everyone("user") ** a), {"a": 1}, q / (2 * delta)),
        (q * everyone("user") ** a, {"a": 1.3}, 0),
        (q * users - a * contacts("former"), {}, q / delta),
        (q * users + a * contacts("former"), {"a": 0}, q / delta),
        (q * users, {"delta": 0.5 / sp.Symbol("years")}, 2 * q * sp.Symbol("years")),
    ],
)
def test_corners_exponents_critics_and_values_that_are_formulas(rate, values, expected):
    assert quitting(rate).reproduction_number("user", **values) == expected


def test_vaccination_is_not_passed_over():
    model = bs.Model({**SIS.rates, ("new", "immune"): a, ("immune", "new"): mu})
    with pytest.warns(bs.BassymWarning, match="R₀ is for the launch"):
        model.reproduction_number("user")
    with pytest.raises(bs.InputError, match="only if people stay in 'new'"):
        model.critical_value("q", "user", p=0, delta=1, a=1, mu=1)
    assert "R₀" not in bs.explore(model, p=0, q=3, delta=1, a=1, mu=1).readout.value


@pytest.mark.parametrize("start", [0.4, 0.6])
def test_a_threshold_near_the_end_of_a_parameter_s_range(start):
    rates = {("new", "user"): a * users / 40, ("user", "new"): (1 - a) * contacts("new") / 4}
    assert bs.Model(rates).critical_value("a", "user", FOUR_EACH, a=start) == pytest.approx(10 / 11)


@pytest.mark.parametrize("values", [{"delta": 0.1}, {"delta": 0}])
def test_a_threshold_that_only_a_better_closure_has(values):
    model = quitting(beta * users, delta + a * (users + contacts("former")))
    values |= {"closure": "pair", "q": 0.6}
    critical = model.critical_value("a", "user", FOUR_EACH, **values)
    for factor, spreads in [(0.8, True), (1.2, False)]:
        paths = model.solve(FOUR_EACH, 2000, {"user": 1e-6}, a=factor * critical, **values)
        assert (paths.share("former", 2000) > 0.01) == spreads


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: churn.reproduction_number("user", q=1, delta=-1), "negative"),
        (lambda: churn.reproduction_number("user", UNCORRELATED, q=-1, delta=1), "negative"),
        (lambda: churn.steady_states(delta=t), "cannot have t"),
        (lambda: churn.critical_value("q", "user", "uncorrelated"), "needs a Network"),
        (
            lambda: quitting(sp.Max(everyone("user") - everyone("former"), 0)).next_generation(
                "user"
            ),
            "ratio of two small shares",
        ),
    ],
)
def test_what_has_no_r0(call, cause):
    with pytest.raises(bs.InputError, match=cause):
        call()
