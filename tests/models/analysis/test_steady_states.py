"""Steady states, against known formulas, eigenvalues and long solves."""

import numpy as np
import pytest
import sympy as sp

import bassym as bs
from bassym.symbolic import beta, contacts, everyone, p, q, t

delta, w, a = sp.symbols("delta w a", real=True)
users = everyone("user")
SIS = bs.Model({("new", "user"): p + beta * contacts("user"), ("user", "new"): delta})
BISTABLE = bs.Model({("new", "user"): p + q * users**2, ("user", "new"): delta})
SIRS = bs.Model({("new", "user"): p + q * users, ("user", "former"): delta, ("former", "new"): w})
SATURATING = bs.Model({("new", "user"): q * users**2 / (a + users), ("user", "new"): delta})
TREATED = bs.Model(
    {**SIRS.rates, ("new", "user"): q * users, ("user", "former"): delta + p / (1 + a * users)}
)
TWO_PRODUCTS = bs.Model(
    {
        ("new", "user"): q * users,
        ("new", "rival"): a * everyone("rival"),
        ("user", "new"): delta,
        ("rival", "new"): w,
        ("user", "rival"): everyone("rival") / 2,
    }
)


def test_users_who_return_have_one_steady_state():
    (state,) = SIS.steady_states()
    expected = (q - p - delta + sp.sqrt((q - p - delta) ** 2 + 4 * p * q)) / (2 * q)
    assert sp.simplify(state.shares["user"] - expected) == 0
    assert state.exists == sp.true
    assert state.stable == sp.true


def test_with_no_advertising_they_have_a_threshold():
    nobody, some = SIS.steady_states(p=0)
    assert nobody.shares["user"] == 0
    assert nobody.stable == (delta > q)
    assert sp.simplify(some.shares["user"] - (1 - delta / q)) == 0
    assert some.stable == (q > delta)
    (at_the_threshold,) = SIS.steady_states(p=0, q=0.2, delta=0.2)
    assert at_the_threshold.stable == sp.true


def test_two_stable_states_with_symbols():
    nobody, tipping_point, many = BISTABLE.steady_states(p=0)
    assert nobody.stable == sp.true
    assert tipping_point.stable == sp.false
    assert many.stable == (q > 4 * delta)
    assert many.shares["user"].subs({q: 1, delta: sp.Rational(4, 25)}) == sp.Rational(4, 5)
    assert not many.exists.subs({q: 1, delta: 1})


def test_two_stable_states_with_numbers():
    states = BISTABLE.steady_states(p=0.001, q=1, delta=0.1)
    assert [bool(each.stable) for each in states] == [True, False, True]
    low, tipping_point, high = (float(each.shares["user"]) for each in states)
    for start, end in [(tipping_point - 0.01, low), (tipping_point + 0.01, high)]:
        paths = BISTABLE.solve(until=1000, start={"user": start}, p=0.001, q=1, delta=0.1)
        assert paths.share("user", 1000) == pytest.approx(end, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "given"),
    [
        (SIS, {}),
        (BISTABLE, {"p": 0}),
        (SIRS, {}),
        (SIRS, {"p": 0}),
        (SATURATING, {}),
        (TWO_PRODUCTS, {}),
        (TREATED, {}),
    ],
)
def test_the_conditions_agree_with_eigenvalues(model, given):
    states = model.steady_states(**given)
    system = model.system(**given)
    unknowns = [each.lhs.expr for each in system]
    changes = sp.Matrix([each.rhs for each in system])
    jacobian = changes.jacobian(unknowns)
    random = np.random.default_rng(0)
    for _ in range(4 if model is TREATED else 12):
        values = {
            symbol: sp.Float(10 ** random.uniform(-1.5, 0.5)) for symbol in (p, q, delta, w, a)
        }
        assert any(each.stable.subs(values) for each in states)
        for each in states:
            shares = np.array([complex(share.subs(values)) for share in each.shares.values()])
            exists = not shares.imag.any() and shares.real.min() >= 0
            assert bool(each.exists.subs(values)) == exists
            point = dict(zip(unknowns, map(sp.Float, shares.real), strict=True)) | values
            if exists:
                assert np.abs(np.array(changes.xreplace(point), dtype=float)).max() < 1e-9
            # The shares add up to 1, which makes one eigenvalue 0.
            growth = np.linalg.eigvals(np.array(jacobian.xreplace(point), dtype=float)).real.max()
            assert bool(each.stable.subs(values)) == (exists and growth < 1e-9)


def test_a_family():
    (family,) = bs.models.rivals.steady_states()
    (free,) = family.free
    assert family.shares == {"new": 0, "ours": 1 - free, "theirs": free}
    assert family.stable == family.exists
    assert family.exists.as_set() == sp.Interval(0, 1)
    assert "a family in" in repr(family)
    (family,) = bs.models.churn.steady_states(p=0, q=2, delta=1)
    stable = [bool(family.stable.subs(family.free[0], former)) for former in (0.4, 0.6)]
    assert stable == [False, True]


def test_a_centre_is_left_undecided():
    rates = {(x, y): everyone(y) for x, y in [("rock", "paper"), ("paper", "cut"), ("cut", "rock")]}
    verdicts = {tuple(s.shares.values()): s.stable for s in bs.Model(rates).steady_states()}
    assert verdicts.pop((sp.Rational(1, 3),) * 3) is None
    assert list(verdicts.values()) == [False] * 3


def test_a_parameter_with_a_negative_default_may_have_either_sign():
    model = bs.Model({("new", "user"): (1 + a) * users, ("user", "new"): 1}, {"a": -0.5})
    nobody, _ = model.steady_states()
    assert nobody.stable.subs(a, -0.5)


def test_names_stay_text():
    model = bs.Model({("new", r"\frac{}$"): 1})
    assert r"\frac{}" not in model.steady_states()._repr_latex_()


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (bs.Model({("new", "user"): sp.exp(-t)}), "'new' → 'user' depends on the time"),
        (bs.Model({("new", "user"): sp.exp(users)}), "polynomials in the shares.*solve"),
        (BISTABLE, "degree 3. Give more parameters values"),
        (bs.models.threshold, "Give values for needed"),
        (bs.Model({(f"s{n}", f"s{n + 1}"): 1 for n in range(9)}), "more than 6 states"),
    ],
)
def test_refusals(model, cause):
    with pytest.raises(bs.InputError, match=cause):
        model.steady_states()


def test_a_value_may_be_a_formula_with_a_float():
    shares = [each.shares["user"] for each in SIS.steady_states(p=0, delta=0.5 * q)]
    assert shares == [0, sp.S.Half]
    assert len(SIS.steady_states(p=0, q=sp.sqrt(2), delta=sp.sqrt(3))) == 1
