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
        assert "<details>" not in text
        assert "**Answer:**" not in text
        handout, whole = nbformat.reads(text, 4), nbformat.read(lesson, 4)
        nbformat.validate(handout)
        assert handout.cells == [cell for cell in whole.cells if "<details>" not in cell.source]
        assert handout.metadata == whole.metadata


def test_an_untouched_handout_is_not_called_the_user_s(lab):
    first = lab("--no-solutions")
    assert lab("--no-solutions") == first
    again = lab()
    assert "Kept your" not in again
    assert "have no solutions (13 of 13)" in again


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
