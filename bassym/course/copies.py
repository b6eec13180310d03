"""Hand the course's notebooks to a user."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from bassym.errors import InputError

_UPLOAD_SETTINGS = {"websocket_max_message_size": 250_000_000}  # Above the readers' size limits.
_ANSWER_TAG = "answer"
_SOLUTION_TAG = "solution"
_SOLUTION_FOLD = "<summary>Solution</summary>"
BEGIN_SOLUTION = "### BEGIN SOLUTION"  # nbgrader's marker.

Cell = dict[str, Any]
Notebook = dict[str, Any]


class Copies(NamedTuple):
    """The lessons in a user's folder.

    Attributes
    ----------
    paths : list of Path
        All of them, in order.
    changed : list of Path
        Those that are neither this release's lesson nor its handout.
    """

    paths: list[Path]
    changed: list[Path]


def lessons() -> list[Path]:
    """Return the notebooks, from the installed package or else from the checkout."""
    package = Path(__file__).parents[1]
    installed = package / "notebooks"
    return sorted(
        (installed if installed.is_dir() else package.parent / "notebooks").glob("*.ipynb")
    )


def numbered_lessons(numbers: list[int] | None) -> list[Path]:
    """Return the lessons with these numbers, counted from 1, or all of them for None."""
    course = dict(enumerate(lessons(), 1))
    for number in numbers or ():
        if number not in course:
            raise InputError(f"There is no lesson {number}. Choose from 1 to {len(course)}.")
    return [course[number] for number in sorted(set(numbers or course))]


def is_answer(cell: Cell) -> bool:
    """Say whether this is the cell in which an exercise is answered."""
    return _ANSWER_TAG in cell["metadata"].get("tags", ())


def is_solution(cell: Cell) -> bool:
    """Say whether this is an exercise's folded solution."""
    # An older copy or a pasted cell may lack the tag, so look for the solution's heading too.
    is_tagged = _SOLUTION_TAG in cell["metadata"].get("tags", ())
    return is_tagged or _SOLUTION_FOLD in "".join(cell["source"])


def as_file(notebook: Notebook) -> bytes:
    """Lay a notebook out as Jupyter saves it."""
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def unrun(lesson: Path) -> Notebook:
    """Read a lesson, and drop its outputs."""
    notebook = json.loads(lesson.read_bytes())
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return notebook


def handout(lesson: Path, outputs: bool = False) -> bytes:
    """Return a lesson's file without its solutions."""
    notebook = json.loads(lesson.read_bytes()) if outputs else unrun(lesson)
    notebook["cells"] = [cell for cell in notebook["cells"] if not is_solution(cell)]
    return as_file(notebook)


def _has_cell(path: Path, is_wanted: Callable[[Cell], bool]) -> bool:
    """Search a user's notebook. A damaged one has no cells."""
    try:
        return any(map(is_wanted, json.loads(path.read_bytes())["cells"]))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def _holds_solutions(path: Path) -> bool:
    if not path.is_file():
        return False
    # Search the text too, since a damaged notebook may still show its solutions.
    text = path.read_bytes()
    has_marker = any(marker.encode() in text for marker in (_SOLUTION_FOLD, BEGIN_SOLUTION))
    return has_marker or _has_cell(path, is_solution)


def handouts(folder: Path) -> list[Path]:
    """Find the notebooks, under any name, that have exercises but no folded solutions."""
    paths = [path for path in sorted(folder.glob("*.ipynb")) if path.is_file()]
    return [
        path for path in paths if _has_cell(path, is_answer) and not _has_cell(path, is_solution)
    ]


def notebooks_with_solutions(folder: Path) -> list[Path]:
    """Find those in `folder`, under any name, and among the checkpoints that Jupyter hides."""
    paths = [*sorted(folder.glob("*.ipynb")), *sorted(folder.glob(".ipynb_checkpoints/*.ipynb"))]
    return [path for path in paths if _holds_solutions(path)]


def make_folder(folder: Path) -> None:
    """Make the folder for some notebooks, unless it exists."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, but the notebooks need a folder. Name another.")
    folder.mkdir(parents=True, exist_ok=True)


def copy_lessons(folder: Path, solutions: bool = True) -> Copies:
    """Copy the notebooks that `folder` lacks, with their solutions or without."""
    make_folder(folder)
    copies = Copies(paths=[], changed=[])
    for lesson in lessons():
        copy = folder / lesson.name
        whole = lesson.read_bytes()
        bare = handout(lesson, outputs=True)
        if not os.path.lexists(copy):
            copy.write_bytes(whole if solutions else bare)
        content = copy.read_bytes() if copy.is_file() else None
        if content not in (whole, bare):
            copies.changed.append(copy)
        copies.paths.append(copy)
    return copies


def open_lab(notebook: Path, options: list[str]) -> int:
    """Run JupyterLab in the notebook's folder, opened on it."""
    notebook = notebook.parent.resolve() / notebook.name
    command = [
        *(sys.executable, "-m", "jupyterlab"),
        f"--ServerApp.root_dir={notebook.parent}",
        f"--LabApp.default_url=/lab/tree/{notebook.name}",
        *options,
    ]
    if not any("tornado_settings" in option for option in options):
        # By default Jupyter drops an upload above 10 MB, and tells nobody.
        command.insert(3, f"--ServerApp.tornado_settings={_UPLOAD_SETTINGS}")
    if os.name == "posix":
        # Replace this process, so that Jupyter itself handles Ctrl-C and its shutdown prompt.
        sys.stdout.flush()
        os.execv(sys.executable, command)
    return subprocess.call(command)
