"""Run independent pieces of work through joblib."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from joblib import Parallel, delayed

from bassym import _checks
from bassym._progress import Progress
from bassym.errors import InputError, silenced

Result = TypeVar("Result")


def check_jobs(n_jobs: int | None) -> int | None:
    """Return a number of workers as joblib counts them."""
    if n_jobs is None:
        return None
    if (jobs := _checks.whole("n_jobs", n_jobs, -1024, 1024)) == 0:
        raise InputError("n_jobs is 0. Use 1 for this process, or -1 for all cores.")
    return jobs


def in_batches(
    work: Callable[..., Result],
    batches: Sequence[Sequence[object]],
    n_jobs: int | None,
    counter: Progress,
    *shared: object,
) -> Iterator[Result]:
    """Yield `work(batch, *shared)` for each batch, in order."""
    results = Parallel(n_jobs, return_as="generator")(delayed(work)(b, *shared) for b in batches)
    try:
        for batch, result in zip(batches, results, strict=True):
            counter.advance(len(batch))
            yield result
    finally:
        # A notebook keeps the last traceback. That would keep `results`, and the workers busy.
        with silenced(UserWarning):  # joblib warns of the work that it cancels.
            results.close()
