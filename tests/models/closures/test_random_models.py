"""Seeded random models: shares stay shares, and the printed equations are the ones that run."""

from itertools import pairwise, permutations

import numpy as np
import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import bassym as bs
from bassym.models.closures import notation
from bassym.models.closures.table import CLOSURES
from bassym.symbolic import beta, contacts, everyone, k, t
from bassym.symbolic.quantities import conditional, probability
from bassym.symbolic.sums import SumOverContacts
from bassym.symbolic.symbols import N, h, mean_degree

TIMES = np.linspace(0, 6, 25)


def random_rate(random, states, has_contacts):
    a, b = map(contacts, random.choice(states, 2, replace=False).tolist())
    total = everyone(str(random.choice(states)))
    alone = [1, k / 3, 1 + sp.sin(t), total, sp.Piecewise((2, t > 2), (0, True))]
    together = [
        a,
        a * b,
        sp.Max(a - b, 0),
        sp.Piecewise((2, a >= 2), (0, True)),
        total * sp.sqrt(a),
    ]
    kinds = alone + 2 * together * has_contacts
    return round(random.uniform(0.1, 0.8), 2) * kinds[random.integers(len(kinds))]


def random_model(random, has_contacts):
    states = ["a", "b", "c", "d"][: random.integers(2, 5)]
    others = list(permutations(states, 2))
    moves = [*pairwise(states), others[random.integers(len(others))]]
    return bs.Model({move: random_rate(random, states, has_contacts) for move in moves})


def random_case(seed, has_contacts):
    random = np.random.default_rng(seed)
    model = random_model(random, has_contacts)
    degrees = np.sort(random.choice(6, 3, replace=False))
    links = random.uniform(size=(3, 3)) ** 3 * (degrees > 0)
    links *= links.T
    ends = links.sum(axis=0)
    people = np.where(degrees > 0, ends / np.maximum(degrees, 1), ends.mean())
    matrix = links / np.where(degrees > 0, ends, 1)
    network = bs.Network(degrees, people / people.sum(), matrix)
    start = {state: random.uniform(0, 0.3, 3) * random.integers(2) for state in model.states[1:]}
    return model, network, start


@pytest.mark.parametrize("seed", range(8))
def test_shares_stay_between_0_and_1_and_add_up(seed):
    model, network, start = random_case(seed, has_contacts=True)
    for closure in CLOSURES:
        paths = model.solve(network, TIMES[-1], start, closure=closure)
        shares = paths.system.shares(paths.reports(TIMES))  # `share` would clip them.
        assert shares.min() > -1e-7
        assert shares.max() < 1 + 1e-7
        np.testing.assert_allclose(shares.sum(axis=-1), 1, rtol=0, atol=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_without_contacts_the_closures_agree(seed):
    model, network, start = random_case(seed, has_contacts=False)
    first, *others = (
        model.solve(network, TIMES[-1], start, closure=closure).to_frame(TIMES)
        for closure in CLOSURES
    )
    for other in others:
        np.testing.assert_allclose(other, first, rtol=0, atol=3e-7)


class Reader:
    """Works out printed equations term by term, as someone with a pencil would."""

    def __init__(self, equations, network, time, unknown):
        self.network = network
        self.unknown = unknown
        self.meanings = {eq.lhs: eq.rhs for eq in equations.values() if not eq.lhs.is_Derivative}
        self.numbers = {N: len(network.degrees), mean_degree: network.mean_degree, t: time}
        self.numbers[bs.symbolic.q] = 0.4

    def value(self, formula, given):
        if isinstance(formula, SumOverContacts):
            return self.value(formula.xreplace(given).doit(), given)
        if isinstance(formula, sp.Sum):
            term, (index, first, last) = formula.args
            ends = range(int(first), int(self.value(last, given)) + 1)
            return sum(self.value(term, given | {index: sp.Integer(n)}) for n in ends)
        if isinstance(formula, AppliedUndef):
            return self.function(formula.func, [self.value(each, given) for each in formula.args])
        if formula in self.meanings:
            return self.value(self.meanings[formula], given)
        if not formula.args:
            return sp.S(given.get(formula, self.numbers.get(formula, formula)))
        return formula.func(*(self.value(part, given) for part in formula.args))

    def function(self, function, arguments):
        positions = tuple(int(each) - 1 for each in arguments)
        if function == conditional:
            return sp.Float(self.network.conditional[positions])
        if function == probability:
            return sp.Float(self.network.probabilities[positions])
        for symbol, meaning in self.meanings.items():
            if symbol.func == function:
                return self.value(meaning, {k: arguments[0]})
        return sp.Float(self.unknown(function, *map(int, arguments[:-1])))


@pytest.mark.slow
@pytest.mark.parametrize("closure", CLOSURES)
def test_the_printed_equations_are_the_velocity(closure):
    fans, critics = contacts("fan"), contacts("critic")
    model = bs.Model(
        {
            ("new", "fan"): beta * sp.Max(fans - critics, 0) + t * everyone("fan"),
            ("fan", "critic"): sp.Piecewise((critics * contacts("new"), k > 1), (0.2, True)),
            ("critic", "new"): 1 / k,
        },
        {"q": 0.4},
    )
    states = model.states
    network = bs.power_law(2, 3, "assortative")
    system = CLOSURES[closure](model.setting(network, 1, {}))
    random = np.random.default_rng(0)
    u = system.start(random.dirichlet([1, 1, 1], 3))
    u = u + 0.05 * system.velocity(0.3, u)  # Contacts are no longer independent.

    # The unknowns, in the order that each closure's module describes.
    pairs = [(one, other) for one in (1, 2, 3) for other in range(one, 4)]
    rows = [(n, f, c) for n in (1, 2, 3) for f in range(n + 1) for c in range(n - f + 1)]
    names = [(notation.share(a).func, n) for n in (1, 2, 3) for a in states]
    if closure != "mean-field":
        names = [(notation.link(a, b).func, *n) for n in pairs for a in states for b in states]
    if closure == "ame":
        names += [(notation.with_contacts(a, fans, critics).func, *n) for n in rows for a in states]
    values = dict(zip(names, u, strict=True))

    def unknown(function, *arguments):
        if function.word == "y" and arguments[0] > arguments[1]:
            return values[notation.link(*function.labels[::-1]).func, *arguments[::-1]]
        return values.get((function, *arguments), 0)

    equations = model.equations(closure=closure)
    reader = Reader(equations, network, 0.3, unknown)
    changes = {eq.lhs.expr.func: eq for eq in equations.values() if eq.lhs.is_Derivative}
    velocity = system.velocity(0.3, u)
    for n in random.choice(len(u), min(len(u), 14), replace=False):
        function, *arguments = names[n]
        symbols = (k, h) if function.word == "y" else (k, fans, critics)
        given = dict(zip(symbols, arguments, strict=False))
        assert float(reader.value(changes[function].rhs, given)) == pytest.approx(velocity[n])
