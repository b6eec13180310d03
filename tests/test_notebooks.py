import json
import re

import nbformat
import pytest
from nbclient import NotebookClient

from bassym.views.course import lessons

every_lesson = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)
DECIMAL = r"\d+\.\d+(?:e-?\d+)?"


def text_of(cell):
    parts = [cell.source]
    for output in cell.outputs:
        parts += [output.get("text", ""), output.get("data", {}).get("text/plain", "")]
    return "\n".join(parts)


def with_solutions_as_cells(notebook):
    cells = []
    for cell in notebook.cells:
        if "<details>" in cell.source:
            codes = re.findall(r"```python\n(.*?)```", cell.source, re.S)
            assert codes, "a solution has no code"
            cells += map(nbformat.v4.new_code_cell, codes)
        cells.append(cell)
    notebook.cells = cells
    return notebook


def unsupported_numbers(cells):
    """Decimals in the prose that no code cell nearby holds or prints, to the digits quoted."""
    for n, cell in enumerate(cells):
        if cell.cell_type == "markdown":
            before = [other for other in cells[:n] if other.cell_type == "code"][-2:]
            after = [other for other in cells[n:] if other.cell_type == "code"][:2]
            known = [
                float(x) for near in before + after for x in re.findall(DECIMAL, text_of(near))
            ]
            prose = re.sub(r"```.*?```|\]\(.*?\)", "", cell.source, flags=re.S)
            for quoted, decimals in re.findall(r"(\d+\.(\d+))", prose):
                half_a_digit = 0.5000001 * 10 ** -len(decimals)
                if not any(abs(value - float(quoted)) <= half_a_digit for value in known):
                    yield quoted


def test_a_misquoted_number_is_noticed():
    cells = [nbformat.v4.new_code_cell("4.1247"), nbformat.v4.new_markdown_cell("4.12, not 4.13")]
    assert list(unsupported_numbers(cells)) == ["4.13"]


@every_lesson
@pytest.mark.slow
def test_the_lesson_and_its_solutions_run_and_match_the_prose(path, tmp_path):
    notebook = with_solutions_as_cells(nbformat.read(path, as_version=4))
    client = NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}})
    client.execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert "Error: " not in json.dumps(notebook.metadata.get("widgets", {}))
    assert list(unsupported_numbers(notebook.cells)) == []


@every_lesson
def test_the_stored_lesson_reads_well_without_a_kernel(path):
    text, notebook = path.read_text(encoding="utf-8"), nbformat.read(path, as_version=4)
    assert path.stat().st_size < 600_000
    assert "widgets" not in notebook.metadata and "widget-view" not in text
    assert not re.search(r"site-packages|/(home|root|tmp|Users)/|it/s|iopub", text)
    assert "?**" in notebook.cells[0].source and "**Predict" in text and "<details>" in text
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    panels = [cell for cell in code if "A bassym panel" in text_of(cell)]
    assert panels and all("image/png" in cell.outputs[-1].data for cell in panels)
