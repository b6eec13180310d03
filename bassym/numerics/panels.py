"""Integrate across a row of panels in time, and halve each one that is too long to resolve."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bassym._checks import Array
from bassym.errors import SolverError
from bassym.numerics.stepping import Equations, step_through
from bassym.numerics.trajectory import (
    POINTS_PER_PANEL,
    coefficients_through,
    panel_times,
    truncation_errors,
)

_MOST_HALVINGS = 8
_MOST_HALVINGS_AT_A_CORNER = 40  # There the error only halves with the panel.
_NOISE_MARGIN = 20  # The stepper's own errors reach the last coefficients, at a few tolerances.


class TimePanel(NamedTuple):
    end: float
    coefficients: Array

    @property
    def final_state(self) -> Array:
        return self.coefficients.sum(axis=-2)  # Each Chebyshev polynomial is 1 at the end.


class Report(NamedTuple):
    """What to keep of the unknowns: `of(times, z)`, whose `leading` numbers must be resolved."""

    of: Callable[[Array, Array], Array]
    leading: int


def resolved_panels(
    equations: Equations, z: Array, edges: Array, report: Report | None = None, halvings: int = 0
) -> tuple[list[TimePanel], Array]:
    """Integrate across `edges` from `z`, and again in halves where a panel is too long.

    Return the panels, and z at the last edge.
    """
    if halvings > (_MOST_HALVINGS_AT_A_CORNER if equations.is_rough else _MOST_HALVINGS):
        raise SolverError(f"The curve changes too sharply to resolve after t = {edges[0]:g}.")
    times = panel_times(edges)
    values = step_through(equations, z, times.ravel())
    starts, last = values[::POINTS_PER_PANEL].copy(), values[-1].copy()
    if report:
        values = report.of(times.ravel(), values)
    values = values.reshape(*times.shape, *values.shape[1:])
    coefficients = coefficients_through(values)
    leading = slice(report.leading if report else None)
    sizes = np.abs(values[:, -1, ..., leading]).max(axis=-1) + np.min(equations.smallest_size)
    del values  # With many unknowns it is the largest array of a solve.

    errors = truncation_errors(coefficients[..., leading]) / sizes
    panels = []
    for n, error in enumerate(errors.reshape(len(times), -1).max(axis=1)):
        if error <= _NOISE_MARGIN * equations.tolerance_for(z.shape[-1]):
            panels.append(TimePanel(edges[n + 1], coefficients[n]))
        else:
            halves = np.linspace(edges[n], edges[n + 1], 3)
            panels += resolved_panels(equations, starts[n], halves, report, halvings + 1)[0]
    return panels, last
