"""Turn a lesson into a source notebook for nbgrader, which does the marking."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Any

from bassym.course.copies import BEGIN_SOLUTION, Cell, as_file, is_answer, is_solution, unrun

_POINTS = 1  # For each exercise.
_POINTS_FOR_WORDS = 0  # Only a person can mark them, so they count only if the lecturer says so.
_WORDS_TAG = "words"
_END_SOLUTION = "### END SOLUTION"
# nbgrader puts a line that raises an error where the solution was, so the instruction changes.
_IN_A_LESSON = "Put your answer in place of `...`,"
_IN_AN_ASSIGNMENT = "Replace `raise NotImplementedError()` with code that sets `answer`,"


def _code_cell(cell_id: str, lines: list[str], metadata: dict[str, Any]) -> Cell:
    return {
        "cell_type": "code",
        "execution_count": None,
        "id": cell_id,
        "metadata": metadata,
        "outputs": [],
        "source": "\n".join(lines).splitlines(keepends=True),
    }


def _role(grade_id: str, is_marked: bool) -> dict[str, Any]:
    """Describe a cell to nbgrader. It restores a locked cell before marking."""
    role = {
        "grade": is_marked,
        "grade_id": grade_id,
        "locked": is_marked,
        "schema_version": 3,
        "solution": not is_marked,
        "task": False,
    }
    return {**role, "points": _POINTS} if is_marked else role


def _is_for_words(cell: Cell) -> bool:
    return _WORDS_TAG in cell["metadata"].get("tags", ())


def _in_words(cell: Cell, solution: Cell, grade_id: str) -> Cell:
    """Return a part that is answered in words, as a cell that nbgrader offers to mark by hand."""
    *question, _placeholder = "".join(cell["source"]).splitlines()
    (model,) = re.findall(r"\*\*Answer:\*\* (.*?)\s*</details>", "".join(solution["source"]), re.S)
    source = "\n".join([*question, BEGIN_SOLUTION, model, _END_SOLUTION])
    role = {**_role(grade_id, is_marked=False), "grade": True, "points": _POINTS_FOR_WORDS}
    return {
        **cell,
        "metadata": {**cell["metadata"], "nbgrader": role},
        "source": source.splitlines(keepends=True),
    }


def _exercise(answer: Cell, words: list[Cell], solution: Cell) -> list[Cell]:
    """Return the cell to answer in, the cell that marks it, and any parts in words."""
    *opening, check = "".join(answer["source"]).splitlines()
    (name,) = re.findall(r'^bs\.check\("(.+)", answer\)$', check)
    (code,) = re.findall(r"```python\n(.*?)\n```", "".join(solution["source"]), re.S)
    stem = name.replace("/", "-")
    # The opening ends with `answer = ...`, so a blank answer does not inherit the one before.
    solved = [*opening, BEGIN_SOLUTION, code, _END_SOLUTION, check]
    test = [
        "# This cell gives the marks. Run it after the cell above.",
        f'assert {check}, "The answer above is not right yet."',
    ]
    answer_role = _role(f"{stem}-answer", is_marked=False)
    return [
        _code_cell(answer["id"], solved, {**answer["metadata"], "nbgrader": answer_role}),
        _code_cell(solution["id"], test, {"nbgrader": _role(stem, is_marked=True)}),
        *(_in_words(cell, solution, f"{stem}-words-{n}") for n, cell in enumerate(words, 1)),
    ]


def nbgrader_source(lesson: Path) -> bytes:
    """Return a lesson's file with points for each exercise, and solutions that nbgrader removes."""
    notebook = unrun(lesson)
    cells = []
    for place, cell in enumerate(notebook["cells"]):
        if is_answer(cell):
            following = notebook["cells"][place + 1 :]
            words = list(takewhile(_is_for_words, following))
            cells += _exercise(cell, words, solution=following[len(words)])
        elif not (is_solution(cell) or _is_for_words(cell)):
            source = [line.replace(_IN_A_LESSON, _IN_AN_ASSIGNMENT) for line in cell["source"]]
            cells.append({**cell, "source": source})
    return as_file({**notebook, "cells": cells})
