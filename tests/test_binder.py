import sys

import nbformat
import pytest
from playwright.sync_api import expect

from bassym.course.copies import lessons
from tests.lab import ROOT, bassym_lab, running_lab
from tests.test_browser import ERRORS, PATIENCE, command, laptop_page

pytestmark = [pytest.mark.jupyter, pytest.mark.slow]

BINDER_LAB = bassym_lab(ROOT / "binder" / "start", sys.executable, "-m", "bassym")
KERNEL = "window.jupyterapp.shell.currentWidget.sessionContext?.session?.kernel"
RUNNING = "[...window.jupyterapp.serviceManager.sessions.running()].map(s => s.path).sort().join()"


def open_home(page, url, token):
    page.goto(f"{url}lab?reset&token={token}")
    page.wait_for_function("window.jupyterapp?.shell.currentWidget")


def open_tab(page, name):
    """Open a notebook beside the others, or go back to its tab."""
    page.evaluate(
        "path => window.jupyterapp.commands.execute('docmanager:open', {path}).then(() => null)",
        name,
    )
    page.wait_for_function(
        "path => window.jupyterapp.shell.currentWidget.context?.path == path", arg=name
    )


def run_in_new_tab(page, name):
    open_tab(page, name)
    page.wait_for_function(f"{KERNEL}?.status == 'idle'")
    command(page, "notebook:run-all-cells")


def test_binder_keeps_three_kernels_and_a_stopped_lesson_runs_again(tmp_path):
    notebook = nbformat.read(lessons()[0], as_version=4)
    notebook.cells = [*map(nbformat.v4.new_code_cell, ["total = 40", "print(total + 2)"])]
    with running_lab(BINDER_LAB, tmp_path) as lab, laptop_page() as page:
        output = page.locator(".jp-OutputArea-output:visible")
        open_home(page, *lab)
        for name in "abcd":
            nbformat.write(notebook, tmp_path / "course" / f"{name}.ipynb")
            run_in_new_tab(page, f"{name}.ipynb")
        page.wait_for_function(f"{RUNNING} == 'b.ipynb,c.ipynb,d.ipynb'")

        open_tab(page, "a.ipynb")
        expect(output).to_have_text("42")
        command(page, "notebook:clear-all-cell-outputs")
        command(page, "runmenu:restart-and-run-all")
        expect(output).to_have_text("42", timeout=PATIENCE)
        page.wait_for_function(f"{RUNNING} == 'a.ipynb,c.ipynb,d.ipynb'")
        expect(page.locator(f"{ERRORS}, .jp-Dialog")).to_have_count(0)
