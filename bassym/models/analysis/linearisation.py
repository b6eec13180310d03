"""The mean field of the spreading states, linearised where everyone is in the first state.

One contact in the state s changes a rate by r(e_s) − r(0), and a person of degree k has such a
contact with the chance kΘ, to first order. So this needs no multinomial sums, whatever the rate.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from bassym.errors import InputError
from bassym.models.analysis import exact
from bassym.models.definition import Definition, Transition
from bassym.symbolic.explicit import exactly
from bassym.symbolic.states import Everyone, contacts, everyone
from bassym.symbolic.symbols import k


class Linearisation(NamedTuple):
    """dX_k/dt = by_contact Θ_k + by_everyone F − moves X_k, for the shares X in `states`.

    Attributes
    ----------
    by_contact, by_everyone : sympy.ImmutableMatrix
        New entries to each row's state, for each column's share of contacts, or of everyone.
    moves : sympy.ImmutableMatrix
        V: all other moves.
    """

    states: tuple[str, ...]
    by_contact: sp.ImmutableMatrix
    by_everyone: sp.ImmutableMatrix
    moves: sp.ImmutableMatrix


def rate_with_no_spread(definition: Definition, rate: sp.Expr) -> sp.Expr:
    """Return a rate when all contacts, and everyone, are in the first state."""
    first, *others = definition.states
    nobody = {symbol(state): sp.S.Zero for state in others for symbol in (contacts, everyone)}
    rate = rate.xreplace(nobody | {contacts(first): k, everyone(first): sp.S.One})
    # SymPy leaves 0**a as it is, but a finite rate has a > 0.
    return rate.replace(lambda part: part.is_Pow and part.base == 0, lambda _: sp.S.Zero)


def _effects(definition: Definition, rate: sp.Expr, state: str) -> tuple[sp.Expr, sp.Expr]:
    """Return the slope of a rate's mean by the share of contacts in a state, and of everyone."""
    first = definition.states[0]
    with_one = rate.xreplace({contacts(first): k - 1, contacts(state): sp.S.One})
    gain = rate_with_no_spread(definition, with_one) - rate_with_no_spread(definition, rate)
    few = sp.Dummy(positive=True)  # So at a corner, as in Max(share, 0), the slope is from above.
    with_few = rate.xreplace({everyone(first): 1 - few, everyone(state): few})
    slope = rate_with_no_spread(definition, with_few).diff(few)
    slope = slope.replace(sp.DiracDelta, lambda *_: sp.S.Zero)  # Shares start away from any step.
    return k * sp.expand_mul(gain), slope.xreplace({few: sp.S.Zero})


def _persuades(definition: Definition, rate: sp.Expr, state: str) -> bool:
    """Say whether people in a state can raise a rate. Critics only lower it."""
    positive = {each: sp.Dummy(positive=True) for each in (k, *definition.symbols)}
    effects = _effects(definition, rate, state)
    return not all(effect.xreplace(positive).is_nonpositive for effect in effects)


def with_structural_values(definition: Definition, values: Mapping[sp.Symbol, Any]) -> Definition:
    """Put in the values that change the form of a linearisation: zeros, and exponents."""
    rates = sp.Tuple(*(each.rate for each in definition.transitions))
    exponents = sp.Tuple(*(power.exp for power in rates.atoms(sp.Pow)))
    structural = {
        symbol: exactly(symbol.name, value)
        for symbol, value in values.items()
        if np.ndim(value) == 0 and (value == 0 or exponents.has(symbol))
    }
    transitions = (
        each._replace(rate=each.rate.xreplace(structural)) for each in definition.transitions
    )
    return replace(definition, transitions=tuple(transitions))


def named_states(definition: Definition, state: str | Iterable[str]) -> tuple[str, ...]:
    """Check the states that a user says are spreading."""
    given = [*state] if isinstance(state, Iterable) and not isinstance(state, str) else [state]
    names = tuple(definition.states[n] for n in sorted({*map(definition.position, given)}))
    if not names:
        raise InputError("The list of states is empty. Name the state that spreads.")
    if definition.states[0] in names:
        raise InputError(
            f"{names[0]!r} is the first state, where everyone is before anything spreads. Name the "
            "state that spreads from there."
        )
    reached = _reached_from({definition.states[0]}, definition.transitions)
    if unreached := [name for name in names if name not in reached]:
        raise InputError(
            f"Nobody can enter {unreached[0]!r}: no transitions lead to it from "
            f"{definition.states[0]!r}. Name the state that spreads."
        )
    return names


def _reached_from(states: set[str], moves: Iterable[Transition]) -> set[str]:
    moves = list(moves)
    for _ in moves:
        states = states | {each.target for each in moves if each.source in states}
    return states


def _spreading_states(definition: Definition, named: tuple[str, ...]) -> tuple[str, ...]:
    """Add the states that lead to the named ones by themselves, and later ones that persuade."""
    first = definition.states[0]
    unprompted = [
        each
        for each in definition.transitions
        if first not in (each.source, each.target)
        and rate_with_no_spread(definition, each.rate) != 0
    ]
    backwards = [Transition(each.target, each.source, each.rate) for each in unprompted]
    states = _reached_from({*named}, backwards)
    entries = [e.rate for e in definition.transitions if e.source == first and e.target in states]
    for later in _reached_from(states, unprompted) - states:
        if any(_persuades(definition, rate, later) for rate in entries):
            states = _reached_from(states | {later}, backwards)
    return tuple(state for state in definition.states if state in states)


def _check_corners(transition: Transition) -> None:
    for corner in transition.rate.atoms(sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside, sp.Rel):
        if len(corner.atoms(Everyone)) > 1:
            raise InputError(
                f"The rate of {transition} has {corner} in it, whose slope depends on the ratio of "
                "two small shares. So there is no R₀. Sweep from a small start to see what spreads."
            )


@lru_cache(maxsize=64)
def linearisation(definition: Definition, named: tuple[str, ...]) -> Linearisation:
    """Split the linearised equations as van den Driessche and Watmough (2002) do."""
    states = _spreading_states(definition, named)
    by_contact, by_everyone, moves = (sp.zeros(len(states)) for _ in range(3))
    for transition in definition.transitions:
        source, target, rate = transition
        if source == definition.states[0] and target in states:
            _check_corners(transition)
            for column, state in enumerate(states):
                place = states.index(target), column
                by_contact[place], by_everyone[place] = _effects(definition, rate, state)
        elif source in states:
            for row, state in enumerate(states):
                change = transition.change_in(state) * rate_with_no_spread(definition, rate)
                moves[row, states.index(source)] -= change
    matrices = (
        exact.with_fractions(sp.ImmutableMatrix(m)) for m in (by_contact, by_everyone, moves)
    )
    return Linearisation(states, *map(exact.without_beta, matrices))
