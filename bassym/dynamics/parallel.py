"""Run independent pieces of work through joblib, with a progress bar if it takes long."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from joblib import Parallel, delayed

from bassym import _checks
from bassym.errors import InputError

_SECONDS_BEFORE_A_BAR = 2


def check_jobs(n_jobs: Any) -> Any:
    """Return a number of workers as joblib counts them."""
    if n_jobs is None:
        return None
    if (jobs := _checks.whole("n_jobs", n_jobs, -1024, 1024)) == 0:
        raise InputError("n_jobs is 0. Use 1 for this process, or -1 for all cores.")
    return jobs


def in_batches(
    work: Callable[..., Any],
    batches: Sequence[Sequence[Any]],
    n_jobs: int | None,
    unit: str,
    *shared: Any,
) -> Iterator[Any]:
    """Yield `work(batch, *shared)` for each batch, in order."""
    with warnings.catch_warnings(action="ignore"):
        from tqdm.auto import tqdm

    results = Parallel(n_jobs, return_as="generator")(delayed(work)(b, *shared) for b in batches)
    total = sum(map(len, batches))
    with tqdm(total=total, unit=unit, delay=_SECONDS_BEFORE_A_BAR, leave=False) as bar:
        for batch, result in zip(batches, results, strict=True):
            bar.update(len(batch))
            yield result
