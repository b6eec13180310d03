import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import bassym as bs
from bassym.symbolic import beta, classic, contacts, everyone, p, q, t

TIMES = np.array([0, 1, 5, 12, 20.0])
NETWORK = bs.power_law(2, 8, "assortative")
T, a = sp.symbols("T a", real=True)


def exactly(formula, by, values):
    return sp.lambdify(t, formula.diff(by).subs(values))(TIMES)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-5)


def by_richardson(share_for, value):
    """Differences with long steps, so that an ordinary solve's error does not matter."""
    step = 0.02 * value
    weights = {1: 45 / 60, 2: -9 / 60, 3: 1 / 60}
    terms = (
        w * (share_for(value + n * step) - share_for(value - n * step)) for n, w in weights.items()
    )
    return sum(terms) / step


@pytest.mark.parametrize("symbol", [p, q])
def test_classic_bass_against_its_formula(symbol):
    found = bs.models.bass.solve(until=20).sensitivity("adopter", TIMES, symbol.name)
    assert_close(found, exactly(classic.adopted, symbol, {p: 0.03, q: 0.4}))


@pytest.mark.parametrize("closure", ["pair", "ame"])
@pytest.mark.parametrize(("symbol", "imitation"), [(p, 0.4), (q, 0.4), (q, 0)])
def test_a_ring_against_its_formula(closure, symbol, imitation):
    adopted = 1 - sp.exp(-(p + q) * t + q * (1 - sp.exp(-p * t)) / p)  # Fibich and Gibori, 2010.
    paths = bs.models.bass.solve(bs.Network([2], [1]), until=20, closure=closure, q=imitation)
    found = paths.sensitivity("adopter", TIMES, symbol)
    assert_close(found, exactly(adopted, symbol, {p: 0.03, q: imitation}))


@pytest.mark.parametrize(
    ("model", "state", "name"),
    [
        (bs.models.churn, ["user", "former"], "delta"),
        (bs.models.rivals, "theirs", "q"),
        (bs.models.fading_advertising, "adopter", "tau"),
        (bs.models.threshold, "adopter", "q"),
    ],
)
def test_a_network_against_differences(model, state, name):
    def solved(value):
        return model.solve(NETWORK, until=20, closure="mean-field", **{name: value})

    value = model.defaults[name]
    expected = by_richardson(lambda x: solved(x).share(state, TIMES, range(3, 9)), value)
    assert_close(solved(value).sensitivity(state, TIMES, name, range(3, 9)), expected)


@pytest.mark.parametrize("tiny", [0, 1e-14, 1e-9])
def test_a_value_that_is_almost_0(tiny):
    model = bs.Model({("new", "user"): a + beta * contacts("other"), ("user", "other"): 0})
    paths = model.solve(NETWORK, until=20, closure="pair", a=tiny, q=0.4)
    assert_close(paths.sensitivity("user", TIMES, "a"), TIMES)


def test_advertising_of_0_that_word_of_mouth_would_multiply():
    """On a 3-regular network, the open links of a tiny outbreak grow at the rate β."""
    paths = bs.models.bass.solve(bs.Network([3], [1]), until=20, closure="pair", p=0, q=3)
    expected = 3 * np.expm1(TIMES) - 2 * TIMES
    found = [paths.sensitivity("adopter", time, "p") for time in TIMES]
    assert found == pytest.approx(expected, rel=1e-5)


def test_the_time_of_a_switch():
    model = bs.Model({("new", "user"): sp.Piecewise((0.1, t < T), (0.4, True))}, {"T": 4.6})
    remaining = np.exp(-0.1 * 4.6 - 0.4 * (TIMES - 4.6))
    expected = np.where(TIMES > 4.6, -0.3 * remaining, 0)
    assert_close(model.solve(until=20).sensitivity("user", TIMES, "T"), expected)


def test_a_switch_that_the_users_set_off():
    rate = sp.Piecewise((a, everyone("user") < 0.3), (0.4, True))
    switch = -sp.log(0.7) / a
    after = 1 - 0.7 * sp.exp(-0.4 * (t - switch))
    values = {a: 0.1}
    before = exactly(1 - sp.exp(-a * t), a, values)
    expected = np.where(float(switch.subs(values)) > TIMES, before, exactly(after, a, values))
    paths = bs.Model({("new", "user"): rate}).solve(until=20, a=0.1)
    assert_close(paths.sensitivity("user", TIMES, "a"), expected)


def test_a_root_of_an_empty_state():
    model = bs.Model({("new", "user"): p + q * sp.sqrt(everyone("user"))}, {"p": 0.03, "q": 0.2})

    def share(imitation):
        def velocity(_, x):
            return (1 - x) * (0.03 + imitation * np.sqrt(np.abs(x)))

        return solve_ivp(velocity, (0, 20), [0], t_eval=TIMES, rtol=1e-11, atol=1e-14).y[0]

    assert_close(model.solve(until=20).sensitivity("user", TIMES, "q"), by_richardson(share, 0.2))


def test_the_start_counts_only_if_it_is_the_models_own():
    model = bs.Model({("new", "user"): beta * contacts("user")}, {"q": 0.4}, start={"user": a})
    logistic = 1 / (1 + (1 / a - 1) * sp.exp(-0.4 * t))
    own = model.solve(until=20, a=0.1).sensitivity("user", TIMES, "a")
    assert_close(own, exactly(logistic, a, {a: 0.1}))
    with pytest.warns(bs.BassymWarning, match="no effect"):
        replaced = model.solve(until=20, a=0.1, start={"user": 0.2})
    assert_close(replaced.sensitivity("user", TIMES, "a"), 0)


def test_times_keep_their_shape_and_order():
    paths = bs.models.churn.solve(until=20)
    found = paths.sensitivity("user", [[12, 1], [1, 5]], "q")
    singly = [[paths.sensitivity("user", time, "q") for time in row] for row in [[12, 1], [1, 5]]]
    assert_close(found, singly)


def test_bad_requests_are_refused():
    paths = bs.models.threshold.solve(NETWORK, until=5, closure="mean-field")
    with pytest.raises(bs.InputError, match="needed is a whole number"):
        paths.sensitivity("adopter", 1, "needed")
    with pytest.raises(bs.InputError, match="Set q instead"):
        paths.sensitivity("adopter", 1, "beta")
    with pytest.raises(bs.InputError, match="until = 5"):
        paths.sensitivity("adopter", 6, "q")
