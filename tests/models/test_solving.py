"""A model's mean field, against the paper's solver, closed forms and plain integrations."""

import pickle
from dataclasses import astuple

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.stats import multinomial

import bassym as bs
from bassym.models.closures.notation import exposure, share
from bassym.symbolic import beta, contacts, everyone, k, p, q, t
from tests.support import MIXINGS, run_python

NETWORK, TIMES = bs.power_law(2, 15), [2, 5, 10, 20]
a, b, c = sp.symbols("a b c", real=True)


def one_way(rate, **defaults):
    return bs.Model({("new", "user"): rate}, defaults)


@pytest.mark.parametrize("mixing", MIXINGS)
@pytest.mark.parametrize(
    ("gamma", "size", "rate"), [(2, 15, 0.03), (1, 15, 0.03), (2.5, 100, 1e-7), (3, 1000, 0.03)]
)
def test_the_bass_model_is_the_paper_s(mixing, gamma, size, rate):
    network = bs.power_law(gamma, size, mixing)
    curve = bs.solve(network, rate, 0.4)
    paths = bs.models.bass.solve(network, until=curve.time_to(0.999), p=rate)
    times = np.linspace(0, paths.until, 200)
    for degree in (None, size, range(3, 9)):
        ours, theirs = paths.share("adopter", times, degree), curve.adopted(times, degree)
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-7)
        ours, theirs = paths.peak("adopter", degree), curve.peak(degree)
        np.testing.assert_allclose(astuple(ours), astuple(theirs), rtol=1e-6, atol=1e-5)
    assert paths.peak("adopter").time == pytest.approx(curve.peak().time, abs=1e-5, rel=0)


def test_a_value_for_each_class():
    rates = bs.hub_advertising(NETWORK, 0.03)
    paths = bs.models.bass.solve(NETWORK, until=20, p=rates)
    np.testing.assert_allclose(
        paths.share("adopter", TIMES), bs.solve(NETWORK, rates).adopted(TIMES), 0, 1e-7
    )


@pytest.mark.parametrize(
    ("model", "network", "states", "expected"),
    [
        ("churn", NETWORK, ["user"], [0.08648452, 0.31473049, 0.44571069, 0.26601431]),
        ("bass_sir", None, ["user", "quiet"], [0.08481693, 0.31143452, 0.72859903, 0.96147970]),
        ("threshold", NETWORK, ["adopter"], [0.06145244, 0.18840466, 0.43181113, 0.64739414]),
        (
            "fading_advertising",
            NETWORK,
            ["adopter"],
            [0.12878019, 0.42600976, 0.77017378, 0.96549286],
        ),
    ],
)
def test_reference_values(model, network, states, expected):
    paths = getattr(bs.models, model).solve(network, until=20, closure="mean-field")
    np.testing.assert_allclose(sum(paths.share(s, TIMES) for s in states), expected, 0, 1e-7)


def test_starting_shares():
    everywhere = bs.models.bass.solve(NETWORK, until=20, start={"adopter": 0.05})
    expected = [0.20458294, 0.54265083, 0.84762453, 0.98348061]
    np.testing.assert_allclose(everywhere.share("adopter", TIMES), expected, rtol=0, atol=1e-7)
    hubs = bs.models.bass.solve(NETWORK, until=20, start={"adopter": 1.0 * (NETWORK.degrees == 15)})
    assert hubs.share("adopter", 5) == pytest.approx(0.46433609, abs=1e-7)


def test_equal_rivals_split_one_bass_curve():
    paths = bs.models.rivals.solve(NETWORK, until=20, p=0.01, p_rival=0.02, lead=1)
    np.testing.assert_allclose(
        3 * paths.share("ours", TIMES), bs.solve(NETWORK).adopted(TIMES), 0, 1e-7
    )


def test_everyone_is_classic_bass_on_any_network():
    paths = one_way(p + q * everyone("user"), p=0.03, q=0.4).solve(NETWORK, until=20)
    np.testing.assert_allclose(paths.share("user", TIMES), bs.classic().adopted(TIMES), 0, 1e-7)


WIDTH = 1e-6
PULSES = {
    "Piecewise": (sp.Piecewise((1 / WIDTH, (t > a) & (t < a + WIDTH)), (0, True)), 1),
    "Heaviside": ((sp.Heaviside(t - a) - sp.Heaviside(t - a - WIDTH)) / WIDTH, 1),
    "triangle": (sp.Max(0, 1 - abs(t - a) / WIDTH) / WIDTH, 1),
    "bell": (sp.exp(-(((t - a) / WIDTH) ** 2)) / WIDTH, np.sqrt(np.pi)),
    "parabola": (sp.Piecewise((1 / WIDTH, (t - a) ** 2 < WIDTH**2), (0, True)), 2),
    "yearly": (sp.Piecewise((0.01 / WIDTH, sp.Mod(t - a, 1) < WIDTH), (0, True)), 0.4),
}


@pytest.mark.parametrize("name", PULSES)
def test_a_campaign_far_shorter_than_a_step_is_not_missed(name):
    rate, hazard = PULSES[name]
    paths = one_way(0.001 + rate, a=27.3).solve(until=40)
    assert paths.share("user", 40) == pytest.approx(1 - np.exp(-0.04 - hazard), abs=2e-6)


def test_each_class_can_have_its_own_campaign():
    rate = sp.Piecewise((100, (t > k) & (t < k + 0.01)), (0, True))
    paths = one_way(rate).solve(NETWORK, until=10.5)
    finals = [paths.share("user", 10.5, degree) for degree in (1, 10, 11)]
    assert finals == pytest.approx([1 - np.exp(-1)] * 2 + [0], abs=1e-7)


def test_a_peak_at_a_jump():
    paths = one_way(sp.Piecewise((0.5, (t >= 3) & (t < 4)), (0.01, True))).solve(until=20)
    peak = paths.peak("user")
    expected = 3, 0.5 * np.exp(-0.03), 3, 4
    assert (peak.time, peak.height, peak.half_rise, peak.half_fall) == pytest.approx(expected)


def test_a_peak_that_is_cut_off():
    with pytest.warns(bs.BassymWarning, match="still rising"):
        assert bs.models.bass.solve(until=3).peak("adopter") is None
    assert np.isnan(bs.models.bass.solve(until=7).peak("adopter").half_fall)
    assert bs.models.bass.solve(until=7, q=0).peak("adopter") is None


def test_a_switch_on_everyone():
    # The rate is 0.1 until a fifth have adopted, and 1 from then on.
    paths = one_way(sp.Piecewise((1, everyone("user") > 0.2), (0.1, True))).solve(until=5)
    assert paths.share("user", 5) == pytest.approx(
        1 - 0.8 * np.exp(-5 - 10 * np.log(0.8)), abs=1e-7
    )


@pytest.mark.parametrize(
    "rate",
    [
        contacts("ours") * contacts("theirs") / 5,
        contacts("ours") ** 2 / (k + 1),
        sp.sqrt(contacts("ours")) * sp.exp(-t) + sp.Min(contacts("theirs"), 2),
        sp.Piecewise((contacts("ours"), t < 1), (contacts("theirs"), True)),
        sp.Max(contacts("ours") - contacts("theirs"), 0),
        contacts("ours") / (1 + contacts("ours") + t * contacts("theirs")),
    ],
    ids=str,
)
def test_the_mean_over_contacts_is_the_multinomial_one(rate):
    model, degree = bs.Model({("new", "ours"): rate, ("new", "theirs"): 0.1}), 4
    draws = np.array([(i, j, degree - i - j) for i in range(5) for j in range(5 - i)])
    symbols = t, k, contacts("ours"), contacts("theirs")
    formula = np.vectorize(sp.lambdify(symbols, rate, "math", dummify=True), otypes=[float])

    def velocity(time, shares):
        ours, theirs, new = np.clip(shares, 0, 1)
        mean = multinomial.pmf(draws, degree, [ours, theirs, 1 - ours - theirs]) @ formula(
            time, degree, *draws.T[:2]
        )
        return [new * mean, new * 0.1, -new * (mean + 0.1)]

    plain = solve_ivp(velocity, (0, 2), [0.05, 0.1, 0.85], rtol=1e-10, atol=1e-12).y[0, -1]
    start = {"ours": 0.05, "theirs": 0.1}
    paths = model.solve(bs.Network([degree], [1]), until=2, start=start, closure="mean-field")
    assert paths.share("ours", 2) == pytest.approx(plain, abs=1e-7)


def test_a_stiff_cycle_on_hubs_settles_where_it_must():
    model = bs.Model({("new", "user"): p + beta * contacts("user"), ("user", "new"): c})
    network = bs.power_law(2.5, 3000)
    paths = model.solve(network, until=300, p=0.01, q=2, c=0.5)
    chance = 0.5
    for _ in range(200):
        rates = 0.01 + 2 * network.degrees / network.mean_degree * chance
        chance = network.link_shares @ (rates / (rates + 0.5))
    assert paths.share("user", 300) == pytest.approx(
        network.probabilities @ (rates / (rates + 0.5)), abs=1e-7
    )


def test_the_equations_are_the_paper_s():
    equations = bs.models.bass.equations()
    assert equations["adopter"].rhs == share("new") * (p + beta * k * exposure("adopter"))
    assert (equations["new"].rhs + equations["adopter"].rhs).expand() == 0
    assert r"\binom{k}{n_{\text{adopter}}}" in bs.models.threshold.equations()._repr_latex_()


def test_entries_tables_and_pickles():
    paths = bs.models.churn.solve(NETWORK, until=20)
    np.testing.assert_allclose(paths.entries("user", TIMES), 1 - paths.share("new", TIMES), 0, 1e-7)
    table = paths.to_frame(TIMES)
    assert list(table) == ["time", "new", "user", "former"]
    np.testing.assert_allclose(table.iloc[:, 1:].sum(axis=1), 1, atol=1e-9)
    assert pickle.loads(pickle.dumps(paths)).share("user", 5) == paths.share("user", 5)
    assert paths.share("user", np.ones((2, 3))).shape == (2, 3)
    assert paths.inflow("user", []).shape == (0,)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_sweep_equals_single_solves_and_keeps_failed_rows(n_jobs):
    with pytest.warns(bs.BassymWarning, match="4 of 12 rows"):
        table = bs.models.churn.sweep(
            NETWORK, until=40, n_jobs=n_jobs, delta=[0.1, 0.2, -1], q=[0.2, 0.3, 0.4, 0.5]
        )
    assert table.error[8:].str.contains("'user' → 'former' is negative").all()
    paths = bs.models.churn.solve(NETWORK, until=40, delta=0.2, q=0.4)
    assert table.user_peak_time[6] == pytest.approx(paths.peak("user").time, rel=1e-7)
    assert table.former_final[6] == pytest.approx(paths.share("former", 40), rel=1e-7)


@pytest.mark.slow
def test_only_simulating_loads_numba():
    code = "import sys, bassym as bs; bs.plot(bs.models.churn.solve(until=9));"
    code += "print('numba' in sys.modules)"
    assert run_python(code, MPLBACKEND="agg") == "False"
