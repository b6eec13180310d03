"""The record of each way to forecast, on real sales and on series made by the model.

With the argument `tuning`, the tuned constants are chosen afresh without each series in turn, and
without each kind of product.
"""

import re
import sys
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import bassym as bs
from bassym.errors import collected_warnings
from bassym.fitting.forecasts import backtesting, futures, priors
from benchmarks.measuring import SHARED_DATA, print_table, side_by_side

FILES = ("backtest.csv", "backtest_other_kinds.csv")
AHEAD, NEAR = 8, 3
CLEAN = [(0.03, 0.4, 1e4), (0.005, 0.15, 2000), (0.005, 0.5, 1e5), (0.002, 0.3, 1e4)]
FIGURES = ("coverage", "error", "score")
HEADER = ("coverage, 1–3 ahead", "error", "score", "coverage, 4–8 ahead", "error", "score")
# The centre of the room's prior, the stretch and the drift.
CANDIDATES = list(product((1, 1.5, 2), (2, 4, 6), (0.2, 0.4)))
LEAST_COVERAGE = 0.91


def kind_of(name: str) -> str:
    """Return the kind of product, which is what comes before a colon or a comma in the name."""
    kind, *rest = re.split("[:,]", name)
    return kind if rest else "computers and durables"


def real_series() -> pd.DataFrame:
    """Return a row for each series, with its file, its kind and its sales."""
    rows = []
    for file in FILES:
        table = pd.read_csv(SHARED_DATA / "series" / file)
        for name, sales in table.groupby("series", sort=False)["sales"]:
            rows.append((file, kind_of(name), sales.to_numpy()))
    return pd.DataFrame(rows, columns=["file", "kind", "sales"])


def groups(series: pd.DataFrame, column: str) -> dict[str, np.ndarray]:
    """Return the positions of the series in each "file", or of each "kind"."""
    return {name: np.flatnonzero(series[column] == name) for name in series[column].unique()}


def records(all_series: Iterable[np.ndarray], name: str) -> np.ndarray:
    """Return the `FIGURES`, indexed [series, near or far, figure]."""
    method, rows = backtesting.methods(0.95, False, None, 0)[name], []
    for sales in all_series:
        table = backtesting.trials(sales, method, AHEAD)
        parts = table[table["ahead"] <= NEAR], table[table["ahead"] > NEAR]
        rows.append([[backtesting.record(part)[figure] for figure in FIGURES] for part in parts])
    return np.array(rows)


def overall(by_series: np.ndarray) -> np.ndarray:
    """Coverage is a plain mean over the series, and the others are geometric means."""
    geometric = np.exp(np.nanmean(np.log(by_series[..., 1:]), axis=0))
    return np.column_stack([np.nanmean(by_series[..., 0], axis=0), geometric])


def cells(by_series: np.ndarray) -> Iterator[str]:
    for coverage, error, score in overall(by_series):
        yield from (f"{coverage:.0%}", f"{error:.2f}", f"{score:,.1f}")


def counts(p: float, q: float, market: float, periods: int, seed: int) -> np.ndarray:
    expected = market * np.diff(bs.classic(p, q).adopted(np.arange(periods + 1)))
    return np.random.default_rng(seed).poisson(expected).astype(float)


def clean_error(rates: tuple[float, float, float], seed: int, name: str = "forecast") -> float:
    """Return the error over the last value's, from 1.3 times the peak time on."""
    seen = int(1.3 * bs.classic(*rates[:2]).peak().time)
    sales = counts(*rates, seen + AHEAD, seed)
    misses = (
        backtesting.methods(0.95, False, None, 0)[name](sales[:seen], AHEAD)[:, 0] - sales[seen:]
    )
    return np.abs(misses).sum() / np.abs(sales[seen - 1] - sales[seen:]).sum()


def covered_early(rates: tuple[float, float, float], seed: int) -> np.ndarray:
    """Say whether the market and the peak time are in their intervals, at 70% of that time."""
    peak_time = bs.classic(*rates[:2]).peak().time
    sales = counts(*rates, int(0.7 * peak_time), seed)
    table = bs.forecast(sales, keep_zeros=True).intervals().loc[["market", "peak_time"]]
    truth = [rates[2], peak_time]
    return (
        (table["lower"] < truth) & (table["upper"] > truth) & np.isfinite(table["upper"])
    ).to_numpy()


def clean_row(rates: tuple[float, float, float]) -> tuple[str, ...]:
    logs = [
        [np.log(clean_error(rates, seed, name)) for seed in range(50)]
        for name in backtesting.METHODS[:2]
    ]
    errors = (f"{error:.2f}" for error in np.exp(np.mean(logs, axis=1)))
    covered = np.mean([covered_early(rates, seed) for seed in range(200)], axis=0)
    return "{}, {}, {:,.0f}".format(*rates), *errors, *(f"{share:.1%}" for share in covered)


def records_with(constants: tuple[float, float, float]) -> np.ndarray:
    centre, futures.STRETCH, futures.DRIFT = constants
    priors.LOG_REMAINING = priors.LOG_REMAINING._replace(mean=centre)
    return records(real_series()["sales"], "forecast")


def best_without(by_candidate: np.ndarray, left_out: Iterable[int]) -> int:
    """Choose the least error among the constants whose bands hold often enough."""
    figures = np.array([overall(np.delete(each, [*left_out], axis=0)) for each in by_candidate])
    too_narrow = figures[..., 0].min(axis=1) < LEAST_COVERAGE
    return int(np.argmin(figures[..., 1].prod(axis=1) + too_narrow))


def tuning() -> None:
    series = real_series()
    files, kinds = groups(series, "file"), groups(series, "kind")
    by_candidate = np.array(Parallel(-1)(map(delayed(records_with), CANDIDATES)))
    rows = [
        (str(constants), file, *cells(each[members]))
        for constants, each in zip(CANDIDATES, by_candidate, strict=True)
        for file, members in files.items()
    ]
    print_table(("constants", "file", *HEADER), rows)
    print(f"Chosen with all: {CANDIDATES[best_without(by_candidate, [])]}")

    without_series = np.array(
        [by_candidate[best_without(by_candidate, [n]), n] for n in series.index]
    )
    without_kind = np.empty_like(without_series)
    rows = []
    for kind, members in kinds.items():
        best = best_without(by_candidate, members)
        without_kind[members] = by_candidate[best, members]
        rows.append((kind, str(CANDIDATES[best]), *cells(without_kind[members])))
    print_table(("kind left out", "constants", *HEADER), rows)
    rows = [
        (left_out, file, *cells(held_out[members]))
        for left_out, held_out in (("each series", without_series), ("each kind", without_kind))
        for file, members in files.items()
    ]
    print_table(("left out", "file", *HEADER), rows)


def real_sales() -> None:
    series = real_series()
    by_method = {name: records(series["sales"], name) for name in backtesting.METHODS}
    rows = [
        (file, name, *cells(by_series[members]))
        for file, members in groups(series, "file").items()
        for name, by_series in by_method.items()
    ]
    print_table(("file", "method", *HEADER), rows)
    rows = []
    for kind, members in groups(series, "kind").items():
        naive = (f"{share:.0%}" for share in overall(by_method["last value"][members])[:, 0])
        rows.append((kind, str(len(members)), *cells(by_method["forecast"][members]), *naive))
    print_table(("kind", "series", *HEADER, "last value's coverage, 1–3", "4–8"), rows)


def main() -> None:
    (seconds,) = side_by_side(lambda: bs.forecast(counts(*CLEAN[1], 50, seed=0)), rounds=5)
    print(f"A forecast from 50 periods takes {seconds:.2f} s.")
    if SHARED_DATA.exists():
        real_sales()
    print_table(
        ("p, q, market", "error", "of least squares", "market covered", "peak time covered"),
        map(clean_row, CLEAN),
    )


if __name__ == "__main__":
    with collected_warnings():
        tuning() if sys.argv[1:] == ["tuning"] else main()
