"""Integrate across a row of panels in time, and halve each one that is too long to resolve."""

from typing import NamedTuple

import numpy as np

from bassym._checks import Array
from bassym.errors import SolverError
from bassym.numerics.stepping import Equations, step_through
from bassym.numerics.trajectory import coefficients_through, panel_times, truncation_errors

_MOST_HALVINGS = 8
_MOST_HALVINGS_AT_A_CORNER = 40  # There the error only halves with the panel.
_NOISE_MARGIN = 20  # The stepper's own errors reach the last coefficients, at a few tolerances.


class Panel(NamedTuple):
    end: float
    coefficients: Array

    @property
    def final_state(self) -> Array:
        return self.coefficients.sum(axis=-2)  # Each Chebyshev polynomial is 1 at the end.


def resolved_panels(equations: Equations, z: Array, edges: Array, halvings: int = 0) -> list[Panel]:
    """Integrate across `edges` from `z`, and again in halves where a panel is too long."""
    if halvings > (_MOST_HALVINGS_AT_A_CORNER if equations.is_rough else _MOST_HALVINGS):
        raise SolverError(f"The curve changes too sharply to resolve after t = {edges[0]:g}.")
    times = panel_times(edges)
    values = step_through(equations, z, times.ravel()).reshape(*times.shape, *z.shape)
    coefficients, starts = coefficients_through(values), values[:, 0].copy()
    sizes = np.abs(values[:, -1]).max(axis=-1) + np.min(equations.smallest_size)
    del values  # With many unknowns it is the largest array of a solve.

    errors = (truncation_errors(coefficients) / sizes).reshape(len(times), -1).max(axis=1)
    panels = []
    for n, error in enumerate(errors):
        if error <= _NOISE_MARGIN * equations.tolerance_for(z.shape[-1]):
            panels.append(Panel(edges[n + 1], coefficients[n]))
        else:
            halves = np.linspace(edges[n], edges[n + 1], 3)
            panels += resolved_panels(equations, starts[n], halves, halvings + 1)
    return panels
