"""Fit a parameter that says when something happens, as T does in `t > T` or in tanh(t − T).

The squared error can have a dip for each period in which such a switch falls, and a local search
stays in the dip where it starts. So each period is tried.
"""

from collections.abc import Callable, Iterable
from copy import copy
from functools import lru_cache, partial

import numpy as np
import sympy as sp

from bassym._checks import Array
from bassym._progress import Progress, progress
from bassym.fitting.search import Scored
from bassym.models.definition import Definition, parameter
from bassym.models.fitting import ROUGH, ModelProblem
from bassym.models.solving.schedule import switches_in
from bassym.symbolic import numeric
from bassym.symbolic.symbols import t

_MOST_SWITCH_TIMES = 40  # In one scan. With more periods, a second looks around the best.
_MOST_ROUNDS = 4  # Of scanning each switch in turn, if there are several.
_BETTER = 1 - 1e-3  # A round must cut the squared error by more than the search's own noise.


@lru_cache(maxsize=64)
def switch_times(definition: Definition) -> dict[str, Callable[..., float]]:
    """For each such parameter, give the value that puts its switch at a time.

    That is a function of the time, and of the values of all parameters.
    """
    symbols = [*map(parameter, definition.parameters)]
    found = {}
    for transition in definition.transitions:
        sharp = [each.args[0] for each in switches_in(transition.rate) if each.func is sp.sign]
        smooth = [each for each in transition.rate.atoms(sp.Add) if _is_a_shift(each)]
        for lateness in [*sharp, *sorted(smooth, key=str)]:
            if not lateness.has(t) or lateness.free_symbols - {t, *symbols}:
                continue
            for symbol in sorted(lateness.free_symbols - {t}, key=str):
                if symbol.name not in found and _is_linear(lateness, t, symbol):
                    value = -lateness.subs(symbol, 0) / lateness.diff(symbol)
                    found[symbol.name] = numeric(value, t, *symbols)
    return found


def _is_linear(formula: sp.Expr, *symbols: sp.Symbol) -> bool:
    slopes = [formula.diff(symbol) for symbol in symbols]
    return all(slope != 0 and not slope.has(*symbols) for slope in slopes)


def _is_a_shift(term: sp.Expr) -> bool:
    """Say whether a sum is like t − T."""
    others = term.free_symbols - {t}
    return len(others) == 1 and _is_linear(term, t, *others)


class SwitchProblem(ModelProblem):
    """A problem in which some of the free parameters are `switch_times`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        known = switch_times(self.setting.definition)
        self._switches = [n for n, name in enumerate(self.names) if name in known]
        for n in self._switches:  # A typical step is one period, however late the switch is.
            self.is_logarithmic[n] = False
            first, second = (self._switch_at(self._point(self._given), n, x)[n] for x in (1, 2))
            self._scales[n] = abs(second - first)

    def _switch_at(self, point: Array, n: int, time: float) -> Array:
        """Return the point with coordinate n changed so that its switch comes at `time`."""
        definition, values = self.setting.definition, self._setting_at(point, time).values
        value_for = switch_times(definition)[self.names[n]]
        moved = point.copy()
        moved[n] = np.mean(value_for(time, *(values[name] for name in definition.parameters)))
        return moved

    def best(self) -> Scored:
        """Search roughly from the given values, and then move each switch through the data."""
        with progress("Fitting", "curves") as counter:
            starts = self.best_starts(counter)
            rough = self._roughly(self.free).best_from(starts[:1], counter)
            best = Scored(np.inf, rough.point)
            for _ in range(_MOST_ROUNDS if len(self._switches) > 1 else 1):
                before = best.squared_error
                for n in self._switches:
                    likely = sorted([rough, *self._scan(n, [best.point, *starts], counter)])
                    points = [each.point for each in likely[: self.effort.starts]]
                    best = min(best, self.best_from(points, counter))
                if not best.squared_error < _BETTER * before:
                    break
        return self.converged(best)

    def _roughly(self, free: Array) -> "SwitchProblem":
        """Return this problem with less effort, and with only these coordinates free."""
        rough = copy(self)
        rough.free = free
        rough.effort = ROUGH
        return rough

    def _scan(self, n: int, starts: list[Array], counter: Progress) -> list[Scored]:
        """Hold switch n in the middle of each period, and fit all but the switches roughly."""
        held = self._roughly(self.free & ~np.isin(np.arange(len(self.free)), self._switches))
        ends = self.sales_model.ends(self.periods)
        middles = (np.append(0, ends[:-1]) + ends) / 2
        found: dict[int, Scored] = {}

        def visit(periods: Iterable[int]) -> None:
            for period in sorted({*periods} - found.keys()):
                move = partial(self._switch_at, n=n, time=middles[period])
                neighbours = [each.point for each in [*found.values()][-1:]]
                nearest = min(self.scored(move(point)) for point in [*starts, *neighbours])
                is_solved = nearest.squared_error < np.inf and held.free.any()
                rough = held.best_from([nearest.point], counter) if is_solved else nearest
                found[period] = min(nearest, rough)

        stride = -(-self.periods // _MOST_SWITCH_TIMES)
        visit(range(0, self.periods, stride))
        centre = min(found, key=found.__getitem__)
        visit(range(max(centre - stride + 1, 0), min(centre + stride, self.periods)))
        return [each for each in found.values() if each.squared_error < np.inf]
