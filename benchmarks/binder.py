"""The memory of Jupyter and all its kernels, as a student opens and runs each lesson in turn."""

import json
import os
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import psutil

from bassym.course.copies import lessons
from benchmarks.measuring import print_table
from tests.lab import running_lab
from tests.test_binder import BINDER_LAB, open_home, run_in_new_tab
from tests.test_browser import laptop_page

MOST_MEGABYTES = 2000
SAMPLE_SECONDS = 0.1
FAILED_CELLS = """() => window.jupyterapp.shell.currentWidget.model.toJSON().cells.filter(cell =>
    cell.cell_type == 'code' && cell.source.trim()
    && (!cell.execution_count || cell.outputs.some(output => output.output_type == 'error'))
).length"""


def megabytes(server: psutil.Process) -> float:
    """Add up resident memory. Shared libraries count once for each process, so this errs high."""
    total = 0
    for process in [server, *server.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


def peaks_by_lesson(home: Path) -> list[tuple[str, int]]:
    """Return the highest total from the opening of each lesson to its last cell."""
    samples: list[float] = []
    finished = threading.Event()
    rows = []
    with running_lab(BINDER_LAB, home) as lab, laptop_page() as page:
        report = json.loads(next(home.glob("RUNTIME_DIR/jpserver-*.json")).read_text())
        server = psutil.Process(report["pid"])
        server.cpu_affinity([min(os.sched_getaffinity(0))])

        def sample() -> None:
            while not finished.wait(SAMPLE_SECONDS):
                samples.append(megabytes(server))

        threading.Thread(target=sample, daemon=True).start()
        open_home(page, *lab)
        for lesson in lessons():
            first = len(samples)
            run_in_new_tab(page, lesson.name)
            if page.evaluate(FAILED_CELLS):
                sys.exit(f"{lesson.name} did not run to its end.")
            rows.append((lesson.stem, round(max(samples[first:]))))
        finished.set()
    return rows


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        peaks = peaks_by_lesson(Path(folder))
    print_table(("after opening", "MB in all"), peaks)
    if max(size for _, size in peaks) >= MOST_MEGABYTES:
        sys.exit(f"Jupyter passed {MOST_MEGABYTES} MB.")
