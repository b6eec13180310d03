import nbformat
import pytest

from bassym.cli import main
from bassym.course import copies

FIRST = copies.lessons()[0].name


@pytest.fixture
def lab(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(copies, "open_lab", lambda *_: 0)

    def run(*flags):
        assert main(["lab", str(tmp_path), *flags]) == 0
        return capsys.readouterr().out

    return run


def test_a_handout_is_the_lesson_without_its_solutions(lab, tmp_path):
    assert "without solutions" in lab("--no-solutions")
    for lesson in copies.lessons():
        text = (tmp_path / lesson.name).read_text(encoding="utf-8")
        assert "<summary>Solution" not in text
        assert "<summary>What happens" in text
        assert "**Answer:**" not in text
        handout, whole = nbformat.reads(text, 4), nbformat.read(lesson, 4)
        nbformat.validate(handout)
        assert handout.cells == [cell for cell in whole.cells if "**Answer:**" not in cell.source]
        assert handout.metadata == whole.metadata


def test_an_untouched_handout_is_not_called_the_user_s(lab):
    lab("--no-solutions")
    assert "Kept your" not in lab("--no-solutions")
    assert "Kept your" not in lab()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_handout_writes_the_chosen_lessons_without_solutions_or_outputs(tmp_path, monkeypatch):
    monkeypatch.setattr(copies, "open_lab", lambda *_: pytest.fail("a server was started"))
    assert main(["handout", str(tmp_path), "--lessons", "9", "1", "9"]) == 0
    chosen = [copies.lessons()[0], copies.lessons()[8]]
    assert set(contents(tmp_path)) == {lesson.name for lesson in chosen}
    for lesson in chosen:
        handout = nbformat.read(tmp_path / lesson.name, 4)
        nbformat.validate(handout)
        whole = [cell.source for cell in nbformat.read(lesson, 4).cells]
        kept = [source for source in whole if "**Answer:**" not in source]
        assert [cell.source for cell in handout.cells] == kept
        assert not any(cell.get("outputs") or cell.get("execution_count") for cell in handout.cells)


def test_handout_replaces_a_file_only_when_forced(tmp_path, capsys):
    last = tmp_path / copies.lessons()[-1].name
    last.write_bytes(b"mine")
    assert main(["handout", str(tmp_path)]) == 2
    assert "--force" in capsys.readouterr().err
    assert contents(tmp_path) == {last.name: b"mine"}
    assert main(["handout", str(tmp_path), "--force"]) == 0
    assert copies.handouts(tmp_path) == [tmp_path / lesson.name for lesson in copies.lessons()]


@pytest.mark.parametrize("number", ["0", "-1", "14"])
def test_handout_refuses_a_lesson_that_does_not_exist(tmp_path, capsys, number):
    assert main(["handout", str(tmp_path / "new"), "--lessons", "1", number]) == 2
    assert f"no lesson {number}. Choose from 1 to 13" in capsys.readouterr().err
    assert contents(tmp_path) == {}


def test_handout_warns_of_an_nbgrader_source_in_its_folder(tmp_path, capsys):
    main(["handout", str(tmp_path), "--lessons", "1", "--nbgrader"])
    main(["handout", str(tmp_path), "--lessons", "2"])
    assert FIRST in capsys.readouterr().out.partition("Do not hand out")[2]


@pytest.mark.parametrize("lab_flags", [[], ["--no-solutions"]])
@pytest.mark.parametrize("handout_flags", [[], ["--nbgrader"]])
def test_lab_opens_a_worked_handout_and_adds_nothing(
    tmp_path, monkeypatch, lab_flags, handout_flags
):
    opened = []
    monkeypatch.setattr(copies, "open_lab", lambda notebook, _: opened.append(notebook))
    main(["handout", str(tmp_path), "--lessons", "9", *handout_flags])
    (given,) = tmp_path.iterdir()
    worked = given.rename(tmp_path / "homework.ipynb")
    worked.write_bytes(worked.read_bytes().replace(b"answer = ...", b"answer = 3"))
    before = contents(tmp_path)
    main(["lab", str(tmp_path), *lab_flags])
    assert contents(tmp_path) == before
    assert opened == [worked]


def test_lab_restores_a_deleted_lesson_beside_a_user_s_own_notebook(lab, tmp_path):
    lab()
    cell = nbformat.v4.new_code_cell('bs.check("start/doubling", 4)')
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "notes.ipynb")
    (tmp_path / FIRST).unlink()
    lab()
    assert (tmp_path / FIRST).read_bytes() == copies.lessons()[0].read_bytes()


def test_copies_with_solutions_are_kept_and_named(lab, tmp_path):
    lab()
    said = lab("--no-solutions")
    assert "Do not hand out" in said
    assert "without solutions" not in said
    assert "Kept your" not in said
    for lesson in copies.lessons():
        assert lesson.name in said
        assert (tmp_path / lesson.name).read_bytes() == lesson.read_bytes()


@pytest.mark.parametrize(
    "name", [FIRST, "renamed.ipynb", ".ipynb_checkpoints/01-start-here-checkpoint.ipynb"]
)
def test_a_solution_without_a_tag_is_found_wherever_it_is(lab, tmp_path, name):
    cell = nbformat.v4.new_markdown_cell("**1.** Why?\n<details>\n<summary>Solution</summary>")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / name)
    assert name in lab("--no-solutions").partition("Do not hand out")[2]


@pytest.mark.parametrize("content", [b"edited", b"\xff", b"[]", b'{"cells": [1]}'])
def test_a_user_s_file_is_never_overwritten(lab, tmp_path, content):
    (tmp_path / FIRST).write_bytes(content)
    assert f"Kept your {FIRST}" in lab("--no-solutions")
    assert (tmp_path / FIRST).read_bytes() == content
