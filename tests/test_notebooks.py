import ast
import json
import re

import nbformat
import pytest
from nbclient import NotebookClient

from bassym.course.copies import lessons
from bassym.course.exercises import catalogue

every_lesson = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)
DECIMAL = r"\d+\.\d+(?:e-?\d+)?"
NOT_PROSE = r"```.*?```|\]\(.*?\)|arXiv:[\d.]+"
SOLUTION = (
    r"<details>\n<summary>Solution</summary>\n\n.+\n\n```python\n.+```\n\n"
    r"\*\*Answer:\*\* `.+\n\n</details>"
)
OUTCOME = r"<details>\n<summary>What happens</summary>\n\n.+\n\n</details>"
WORDS = r"\*\*In words\.\*\* .+\n\n\*Double-click here, and write your answer\.\*"
FURTHER = "*(Going further)*"


def text_of(cell):
    parts = [cell.source]
    for output in cell.outputs:
        parts += [output.get("text", ""), output.get("data", {}).get("text/plain", "")]
    return "\n".join(parts)


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def exercise_name(answer_cell):
    return re.search(r'answer = \.\.\.\nbs\.check\("(.+)", answer\)$', answer_cell.source)[1]


def trial_of(solution, name):
    """Code that checks a solution's own answer, and the one that it states.

    It runs on a copy of the lesson's names, so that nothing later can lean on it.
    """
    (code,) = re.findall(r"```python\n(.*?)```", solution.source, re.S)
    stated = re.search(r"\*\*Answer:\*\* `(.+?)`", solution.source)[1]
    for answer in "answer", stated:
        code += f"verdict = bs.check({name!r}, {answer})\nassert verdict, verdict\n"
    return f"exec({code!r}, dict(globals()))"


def with_solutions_as_cells(notebook):
    cells, solutions = [], tagged(notebook, "solution")
    names = map(exercise_name, tagged(notebook, "answer"))
    for cell in notebook.cells:
        if cell in solutions:
            cells.append(nbformat.v4.new_code_cell(trial_of(cell, next(names))))
        cells.append(cell)
    notebook.cells = cells
    return notebook


def assert_unanswered(notebook):
    for cell in tagged(notebook, "answer"):
        assert "Not answered yet" in cell.outputs[-1].data["text/plain"]


def unsupported_numbers(cells):
    """Decimals in the prose that no code cell nearby holds or prints, to the digits quoted."""
    for n, cell in enumerate(cells):
        if cell.cell_type == "markdown":
            before = [other for other in cells[:n] if other.cell_type == "code"][-2:]
            after = [other for other in cells[n:] if other.cell_type == "code"][:2]
            known = [
                float(x) for near in before + after for x in re.findall(DECIMAL, text_of(near))
            ]
            prose = re.sub(NOT_PROSE, "", cell.source, flags=re.S)
            for quoted, decimals in re.findall(r"(\d+\.(\d+))", prose):
                half_a_digit = 0.5000001 * 10 ** -len(decimals)
                if not any(abs(value - float(quoted)) <= half_a_digit for value in known):
                    yield quoted


def test_a_misquoted_number_is_noticed():
    cells = [nbformat.v4.new_code_cell("4.1247"), nbformat.v4.new_markdown_cell("4.12, not 4.13")]
    assert list(unsupported_numbers(cells)) == ["4.13"]


@every_lesson
@pytest.mark.jupyter
@pytest.mark.slow
def test_the_lesson_and_its_solutions_run_and_match_the_prose(path, tmp_path):
    notebook = with_solutions_as_cells(nbformat.read(path, as_version=4))
    client = NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}})
    client.execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert "Error: " not in json.dumps(notebook.metadata.get("widgets", {}))
    assert list(unsupported_numbers(notebook.cells)) == []
    assert_unanswered(notebook)


@every_lesson
def test_the_stored_lesson_reads_well_without_a_kernel(path):
    text, notebook = path.read_text(encoding="utf-8"), nbformat.read(path, as_version=4)
    assert path.stat().st_size < 600_000
    assert "widgets" not in notebook.metadata
    assert "widget-view" not in text
    assert not re.search(r"site-packages|/(home|root|tmp|Users)/|it/s|iopub", text)
    assert "?**" in notebook.cells[0].source
    assert "**Predict" in text
    assert "<details>" in text
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    panels = [cell for cell in code if "A bassym panel" in text_of(cell)]
    assert panels
    assert all("image/png" in cell.outputs[-1].data for cell in panels)
    assert_unanswered(notebook)


@every_lesson
def test_each_exercise_has_a_question_a_cell_to_answer_in_and_a_solution(path):
    notebook = nbformat.read(path, as_version=4)
    cells, answers = notebook.cells, tagged(notebook, "answer")
    topic = catalogue.TOPICS[lessons().index(path)]
    names = [name for name in catalogue.names() if name.startswith(f"{topic}/")]
    assert [exercise_name(cell) for cell in answers] == names

    solutions, words = tagged(notebook, "solution"), []
    for number, (answer, solution) in enumerate(zip(answers, solutions, strict=True), 1):
        place = cells.index(answer)
        question = cells[place - 1].source
        assert question.startswith(f"**{number}.** ")
        assert question.count("?") <= 1, "a second part needs a cell of its own"
        assert re.fullmatch(SOLUTION, solution.source, re.S)
        words += cells[place + 1 : cells.index(solution)]
    assert words == tagged(notebook, "words")
    assert all(re.fullmatch(WORDS, cell.source, re.S) for cell in words)
    folded = [cell for cell in cells if "<details>" in cell.source]
    assert [cell for cell in folded if not re.fullmatch(OUTCOME, cell.source, re.S)] == solutions


@every_lesson
def test_no_cell_depends_on_an_answer(path):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    answers = tagged(notebook, "answer")
    assert code[-len(answers) :] == answers


@every_lesson
def test_each_prediction_is_answered_after_its_panel(path):
    events = []
    for cell in nbformat.read(path, as_version=4).cells:
        events += re.findall(r"\*\*Predict|bs\.explore|What happens(?=</summary>)", cell.source)
    story = " ".join(events)
    assert story.count("**Predict bs.explore What happens") == story.count("**Predict") > 0


def is_folded(output):
    data = output.get("data", {})
    return re.fullmatch(r"<details>.+</details>", data.get("text/html", ""), re.S)


@every_lesson
def test_only_the_panel_shows_between_a_prediction_and_its_folded_outcome(path):
    cells = nbformat.read(path, as_version=4).cells
    predictions = [n for n, cell in enumerate(cells) if "**Predict" in cell.source]
    outcomes = [n for n, cell in enumerate(cells) if re.fullmatch(OUTCOME, cell.source, re.S)]
    for start, end in zip(predictions, outcomes, strict=True):
        for cell in cells[start:end]:
            if "bs.explore" not in cell.source:
                assert all(map(is_folded, cell.get("outputs", []))), cell.source


def test_the_steps_of_each_long_proof_are_folded():
    cells = nbformat.read(lessons()[4], as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    texts = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    long_proofs = [text for text in texts if "(3) By" in text]
    assert len(long_proofs) == 3
    for proof in long_proofs:
        assert ") By" not in re.sub(r"<details>.+</details>", "", proof, flags=re.S)


def names_in(cells):
    """The names that some cells and their solutions set, and those that they read."""
    sources = [cell.source for cell in cells if cell.cell_type == "code"]
    for cell in cells:
        sources += re.findall(r"```python\n(.*?)```", cell.source, re.S)
    written, read = set(), set()
    for node in ast.walk(ast.parse("\n".join(sources))):
        match node:
            case ast.Name(id=name, ctx=ast.Load()):
                read.add(name)
            case ast.Name(id=name) | ast.FunctionDef(name=name) | ast.arg(arg=name):
                written.add(name)
            case ast.alias():
                written.add(node.asname or node.name)
    return written, read


@pytest.mark.parametrize("path", lessons()[3:5], ids=lambda path: path.stem)
def test_the_core_exercises_need_nothing_from_going_further(path):
    cells = nbformat.read(path, as_version=4).cells

    def place_of(text):
        return next(n for n, cell in enumerate(cells) if text in cell.source)

    further, exercises = place_of("## Going further"), place_of("## Exercises")
    assert cells[place_of(FURTHER)].source.startswith("**3.** ")
    written, read = names_in(cells[:further] + cells[exercises : place_of(FURTHER)])
    written_further, _ = names_in(cells[further:exercises])
    assert written_further
    assert (read - written) & written_further == set()


@pytest.mark.parametrize("path", lessons()[1:], ids=lambda path: path.stem)
def test_the_first_lesson_lists_the_time_that_each_other_states(path):
    opening = nbformat.read(path, as_version=4).cells[0].source
    stated = re.findall(r"about (\d+)", re.search(r"\*\*Time:\*\* .+?\n\n", opening, re.S)[0])
    first = lessons()[0].read_text(encoding="utf-8")
    listed = re.search(rf"\]\({path.name}\) \|.+\|(.+)\|", first)[1]
    assert re.findall(r"\d+", listed) == stated


@every_lesson
def test_the_lesson_opens_with_its_aims_and_ends_with_a_recap_sources_and_a_link(path):
    cells = nbformat.read(path, as_version=4).cells
    assert re.search(r"\*\*Time:\*\* about \d+ minutes", cells[0].source)
    assert "you will be able to:\n\n- " in cells[0].source
    ending = r"## Recap\n\n- .+\n\n## Sources\n\n- .+\n\n\*\*Next:\*\* (.+)"
    onward = re.fullmatch(ending, cells[-1].source, re.S)[1]
    following = lessons()[(lessons().index(path) + 1) % len(lessons())]
    assert f"]({following.name})" in onward


@every_lesson
def test_the_lesson_links_only_to_what_a_pip_user_has(path):
    cells = nbformat.read(path, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    targets = re.findall(r"\]\((?!https://)(.+?)\)", prose)
    assert set(targets) <= {lesson.name for lesson in lessons()}
    assert not re.search(r"docs/|README|manual", prose)
