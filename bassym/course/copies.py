"""Hand the course's notebooks to a user."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from bassym.errors import InputError

_UPLOAD_SETTINGS = {"websocket_max_message_size": 250_000_000}  # Above the readers' size limits.
_SOLUTION_TAG = "solution"
_SOLUTION_FOLD = "<summary>Solution</summary>"


class Copies(NamedTuple):
    """The lessons in a user's folder.

    Attributes
    ----------
    paths : list of Path
        All of them, in order.
    changed : list of Path
        Those that are neither this release's lesson nor its handout.
    handouts : list of Path
        Those that are untouched, and have no solutions.
    """

    paths: list[Path]
    changed: list[Path]
    handouts: list[Path]


def lessons() -> list[Path]:
    """Return the notebooks, from the installed package or else from the checkout."""
    package = Path(__file__).parents[1]
    installed = package / "notebooks"
    return sorted(
        (installed if installed.is_dir() else package.parent / "notebooks").glob("*.ipynb")
    )


def _is_solution(cell: dict[str, Any]) -> bool:
    # An older copy or a pasted cell may lack the tag, so look for the solution's heading too.
    is_tagged = _SOLUTION_TAG in cell["metadata"].get("tags", ())
    return is_tagged or _SOLUTION_FOLD in "".join(cell["source"])


def handout(lesson: Path) -> bytes:
    """Return a lesson's file without its solutions."""
    notebook = json.loads(lesson.read_bytes())
    notebook["cells"] = [cell for cell in notebook["cells"] if not _is_solution(cell)]
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _holds_solutions(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        return any(map(_is_solution, json.loads(path.read_bytes())["cells"]))
    # A damaged notebook may still show solutions as text.
    except (ValueError, KeyError, TypeError, AttributeError):
        return _SOLUTION_FOLD.encode() in path.read_bytes()


def notebooks_with_solutions(folder: Path) -> list[Path]:
    """Find those in `folder`, under any name, and among the checkpoints that Jupyter hides."""
    paths = [*sorted(folder.glob("*.ipynb")), *sorted(folder.glob(".ipynb_checkpoints/*.ipynb"))]
    return [path for path in paths if _holds_solutions(path)]


def copy_lessons(folder: Path, solutions: bool = True) -> Copies:
    """Copy the notebooks that `folder` lacks, with their solutions or without."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, but the notebooks need a folder. Name another.")
    folder.mkdir(parents=True, exist_ok=True)
    copies = Copies(paths=[], changed=[], handouts=[])
    for lesson in lessons():
        copy = folder / lesson.name
        whole = lesson.read_bytes()
        bare = handout(lesson)
        if not os.path.lexists(copy):
            copy.write_bytes(whole if solutions else bare)
        content = copy.read_bytes() if copy.is_file() else None
        if content not in (whole, bare):
            copies.changed.append(copy)
        elif content != whole:
            copies.handouts.append(copy)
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
