"""The marketing mix, such as price and advertising, and the clock that it sets."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bassym._checks import Array
from bassym.errors import InputError
from bassym.fitting.sales import label_text
from bassym.fitting.summaries import number_text
from bassym.symbolic import clock, numeric
from bassym.symbolic.symbols import t

_ARGUMENTS = clock.effect, clock.value, clock.first_value


@dataclass(frozen=True, eq=False)
class Mix:
    """Marketing variables, all above 0. After their last period they stay as they are.

    Attributes
    ----------
    names : tuple of str
    values : ndarray
        Indexed [variable, period].
    """

    names: tuple[str, ...]
    values: Array

    def followed_by(self, plan: Array) -> "Mix":
        """Return the mix with more periods."""
        return Mix(self.names, np.hstack([self.values, plan]))

    def _arguments(self, effects: Array, periods: int) -> tuple[Array, Array, Array]:
        held = np.minimum(np.arange(periods), self.values.shape[1] - 1)
        return np.reshape(effects, (-1, 1)), self.values[:, held], self.values[:, :1]

    def shifts(self, effects: Array, periods: int) -> Array:
        """Return how far each variable has put the clock forward, indexed [variable, period]."""
        return numeric(clock.shift, *_ARGUMENTS)(*self._arguments(effects, periods))

    def slopes(self, periods: int) -> Array:
        """Return the derivatives of the clock by the effects, which it is linear in."""
        arguments = self._arguments(np.zeros(len(self.names)), periods)
        return numeric(clock.shift.diff(clock.effect), *_ARGUMENTS)(*arguments)

    def readings(self, effects: Array, ends: Array) -> Array:
        """Return what the clock shows when the periods end."""
        total_shift = self.shifts(effects, len(ends)).sum(axis=0)
        return numeric(clock.reading, t, clock.total_shift)(ends, total_shift)

    def require_forwards(self, effects: Array, ends: Array, labels: pd.Index, advice: str) -> None:
        """Refuse a clock that runs backwards, under which people would give the product back."""
        steps = np.diff(self.readings(effects, ends))
        if (steps >= 0).all():
            return
        before = int(np.argmax(steps < 0))
        culprit = np.diff(self.shifts(effects, len(ends)))[:, before].argmin()
        old, new = map(number_text, self.values[culprit, before : before + 2])
        raise InputError(
            f"The clock runs backwards in period {label_text(labels[before + 1])}, where "
            f"{self.names[culprit]!r} goes from {old} to {new} with an effect of "
            f"{number_text(effects[culprit], 3)}, so sales would be negative. {advice}"
        )
