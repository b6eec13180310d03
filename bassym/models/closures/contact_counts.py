"""Every way in which people's contacts can be spread over some states, and sums over those ways."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.special import comb, gammaln, xlog1py, xlogy

from bassym._checks import Array
from bassym.models.closures.averaging import Average
from bassym.symbolic import numeric

MAX_TERMS = 510_000  # In one sum over all classes. For one state, a power law with 1,000 classes.


def number_of_ways(trials: Array, kinds: int) -> int:
    """Return the length of `ContactCounts(trials, kinds)`, without building it."""
    return round(float(np.sum(comb(trials + kinds, kinds))))


def _most_terms(averages: Iterable[Average], trials: Array) -> int:
    return max((number_of_ways(trials, len(each.counts)) for each in averages), default=0)


def terms_fault(averages: Iterable[Average], trials: Array) -> str:
    """Say why these sums are too long, or return "" if they are not."""
    if (terms := _most_terms(averages, trials)) <= MAX_TERMS:
        return ""
    return (
        "A rate that is not a polynomial in the contacts needs a term for each number of them, "
        f"which makes {terms:,} here; the limit is {MAX_TERMS:,}."
    )


class ContactCounts:
    """A flat table of each class's numbers of contacts in `kinds` states, in increasing order.

    Attributes
    ----------
    counts : list of ndarray
        A column for each of the states.
    others : ndarray
        The contacts that are in none of them.
    classes : ndarray
        The class of each row.
    firsts, sizes : ndarray
        The first row of each class, and its number of rows.
    """

    def __init__(self, trials: Array, kinds: int) -> None:
        classes = np.arange(len(trials))
        others = trials
        counts: list[Array] = []
        for _ in range(kinds):
            ways = others + 1
            count = np.arange(ways.sum()) - np.repeat(ways.cumsum() - ways, ways)
            counts = [*(np.repeat(earlier, ways) for earlier in counts), count]
            classes = np.repeat(classes, ways)
            others = np.repeat(others, ways) - count
        self.counts = [count.astype(float) for count in counts]
        self.others = others.astype(float)
        self.classes = classes
        self.firsts = classes.searchsorted(np.arange(len(trials)))
        self.sizes = np.bincount(classes)
        self._log_ways = gammaln(trials[classes] + 1)
        for count in (*counts, others):
            self._log_ways -= gammaln(count + 1)

    def __len__(self) -> int:
        return len(self.classes)

    def by_row(self, value: ArrayLike) -> Any:
        """Repeat a value that differs by class for each of the class's rows."""
        differs = np.ndim(value) and np.shape(value)[-1] > 1
        return np.take(value, self.classes, axis=-1) if differs else value

    def by_class(self, values: Array) -> Array:
        """Add up each class's rows, which run along the last axis."""
        return np.add.reduceat(values, self.firsts, axis=-1)

    def probabilities(self, chances: Sequence[Array]) -> Array:
        """Return the multinomial chance of each row, given each state's chance by class."""
        # A solver's trial shares can be a little outside 0 to 1.
        chances = [np.clip(chance, 0, 1) for chance in chances]
        logarithm = self._log_ways
        for count, chance in zip(self.counts, chances, strict=True):
            logarithm = logarithm + xlogy(count, self.by_row(chance))
        counted = np.minimum(sum(chances), 1)
        return np.exp(logarithm + xlog1py(self.others, -self.by_row(counted)))


class MultinomialSums:
    """Works out `Average`s for every class.

    Parameters
    ----------
    trials : ndarray
        The number of contacts that are drawn, for each class.
    fixed : dict
        The value of each symbol that never changes.
    moving : tuple
        The other symbols of the formulas: the time, and shares of everyone.
    chances : tuple
        The symbols of the chances, in the order in which a call gives them.
    """

    def __init__(
        self,
        averages: Sequence[Average],
        trials: Array,
        fixed: dict[sp.Symbol, Any],
        moving: tuple[sp.Symbol, ...],
        chances: tuple[sp.Expr, ...],
    ) -> None:
        self.terms = _most_terms(averages, trials)
        kinds = {len(each.counts) for each in averages}
        self._tables = {each: ContactCounts(trials, each) for each in kinds}
        self._averages = averages
        self._fixed = fixed
        self._moving = moving
        self._positions = [tuple(map(chances.index, each.chances)) for each in averages]

    @cached_property
    def _formulas(self) -> list[Callable[..., Array]]:
        return [self._formula(each) for each in self._averages]

    def _formula(self, average: Average) -> Callable[..., Array]:
        table = self._tables[len(average.counts)]
        formula = numeric(average.formula, *average.counts, *self._fixed, *self._moving)
        fixed = [*table.counts, *map(table.by_row, self._fixed.values())]
        if average.formula.has(*self._moving):
            return lambda *moving: formula(*fixed, *moving)
        values = formula(*fixed, *(np.nan for _ in self._moving))
        return lambda *_: values

    def __call__(self, moving: Sequence[Any], chances: Sequence[Array]) -> list[Array]:
        """Return each average, by class."""
        probabilities = {}
        means = []
        for positions, formula in zip(self._positions, self._formulas, strict=True):
            table = self._tables[len(positions)]
            if positions not in probabilities:
                probabilities[positions] = table.probabilities([chances[n] for n in positions])
            means.append(table.by_class(probabilities[positions] * formula(*moving)))
        return means
