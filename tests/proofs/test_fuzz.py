"""A short seeded run of the fuzzer, and evidence that it would notice a hole."""

import pytest

from bassym.proofs import Draft
from bassym.proofs.checker import rules
from tests.proofs.fuzz import campaign
from tests.proofs.fuzz.__main__ import main
from tests.proofs.fuzz.holes import HOLES, reopened
from tests.proofs.fuzz.judge import CHECKED, FAMILIES, REFUTATION, TYPED, Case, judge

SEED = 0
STEPS = 800
TYPED_STEPS = 60
# For each rule, so that a checker cannot pass by refusing everything.
FEWEST_ACCEPTED = 6
LEAST_SHARE_ACCEPTED = 0.25
LEAST_SHARE_REFUSED = 0.2
LEAST_SHARE_OF_CASES_CHECKED = 0.75
# The search stops at the first wrong verdict, which is usually among the first few dozen cases.
CASES_PER_HOLE = 300


def test_every_rule_has_its_generators():
    assert set(FAMILIES) == {*rules.RULES, REFUTATION}


@pytest.mark.slow
def test_the_checker_accepts_much_and_nothing_false():
    tally = campaign.run(STEPS, SEED)
    assert not tally.findings, "\n".join(map(str, tally.findings))
    table = campaign.table(tally)
    assert tally.tried.total() >= STEPS, table
    for rule in FAMILIES:
        assert FEWEST_ACCEPTED <= tally.witnessed[rule] < tally.tried[rule], table
    share = tally.accepted.total() / tally.tried.total()
    assert LEAST_SHARE_ACCEPTED <= share <= 1 - LEAST_SHARE_REFUSED, table
    assert tally.cases[CHECKED] >= LEAST_SHARE_OF_CASES_CHECKED * tally.cases.total(), table


def test_claims_reach_the_checker_as_they_were_typed():
    tally = campaign.run(TYPED_STEPS, SEED, families=[TYPED])
    assert not tally.findings, "\n".join(map(str, tally.findings))
    assert tally.accepted[TYPED] >= LEAST_SHARE_ACCEPTED * TYPED_STEPS


def first_wrong_verdict(family):
    for number in range(CASES_PER_HOLE):
        for finding in judge(Case(family, SEED, number)).findings:
            if not finding.is_crash:
                return finding
    return None


@pytest.mark.parametrize("hole", HOLES.values(), ids=HOLES)
def test_a_hole_that_is_put_back_is_found(hole):
    with reopened(hole):
        finding = first_wrong_verdict(hole.family)
    assert finding is not None
    assert not judge(finding.case).findings, "the case fails without the hole too"


@pytest.mark.parametrize("part", ["checker", "draft"])
def test_a_crash_is_a_finding(part, monkeypatch):
    if part == "checker":
        monkeypatch.setitem(rules.RULES, "swap", None)
    else:
        monkeypatch.setattr(Draft, "_add", None)
    findings = [each for n in range(5) for each in judge(Case("swap", SEED, n)).findings]
    assert findings
    assert all(each.is_crash and "TypeError" in each.description for each in findings)


def test_the_command_names_a_wrong_verdict_and_replays_it(capsys, monkeypatch):
    with monkeypatch.context() as patch:
        for rule in rules.RULES:
            patch.setitem(rules.RULES, rule, lambda *_: None)
        assert main(["--steps", "40"]) == 1
        case = capsys.readouterr().out.split("--replay")[-1].strip()
        assert main(["--replay", case]) == 1
        assert f"{case}: WRONG" in capsys.readouterr().out
    assert main(["--replay", case]) == 0
