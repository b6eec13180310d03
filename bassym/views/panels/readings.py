"""The measures of a peak, as a panel's read-out gives them."""

import html
import math

from bassym.results.measures import MEASURES, Measure, Peak

PEAK_TIME = MEASURES["peak_time"]


def reading(measure: Measure, peak: Peak | None, name: str | None = None) -> str:
    """Write one measure as HTML, under its symbol or `name`, with any standard error."""
    name = name or html.escape(measure.symbol)
    value = measure.of(peak)
    if math.isnan(value):
        return f"{name}: {html.escape(measure.if_absent)}"
    error = measure.error_of(peak)
    plus_or_minus = "" if math.isnan(error) else f" ± {error:.2g}"
    return f"{name} = <b>{value:{measure.panel_format}}</b>{plus_or_minus}"


def shape_readings(peak: Peak | None) -> list[str]:
    """Write each measure that panels show besides the peak's time."""
    shown = [each for each in MEASURES.values() if each.panel_format and each is not PEAK_TIME]
    return [reading(each, peak) for each in shown] if peak else []
