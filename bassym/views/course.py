"""Hand the course's notebooks to a user."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from bassym.errors import InputError


def lessons() -> list[Path]:
    """Return the notebooks, from the installed package or else from the checkout."""
    package = Path(__file__).parents[1]
    installed = package / "notebooks"
    return sorted(
        (installed if installed.is_dir() else package.parent / "notebooks").glob("*.ipynb")
    )


def copy_lessons(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks that `folder` lacks. Return all of them, and those that differ."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, but the notebooks need a folder. Name another.")
    folder.mkdir(parents=True, exist_ok=True)
    copies, kept = [], []
    for lesson in lessons():
        copy = folder / lesson.name
        if not os.path.lexists(copy):
            shutil.copyfile(lesson, copy)
        elif not copy.is_file() or copy.read_bytes() != lesson.read_bytes():
            kept.append(copy)
        copies.append(copy)
    return copies, kept


def open_lab(notebook: Path, options: list[str]) -> int:
    """Run JupyterLab in the notebook's folder, opened on it."""
    notebook = notebook.parent.resolve() / notebook.name
    command = [
        *(sys.executable, "-m", "jupyterlab"),
        f"--ServerApp.root_dir={notebook.parent}",
        f"--LabApp.default_url=/lab/tree/{notebook.name}",
        *options,
    ]
    if os.name == "posix":
        # Becoming Jupyter leaves Ctrl-C and its shutdown prompt to it.
        sys.stdout.flush()
        os.execv(sys.executable, command)
    return subprocess.call(command)
