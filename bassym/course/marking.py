"""Turn a lesson into a source notebook for nbgrader, which does the marking."""

import re
from pathlib import Path
from typing import Any

from bassym.course.copies import BEGIN_SOLUTION, Cell, as_file, is_answer, is_solution, unrun

_POINTS = 1  # For each exercise.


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


def _exercise(answer: Cell, solution: Cell) -> list[Cell]:
    """Return the cell to answer in, with the solution's code, and the cell that marks it."""
    *opening, check = "".join(answer["source"]).splitlines()
    (name,) = re.findall(r'^bs\.check\("(.+)", answer\)$', check)
    (code,) = re.findall(r"```python\n(.*?)\n```", "".join(solution["source"]), re.S)
    stem = name.replace("/", "-")
    # The opening ends with `answer = ...`, so a blank answer does not inherit the one before.
    solved = [*opening, BEGIN_SOLUTION, code, "### END SOLUTION", check]
    test = [
        "# This cell gives the marks. Run it after the cell above.",
        f'assert {check}, "The answer above is not right yet."',
    ]
    answer_role = _role(f"{stem}-answer", is_marked=False)
    return [
        _code_cell(answer["id"], solved, {**answer["metadata"], "nbgrader": answer_role}),
        _code_cell(solution["id"], test, {"nbgrader": _role(stem, is_marked=True)}),
    ]


def nbgrader_source(lesson: Path) -> bytes:
    """Return a lesson's file with points for each exercise, and solutions that nbgrader removes."""
    notebook = unrun(lesson)
    cells = []
    for place, cell in enumerate(notebook["cells"]):
        if is_answer(cell):
            cells += _exercise(cell, solution=notebook["cells"][place + 1])
        elif not is_solution(cell):
            cells.append(cell)
    return as_file({**notebook, "cells": cells})
