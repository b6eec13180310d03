"""What the benchmarks share."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
SHARED_DATA = ROOT.parent / "shared" / "data"

# getrusage would include the parent's memory from before the process was started.
PRINT_PEAK_MEGABYTES = (
    "print(next(int(line.split()[1]) * 1024 / 1e6 for line in open('/proc/self/status') "
    "if line.startswith('VmHWM')))"
)


def side_by_side(*tasks: Callable[[], Any], rounds: int) -> list[float]:
    """Return each task's median seconds. They take turns, so that they share any disturbance."""
    seconds: list[list[float]] = [[] for _ in tasks]
    for _ in range(rounds):
        for task, record in zip(tasks, seconds, strict=True):
            start = time.perf_counter()
            task()
            record.append(time.perf_counter() - start)
    return list(map(median, seconds))


def in_new_process(code: str, checkout: Path = ROOT) -> tuple[str, str]:
    """Return the seconds that `code` takes after importing bassym, and the peak megabytes."""
    script = (
        "import time, bassym as bs\nbs.solve, bs.power_law\nstart = time.perf_counter()\n"
        f"{code}\nprint(time.perf_counter() - start)\n{PRINT_PEAK_MEGABYTES}"
    )
    command = [sys.executable, "-W", "ignore", "-c", script]
    output = subprocess.check_output(command, cwd=checkout, text=True)
    seconds, megabytes = map(float, output.split())
    return f"{seconds:.2f}", f"{megabytes:.0f}"


def last_output(notebook: nbformat.NotebookNode, code: str) -> str:
    """Run a notebook and then `code` in a clean kernel, and return what `code` printed."""
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    return "".join(output.get("text", "") for output in notebook.cells[-1].outputs)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a Markdown table, row by row."""
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
