"""Follow a few people in some states, to see whether they spread under a closure."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from bassym._checks import Array
from bassym.models.closures.closure import Closure
from bassym.numerics.stepping import BandedJacobian, Equations, step_through


def follow_seed(
    system: Closure,
    time: float,
    shares: Array,
    states: Sequence[int],
    seed: float,
    later: Iterable[float],
) -> Iterator[Array]:
    """Put the share `seed` in each of `states`, and yield their total by class at times `later`.

    The other states start with `shares[class, state]`. Rates stay as they are at `time`.
    """
    seeded = np.maximum(shares, 0)
    seeded[:, states] = seed
    z = system.start(seeded)
    equations = Equations(
        lambda _, z: system.velocity(time, z),
        system.smallest_sizes(np.maximum(seeded.max(axis=0), seed)),
        BandedJacobian(system.half_band, lambda _, z: system.local_jacobian(time, z)),
        tolerance=system.tolerance,
        is_rough=True,
    )
    for span in pairwise(chain([0], later)):
        with np.errstate(all="ignore"):
            z = step_through(equations, z, np.array(span))[-1]
            report = system.report(np.array([time]), z[None])
        yield system.shares(report)[0][:, states].sum(axis=-1)
