"""Notice a last period that is really a code for those who never adopted."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from bassym.fitting.adoptions.likelihood import Rates
from bassym.fitting.adoptions.records import Record
from bassym.networks.graphs import Arcs
from bassym.symbolic import likelihood as formulas
from bassym.symbolic import model, numeric

_BY_CHANCE = 1e-3  # The most that a crowd's chance may be, under the fitted rates.
_FAR_MORE = 2  # A crowd is more than the fit expects even at this many times its rates.


class Crowd(NamedTuple):
    """Far more people with the last time than the fit expects."""

    time: float
    people: int
    time_before: float


def crowd_at_the_end(arcs: Arcs, record: Record, graph: Rates, classic: Rates) -> Crowd | None:
    """Return the last period's adopters, if the rates of neither model explain so many.

    Everyone who was waiting is given the contacts that they had at the period's end, so the
    expected number errs on the high side. Exact times take their usual spacing as the period.
    """
    times = np.unique(record.latest[record.adopters])
    if len(times) < 2:
        return None
    length = record.period or np.median(np.diff(times[:-1], prepend=0))
    adopted = np.isfinite(record.latest)
    waiting = record.latest >= times[-1]
    people = int(np.sum(adopted & waiting))
    exposures = np.bincount(arcs.targets, arcs.weights * adopted[arcs.sources], len(adopted))
    rate = numeric(model.person_rate, *formulas.RATES, model.exposure)
    rates = rate(*graph, exposures[waiting]), rate(*classic, adopted.mean())
    adopting = numeric(model.adopted_at_hazard, model.u)

    def expected_share(factor: float) -> float:
        return max(np.mean(adopting(factor * length * each)) for each in rates)

    # The last period has one adopter by definition, so only the others count.
    chance = bdtrc(people - 2, waiting.sum() - 1, expected_share(1)) if people > 1 else 1
    if chance < _BY_CHANCE and people > waiting.sum() * expected_share(_FAR_MORE):
        return Crowd(times[-1], people, times[-2])
    return None
