import re
from dataclasses import replace

import pytest
import sympy as sp

from bassym.course import folds
from bassym.proofs import Draft, gt


@pytest.fixture
def shown(monkeypatch):
    things = []
    monkeypatch.setattr(folds, "display", things.append)
    return things


def test_what_is_printed_is_escaped_and_shows_only_in_a_closed_fold(shown, capsys):
    with folds.folded("p < q"):
        print("  <b>1</b>\n2")
    (fold,) = shown
    assert capsys.readouterr().out == ""
    assert fold._repr_html_() == (
        "<details>\n<summary>p &lt; q</summary>\n\n"
        "<pre>  &lt;b&gt;1&lt;/b&gt;\n2</pre>\n\n</details>"
    )


def test_an_error_loses_neither_itself_nor_what_was_printed(shown, capsys):
    with pytest.raises(ZeroDivisionError), folds.folded("The numbers"):
        print("so far")
        print(1 / 0)
    print("after")
    assert list(map(repr, shown)) == ["so far"]
    assert capsys.readouterr().out == "after\n"


def theorem_about(lowest):
    n = sp.Symbol("n", integer=True)
    proof = Draft("square", "A square is positive", n >= lowest)
    return proof.proves(proof.show(gt(n**2, 0), remark="**Not** the verdict."))


@pytest.mark.parametrize(("lowest", "verdict"), [(1, "**Proved"), (0, "**Undecided")])
def test_a_proof_s_steps_are_folded_and_nothing_is_lost(lowest, verdict):
    theorem = theorem_about(lowest)
    parts = re.split(
        r"<details>\n.+\n\n|\n\n</details>", folds.FoldedProof(theorem)._repr_markdown_()
    )
    statement, steps, ending = parts
    assert "The claim is" in statement
    assert steps.startswith("(1) By")
    assert ending.startswith(f"\n\n{verdict}")
    assert "".join(parts) == theorem._repr_markdown_()


def test_a_theorem_without_steps_has_no_fold():
    theorem = replace(theorem_about(1), steps=())
    assert folds.FoldedProof(theorem)._repr_markdown_() == theorem._repr_markdown_()
