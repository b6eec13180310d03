"""Theorems as text, Markdown and LaTeX."""

import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple
from weakref import WeakSet

import mpmath
import sympy as sp

from bassym.proofs.aids import holds_at, is_well_formed, value_of
from bassym.proofs.checker import enclose
from bassym.proofs.claims import WrittenTheorem, relate
from bassym.proofs.preamble import Preamble, preamble
from bassym.proofs.reasons import Reason, Sentence, joined, reason
from bassym.proofs.typesetting import chained, latex, text

_LATEX_FOR = {"γ": r"\gamma", "α": r"\alpha", "ε": r"\epsilon", "ζ": r"\zeta", "Δ": r"\Delta"}
_LATEX_FOR |= {"≥": r"\ge", "≤": r"\le", "<": "<", ">": ">", "|": "|", "²": "{}^2", "−": "-"}
_LATEX_FOR |= {"⟨": r"\langle", "⟩": r"\rangle", "π": r"\pi", "√": r"\surd", "Σ": r"\Sigma"}
_LATEX_FOR |= {"β": r"\beta", "θ": r"\theta", "Θ": r"\Theta", "→": r"\to", "≠": r"\ne"}
_LATEX_FOR |= {"×": r"\times", "±": r"\pm", "∞": r"\infty", "ρ": r"\rho"}
_DIGITS = 12  # Of a value in a counterexample.

# Such as k_nn or C_1, in a title or a remark.
_SUBSCRIPTED = re.compile(r"\b([A-Za-z]_[A-Za-z0-9]{1,2})\b")

# The theorems that `prove` finds by name.
CATALOGUED: WeakSet[WrittenTheorem] = WeakSet()


# What is said ------------------------------------------------------------------------------------


def _declarations(setting: Preamble) -> list[Sentence]:
    sentences: list[Sentence] = []
    for things, one, several in [
        (setting.whole, "is a whole number", "are whole numbers"),
        (setting.real, "is a real number", "are real numbers"),
        (setting.functions, "is any smooth function", "are any smooth functions"),
    ]:
        if things:
            sentences.append([*joined(things), f" {one if len(things) == 1 else several}"])
    if setting.positive:
        sentences.append([*joined(setting.positive), " everywhere"])
    return sentences


def _reasons(theorem: Any) -> list[Reason]:
    well_formed = is_well_formed(theorem)
    steps = zip(theorem.steps, theorem.rests_on, strict=True)
    return [reason(step, rests_on, well_formed) for step, rests_on in steps]


def cited_by(theorem: Any) -> list[Any]:
    """Return the theorems that the steps cite, each once and in order of use."""
    hints = (step.hint[0] for step in theorem.steps if step.rule == "lemma" and step.hint)
    return list(dict.fromkeys(hint for hint in hints if isinstance(hint, WrittenTheorem)))


def _pointer(
    theorem: Any, beside: Collection[Any], words: Callable[..., str], code: Callable[[str], str]
) -> list[str]:
    """Say how to read the cited theorems, unless they are printed `beside` this one."""
    cited = cited_by(theorem)
    if {each.name for each in cited} <= {each.name for each in beside}:
        return []
    pointer = words("It cites ", *joined([each.name for each in cited]), ".")
    if theorem in CATALOGUED:
        command = code(f"bassym prove {theorem.name} --cited")
        call = code(f'bs.prove("{theorem.name}", cited=True)')
        return [f"{pointer} To read it with all that it cites, run {command} or {call}."]
    calls = [code(f'bs.prove("{each.name}", cited=True)') for each in cited if each in CATALOGUED]
    return [f"{pointer} See {', '.join(calls)}." if calls else pointer]


def _outcome(theorem: Any) -> Sentence:
    if theorem.failure:
        return [f"Undecided: {theorem.failure}."]
    if theorem.counterexample is None:
        return ["Proved for all values that meet the assumptions."]
    example = [relate(symbol, "==", value) for symbol, value in theorem.counterexample.items()]
    sentence: Sentence = ["Refuted at ", *joined(example, ", ")] if example else ["Refuted"]
    claim = next(c for c in theorem.statement if not holds_at(c, theorem.counterexample))
    left, right = (_short(value_of(side, theorem.counterexample)) for side in claim.args)
    which = [" of ", claim] if len(theorem.statement) > 1 else []
    sentence += [", where the left side", *which, " is ", left]
    return [*sentence, " and the right side is ", right, "."]


def _short(constant: sp.Expr) -> sp.Expr | str:
    if constant.is_Rational and max(abs(constant.p), constant.q) < 10**_DIGITS:
        return constant
    return f"about {mpmath.nstr(mpmath.mpf(enclose(constant).mid), _DIGITS)}"


# Plain text --------------------------------------------------------------------------------------


def theorem_dict(theorem: Any) -> dict[str, Any]:
    """Return a theorem as plain data."""
    setting = preamble(theorem)
    example = theorem.counterexample

    def written(*parts: Any) -> str:
        return "".join(text(part, setting.marks) for part in parts)

    steps = zip(theorem.steps, theorem.rests_on, _reasons(theorem), strict=True)
    return {
        **{name: getattr(theorem, name) for name in ("name", "title", "status", "expected")},
        "failure": theorem.failure,
        "declarations": [written(*sentence) for sentence in _declarations(setting)],
        "statement": list(map(written, theorem.statement)),
        "assumptions": list(map(written, theorem.assumptions)),
        "definitions": list(map(written, setting.definitions)),
        "witness": theorem.witness,
        "counterexample": example and {str(name): str(value) for name, value in example.items()},
        "idea": theorem.idea,
        "cites": [each.name for each in cited_by(theorem)],
        "steps": [
            {
                "rule": step.rule,
                "claim": written(step.claim),
                "reason": written(*lead),
                "support": written(*support),
                "rests_on": list(rests_on),
                "remark": step.remark,
            }
            for step, rests_on, (lead, support) in steps
        ],
    }


def theorem_text(theorem: Any, beside: Collection[Any] = ()) -> str:
    """Return a theorem for a terminal."""
    data = theorem_dict(theorem)
    marks = preamble(theorem).marks
    lines = [f"{theorem.name}: {theorem.title}"]
    for heading, entries in [
        ("Symbols", data["declarations"]),
        ("Assume", [text(claim, marks) for claim in chained(theorem.assumptions)]),
        ("Claim", data["statement"]),
        ("Where", data["definitions"]),
        ("Idea (commentary)", [theorem.idea] if theorem.idea else []),
    ]:
        if entries:
            lines += [heading, *(f"    {entry}" for entry in entries)]
    for number, step in enumerate(data["steps"], 1):
        notes = (
            f"by {step['reason']}",
            step["support"],
            step["remark"] and f"Remark: {step['remark']}",
        )
        lines.append(f"{f'({number})':<5}{step['claim']}")
        lines += [f"         {note}" for note in notes if note]
    lines.append("".join(text(part, marks) for part in _outcome(theorem)))
    lines += _pointer(theorem, beside, lambda *parts: "".join(parts), str)
    return "\n".join(lines)


# Typeset -----------------------------------------------------------------------------------------


class _Markup(NamedTuple):
    """Patterns with one %s each, and the way to keep words from being read as markup."""

    bold: str
    italic: str
    display: str
    code: str
    escaped: Callable[[str], str]


def _typeset(theorem: Any, markup: _Markup, beside: Collection[Any]) -> list[str]:
    setting = preamble(theorem)

    def written(*parts: Any) -> str:
        return "".join(
            prose(part) if isinstance(part, str) else f"${latex(part, setting.marks)}$"
            for part in parts
        )

    def prose(words: str) -> str:
        pieces = _SUBSCRIPTED.split(words)
        pieces[::2] = map(markup.escaped, pieces[::2])
        pieces[1::2] = (f"${name[0]}_{{{name[2:]}}}$" for name in pieces[1::2])
        return "".join(pieces)

    def displayed(formula: sp.Rel) -> str:
        return markup.display % latex(formula, setting.marks)

    def commentary(label: str, words: str) -> list[str]:
        return [markup.italic % written(f"{label}: {' '.join(words.split())}")] if words else []

    opening = []
    if declarations := _declarations(setting):
        opening.append("Here " + "; ".join(written(*each) for each in declarations) + ".")
    if theorem.assumptions:
        opening.append(written("Assume ", *joined(chained(theorem.assumptions)), "."))
    blocks = [f"{markup.bold % written(theorem.name)} {written(theorem.title)}."]
    blocks += [" ".join([*opening, "The claim is"]), *map(displayed, theorem.statement)]
    if setting.definitions:
        blocks += ["where", *map(displayed, setting.definitions)]
    blocks += commentary("Idea (commentary)", theorem.idea)
    for number, (step, why) in enumerate(zip(theorem.steps, _reasons(theorem), strict=True), 1):
        blocks += [written(f"({number}) By ", *why.lead, ":"), displayed(step.claim)]
        notes = ([written(*why.support)] if why.support else []) + commentary("Remark", step.remark)
        if notes:
            blocks.append(" ".join(notes))
    blocks.append(markup.bold % written(*_outcome(theorem)))
    return blocks + _pointer(theorem, beside, written, lambda code: markup.code % code)


def markdown_escaped(words: str) -> str:
    """Keep words from being read as Markdown, HTML or mathematics."""
    plain = re.sub(r"[\\`*_<>&|#~\[\]]", lambda mark: f"&#{ord(mark[0])};", words)
    # MathJax looks for pairs of dollar signs in the finished page, but not across elements.
    return plain.replace("$", "<span>&#36;</span>").replace("\n", " ")


def theorem_markdown(theorem: Any, beside: Collection[Any] = ()) -> str:
    """Return a theorem for a notebook."""
    markup = _Markup("**%s**", "*%s*", "$$%s$$", "`%s`", markdown_escaped)
    return "\n\n".join(_typeset(theorem, markup, beside))


def _latex_escaped(words: str) -> str:
    def escaped(mark: str) -> str:
        if mark in _LATEX_FOR:
            return f"${_LATEX_FOR[mark]}$"
        if mark in "\\^~":
            return rf"\symbol{{{ord(mark)}}}"
        return f"\\{mark}" if mark in "_&%$#{}" else mark.replace("\n", " ")

    return "".join(map(escaped, words))


def theorem_latex(theorem: Any, beside: Collection[Any] = ()) -> str:
    """Return a theorem for a LaTeX document."""
    markup = _Markup(r"\textbf{%s}", r"\emph{%s}", r"\[ %s \]", r"\texttt{%s}", _latex_escaped)
    blocks = _typeset(theorem, markup, beside)
    return "\n".join(block if block.startswith(r"\[") else f"\n{block}" for block in blocks).strip()


def latex_document(theorems: Collection[Any]) -> str:
    """Return a complete LaTeX file."""
    opening = (
        r"\documentclass{article}",
        r"\usepackage[landscape,margin=15mm]{geometry}",
        r"\usepackage{amsmath,amssymb}",
        r"\setlength{\parindent}{0pt}",
        r"\setlength{\parskip}{1ex}",
        r"\begin{document}",
    )
    body = "\n\n\\bigskip\\hrule\\bigskip\n\n".join(
        theorem_latex(each, theorems) for each in theorems
    )
    return "\n".join([*opening, body, r"\end{document}", ""])
