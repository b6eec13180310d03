"""How long a model's fit takes, and how often its 95% intervals hold the truth."""

from functools import partial

import numpy as np
import pandas as pd

import bassym as bs
from bassym.errors import collected_warnings
from benchmarks.measuring import SHARED_DATA, side_by_side

TRUTH = {"p": 0.01, "p_rival": 0.004, "q": 0.4, "lead": 1.3}
MARKET = 20_000
PERIODS = 16
FITS = 200
PRODUCTS = ("ours", "theirs")
SPREAD = 0.05  # Of an error that is in proportion to the value.

NOISES = {
    "counts": "independent Poisson counts",
    "proportional": "independent errors of 5%",
    "constant": "independent errors of one size in a series",
    "lasting": "members added up from noisy entries, so that errors last",
}


def noisy(entries: np.ndarray, counts: str, noise: str, random: np.random.Generator) -> np.ndarray:
    """Return one series. Nobody leaves a product, so its members are its entries so far."""
    if noise == "lasting":
        return random.poisson(entries).cumsum()
    exact = entries.cumsum() if counts == "members" else entries
    if noise == "counts":
        return random.poisson(exact)
    size = SPREAD * exact if noise == "proportional" else SPREAD * exact.min() * 4
    return np.abs(exact + size * random.standard_normal(PERIODS))


def coverage(counts: str, noise: str, fits: int = FITS) -> pd.Series:
    """Return the share of fits whose interval holds each true value."""
    rivals = bs.models.rivals
    paths = rivals.solve(until=PERIODS, **TRUTH)
    entries = {x: MARKET * np.diff(paths.entries(x, np.arange(PERIODS + 1))) for x in PRODUCTS}
    truth = pd.Series(TRUTH | {"market": MARKET})
    held = []
    for seed in range(fits):
        random = np.random.default_rng(seed)
        table = {name: noisy(values, counts, noise, random) for name, values in entries.items()}
        with collected_warnings():
            fit = rivals.fit(table, {name: name for name in PRODUCTS}, counts=counts)
        intervals = fit.intervals().loc[truth.index]
        held.append(truth.between(intervals["lower"], intervals["upper"]))
    return pd.DataFrame(held).mean()


def print_speed() -> None:
    series = bs.read_series(SHARED_DATA / "series" / "imac_quarterly.csv")
    with collected_warnings():
        tasks = partial(bs.fit, series), partial(bs.models.bass.fit, series, "adopter")
        closed_form, model = side_by_side(*tasks, rounds=9)
    print(f"iMac: bs.fit takes {closed_form:.3f} s, and models.bass.fit {model:.3f} s")


def main() -> None:
    if SHARED_DATA.exists():
        print_speed()
    for counts in ("entries", "members"):
        for noise, description in NOISES.items():
            if noise != "lasting" or counts == "members":
                shares = coverage(counts, noise).round(3).to_dict()
                print(f"{counts}, {description}: {shares}", flush=True)


if __name__ == "__main__":
    main()
