"""The bias and coverage of `fit_adoptions`, and what it says of two field studies."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import bassym as bs
from bassym.errors import collected_warnings
from benchmarks.measuring import SHARED_DATA, print_table

TRUTH, FITS = np.array([0.03, 0.4]), 100


def observed(runs: bs.Simulation, run: int, end: float) -> dict:
    """Return one run's times as a study that ends at `end` would have them."""
    return dict(
        zip(runs.nodes, np.where(runs.times[run] <= end, runs.times[run], np.nan), strict=True)
    )


def intervals(graph: object, times: dict, end: float, period: float | None) -> np.ndarray:
    with collected_warnings():
        return bs.fit_adoptions(graph, times, end, period).intervals().to_numpy()


def simulated_study() -> None:
    graph = bs.read_graph(SHARED_DATA / "graphs" / "CA-GrQc.txt")
    runs, rows = bs.simulate(graph, *TRUTH, runs=FITS, seed=0), []
    for end in (2, 5):
        for name, period in (("exact", None), ("whole years", 1)):
            tasks = (
                delayed(intervals)(graph, observed(runs, n, end), end, period) for n in range(FITS)
            )
            estimates, lower, upper = np.transpose(Parallel(-1)(tasks), (2, 0, 1))
            p, q = estimates.mean(axis=0)
            covered = ((lower <= TRUTH) & (upper >= TRUTH)).mean(axis=0)
            rows.append((end, name, f"{p:.4f}", f"{q:.3f}", *(f"{x:.0%}" for x in covered)))
    print_table(("data to t =", "times", "mean p", "mean q", "p covered", "q covered"), rows)


def field_fit(name: str) -> bs.AdoptionFit:
    times = pd.read_csv(SHARED_DATA / "adoption" / f"{name}_adoptions.csv", index_col=0)["time"]
    graph = bs.read_graph(SHARED_DATA / "adoption" / f"{name}_edges.csv", nodes=times.index)
    return bs.fit_adoptions(graph, times, period=1)


if __name__ == "__main__":
    with collected_warnings():
        simulated_study()
        for study in ("medInnovations", "brfarmers"):
            print(f"\n{study}\n{field_fit(study)}")
