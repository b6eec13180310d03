"""Each lesson's time on one core, and its kernel's peak memory, against what Binder guarantees."""

import os
import sys
import time

import nbformat

from bassym.course.copies import lessons
from benchmarks.measuring import PRINT_PEAK_MEGABYTES, last_output, print_table

MOST_SECONDS, MOST_MEGABYTES = 60, 450

if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    rows = []
    for path in lessons():
        start = time.perf_counter()
        megabytes = float(last_output(nbformat.read(path, as_version=4), PRINT_PEAK_MEGABYTES))
        rows.append((path.stem, round(time.perf_counter() - start, 1), round(megabytes)))
    print_table(("lesson", "seconds", "MB"), rows)
    if any(seconds >= MOST_SECONDS or size >= MOST_MEGABYTES for _, seconds, size in rows):
        sys.exit(f"A lesson is past {MOST_SECONDS} seconds or {MOST_MEGABYTES} MB.")
