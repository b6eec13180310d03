"""Every message that a panel or a command can show is read here, from the package's source."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

import bassym as bs
from bassym.cli.arguments import parse
from bassym.cli.flags import _ONLY_IN_PYTHON as IN_PYTHON
from bassym.cli.flags import PHRASES, with_flags
from bassym.views.wording import reworded

PACKAGE = Path(bs.__file__).parent
# No panel and no command shows a message from these. A new file is read unless it is listed.
ONLY_FOR_PYTHON = re.compile(
    r"proofs|course|symbolic|cli|views/wording|views/charts/(kinds|looks|plotting|sweep|naming)"
    r"|fitting/(adoptions|early_warning)|studies/(kernels|sweeps|paper)|networks/sampling"
    r"|models/(analysis/(critical|written_out|steady_states)|simulating|fitted|fitting|counted"
    r"|source|diagram|bounds|definition|ready)"
)
# Broader than the patterns that it checks.
PYTHON = re.compile(r"\b[a-z]\w*=|\b[a-z]+_[a-z_]+|\b(?:bs|Network)\.\w+|(?<=\s)\.\w+\(")
NOT_ADVICE = {"k_nn", "mathjax_ignore"}
# How the messages begin that a panel can meet only if its call has that argument, or not at all.
ABOUT_THE_CALL = (
    *("launch='unknown' needs", "With q=0", "Sales alone cannot", "There are no sales"),
    *("season=", "With season=", "plan gives", "min_degree and", "max_degree is", "n_jobs is"),
    *("Pass both source=", "The dates cannot be read with", "'X' Or name it"),
    "'X' has no effect, since start=",
)
# These are raised by a call, and never shown in a panel or by a command.
RAISED_BY_A_CALL = (
    "A critical value is",
    "network is 'X', but",
    "The network has 'X' classes, but a",
)


def _text(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(p.value if isinstance(p, ast.Constant) else "'X'" for p in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


@cache
def messages():
    """Return each file's prose, and whether each piece is a whole message or only part of one."""
    found = []
    for path in sorted(PACKAGE.rglob("*.py")):
        name = path.relative_to(PACKAGE).as_posix()
        if ONLY_FOR_PYTHON.match(name):
            continue
        nodes = [*ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
        skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}  # Docstrings.
        skipped |= {p for node in nodes if isinstance(node, ast.JoinedStr) for p in node.values}
        whole = {node.value for node in nodes if isinstance(node, ast.Yield)}
        for call in (node for node in nodes if isinstance(node, ast.Call)):
            if getattr(call.func, "id", "") in {"warn", "InputError"}:
                whole.update(call.args)
        for node in nodes:
            text = _text(node)
            is_prose = re.search(r"[A-Za-z]{2,} [a-z]{2,}", text) and not re.match(r"<|\(\?", text)
            if is_prose and node not in skipped and not text.startswith(RAISED_BY_A_CALL):
                found.append((name, text, node in whole))
    return found


def python_in(text):
    return {*PYTHON.findall(text)} - NOT_ADVICE


@cache
def command(name):
    return parse([name, "file"])


def test_all_python_in_a_message_is_recognised():
    assert len(messages()) > 300
    unknown = [
        (name, text)
        for name, text, _ in messages()
        if python_in(reworded(text, lambda term: "this"))
    ]
    assert unknown == []


def test_a_fault_is_stated_without_an_argument_that_the_user_has_not_given():
    """A first sentence is never left out, so a panel would show its Python."""
    left = [
        text
        for _, text, is_whole in messages()
        if is_whole and python_in(reworded(text, lambda term: None))
    ]
    assert [text for text in left if not text.startswith(ABOUT_THE_CALL)] == []


@pytest.mark.parametrize(
    ("folder", "name"),
    [("readers/graphs", "simulate"), ("readers/series", "fit"), ("fitting/forecasts", "forecast")],
)
def test_the_commands_have_a_flag_for_all_advice(folder, name):
    for path, text, _ in messages():
        if path.startswith(folder) and python_in(text):
            assert "Python" not in with_flags(f"Fault. {text}", command(name)), text
            assert not python_in(with_flags(text, command(name))), text


@pytest.mark.parametrize("phrase", PHRASES)
def test_each_replaced_phrase_is_still_in_a_message(phrase):
    assert any(phrase in text for _, text, _ in messages())


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Pass day_first=True or day_first=False.", "Pass --day-first or --no-day-first."),
        ("Use where={'Land': \"Côte d'Or\"}.", "Use --where 'Land=Côte d'\"'\"'Or'."),
        ("Pass decimal=',' or separator='\\t'.", "Pass --decimal ',' or --separator tab."),
        ("a p=1 b.csv: column is 'p=1. q=2'.", "a p=1 b.csv: --column is 'p=1. q=2'."),
        ("Row 2 ('x, market=') is the year's.", "Row 2 ('x, market=') is the year's."),
        ("where['a'] is odd.", "--where for 'a' is odd."),
        ("It is wide. For a survey, target= can be a list of columns.", f"It is wide. {IN_PYTHON}"),
        ("It took 1 (if not, pass header=True); it ended.", "It took 1; it ended."),
    ],
)
def test_values_are_written_for_a_shell_and_users_text_is_kept(message, expected):
    assert with_flags(message, command("fit")) == expected
