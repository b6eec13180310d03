"""The reproduction number R₀: the largest eigenvalue of the next-generation matrix F V⁻¹."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.errors import InputError, warn
from bassym.models.analysis import exact
from bassym.models.analysis.exact import ExactValues
from bassym.models.analysis.linearisation import (
    Linearisation,
    linearisation,
    named_states,
    rate_with_no_spread,
    with_structural_values,
)
from bassym.models.analysis.spectral_radius import numeric_radius, symbolic_radius
from bassym.models.definition import Definition, Transition, parameter
from bassym.models.settings import WELL_MIXED, Setting
from bassym.networks.network import Network, check_network
from bassym.symbolic import numeric
from bassym.symbolic.quantities import conditional, probability
from bassym.symbolic.states import latex_text
from bassym.symbolic.symbols import h, k, mean_degree, mean_square_degree, t

UNCORRELATED = "uncorrelated"
_ROUNDING = 1e-12
_BAD_RATE = "With these values a rate is negative or not a number, so there is no R₀."

_degree = sp.Dummy("k", integer=True, positive=True)  # With this, Max(k, 1) is k.


class NobodyStops(InputError):
    """V has no inverse."""

    def __init__(self, states: Iterable[str]) -> None:
        super().__init__(
            f"Nobody ever stops persuading: people do not leave {' or '.join(map(repr, states))} "
            "while their contacts are all in the first state. So R₀ is infinite, and the mean "
            "field has no threshold."
        )


@dataclass(frozen=True)
class NextGeneration:
    """How R₀ comes about. Rows and columns follow `states`.

    Attributes
    ----------
    states : tuple of str
        The states that were named, any stages that lead to them, and later ones that persuade.
    F : sympy.Matrix
        The rate of new entries to a row's state, for each share in a column's. On a network it is
        the block for entries to class k, from the shares of class h.
    V : sympy.Matrix
        The rates of all other moves, with those out of a state on the diagonal.
    reproduction_number : sympy.Expr
        The largest eigenvalue of F V⁻¹.
    """

    states: tuple[str, ...]
    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix
    reproduction_number: sp.Expr

    def __repr__(self) -> str:
        return (
            f"states: {', '.join(self.states)}\nF = {self.F.tolist()}\nV = {self.V.tolist()}\n"
            f"R₀ = {self.reproduction_number}"
        )

    def _repr_latex_(self) -> str:
        F, V, number = map(sp.latex, (self.F, self.V, self.reproduction_number))
        states = latex_text(", ".join(self.states) + ":")
        return rf"$${states}\quad F = {F},\quad V = {V},\quad R_0 = \rho(F V^{{-1}}) = {number}$$"


def next_generation(
    definition: Definition, state: str | Iterable[str], network: object, given: dict[str, Any]
) -> NextGeneration:
    """Do the work of `Model.next_generation`."""
    is_general = isinstance(network, str) and network == UNCORRELATED
    known = WELL_MIXED if network is None or is_general else _checked_network(network)
    values = exact.exact_values(definition, given, known)
    by_class = {symbol: value for symbol, value in values.items() if isinstance(value, list)}
    fixed = {symbol: value for symbol, value in values.items() if symbol not in by_class}
    if network is None:
        fixed |= {k: sp.S.One, mean_degree: sp.S.One}
    named = named_states(definition, state)
    definition = with_structural_values(definition, fixed)
    states, *matrices = linearisation(definition, named)
    parts = Linearisation(states, *(matrix.xreplace(fixed) for matrix in matrices))
    check_linearisation(parts)
    if move := _move_aside(definition, states):
        warn(
            f"People move {move} even with nobody to imitate. R₀ is for the launch, when all are "
            f"in {move.source!r}, and may not hold later. steady_states allows for such moves."
        )

    if network is None:
        F = parts.by_contact + parts.by_everyone
        number = symbolic_radius(F * parts.moves.inv())
    else:
        F = conditional(h, k) * parts.by_contact + probability(h) * parts.by_everyone
        number = _uncorrelated(parts) if is_general else _on_a_network(parts, known, by_class)
    return NextGeneration(
        states, *(exact.as_declared(x, definition) for x in (F, parts.moves, number))
    )


def _checked_network(network: object) -> Network:
    if isinstance(network, str) and "." not in network:
        raise InputError(f'network is {network!r}, but it must be a Network or "{UNCORRELATED}".')
    return check_network(network)


def check_linearisation(parts: Linearisation) -> None:
    """Refuse a model that has no R₀."""
    matrices = sp.Tuple(*parts[1:])
    if matrices.has(t):
        raise InputError(
            "Word of mouth, or the rate at which people stop, depends on the time t. So there is "
            "no one R₀ or threshold. Put a typical value in the place of t, or use solve."
        )
    if matrices.has(sp.nan, sp.zoo, sp.oo):
        raise InputError(
            "A rate has no finite slope where everyone is in the first state, so there is no R₀. "
            "If a share has a parameter as its exponent, give that a value."
        )
    if any(
        rate.is_negative
        for rate in (*(parts.by_contact + parts.by_everyone), *parts.moves.diagonal())
    ):
        raise InputError(_BAD_RATE)
    if sp.cancel(parts.moves.det("berkowitz")) == 0:
        raise NobodyStops(parts.states)


def _move_aside(definition: Definition, states: tuple[str, ...]) -> Transition | None:
    """Return a move out of the first state that needs no spread and starts none, as vaccination."""
    for each in definition.transitions:
        leads_aside = each.source == definition.states[0] and each.target not in states
        if leads_aside and rate_with_no_spread(definition, each.rate) != 0:
            return each
    return None


def _uncorrelated(parts: Linearisation) -> sp.Expr:
    """All classes see the same Θ and F, so follow those from one generation to the next."""
    entries = parts.by_contact.row_join(parts.by_everyone)
    present = (parts.moves.inv() * entries).xreplace({k: _degree})
    seen = (_degree / mean_degree * present).col_join(present)
    return symbolic_radius(seen.applyfunc(_mean_over_degrees))


def _mean_over_degrees(formula: sp.Expr) -> sp.Expr:
    moments = [1, mean_degree, mean_square_degree]
    formula = sp.cancel(formula)
    if not formula.is_polynomial(_degree) or sp.degree(formula, _degree) >= len(moments):
        raise InputError(
            f"R₀ depends on the mean of {formula.xreplace({_degree: k})} over the degrees, and not "
            "only on ⟨k⟩ and ⟨k²⟩. Give a Network."
        )
    return sp.Add(*(c * moments[power] for (power,), c in sp.Poly(formula, _degree).terms()))


def _on_a_network(parts: Linearisation, network: Network, by_class: ExactValues) -> sp.Expr:
    """Take out of F and V⁻¹ the factors that differ by class, and find their eigenvalue alone."""
    arrays = {symbol: np.array(values, dtype=float) for symbol, values in by_class.items()}
    arrays |= {k: network.degrees.astype(float), mean_degree: np.array(network.mean_degree or 1)}
    symbols = sp.Tuple(*parts[1:]).free_symbols - arrays.keys()
    if not symbols:
        return sp.Float(_numeric_number(parts, network, arrays))

    # Only the columns of V⁻¹ for the states that people enter, and the rows that persuade, count.
    entries = parts.by_contact + parts.by_everyone
    size = len(parts.states)
    persuading = sp.diag(*(int(any(entries[:, n])) for n in range(size)))
    entered = sp.diag(*(int(any(entries[n, :])) for n in range(size)))
    gain, F = _separated(entries, arrays)
    duration, times = _separated(persuading * parts.moves.inv() * entered, arrays)
    is_mixed = any(parts.by_contact) and any(parts.by_everyone)
    if is_mixed or (F * times).has(*arrays):
        names = ", ".join(sorted(symbol.name for symbol in symbols))
        raise InputError(
            "These rates do not separate into a factor for the degree and one for the parameters, "
            f"so R₀ has no formula on this network. Give values for {names}, to get a number."
        )
    of_contact = int(any(parts.by_contact))
    factors = gain * of_contact, gain * (1 - of_contact), 1 / duration
    scalar = Linearisation(parts.states[:1], *(sp.ImmutableMatrix([each]) for each in factors))
    factor = _numeric_number(scalar, network, arrays)
    return (1 if abs(factor - 1) < _ROUNDING else factor) * symbolic_radius(F * times)


def _separated(matrix: sp.Matrix, arrays: dict[sp.Symbol, Array]) -> tuple[sp.Expr, sp.Matrix]:
    """Return a factor in the `arrays` alone, and the matrix divided by it."""
    entry = next((each for each in matrix if each != 0), sp.S.One)
    factors = sp.Mul.make_args(sp.factor(entry))
    common = sp.Mul(*(each for each in factors if {*each.free_symbols} & {*arrays}))
    if common.free_symbols - arrays.keys():
        return sp.S.One, matrix
    with np.errstate(all="ignore"):
        if np.any(numeric(common, *arrays)(*arrays.values()) < 0):  # As 1 − v factorises to v − 1.
            common = -common
    return common, (matrix / common).applyfunc(sp.cancel)


def _numeric_number(parts: Linearisation, network: Network, arrays: dict[sp.Symbol, Any]) -> float:
    def by_class(matrix: sp.Matrix) -> Array:
        with np.errstate(all="ignore"):
            entries = numeric(tuple(matrix), *arrays)(*arrays.values())
        columns = np.broadcast_arrays(network.degrees, *entries)[1:]
        return np.array(columns, dtype=float).T.reshape(-1, *matrix.shape)

    by_contact, by_everyone, moves = map(by_class, parts[1:])
    is_isolated = network.degrees == 0
    by_contact[is_isolated] = 0
    if not by_everyone.any():  # Isolated people then play no part, even if they never stop.
        moves[is_isolated] = np.eye(len(parts.states))
    is_finite = np.isfinite([by_contact, by_everyone, moves]).all()
    leaving = moves.sum(axis=1) + _ROUNDING * np.abs(moves).sum(axis=1)
    if not is_finite or leaving.min() < 0 or (by_contact + by_everyone).min() < -_ROUNDING:
        raise InputError(_BAD_RATE)
    if np.any(np.linalg.matrix_rank(moves) < len(parts.states)):
        raise NobodyStops(parts.states)
    return numeric_radius(network, by_contact, by_everyone, np.linalg.inv(moves))


def _with_its_values(setting: Setting) -> Definition:
    values = {parameter(name): value for name, value in setting.values.items()}
    return with_structural_values(setting.definition, values)


def linearisation_for(setting: Setting, named: tuple[str, ...]) -> Linearisation:
    """Linearise a model in the form that it has with a setting's values."""
    return linearisation(_with_its_values(setting), named)


def lasting_number(setting: Setting) -> float | None:
    """Return R₀ for all the states that persuade, if there is one that holds after the launch."""
    definition = setting.definition
    influential = definition.counted + definition.pooled
    try:
        named = named_states(definition, [s for s in definition.states[1:] if s in influential])
        if _move_aside(_with_its_values(setting), linearisation_for(setting, named).states):
            return None
        return number_for(setting, named)
    except InputError:
        return None


def number_for(setting: Setting, named: tuple[str, ...]) -> float:
    """Return R₀ with all of a setting's values."""
    parts = linearisation_for(setting, named)
    check_linearisation(parts)
    return _numeric_number(parts, setting.network, numbers_of(setting))


def numbers_of(setting: Setting) -> dict[sp.Symbol, Any]:
    """Return the value of each symbol that a linearisation can have."""
    network = setting.network
    values = {parameter(name): np.asarray(value) for name, value in setting.values.items()}
    return values | {k: network.degrees.astype(float), mean_degree: network.mean_degree or 1}
