"""A model's mean field, with an equation for each class and state, ready for SymPy."""

from typing import Any

import sympy as sp

from bassym.errors import InputError
from bassym.models.analysis import exact
from bassym.models.analysis.exact import ExactValues
from bassym.models.closures.averaging import written_out
from bassym.models.closures.contact_counts import number_of_ways
from bassym.models.closures.mean_field import mean_field
from bassym.models.closures.notation import exposure, share
from bassym.models.definition import Definition
from bassym.models.isolated_nodes import check_isolated_nodes
from bassym.models.settings import WELL_MIXED
from bassym.networks.network import Network
from bassym.symbolic.quantities import quantity
from bassym.symbolic.states import everyone
from bassym.symbolic.symbols import k, t

MAX_CLASSES = 30
MAX_TERMS = 1_000  # Of one multinomial sum, over all classes.


def system(definition: Definition, network: Network, given: dict[str, Any]) -> list[sp.Eq]:
    """Do the work of `Model.system`."""
    _check_size(definition, network)
    values = exact.exact_values(definition, given, network)
    words = ["X"] if network is WELL_MIXED else [f"X_{degree}" for degree in network.degrees]
    unknowns = sp.Matrix(
        [
            [quantity(word, "%s", state, classes=0)(t) for state in definition.states]
            for word in words
        ]
    )
    changes = exact.as_declared(velocities(definition, network, values, unknowns), definition)
    return [
        sp.Eq(unknown.diff(t), change, evaluate=False)
        for unknown, change in zip(unknowns, changes, strict=True)
    ]


def _check_size(definition: Definition, network: Network) -> None:
    advice = "Use a smaller network, `equations` for the general form, or `solve` for numbers."
    if len(network.degrees) > MAX_CLASSES:
        raise InputError(
            f"The network has {len(network.degrees):,} classes, which is too large to write out; "
            f"the limit is {MAX_CLASSES}. {advice}"
        )
    for average in mean_field(definition).averages:
        if (terms := number_of_ways(network.degrees, len(average.counts))) > MAX_TERMS:
            raise InputError(
                f"The mean of {average.formula} has {terms:,} terms on this network, which is too "
                f"large to write out; the limit is {MAX_TERMS:,}. {advice}"
            )


def velocities(
    definition: Definition, network: Network, values: ExactValues, unknowns: sp.Matrix
) -> sp.Matrix:
    """Return the change in each of `unknowns[class, state]`."""
    if network.degrees[0] == 0:
        check_isolated_nodes(definition)
    pieces = mean_field(definition)
    probabilities, conditional = exact.exact_network(network)
    degrees = [*map(sp.Integer, network.degrees.tolist())]
    mean_degree = probabilities.dot(degrees) or 1  # With no links, β multiplies nothing.
    exposures = conditional.T * unknowns
    totals = probabilities.T * unknowns

    general_rates = [
        exact.without_beta(exact.with_fractions(written_out(rate, pieces.averages)), mean_degree)
        for rate in pieces.rates
    ]
    rows = []
    for n, degree in enumerate(degrees):
        here = {k: degree} | {s: v[n] if isinstance(v, list) else v for s, v in values.items()}
        for position, state in enumerate(definition.states):
            here[share(state)] = unknowns[n, position]
            here[exposure(state)] = exposures[n, position]
            here[everyone(state)] = totals[position]

        rates = [rate.xreplace(here).doit() for rate in general_rates]
        here |= zip(pieces.rate_symbols, rates, strict=True)
        rows.append([velocity.xreplace(here) for velocity in pieces.velocities])
    result = sp.Matrix(rows)
    if result.has(sp.nan, sp.zoo):
        raise InputError("With these values a rate divides by 0. Guard it with Max or Piecewise.")
    return result
