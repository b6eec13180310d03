"""Results as text and JSON for the command line."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from bassym.dynamics.curve import Curve
from bassym.results.measures import MEASURES, Peak
from bassym.results.times import round_times

if TYPE_CHECKING:
    import pandas as pd

    from bassym.dynamics.simulation import Simulation
    from bassym.fitting.fitted import Fit
    from bassym.fitting.forecasts.outlook import Forecast

# Scripts may read the lines that give these, so every other measure gets lines of its own, last.
_IN_THE_PEAKS_LINE = ("peak_time", "peak_height", "width", "steepness")


def _json_ready(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Peak):
        value = asdict(value) | {each.attribute: each.of(value) for each in MEASURES.values()}
    if isinstance(value, dict):
        return {str(key): _json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(value: Any) -> str:
    """Write strict JSON, in which NaN and infinity are null."""
    return json.dumps(_json_ready(value), indent=2, default=str)


def _other_measures(peaks: Mapping[str, Peak | None], digits: int) -> Iterator[str]:
    """Give a line to each measure of each named peak, unless the peak's own line has it."""
    for (key, measure), (name, peak) in product(MEASURES.items(), peaks.items()):
        if key in _IN_THE_PEAKS_LINE or peak is None:
            continue
        value, error = measure.of(peak), measure.error_of(peak)
        text = f"none ({measure.if_absent})" if math.isnan(value) else f"{value:.{digits}g}"
        if not math.isnan(error):
            text += f" ± {error:.2g}"
        yield f"{key.replace('_', ' ').capitalize()}, {name}: {text}"


def curve_facts(curve: Curve, degree: int | None) -> dict[str, Any]:
    """Collect what the command line says about a curve."""
    facts = {"peak": curve.peak(), "time_to_half": curve.time_to(0.5)}
    if network := curve.network:
        facts["network"] = {
            "classes": len(network.degrees),
            "max_degree": network.degrees[-1],
            "mean_degree": network.mean_degree,
            "assortativity": network.correlation,
        }
    if degree is not None:
        facts |= {"degree": degree, "degree_peak": curve.peak(degree)}
    return facts


def _peak_line(peak: Peak | None) -> str:
    if peak is None:
        return "no peak: the rate is highest at launch"
    line = f"peak at T = {peak.time:.6g}, height {peak.height:.6g}"
    if math.isnan(peak.width):
        return f"{line}; no width, as the rate starts above half height"
    return f"{line}, width {peak.width:.6g}, steepness {peak.steepness:.6g}"


def curve_text(curve: Curve, degree: int | None) -> str:
    """Describe a curve in a few lines."""
    peaks = {"everyone": curve.peak()}
    if degree is not None:
        peaks[f"degree {degree}"] = curve.peak(degree)
    lines = [repr(curve.network or curve).strip("<>")]
    lines += [f"{name.capitalize()}: {_peak_line(peak)}" for name, peak in peaks.items()]
    lines.append(f"Half have adopted at t = {curve.time_to(0.5):.6g}")
    return "\n".join([*lines, *_other_measures(peaks, digits=6)])


def simulation_facts(runs: "Simulation") -> dict[str, Any]:
    """Compare a simulation with the closures that describe it, at 101 round times and by peak."""
    times = round_times(runs.span(), 100)
    adopted, (low, high), curves = runs.adopted(times), runs.band(times), runs.closures()
    closures = {name: curve.adopted(times) for name, curve in curves.items()}
    peaks = {name: each.peak() for name, each in {"simulated": runs, **curves}.items()}
    return {
        "nodes": len(runs.nodes),
        "edges": len(runs.links.pairs),
        "runs": len(runs.times),
        "peaks": peaks,
        "largest_error": {name: np.abs(value - adopted).max() for name, value in closures.items()},
        "curves": {"time": times, "adopted": adopted, "low": low, "high": high, **closures},
    }


def simulation_text(runs: "Simulation", facts: dict[str, Any]) -> str:
    """Tabulate `simulation_facts`."""
    headings = ("time", "simulated", "5% of runs", "95% of runs", *facts["largest_error"])
    lines = [repr(runs).strip("<>"), "", "".join(f"{heading:>13}" for heading in headings)]
    for time, *shares in np.column_stack([*facts["curves"].values()])[10::10]:
        lines.append(f"{time:>13.4g}" + "".join(f"{share:>13.3f}" for share in shares))
        if time >= runs.span():  # Round steps may run on long after there is anything to see.
            break
    lines.append("")
    for name, peak in facts["peaks"].items():
        when = "at launch" if peak is None else f"at T = {peak.time:.4g}"
        if not math.isnan(error := MEASURES["peak_time"].error_of(peak)):
            when += f" ± {error:.2g}"
        if peak and not math.isnan(peak.steepness):
            when += f", steepness {peak.steepness:.3g}"
        lines.append(f"Peak, {name}: {when}")
    if errors := ", ".join(f"{name} {error:.3f}" for name, error in facts["largest_error"].items()):
        lines.append(f"Largest error in the share that has adopted: {errors}")
    return "\n".join([*lines, *_other_measures(facts["peaks"], digits=4)])


def seeds_text(seeds: list[Any], table: "pd.DataFrame", by: float) -> str:
    """List the seeds, and what each way of choosing them brings."""
    names = (str(seed) if str(seed).isprintable() else repr(seed) for seed in seeds)
    listed = (f"{rank:>4}  {name}" for rank, name in enumerate(names, 1))
    figures = table.rename_axis(None).to_string(float_format="{:,.1f}".format, col_space=10)
    return "\n".join(["Seeds, best first:", *listed, "", f"Simulated to t = {by:g}:", figures])


def fit_facts(fit: "Fit", forecast: "pd.DataFrame") -> dict[str, Any]:
    """Collect what the command line says about a fit."""
    names = (
        "p",
        "q",
        "market",
        "market_at_bound",
        "launch",
        "stderr",
        "r_squared",
        "effects",
        "seasonal",
        "warnings",
    )
    return {
        **{name: getattr(fit, name) for name in names},
        "intervals": fit.intervals().to_dict("index"),
        "forecast": _by_period(forecast),
    }


def _by_period(table: "pd.DataFrame") -> list[dict[Any, Any]]:
    return table.rename_axis("period").reset_index().to_dict("records")


def forecast_facts(outlook: "Forecast") -> dict[str, Any]:
    """Collect what the command line says about a forecast."""
    names = ("level", "wander", "priors_decide", "seasonal", "warnings")
    of_the_peak = ("chance_past_peak", "best_period", "peak_horizon")
    return {
        "forecast": _by_period(outlook.table),
        "intervals": outlook.intervals().to_dict("index"),
        "peak_period": outlook.peak_period(),
        **{name: getattr(outlook, name) for name in of_the_peak},
        **{name: getattr(outlook, name) for name in names},
    }


def table_text(table: "pd.DataFrame", digits: int = 5) -> str:
    """Write a table of numbers as people do."""
    from bassym.fitting.summaries import number_text  # This loads pandas.

    return table.map(number_text, digits=digits).to_string(col_space=10)


def reproduction_text(table: "pd.DataFrame") -> str:
    """List each printed number beside the computed one, with a note on those that differ."""

    def number(value: float) -> str:
        return "no peak" if math.isnan(value) else f"{value:.4g}"

    lines = []
    for source, rows in table.groupby("source", sort=False):
        lines.append(f"{source:<55}{'printed':>9}{'computed':>10}  tolerance")
        for row in rows.itertuples():
            line = f"  {row.setting:<34}{row.quantity:<19}"
            line += f"{number(row.printed):>9}{number(row.computed):>10}  {row.tolerance}"
            lines.append(line if row.agrees else f"{line}  DIFFERS\n      {row.reason}")
        lines.append("")
    agreeing = table["agrees"].sum()
    verdict = f"{agreeing} of {len(table)} numbers agree; {len(table) - agreeing} differ."
    key = "To 1 decimal, a time agrees if rounding it or cutting it off gives the printed one."
    return "\n".join([*lines, key, f"{verdict} N = 15 unless stated."])
