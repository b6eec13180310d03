import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

ROOT = Path(__file__).parents[1]
MIXINGS = ["uncorrelated", "assortative", "disassortative"]


def unavailable(reason):
    """Skip, except in CI, where nothing may be skipped."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        unavailable("the reference data in ../shared is not beside this clone")
    return path


def run_python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def printed_equation(network, p, q, times):
    """G[class, time] from the paper's equation, with none of the package's formulas."""
    k, matrix = network.degrees, network.conditional
    beta = q / (k @ network.probabilities)
    solution = solve_ivp(
        lambda t, G: (1 - G) * (p + beta * k * (G @ matrix)),
        (0, times[-1]),
        np.zeros(len(k)),
        method="LSODA",
        t_eval=times,
        rtol=1e-12,
        atol=1e-22,
    )
    assert solution.success
    return solution.y


def assert_valid(network, tolerance=1e-12):
    matrix = network.conditional
    joint = matrix * network.degrees * network.probabilities / network.mean_degree
    assert matrix.min() >= 0
    np.testing.assert_allclose(matrix.sum(axis=0), 1, rtol=0, atol=tolerance)
    np.testing.assert_allclose(joint, joint.T, rtol=0, atol=tolerance)


def ring(times, p, q):
    """Fibich and Gibori's formula."""
    return -np.expm1(-(p + q) * times - q / p * np.expm1(-p * times))


def master_equation(size, rate, seeds, times):
    """Each person's chance of having adopted, [time, person]. `rate(v, adopted)` is v's hazard."""
    states = (np.arange(2**size)[:, None] >> np.arange(size)) & 1
    generator = np.zeros((2**size, 2**size))
    for number, adopted in enumerate(states):
        for v in np.flatnonzero(adopted == 0):
            generator[number, number | 1 << v] = rate(v, adopted)
    generator -= np.diag(generator.sum(axis=1))
    start = sum(1 << v for v in seeds)
    return np.array([expm(generator * time)[start] @ states for time in times])
