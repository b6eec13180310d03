"""A model's states, transitions and parameters, checked once when it is defined."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from numbers import Real
from typing import NamedTuple

import numpy as np
import sympy as sp

from bassym import _checks
from bassym._checks import Array, brief
from bassym.errors import InputError
from bassym.models.rewriting import as_written
from bassym.symbolic.states import Contacts, OfState, check_state_name, contacts, everyone
from bassym.symbolic.symbols import beta, k, q, t

MAX_STATES = 20
MAX_TRANSITIONS = 100
MAX_PARTS = 500  # Of one rate's formula.

BUILT_IN = {symbol.name: symbol for symbol in (t, k, beta)}

# Parameters are passed by keyword beside these arguments, and head columns beside these ones.
RESERVED = {
    *("self", "network", "graph", "until", "start", "runs", "seed", "n_jobs", "weight", "directed"),
    *("series", "state", "free", "method", "cumulative", "market", "keep_zeros"),
    *("controls", "charts", "error", "warning"),
}

# What a rate may be made of. The simulation must be able to bound each of these over an interval.
FUNCTIONS = (
    *(sp.exp, sp.log, sp.sin, sp.cos, sp.tanh, sp.atan, sp.erf, sp.floor, sp.ceiling, sp.Mod),
    *(sp.Abs, sp.sign, sp.Min, sp.Max, sp.Heaviside, sp.Piecewise),
)
_STRUCTURE = (sp.Add, sp.Mul, sp.Pow, sp.Symbol, sp.Tuple, sp.Rel, sp.And, sp.Or, sp.Not)


class Transition(NamedTuple):
    """The rate at which one person moves from `source` to `target`."""

    source: str
    target: str
    rate: sp.Expr

    def __str__(self) -> str:
        return f"{self.source!r} → {self.target!r}"

    def change_in(self, state: str) -> int:
        """Return what one move does to the number of people in a state."""
        return (state == self.target) - (state == self.source)

    @property
    def depends_on_contacts(self) -> bool:
        return self.rate.has(Contacts)

    @property
    def text(self) -> str:
        """The rate in plain text, with 0.1 and not 0.100000000000000."""
        return sp.sstr(self.rate, full_prec=False)

    @property
    def parameters(self) -> set[str]:
        return _parameters_in(self.rate)


def _parameters_in(formula: sp.Expr) -> set[str]:
    """Return the names that need a value. β stands for q/⟨k⟩, and so needs q."""
    names = {s.name for s in formula.free_symbols if not isinstance(s, OfState)}
    return names - BUILT_IN.keys() | ({q.name} if beta.name in names else set())


@dataclass(frozen=True)
class Definition:
    """States in the order in which they were first named, and parameters in alphabetical order."""

    states: tuple[str, ...]
    transitions: tuple[Transition, ...]
    parameters: tuple[str, ...]
    whole: frozenset[str]  # The parameters whose symbols were declared integers,
    never_negative: frozenset[str]  # and those declared positive or non-negative.
    declared: frozenset[sp.Symbol]  # The symbols as the user made them.
    start: tuple[tuple[str, sp.Expr], ...] = ()  # The model's own shares at the launch, by state.

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        """The parameters and then β: all that a call gives a value to."""
        return *map(parameter, self.parameters), beta

    @property
    def entered(self) -> tuple[str, ...]:
        """The states to which some transition leads."""
        targets = {each.target for each in self.transitions}
        return tuple(state for state in self.states if state in targets)

    @cached_property
    def moves(self) -> tuple[tuple[int, int], ...]:
        """The positions in `states` of each transition's source and target."""
        position = self.states.index
        return tuple((position(each.source), position(each.target)) for each in self.transitions)

    @cached_property
    def balance(self) -> Array:
        """Indexed [transition, state]: −1 for the state that it leaves, and 1 for its target."""
        changes = [[each.change_in(state) for state in self.states] for each in self.transitions]
        return np.array(changes, dtype=float)

    @cached_property
    def counted(self) -> tuple[str, ...]:
        """The states in which some rate counts a person's contacts."""
        return tuple(state for state in self.states if self.uses(contacts(state)))

    @cached_property
    def pooled(self) -> tuple[str, ...]:
        """The states on whose share of everyone some rate depends."""
        return tuple(state for state in self.states if self.uses(everyone(state)))

    def uses(self, symbol: sp.Symbol) -> bool:
        return any(each.rate.has(symbol) for each in self.transitions)

    @cached_property
    def has_beta(self) -> bool:
        return self.uses(beta)

    def position(self, state: object) -> int:
        """Return where a state that a user names is in `states`."""
        return self.states.index(_checks.choice("state", state, self.states, "states"))

    @cached_property
    def places(self) -> dict[str, str]:
        """Where each parameter is first used, for a message."""
        formulas = [(f"the rate of {each}", each.rate) for each in self.transitions]
        formulas += [(f"the starting share of {state!r}", share) for state, share in self.start]
        return {name: place for place, x in reversed(formulas) for name in _parameters_in(x)}


def parameter(name: str) -> sp.Symbol:
    """Return the one symbol that stands for this name, however the user declared it."""
    return BUILT_IN.get(name) or sp.Symbol(name, real=True)


def read_definition(
    rates: Mapping[tuple[str, str], sp.Expr | float], start: object = None
) -> Definition:
    """Check the rates and the start of a `Model`."""
    if not isinstance(rates, Mapping) or not rates:
        raise InputError(
            f"A model is a dict from pairs of states to rates, such as "
            f'{{("new", "user"): p + beta * contacts("user")}}, but this is {brief(rates)}.'
        )
    _checks.whole("The number of transitions", len(rates), 1, MAX_TRANSITIONS)
    written = [_transition(pair, rate) for pair, rate in rates.items()]
    states = tuple(dict.fromkeys(state for each in written for state in (each.source, each.target)))
    _checks.whole("The number of states", len(states), 2, MAX_STATES)
    for transition in written:
        _check_names(transition, states)
    shares = {
        state: _starting_share(state, share) for state, share in by_state(states, start).items()
    }

    formulas = [*(each.rate for each in written), *shares.values()]
    declared = {s for each in formulas for s in each.free_symbols if not isinstance(s, OfState)}
    same_names = {symbol: parameter(symbol.name) for symbol in declared}
    return Definition(
        states,
        tuple(each._replace(rate=each.rate.xreplace(same_names)) for each in written),
        parameters=tuple(sorted(set().union(*map(_parameters_in, formulas)))),
        whole=frozenset(symbol.name for symbol in declared if symbol.is_integer),
        never_negative=frozenset(symbol.name for symbol in declared if symbol.is_nonnegative),
        declared=frozenset(declared),
        start=tuple((state, share.xreplace(same_names)) for state, share in shares.items()),
    )


def by_state(states: tuple[str, ...], start: object) -> dict[str, object]:
    """Check that a `start` argument is a dict whose keys are states."""
    if start is None:
        return {}
    if not isinstance(start, Mapping):
        example = {states[1]: 0.05}
        raise InputError(f"start is {brief(start)}, but it must be a dict such as {example}.")
    return {_checks.choice("A state in start", state, states): start[state] for state in start}


def _starting_share(state: str, given: object) -> sp.Expr:
    about = f"The starting share of {state!r}"
    share = _formula(about, given)
    for symbol in share.free_symbols:
        if isinstance(symbol, OfState) or symbol.name in BUILT_IN:
            raise InputError(
                f"{about} has {symbol} in it, but it may depend only on parameters. For a share "
                "that differs by degree, give a parameter one value for each class."
            )
    _refuse_reserved(about, _parameters_in(share))
    return share


def _transition(pair: object, rate: object) -> Transition:
    if not isinstance(pair, tuple) or len(pair) != 2:
        raise InputError(f'{brief(pair)} must be a pair of states, such as ("new", "user").')
    source, target = map(check_state_name, pair)
    if source == target:
        raise InputError(f"{source!r} → {target!r} leads nowhere. Name two different states.")
    return Transition(source, target, _formula(f"The rate of {source!r} → {target!r}", rate))


def _formula(about: str, formula: object) -> sp.Expr:
    """Check a rate or a starting share, and return it in SymPy."""
    if isinstance(formula, Real) and not isinstance(formula, bool | sp.Expr):
        formula = sp.Float(_checks.number(about, formula))
    if isinstance(formula, str):
        raise InputError(
            f"{about} is the text {brief(formula)}, but it must be a SymPy expression. Drop the "
            "quotes, and import its symbols from bassym.symbolic or make them with sympy.Symbol."
        )
    if not isinstance(formula, sp.Expr):
        raise InputError(
            f"{about} is {brief(formula)}, but it must be a number or a SymPy expression. For a "
            "condition, write Piecewise((rate, condition), (0, True))."
        )
    if formula.is_number and formula.is_negative:
        raise InputError(f"{about} is {formula}, but it cannot be negative.")
    if len(list(islice(sp.preorder_traversal(formula), MAX_PARTS + 1))) > MAX_PARTS:
        raise InputError(f"{about} has more than {MAX_PARTS} parts. Write a shorter formula.")
    formula = as_written(formula)
    for part in sp.preorder_traversal(formula):
        is_a_constant = part in (sp.true, sp.false) or (
            part.is_Atom and part.is_number and part.is_real and math.isfinite(part.evalf())
        )
        if not (is_a_constant or isinstance(part, _STRUCTURE + FUNCTIONS)):
            known = ", ".join(function.__name__ for function in FUNCTIONS)
            raise InputError(
                f"{about} has {brief(part)} in it, but it must be made of finite real numbers, "
                f"symbols, arithmetic, powers and {known}."
            )
    return formula


def _refuse_reserved(about: str, parameters: set[str]) -> None:
    if clashes := sorted(parameters & RESERVED):
        raise InputError(
            f"{about} has a parameter called {clashes[0]!r}, which is also an argument of a "
            "model's methods, or a column of its tables. Give it another name."
        )


def _check_names(transition: Transition, states: tuple[str, ...]) -> None:
    for symbol in transition.rate.atoms(OfState):
        _checks.choice(f"In the rate of {transition}, the state in {symbol}", symbol.name, states)
    _refuse_reserved(f"The rate of {transition}", transition.parameters)
    if "time" in (transition.source, transition.target):
        raise InputError(
            f"{transition} has a state called 'time', which is also a column of a result's table. "
            "Give it another name."
        )
