"""Many cases, and their tally."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

from bassym._progress import progress
from tests.proofs.fuzz.judge import ALL_FAMILIES, Case, Tally, judge

# Each round has one case of every family. A worker gets this many rounds at a time.
ROUNDS_PER_BATCH = 20
# A checker that reaches no step would otherwise keep the run going for ever.
MOST_CASES_PER_STEP = 3


def _cases(seed, families):
    return (Case(family, seed, number) for number in itertools.count() for family in families)


def _judged(cases, jobs):
    """Yield tallies in the order of the cases, so that `jobs` does not change which are counted."""
    if jobs == 1:
        yield from map(judge, cases)
        return
    with ProcessPoolExecutor(jobs) as pool:
        while batch := list(itertools.islice(cases, jobs * ROUNDS_PER_BATCH * len(ALL_FAMILIES))):
            yield from pool.map(judge, batch, chunksize=len(ALL_FAMILIES))


def run(steps, seed, jobs=1, on_finding=None, families=ALL_FAMILIES):
    """Judge cases until the checker has come to this many steps."""
    total = Tally()
    cases = itertools.islice(_cases(seed, families), MOST_CASES_PER_STEP * steps)
    with closing(_judged(cases, jobs)) as tallies, progress("Fuzzing", "steps", steps) as counter:
        for tally in tallies:
            total.add(tally)
            counter.advance(tally.tried.total())
            for finding in tally.findings if on_finding else ():
                on_finding(finding)
            if total.tried.total() >= steps:
                break
    return total


def table(tally):
    """Write a line for each rule, and for all of them."""
    counts = tally.tried, tally.accepted, tally.witnessed
    rows = {rule: [count[rule] for count in counts] for rule in ALL_FAMILIES}
    rows["all"] = [count.total() for count in counts]
    lines = [f"{'rule':16}{'tried':>9}{'accepted':>10}{'share':>7}{'with a witness':>16}"]
    for rule, (tried, accepted, witnessed) in rows.items():
        share = accepted / max(tried, 1)
        lines.append(f"{rule:16}{tried:9,}{accepted:10,}{share:7.0%}{witnessed:16,}")
    fates = ", ".join(f"{count:,} {fate}" for fate, count in tally.cases.most_common())
    return "\n".join([*lines, f"Cases: {fates}."])
