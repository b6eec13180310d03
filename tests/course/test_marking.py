import csv
import re
import shlex
import shutil
import subprocess

import nbformat
import pytest

import bassym as bs
from bassym.cli import main
from bassym.course import copies, marking
from bassym.course.exercises import catalogue
from tests.support import ROOT, unavailable

FIRST = copies.lessons()[0].name
STUB = "raise NotImplementedError()"
WORDS_STUB = "YOUR ANSWER HERE"
PLACEHOLDER = "*Double-click here, and write your answer.*"


def cells_with(role, notebook, kind="code"):
    cells = [cell for cell in notebook.cells if cell.cell_type == kind]
    return [cell for cell in cells if cell.metadata.get("nbgrader", {}).get(role)]


@pytest.mark.parametrize(
    ("lesson", "topic"),
    [*zip(copies.lessons(), catalogue.TOPICS, strict=True)],
    ids=catalogue.TOPICS,
)
def test_each_exercise_gets_a_cell_to_answer_in_and_a_locked_cell_with_points(lesson, topic):
    source = nbformat.reads(marking.nbgrader_source(lesson).decode(), 4)
    nbformat.validate(source)
    names = [name for name in catalogue.names() if name.startswith(f"{topic}/")]
    answers = cells_with("solution", source)
    tests = cells_with("grade", source)
    for name, answer, test in zip(names, answers, tests, strict=True):
        assert source.cells.index(test) == source.cells.index(answer) + 1
        assert f'assert bs.check("{name}", answer)' in test.source
        assert test.metadata.nbgrader.points == 1
        assert test.metadata.nbgrader.locked
        compile(answer.source, name, "exec")

    words = cells_with("solution", source, "markdown")
    assert words == [cell for cell in source.cells if "words" in cell.metadata.get("tags", [])]
    assert words == cells_with("grade", source, "markdown")
    assert all(cell.metadata.nbgrader.points == 0 for cell in words)

    ids = [cell.metadata.nbgrader.grade_id for cell in answers + tests + words]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch(r"[\w-]+", grade_id) for grade_id in ids)

    solution = re.compile(r"### BEGIN SOLUTION\n.+### END SOLUTION\n?", re.S)
    assert all(solution.search(cell.source) for cell in answers + words)
    released = [
        solution.sub(PLACEHOLDER if cell in words else "", cell.source)
        for cell in source.cells
        if cell not in tests
    ]
    handout = nbformat.reads(copies.handout(lesson).decode(), 4)
    instructions = (
        "Put your answer in place of `...`",
        f"Replace `{STUB}` with code that sets `answer`",
    )
    assert released == [cell.source.replace(*instructions) for cell in handout.cells]
    assert sum(instructions[1] in text for text in released) == 1
    assert not any(cell.get("outputs") for cell in source.cells)


def submit(course, student, answers, test=None):
    """Fill in the released notebook, and put `test` in place of each locked cell."""
    notebook = nbformat.read(course / "release/week1" / FIRST, 4)
    for cell, answer in zip(cells_with("solution", notebook), answers, strict=True):
        assert STUB in cell.source
        cell.source = cell.source.replace(STUB, answer)
    for cell in cells_with("grade", notebook):
        cell.source = test or cell.source
    for cell in cells_with("solution", notebook, "markdown"):
        assert cell.source.endswith(f"?\n\n{WORDS_STUB}")
        cell.source = cell.source.replace(WORDS_STUB, f"The words of {student}.")
    folder = course / "submitted" / student / "week1"
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / FIRST)


@pytest.mark.slow
@pytest.mark.jupyter
def test_the_manual_s_commands_mark_a_class(tmp_path, monkeypatch):
    if not shutil.which("nbgrader"):
        unavailable("nbgrader is not on the PATH; install .[nbgrader] in an environment of its own")
    monkeypatch.chdir(tmp_path)
    manual = (ROOT / "docs/course.md").read_text(encoding="utf-8")
    lines = re.findall(
        r"^(?:bassym .*--nbgrader|nbgrader \w+ week1.*|nbgrader export)$", manual, re.M
    )
    write, generate, autograde, export = map(shlex.split, lines)

    assert main(write[1:]) == 0
    subprocess.run(generate, check=True, timeout=120)
    release = tmp_path / "release/week1"
    assert copies.handouts(release) == [release / FIRST]
    assert copies.notebooks_with_solutions(release) == []
    released = (release / FIRST).read_text(encoding="utf-8")
    assert "time_to(0.9)" not in released
    assert "slow to hear" not in released
    assert "<summary>What happens</summary>" in released

    submit(tmp_path, "full", ["answer = on_a_network.time_to(0.9)", "answer = 3.96"])
    submit(tmp_path, "blank", [STUB, STUB])
    submit(tmp_path, "partly", ["answer = 11.3", "answer = 3.96"], test="assert True")
    subprocess.run(autograde, check=True, timeout=600)
    subprocess.run(export, check=True, timeout=120)
    with open("grades.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    marks = {row["student_id"]: float(row["score"]) for row in rows}
    assert marks == {"full": 2, "blank": 0, "partly": 1}
    assert {float(row["max_score"]) for row in rows} == {2}
    marked = (tmp_path / "autograded/full/week1" / FIRST).read_text(encoding="utf-8")
    assert marked.count("The words of full.") == 2


def test_a_verdict_counts_the_lesson_s_latest_right_answers(monkeypatch):
    monkeypatch.setattr(catalogue, "_right", {"curve/rising-half"})
    assert "0 of this lesson's 2 " in bs.check("start/doubling", 1).tally
    assert "1 of" in bs.check("start/doubling", 3.96).tally
    assert "1 of" in bs.check("start/doubling", 3.96).tally
    assert "You have 2 of" in bs.check("start/ninety-percent", 13.1)._repr_html_()
    assert "1 of" in bs.check("start/doubling", 1).tally
    bs.check("start/ninety-percent", ...)
    assert "0 of" in bs.check("start/doubling", 1).tally
