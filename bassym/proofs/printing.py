"""Theorems as text, Markdown and LaTeX."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp

from bassym.proofs.checker import Defined, Every, Step, enclose, substitute, unfold, value_of

Writer = Callable[[Any], str]

_RULE_NAMES = {
    "split": "splitting a sum",
    "reindex": "reindexing a sum",
    "swap": "swapping two sums",
    "termwise": "comparing term by term",
    "telescope": "telescoping",
    "derivative": "sign of a derivative",
}
_LATEX_FOR = {"γ": r"\gamma", "α": r"\alpha", "ε": r"\epsilon", "ζ": r"\zeta", "Δ": r"\Delta"}
_LATEX_FOR |= {"≥": r"\ge", "≤": r"\le", "<": "<", ">": ">", "|": "|", "²": "{}^2", "−": "-"}
_LATEX_FOR |= {"⟨": r"\langle", "⟩": r"\rangle", "π": r"\pi", "√": r"\surd", "Σ": r"\Sigma"}


def text(node: Any) -> str:
    """Write a formula for a terminal."""
    if isinstance(node, Every):
        ranges = ", ".join(f"{index} = {low}..{high}" for index, low, high in node.ranges)
        return f"{text(node.claim)} for all {ranges}"
    if node.is_Relational:
        return f"{text(node.lhs)} {node.rel_op.replace('==', '=')} {text(node.rhs)}"
    return sp.sstr(node).replace("**", "^")


def latex(node: Any) -> str:
    """Write a formula in LaTeX."""
    if isinstance(node, Every):
        ranges = ",\\ ".join(
            rf"{sp.latex(low)} \le {sp.latex(index)} \le {sp.latex(high)}"
            for index, low, high in node.ranges
        )
        return rf"{latex(node.claim)} \text{{ for all }} {ranges}"
    return sp.latex(node, ln_notation=True)


def _inline(node: Any) -> str:
    return f"${latex(node)}$"


def definitions(theorem: Any) -> list[sp.Rel]:
    """Spell out every abbreviation that the theorem uses."""
    claims = [*theorem.statement, *theorem.assumptions, *(step.claim for step in theorem.steps)]
    waiting = [claim.claim if isinstance(claim, Every) else claim for claim in claims]
    found: dict[str, sp.Rel] = {}
    for formula in waiting:
        for use in sp.preorder_traversal(formula):
            if isinstance(use, Defined):
                general = use.func(*use.shown, *use.args[len(use.shown) :])
                meaning = sp.Eq(general, unfold(general), evaluate=False)
                if found.setdefault(text(meaning), meaning) is meaning:
                    waiting.append(meaning.rhs)
    return list(found.values())


def _values(values: dict, write: Writer) -> str:
    return ", ".join(write(sp.Eq(name, value, evaluate=False)) for name, value in values.items())


def _reason(step: Step, write: Writer) -> str:
    reason = _RULE_NAMES.get(step.rule, step.rule)
    if step.rule == "lemma":
        reason = f"theorem {step.hint[0].name}"
    if step.rule in {"lemma", "instance", "assumption"} and step.hint[-1]:
        reason += f" at {_values(step.hint[-1], write)}".replace(" = ", " := ")
    if step.using:
        reason += f", from {', '.join(f'({n})' for n in step.using)}"
    if step.given:
        reason += f"; for {', '.join(map(write, step.given))}"
    return reason


def _short(value: sp.Expr, write: Writer) -> str:
    return write(value) if value.is_Rational else f"about {float(enclose(value).mid):.12g}"


def _outcome(theorem: Any, write: Writer) -> str:
    if theorem.failure:
        return f"Undecided: {theorem.failure}."
    if theorem.counterexample is None:
        return "Proved for all values that meet the assumptions."
    claim = substitute(theorem.statement[0], theorem.counterexample)
    left, right = (_short(value_of(side), write) for side in claim.args)
    example = _values(theorem.counterexample, write)
    return f"Refuted at {example}, where the left side is {left} and the right side is {right}."


def theorem_dict(theorem: Any) -> dict[str, Any]:
    """Return a theorem as plain data."""
    example = theorem.counterexample
    return {
        **{name: getattr(theorem, name) for name in ("name", "title", "status", "expected")},
        "failure": theorem.failure,
        "statement": list(map(text, theorem.statement)),
        "assumptions": list(map(text, theorem.assumptions)),
        "definitions": list(map(text, definitions(theorem))),
        "counterexample": example and {str(name): str(value) for name, value in example.items()},
        "steps": [
            {"rule": step.rule, "claim": text(step.claim), "reason": _reason(step, text)}
            for step in theorem.steps
        ],
    }


def theorem_text(theorem: Any) -> str:
    """Return a theorem for a terminal."""
    data = theorem_dict(theorem)
    lines = [f"{theorem.name}: {theorem.title}"]
    for heading, key in [
        ("Assume", "assumptions"),
        ("Claim", "statement"),
        ("Where", "definitions"),
    ]:
        lines += [heading, *(f"    {line}" for line in data[key])] if data[key] else []
    for number, step in enumerate(data["steps"], 1):
        lines += [f"{f'({number})':<5}{step['claim']}", f"         by {step['reason']}"]
    return "\n".join([*lines, _outcome(theorem, text)])


def _typeset(theorem: Any, bold: str, display: str, prose: Writer) -> list[str]:
    blocks = [f"{bold % theorem.name} {prose(theorem.title)}."]
    if theorem.assumptions:
        blocks.append(f"Assume {', '.join(map(_inline, theorem.assumptions))}. The claim is")
    blocks += [display % latex(claim) for claim in theorem.statement]
    if abbreviations := definitions(theorem):
        blocks += ["where", *(display % latex(meaning) for meaning in abbreviations)]
    for number, step in enumerate(theorem.steps, 1):
        blocks += [f"({number}) By {_reason(step, _inline)}:", display % latex(step.claim)]
    outcome = prose(_outcome(theorem, text)) if theorem.failure else _outcome(theorem, _inline)
    return [*blocks, bold % outcome]


def theorem_markdown(theorem: Any) -> str:
    """Return a theorem for a notebook."""

    def prose(words: str) -> str:
        return re.sub(r"[\\`*_<>$\[\]]", lambda mark: f"&#{ord(mark[0])};", words)

    return "\n\n".join(_typeset(theorem, "**%s**", "$$%s$$", prose))


def theorem_latex(theorem: Any) -> str:
    """Return a theorem for a LaTeX document."""

    def prose(words: str) -> str:
        return "".join(
            f"${_LATEX_FOR[mark]}$"
            if mark in _LATEX_FOR
            else rf"\symbol{{{ord(mark)}}}"
            if mark in "\\^~"
            else f"\\{mark}"
            if mark in "_&%$#{}"
            else mark
            for mark in words
        )

    return "\n".join(
        block if block.startswith(r"\[") else f"\n{block}"
        for block in _typeset(theorem, r"\textbf{%s}", r"\[ %s \]", prose)
    ).strip()


def latex_document(theorems: Iterable[Any]) -> str:
    """Return a complete LaTeX file."""
    preamble = (
        r"\documentclass{article}",
        r"\usepackage[landscape,margin=15mm]{geometry}",
        r"\usepackage{amsmath,amssymb}",
        r"\setlength{\parindent}{0pt}",
        r"\begin{document}",
    )
    body = "\n\n\\bigskip\\hrule\\bigskip\n\n".join(map(theorem_latex, theorems))
    return "\n".join([*preamble, body, r"\end{document}", ""])
