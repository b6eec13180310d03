"""Follow a few people in some states, to see whether they spread under a closure."""

from collections.abc import Sequence

import numpy as np

from bassym._checks import Array
from bassym._progress import progress
from bassym.models.closures.closure import Closure
from bassym.numerics.stepping import BandedJacobian, Equations, step_through


def follow_seed(
    system: Closure, time: float, shares: Array, states: Sequence[int], seed: float, later: Array
) -> Array:
    """Put the share `seed` in each of `states`, and return their total after the times `later`.

    The other states start with `shares[class, state]`. Rates stay as they are at `time`.
    """
    seeded = np.maximum(shares, 0)
    seeded[:, states] = seed
    sizes = np.maximum(seeded.max(axis=0), seed)
    with np.errstate(all="ignore"), progress("Following a seed", "evaluations") as counter:
        equations = Equations(
            counter.counting(lambda _, z: system.velocity(time, z)),
            system.smallest_sizes(sizes),
            BandedJacobian(system.half_band, lambda _, z: system.local_jacobian(time, z)),
            tolerance=system.tolerance,
            is_rough=True,
        )
        unknowns = step_through(equations, system.start(seeded), np.append(0, later))[1:]
        reports = system.report(np.full(len(later), time), unknowns)
    return system.shares(reports)[..., states].sum(axis=-1) @ system.setting.network.probabilities
