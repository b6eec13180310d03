"""A call's values and a small network in exact numbers, and results in the user's own symbols."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym.errors import InputError
from bassym.models.definition import BUILT_IN, Definition, parameter
from bassym.models.settings import check_parameter, check_shape, checked_values
from bassym.networks.network import Network
from bassym.symbolic import explicit, model
from bassym.symbolic.explicit import exactly
from bassym.symbolic.states import OfState
from bassym.symbolic.symbols import beta, mean_degree

Formula = TypeVar("Formula", bound=sp.Basic)
ExactValues = dict[sp.Symbol, Any]  # A formula, or a list with one for each class.

_LARGEST_DENOMINATOR = 10**6  # A float that needs a larger one is probably no simple fraction.
_ROUNDING = 4e-16


def exact_values(definition: Definition, given: Mapping[str, Any], network: Network) -> ExactValues:
    """Check values, and read each number as the decimal fraction that it was typed as."""
    values: ExactValues = {}
    for name, value in given.items():
        symbol = parameter(check_parameter(definition, name))
        if isinstance(value, sp.Expr) and value.free_symbols:
            values[symbol] = _formula_for(definition, name, value)
            continue
        is_exact = isinstance(value, sp.Expr | Fraction) and exactly(name, value).is_real
        checked = checked_values(definition, {name: float(value) if is_exact else value})[name]
        check_shape(name, np.shape(checked), network)
        if np.ndim(checked):
            values[symbol] = [exactly(name, each) for each in np.ravel(checked).tolist()]
        else:
            values[symbol] = exactly(name, value if is_exact else checked)
    return values


def _formula_for(definition: Definition, name: str, value: sp.Expr) -> sp.Expr:
    if any(isinstance(each, OfState) or each.name in BUILT_IN for each in value.free_symbols):
        raise InputError(
            f"{name} is {value}, but a value cannot have t, k, beta or a state in it. Put that in "
            "the model's rates."
        )
    own = [each for each in value.free_symbols if each.name in definition.parameters]
    return with_fractions(value).xreplace({each: parameter(each.name) for each in own})


def with_fractions(formula: Formula) -> Formula:
    """Put 1/10 in the place of 0.1."""
    return formula.xreplace({each: exactly("A number", each) for each in formula.atoms(sp.Float)})


def without_beta(formula: Formula, mean: sp.Expr = mean_degree) -> Formula:
    """Put q/⟨k⟩ in the place of β."""
    return formula.xreplace({beta: model.link_rate.xreplace({mean_degree: mean})})


def as_declared(formula: Formula, definition: Definition) -> Formula:
    """Bring back the symbols that the user made, so that `subs` finds them."""
    declared = sorted(definition.declared, key=sp.default_sort_key)
    return formula.xreplace({parameter(s.name): s for s in declared if s.name not in BUILT_IN})


def _fraction_or_float(number: float) -> sp.Expr:
    fraction = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    is_simple = abs(fraction - number) <= _ROUNDING * number
    return sp.Rational(fraction.numerator, fraction.denominator) if is_simple else sp.Float(number)


def _matrix_of(numbers: Array) -> sp.Matrix:
    return sp.Matrix(numbers.tolist()).applyfunc(lambda each: _fraction_or_float(float(each)))


def exact_network(network: Network) -> tuple[sp.Matrix, sp.Matrix]:
    """Return P(k) and P(h|k), as fractions if the network has such, and otherwise as floats."""
    recipe = network.recipe
    if recipe and recipe["gamma"] % 1 == recipe["alpha"] % 1 == 0:
        probabilities = explicit.probabilities(recipe["max_degree"], recipe["gamma"])
        return probabilities, explicit.matrix(**recipe)
    return _matrix_of(network.probabilities), _matrix_of(network.conditional)
