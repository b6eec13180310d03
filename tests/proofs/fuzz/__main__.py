"""Fuzz the proof checker. The exit status is 1 if there is a wrong verdict or a crash."""

import argparse
import sys
import time
from functools import partial

from bassym.proofs.checker import verdict
from tests.proofs.fuzz import campaign
from tests.proofs.fuzz.judge import ALL_FAMILIES, Case, judge


def replay(case):
    """Print one case. A crash is left to show its traceback."""
    for theorem in case.theorems():
        print("assumptions:", *theorem.assumptions, sep="\n  ")
        print("statement:", *theorem.statement, sep="\n  ")
        print("steps:", *theorem.steps, sep="\n  ")
        print("counterexample:", theorem.counterexample)
        print(verdict(theorem))
    findings = judge(case).findings
    print(*findings or ["No finding."], sep="\n")
    return int(bool(findings))


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.proofs.fuzz", description=__doc__)
    parser.add_argument("--steps", type=int, default=100_000, help="steps for the checker to reach")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--families", nargs="+", choices=ALL_FAMILIES, default=ALL_FAMILIES)
    parser.add_argument("--replay", type=Case.named, help="show one case, such as split/0/17")
    options = parser.parse_args(arguments)
    if options.steps < 1 or options.jobs < 1:
        parser.error("--steps and --jobs must be at least 1")
    if options.replay:
        return replay(options.replay)

    start = time.perf_counter()
    report = partial(print, flush=True)
    tally = campaign.run(options.steps, options.seed, options.jobs, report, options.families)
    seconds, tried = time.perf_counter() - start, tally.tried.total()
    crashes = sum(finding.is_crash for finding in tally.findings)
    print(campaign.table(tally))
    print(f"{tried:,} steps in {seconds:.0f} s, or {tried / seconds:.0f} a second.")
    print(f"{len(tally.findings) - crashes} wrong verdicts and {crashes} crashes.")
    if tally.findings:
        print(f"To see one: {parser.prog} --replay {tally.findings[0].case}")
    return int(bool(tally.findings) or tried < options.steps)


if __name__ == "__main__":
    sys.exit(main())
