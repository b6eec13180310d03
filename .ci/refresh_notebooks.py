"""Run the notebooks and store their outputs, in a form that reads well without a kernel."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

WIDGET = "application/vnd.jupyter.widget-view+json"


def is_live(output: nbformat.NotebookNode) -> bool:
    """Tell a panel, which does not show without a kernel, or what a progress bar has left."""
    data = output.get("data", {})
    return WIDGET in data or data == {"text/plain": ""}


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook, timeout=120, record_timing=False, store_widget_state=False, coalesce_streams=True
    ).execute()
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if not is_live(output)]
        for output in cell.get("outputs", []):
            # With no live panel to hide, a still needs only its picture.
            if "bassym-still" in output.get("data", {}).get("text/html", ""):
                del output.data["text/html"]
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(name, flush=True)
        refresh(Path(name))
