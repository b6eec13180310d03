"""The values of a model's parameters, and who is where at the start, for one call."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from bassym import _checks
from bassym._checks import LARGEST_RATE, Array, Rates, brief
from bassym.dynamics.solver import link_rate
from bassym.errors import InputError
from bassym.models.definition import Definition, Transition, by_state, parameter
from bassym.models.isolated_nodes import check_isolated_nodes
from bassym.networks.network import Network
from bassym.networks.operators import Uncorrelated
from bassym.symbolic import numeric
from bassym.symbolic.symbols import beta, q

Given = Mapping[str, ArrayLike]
Values = dict[str, Rates]

ROUNDING = 1e-12  # Shares such as 0.1, 0.2 and 0.7 may add up to a little more than 1.
MEAN_FIELD = "mean-field"

# With one link each, a person meets someone drawn afresh from everyone.
WELL_MIXED = Network.from_parts(
    np.ones(1, dtype=int), np.ones(1), Uncorrelated(np.ones(1)), "well mixed"
)


class Setting(NamedTuple):
    """A model with values, on a network, up to a time."""

    definition: Definition
    values: Values
    network: Network
    until: float
    closure: str = MEAN_FIELD

    @property
    def is_well_mixed(self) -> bool:
        return self.network.name == WELL_MIXED.name

    @property
    def slow_rate(self) -> float:
        """A rate that moves about a tenth of the people by `until`."""
        return 0.1 / self.until

    def scale_of(self, name: str) -> float:
        """Return a parameter's size, or a slow rate if its value is 0."""
        return float(np.abs(self.values[name]).max()) or self.slow_rate

    @property
    def arguments(self) -> tuple[Rates, ...]:
        """The value of each of `Definition.symbols`."""
        has_beta = self.definition.has_beta
        per_link = link_rate(self.values[q.name], self.network.mean_degree) if has_beta else 0.0
        return *(self.values[name] for name in self.definition.parameters), per_link


def checked_values(definition: Definition, given: Given) -> Values:
    """Check the names and the numbers. Some parameters may still be missing."""
    values: Values = {}
    for name, value in given.items():
        check_parameter(definition, name)
        array = _checks.by_class(name, value)
        about = f"it is in {definition.places[name]}"
        _checks.require(name, array, np.isfinite(array), f"{about} and must be finite")
        if name in definition.never_negative:
            _checks.require(name, array, array >= 0, f"{about}, declared not to be negative")
        if name in definition.whole:
            _checks.require(name, array, array % 1 == 0, f"{about}, declared to be whole")
        values[name] = _checks.frozen(array) if array.ndim else float(array)
    return values


def check_parameter(definition: Definition, name: object) -> str:
    """Refuse a name that is not one of the model's parameters."""
    if name == beta.name:
        raise InputError("beta stands for q/⟨k⟩, so it takes no value of its own. Set q instead.")
    if not definition.parameters:
        raise InputError(f"The model has no parameters, so {brief(name)} is not one.")
    return _checks.choice("A parameter's name", name, definition.parameters, "parameters")


def check_complete(definition: Definition, names: Mapping[str, object]) -> None:
    """Refuse to go on while a parameter has no value."""
    for name in definition.parameters:
        if name not in names:
            place = definition.places[name]
            is_in_beta = name == q.name and definition.has_beta
            why = " Its beta stands for q/⟨k⟩." if is_in_beta else ""
            raise InputError(
                f"{place[0].upper()}{place[1:]} needs a value for {name}.{why} Pass {name}=, or "
                "put it in the model's defaults."
            )


def read_setting(
    definition: Definition, given: Given, network: Network, until: float | None
) -> Setting:
    """Check the arguments that solving and simulating share."""
    values = checked_values(definition, given)
    check_complete(definition, values)
    for name, value in values.items():
        check_shape(f"{name}, in {definition.places[name]},", np.shape(value), network)
    if network.degrees[0] == 0:
        check_isolated_nodes(definition)
    if until is None:
        raise InputError("until is missing. Give the last time, as in until=40.")
    until = _checks.number(
        "until", _checks.positive("until", until), 1 / LARGEST_RATE, LARGEST_RATE
    )
    return Setting(definition, values, network, until)


def check_shape(name: str, shape: tuple[int, ...], network: Network) -> None:
    """Refuse a value that is neither one number nor one for each class."""
    if shape not in {(), network.degrees.shape}:
        raise InputError(
            f"{name} has shape {shape}, but there are {len(network.degrees)} degree classes. Give "
            "one number, or one for each class."
        )


def start_entries(definition: Definition, start: object) -> dict[int, object]:
    """Return a `start` argument by the states' positions."""
    given = by_state(definition.states, start)
    return {definition.position(state): value for state, value in given.items()}


def own_start(definition: Definition, values: Mapping[str, Rates]) -> dict[str, Rates]:
    """Return the model's own starting shares, for these values of its parameters."""
    shares = {}
    for state, formula in definition.start:
        names = sorted(symbol.name for symbol in formula.free_symbols)
        share_for = numeric(formula, *map(parameter, names))
        with np.errstate(all="ignore"):  # A share that is not a number is refused later.
            shares[state] = share_for(*(np.float64(values[name]) for name in names))
    return shares


def starting_shares(setting: Setting, start: object) -> Array:
    """Return the shares at the launch, indexed [class, state]. The rest are in the first state.

    A `start` of None stands for the model's own.
    """
    definition, network = setting.definition, setting.network
    if start is None:
        start = own_start(definition, setting.values)
    shares = np.zeros((len(network.degrees), len(definition.states)))
    entries = start_entries(definition, start)
    for position, value in entries.items():
        name = f"start[{definition.states[position]!r}]"
        share = _checks.by_class(name, value)
        _checks.require(name, share, (share >= 0) & (share <= 1), "a share is from 0 to 1")
        check_shape(name, share.shape, network)
        shares[:, position] = share
    totals = shares.sum(axis=1)
    names = [definition.states[position] for position in entries]
    check_total(totals.max(), names_everyone=False, states=names)
    check_total(totals.min(), names_everyone=0 in entries, states=names)
    shares[:, 0] += np.maximum(1 - totals, 0)
    return shares


def check_total(total: float, names_everyone: bool, states: Sequence[str] = ()) -> None:
    """Refuse starting shares above 1, or below 1 if the first state's share is given too."""
    if total > 1 + ROUNDING:
        whose = f" ({' + '.join(map(repr, states))})" if states else ""
        raise InputError(f"The shares in start add up to {total:.6g}{whose}, but the most is 1.")
    if names_everyone and total < 1 - ROUNDING:
        raise InputError(
            f"The shares in start add up to {total:.6g}. Leave out the first state, which gets "
            "everyone else, or make them add up to 1."
        )


def bad_rate(transition: Transition, rate: float, time: float, degree: int | None) -> InputError:
    """Return the error for a rate that is negative, infinite or NaN."""
    what = "not a number" if np.isnan(rate) else "negative" if rate < 0 else "infinite"
    whom = "" if degree is None else f", for people of degree {degree}"
    hint = ""
    if np.isnan(rate) and transition.rate.has(sp.exp):
        hint = " If exp(x)/(1 + exp(x)) overflows, write it as 1/(1 + exp(-x))."
    return InputError(
        f"The rate of {transition} is {what} at t = {time:.4g}{whom}. A rate must be finite and 0 "
        f"or more: change the values, or guard the formula with Max or Piecewise.{hint}"
    )
