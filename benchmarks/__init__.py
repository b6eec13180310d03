"""Timings and accuracy studies. `make bench` runs all, and `python -m benchmarks.NAME` one."""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
