"""Parameters that have a value for each person."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from bassym._checks import Array, brief
from bassym.dynamics.people import by_node, numbers_by_node
from bassym.errors import InputError
from bassym.models.definition import Definition
from bassym.models.settings import check_parameter, checked_values


def values_by_person(
    definition: Definition, given: Mapping[str, Any], nodes: Sequence[Hashable], classes: Array
) -> dict[str, Array]:
    """Return the values that were given by node, in the order of `nodes`."""
    return {
        name: _checked(definition, check_parameter(definition, name), value, nodes)
        for name, value in given.items()
        if _is_by_node(value, classes.max() + 1)
    }


def _is_by_node(value: Any, class_count: int) -> bool:
    """A Series with one value for each degree class goes by class, as it does in `solve`."""
    return isinstance(value, Mapping) or (hasattr(value, "items") and len(value) != class_count)


def _checked(definition: Definition, name: str, value: Any, nodes: Sequence[Hashable]) -> Array:
    numbers = numbers_by_node(name, by_node(name, value, nodes), nodes)
    try:
        return np.asarray(checked_values(definition, {name: numbers})[name])
    except InputError:
        for node, number in zip(nodes, numbers, strict=True):
            try:
                checked_values(definition, {name: number})
            except InputError as error:
                raise at_node(node, error) from None
        raise


def at_node(node: Hashable, error: InputError) -> InputError:
    """Return an error that also names the node whose value caused it."""
    return InputError(f"At the node {brief(node)}: {error}")


def one_from_each_class(values: Array, classes: Array) -> Array:
    """Return the value of each class's first person."""
    return values[np.unique(classes, return_index=True)[1]]


def values_beyond_classes(by_person: Mapping[str, Array], classes: Array) -> list[str]:
    """List what degree classes cannot say about these values.

    Any difference counts. A rate may jump with a parameter, so a class's mean cannot stand in.
    """
    return [
        f"{name} differs within a class"
        for name, values in by_person.items()
        if np.any(values != one_from_each_class(values, classes)[classes])
    ]
