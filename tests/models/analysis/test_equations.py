"""Equations are mathematics that SymPy can work on, and not just pictures."""

import zlib

import networkx as nx
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from sympy.core.function import AppliedUndef

import bassym as bs
from bassym.errors import collected_warnings
from bassym.symbolic import N, contacts, everyone, k, p, q, t

READY = [getattr(bs.models, name) for name in bs.models.__all__]
TIMES = [1, 4, 10]
fans, critics = contacts("fan"), contacts("critic")
CRITICS = bs.Model(
    {
        ("new", "fan"): everyone("fan") + sp.Max(fans - critics, 0),
        ("fan", "critic"): sp.Piecewise((1 / critics, critics > 0), (p, True)),
    }
)


def value_of(equation):
    """Return the two sides' difference, with an arbitrary smooth function for each unknown."""

    def arbitrary(call):
        offset = sp.Rational(zlib.crc32(call.func.__name__.encode()) % 89 + 5, 100)
        return offset / (1 + sum(each**2 / n for n, each in enumerate(call.args, 5)))

    difference = (equation.lhs - equation.rhs).subs({k: 3, N: 2}).doit()
    difference = difference.replace(lambda part: isinstance(part, AppliedUndef), arbitrary)
    numbers = {
        symbol: 2 if symbol.is_integer else sp.Rational(zlib.crc32(symbol.name.encode()) % 9 + 1, 7)
        for symbol in difference.free_symbols
    }
    return float(difference.doit().subs(numbers))


def assert_keeps_its_meaning(equation):
    expected = value_of(equation)
    assert expected != 0
    assert value_of(equation.doit()) == pytest.approx(expected)
    simplified = sp.Eq(sp.simplify(equation.lhs), sp.simplify(equation.rhs), evaluate=False)
    assert simplified.free_symbols <= equation.free_symbols
    assert value_of(simplified) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("closure", ["mean-field", "pair", "ame"])
@pytest.mark.parametrize("model", [*READY, CRITICS], ids=[*bs.models.__all__, "critics"])
def test_doit_and_simplify_keep_a_model_s_equations(model, closure):
    for equation in model.equations(closure=closure).values():
        assert_keeps_its_meaning(equation)


@pytest.mark.parametrize("name", bs.equations())
def test_doit_and_simplify_keep_the_paper_s_equations(name):
    assert_keeps_its_meaning(bs.equations()[name])


def test_unknowns_depend_on_time_and_sums_on_their_index():
    equations = CRITICS.equations()
    assert equations["fan"].doit().lhs != 0
    assert equations["everyone is fan"].lhs.diff(t) != 0
    exposure = equations["a contact is fan"].rhs.subs(N, 2).doit()
    assert str(exposure) == "P(1|k)*X_1('fan') + P(2|k)*X_2('fan')"
    assert len(bs.equations()["network"].rhs.subs(N, 3).doit().atoms(AppliedUndef)) == 8


def test_a_threshold_inside_a_sum_can_be_differentiated_and_printed():
    equation = bs.models.threshold.equations()["adopter"]
    needed = next(each for each in equation.free_symbols if each.name == "needed")
    slope = equation.rhs.diff(q).subs({k: 2, needed: 2}).doit()
    assert str(slope) == "Theta_2('adopter')**2*X_2('new')"
    assert r"\begin{cases}" in sp.latex(equation)


@pytest.mark.parametrize("model", READY, ids=bs.models.__all__)
@pytest.mark.parametrize(
    "network",
    [
        None,
        bs.power_law(2, 4, "assortative"),
        bs.power_law(2.5, 3).with_assortativity(0.2),
        bs.Network.from_graph(nx.disjoint_union(nx.lollipop_graph(3, 2), nx.empty_graph(1))),
    ],
)
def test_integrating_the_system_gives_the_solver_s_shares(model, network):
    with collected_warnings():
        system = model.system(network, **model.defaults)
        paths = model.solve(network, until=TIMES[-1])
    velocity = sp.lambdify([t, [each.lhs.expr for each in system]], [each.rhs for each in system])
    start = np.zeros((len(paths.network.degrees), len(model.states)))
    start[:, 0] = 1
    found = solve_ivp(velocity, (0, TIMES[-1]), start.ravel(), t_eval=TIMES, rtol=1e-9, atol=1e-11)
    shares = paths.network.probabilities @ found.y.T.reshape(len(TIMES), *start.shape)
    np.testing.assert_allclose(shares, paths.to_frame(TIMES).iloc[:, 1:], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "network",
    [
        bs.power_law(2, 15, "assortative"),
        bs.power_law(3, 6).with_assortativity(0.3, family="vazquez-weigt"),
        bs.Network.from_graph(nx.lollipop_graph(4, 3)),
        bs.Network([1, 3], [0.7, 0.3]),
    ],
)
def test_the_system_is_exact_where_the_network_is(network):
    system = sp.Tuple(*bs.models.churn.system(network, q=0.4))
    assert not system.atoms(sp.Float)
    assert {symbol.name for symbol in system.free_symbols} == {"t", "p", "delta"}


def test_dsolve_and_jacobian_take_the_system_in_the_user_s_own_symbols():
    rate = sp.Symbol("rate", positive=True)
    system = bs.Model({("new", "user"): rate, ("user", "new"): 0.5}).system()
    new, user = (each.lhs.expr for each in system)
    jacobian = sp.Matrix([each.rhs for each in system]).jacobian([new, user])
    assert jacobian == sp.Matrix([[-rate, sp.S.Half], [rate, -sp.S.Half]])
    solution = sp.dsolve(system, ics={new.subs(t, 0): 1, user.subs(t, 0): 0})[1].rhs
    expected = rate / (rate + sp.S.Half) * (1 - sp.exp(-(rate + sp.S.Half) * t))
    assert sp.simplify(solution - expected) == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bs.models.churn.system(bs.power_law(2, 31)), "too large to write out"),
        (lambda: CRITICS.system(bs.power_law(2, 20)), "too large to write out"),
        (lambda: bs.models.churn.system(dleta=1), "Did you mean 'delta'"),
        (lambda: bs.models.churn.system(delta="1/2"), "delta"),
        (lambda: bs.models.churn.system(bs.power_law(2, 3), p=[0.1, 0.2]), "3 degree classes"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(bs.InputError, match=cause):
        call()
