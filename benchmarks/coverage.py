"""How often the nominal 95% intervals cover the truth, on seeded count data."""

import warnings

import numpy as np
from joblib import Parallel, delayed

import bassym as bs
from benchmarks.measuring import print_table

RUNS = 1000


def covered(noise: str, p: float, q: float, market: int, reach: float, seed: int) -> np.ndarray:
    random, curve = np.random.default_rng(seed), bs.classic(p, q)
    peak_time = curve.peak().time
    periods = round(reach * peak_time)
    chances = np.diff(curve.adopted(np.arange(periods + 2)))
    if noise == "Poisson":
        counts = random.poisson(market * chances)
    else:
        counts = random.multinomial(market, [*chances, 1 - chances.sum()])[:-1]
    with warnings.catch_warnings(action="ignore", category=bs.BassymWarning):
        fit = bs.fit(counts[:-1], keep_zeros=True)
    closed = fit.intervals(closed=True).loc[["market"]]
    bounds = np.vstack([fit.intervals(), fit.forecast(1), closed])
    truth = [p, q, market, peak_time, counts[-1], market]
    return (bounds[:, 1] <= truth) & (truth <= bounds[:, 2])


def row(*setting: object) -> tuple[object, ...]:
    hits = Parallel(-1)(delayed(covered)(*setting, seed) for seed in range(RUNS))
    noise, p, q, market, reach = setting
    return (
        noise,
        f"{p}, {q}, {market:,}",
        f"{reach} T",
        *(f"{x:.1%}" for x in np.mean(hits, axis=0)),
    )


if __name__ == "__main__":
    header = (
        "counts",
        "p, q, market",
        "data up to",
        "p",
        "q",
        "market",
        "peak time",
        "next period",
        "market, `closed=True`",
    )
    settings = [
        (noise, *truth, reach)
        for noise in ("Poisson", "fixed market")
        for truth, reaches in [
            ((0.03, 0.4, 10_000), (1.5, 2.5)),
            ((0.005, 0.15, 2000), (0.7, 1.3, 2)),
        ]
        for reach in reaches
    ]
    print_table(header, (row(*setting) for setting in settings))
