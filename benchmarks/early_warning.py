"""The peak time forecast from the hubs, beside that from a random panel of the same size."""

import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import bassym as bs
from benchmarks.measuring import SHARED_DATA, print_table

RUNS, MIN_DEGREE, MONTHS_A_YEAR = 200, 15, 12


def error(times: np.ndarray, network: bs.Network, truth: float, min_degree: int | None) -> float:
    months = int(0.6 * truth * MONTHS_A_YEAR)
    counts = np.histogram(times * MONTHS_A_YEAR, np.arange(months + 1))[0]
    options = {"network": network, "closure": "edge", "min_degree": min_degree}
    with warnings.catch_warnings(action="ignore", category=bs.BassymWarning):
        peak = bs.fit(counts, market=len(times), keep_zeros=True, **options).curve.peak()
    return abs((peak.time if peak else 0) / MONTHS_A_YEAR / truth - 1)


def simulated_study() -> None:
    graph = bs.power_law(2.5, 100).sample_graph(50_000, seed=0)
    runs, random = bs.simulate(graph, runs=RUNS, seed=0), np.random.default_rng(0)
    network = bs.Network(runs.network.degrees, runs.network.probabilities)
    truth, hubs = runs.curve("edge").peak().time, runs.degrees >= MIN_DEGREE
    rows = []
    for name, min_degree in [(f"degree {MIN_DEGREE} and up", MIN_DEGREE), ("random", None)]:
        panels = (run[hubs if min_degree else random.permutation(hubs)] for run in runs.times)
        errors = Parallel(-1)(delayed(error)(panel, network, truth, min_degree) for panel in panels)
        rows.append((name, hubs.sum(), *(f"{x:.1%}" for x in np.quantile(errors, [0.5, 0.9]))))
    print_table(("panel", "people", "median error", "90th percentile"), rows)


def field_data(name: str) -> None:
    times = pd.read_csv(SHARED_DATA / "adoption" / f"{name}_adoptions.csv", index_col=0)["time"]
    graph = bs.read_graph(SHARED_DATA / "adoption" / f"{name}_edges.csv", nodes=times.index)
    network, lead = bs.Network.from_graph(graph), bs.hub_lead(graph, times)
    everyone = bs.adoption_series(graph, times)
    print(f"\n{name}: {lead}; busiest period {everyone.idxmax()}")
    rows = []
    for min_degree in (None, lead.min_degree):
        series = bs.adoption_series(graph, times, min_degree and range(min_degree, len(graph)))
        for closure in ("mean-field", "edge"):
            options = {"network": network, "closure": closure, "min_degree": min_degree}
            fit = bs.fit(series, market=series.attrs["people"], keep_zeros=True, **options)
            peak = "{:.1f} ({:.1f} to {:.1f})".format(*fit.intervals().loc["peak_time"])
            numbers = f"{fit.p:.4f}", f"{fit.q:.3f}", f"{fit.r_squared:.2f}"
            rows.append(("hubs" if min_degree else "everyone", closure, *numbers, peak))
    print_table(("series", "closure", "p", "q", "R²", "peak of everyone"), rows)


if __name__ == "__main__":
    simulated_study()
    if SHARED_DATA.exists():
        field_data("medInnovations")
        field_data("brfarmers")
