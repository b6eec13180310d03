"""One case through the checker, and what the checker accepts through the evaluator."""

import signal
import traceback
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import bassym
from bassym.errors import InputError
from bassym.proofs import Draft
from bassym.proofs.checker import verdict, verdicts
from bassym.proofs.evaluator import review
from tests.proofs.fuzz import (
    calculus,
    citing,
    consequences,
    direct,
    examples,
    induction,
    recipes,
    sums,
    typed,
)
from tests.proofs.fuzz.dice import Dice

PACKAGE = Path(bassym.__file__).parent
REFUTATION = "counterexample"
# A family is named after the rule that it aims at. Its proofs use other rules too.
FAMILIES = {
    "algebra": direct.IDENTITIES,
    "sign": direct.SIGNS + consequences.GENERATORS,
    "cases": direct.CASES,
    "split": (sums.split,),
    "reindex": sums.REINDEX,
    "swap": (sums.swap,),
    "termwise": sums.TERMWISE,
    "telescope": (sums.telescope,),
    "induction": induction.INDUCTIONS,
    "derivative": calculus.DERIVATIVES,
    "instance": (citing.instance,),
    "lemma": (citing.lemma,),
    "assumption": citing.ASSUMPTIONS,
    REFUTATION: examples.EXAMPLES,
}
# One more family aims at no rule, but at what happens to a claim before the checker sees it.
TYPED = "typed"
ALL_FAMILIES = (*FAMILIES, TYPED)


class Case(NamedTuple):
    family: str
    seed: int
    number: int

    def __str__(self):
        return f"{self.family}/{self.seed}/{self.number}"

    @classmethod
    def named(cls, name):
        family, seed, number = name.split("/")
        if family not in ALL_FAMILIES:
            raise ValueError(f"There is no family {family!r}.")
        return cls(family, int(seed), int(number))

    def theorem(self):
        dice = Dice(str(self))
        written = dice.choice(FAMILIES[self.family])(dice)
        if isinstance(written, Draft):
            return citing.finished(citing.continued(dice, written))
        return written

    def theorems(self):
        if self.family == TYPED:
            return [trial.theorem for trial in typed.trials(Dice(str(self)))]
        return [self.theorem()]


class Finding(NamedTuple):
    case: Case
    is_crash: bool
    description: str

    def __str__(self):
        return f"{self.case}: {'CRASH' if self.is_crash else 'WRONG'}: {self.description}"


@dataclass
class Tally:
    """Steps by rule, in which a counterexample is one step, and cases by how far they came."""

    tried: Counter = field(default_factory=Counter)
    accepted: Counter = field(default_factory=Counter)
    witnessed: Counter = field(default_factory=Counter)  # Accepted, and the theorem is not empty.
    cases: Counter = field(default_factory=Counter)
    findings: list = field(default_factory=list)

    def add(self, other):
        self.tried += other.tried
        self.accepted += other.accepted
        self.witnessed += other.witnessed
        self.cases += other.cases
        self.findings += other.findings


CHECKED = "reached a rule"
TURNED_AWAY = "refused before any step"
UNWRITTEN = "could not be written"


# Of processor time. A case takes a hundredth of a second, but SymPy can loop on a random Piecewise.
MOST_SECONDS = 20


@contextmanager
def _time_limit():
    def give_up(*_):
        raise TimeoutError(f"no answer in {MOST_SECONDS} s")

    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_SECONDS, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def judge(case):
    """Return the tally of one case."""
    if case.family == TYPED:
        return _judge_as_typed(case)
    tally = Tally()
    try:
        with _time_limit():
            theorem = case.theorem()
    except Exception as error:
        tally.cases[UNWRITTEN] += 1
        if _is_a_bug(error):
            tally.findings.append(_crash(case, error))
        return tally
    # A cited theorem goes first, since the checker goes through a theorem's steps only once.
    for each in [*(step.hint[0] for step in theorem.steps if step.rule == "lemma"), theorem]:
        try:
            with _time_limit():
                status, reached, accepted = _checked(each)
        except Exception as error:
            tally.findings.append(_crash(case, error))
            break
        tally.tried.update(reached)
        tally.accepted.update(reached[:accepted])
        if accepted or status != "undecided":
            opinion = review(_vouched_for(each, status, accepted), seed=case.number)
            if opinion.witness is not None:
                tally.witnessed.update(reached[:accepted])
            if opinion.objection is not None:
                tally.findings.append(Finding(case, False, f"accepted, but {opinion.objection}"))
    tally.cases[CHECKED if tally.tried else TURNED_AWAY] += 1
    return tally


def _judge_as_typed(case):
    """The judge here is the recipe's plain value, since the evaluator reads the checker's tree."""
    tally = Tally()
    try:
        with _time_limit():
            trials = typed.trials(Dice(str(case)))
    except Exception as error:
        tally.cases[UNWRITTEN] += 1
        if not isinstance(error, recipes.Unsure) and _is_a_bug(error):
            tally.findings.append(_crash(case, error))
        return tally
    for theorem, wrong, evidence in trials:
        try:
            with _time_limit():
                status, reached, accepted = _checked(theorem)
        except Exception as error:
            tally.findings.append(_crash(case, error))
            break
        tally.tried[TYPED] += len(reached)
        tally.accepted[TYPED] += accepted
        tally.witnessed[TYPED] += accepted  # The recipe's point is one.
        if status == wrong:
            tally.findings.append(Finding(case, False, f"{status}, but {evidence}"))
    tally.cases[CHECKED if tally.tried.total() else TURNED_AWAY] += 1
    return tally


def _checked(theorem):
    """Return the status, the rules that the checker came to, and how many of them it passed."""
    reached, passed = [], []

    def watched(check, rule_of):
        def run(*arguments):
            reached.append(rule_of(*arguments))
            check(*arguments)
            passed.append(reached[-1])

        return run

    with mock.patch.multiple(
        verdicts,
        check_step=watched(verdicts.check_step, lambda proof, step, facts: step.rule),
        check_counterexample=watched(verdicts.check_counterexample, lambda *_: REFUTATION),
    ):
        return verdict(theorem).status, reached, len(passed)


def _vouched_for(theorem, status, accepted):
    """A step that was accepted has to be true, even if a later one was refused."""
    if status != "undecided":
        return theorem
    return replace(theorem, statement=(), steps=theorem.steps[:accepted])


def _is_a_bug(error):
    """SymPy may decline to build a random term, and bassym may raise InputError, but no more."""
    files = [Path(frame.f_code.co_filename) for frame, _ in traceback.walk_tb(error.__traceback__)]
    if any(PACKAGE in file.parents for file in files):
        return not isinstance(error, InputError)
    return not any("sympy" in file.parts for file in files)


def _crash(case, error):
    return Finding(case, True, f"{type(error).__name__}: {error}")
