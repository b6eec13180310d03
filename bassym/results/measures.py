"""A peak, and the one table of what is measured on it.

Sweeps, their charts, the panels and the command line all read `MEASURES`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cache
from typing import NamedTuple

import sympy as sp

from bassym._checks import Array
from bassym.results import takeoff
from bassym.results.averages import Survey
from bassym.results.samples import Samples
from bassym.symbolic import classic, numeric


@dataclass(frozen=True)
class Peak:
    """The highest adoption rate. For a model, it is the highest inflow to a state, or share in it.

    Attributes
    ----------
    time, height : float
        T and f(T).
    half_rise, half_fall : float
        The times nearest to T at which the rate is half its height. `half_rise` is NaN if the
        rate is above half height all the way back to the launch.
    width, steepness : float
        The distance between those times, and Δ = height / width. NaN where `half_rise` is.
    takeoff : float
        The time before T at which the rate is rising fastest, or NaN if that is the launch.

    Examples
    --------
    >>> import bassym as bs
    >>> bs.classic(p=0.03, q=0.4).peak()
    Peak(time=6.02388, height=0.115563, half_rise=1.92447, half_fall=10.1233, width=8.19882,
         steepness=0.014095, takeoff=2.96118)
    """

    time: float
    height: float
    half_rise: float
    half_fall: float
    width: float = field(init=False)
    steepness: float = field(init=False)
    takeoff: float = field(default=math.nan, kw_only=True)

    def __post_init__(self) -> None:
        width, steepness = _peak_shape()(self.height, self.half_rise, self.half_fall)
        vars(self).update(width=width, steepness=steepness)

    def __repr__(self) -> str:
        text = ", ".join(f"{each.name}={getattr(self, each.name):.6g}" for each in fields(self))
        if math.isnan(self.half_rise):
            text += "; the rate starts above half height, so the peak has no rising half"
        return f"Peak({text})"


@dataclass(frozen=True, repr=False)
class SimulatedPeak(Peak):
    """A `Peak` that was estimated from runs. The errors are standard errors."""

    time_error: float = math.nan
    takeoff_error: float = field(default=math.nan, kw_only=True)


@cache
def _peak_shape() -> Callable:
    return numeric(tuple(classic.peak_shape.expr), *classic.peak_shape.variables)


class Finder(NamedTuple):
    """How to find a measure once the peak's time and height are known.

    Attributes
    ----------
    classic : sympy.Expr
        Its formula for the classic curve. A value that is not above 0 stands for none.
    solved : callable
        For many solved curves at once.
    estimated : callable
        For the mean of some runs. It returns the value and its standard error.
    """

    classic: sp.Expr
    solved: Callable[[Samples, Array, Array], Array]
    estimated: Callable[[Survey, float, float], tuple[float, float]]


class Measure(NamedTuple):
    """A number that describes a peak.

    Attributes
    ----------
    attribute : str
        Its name on a `Peak`.
    symbol : str
        Its name in a line of text.
    label : str
        Its name on an axis, with {} for the unit of time.
    if_absent : str
        What NaN means.
    panel_format : str or None
        How the panels write it, or None if they leave it out.
    finder : Finder or None
        None for those that come with the peak itself.
    """

    attribute: str
    symbol: str
    label: str
    if_absent: str = "highest at launch"
    panel_format: str | None = None
    finder: Finder | None = None

    def of(self, peak: Peak | None) -> float:
        return math.nan if peak is None else getattr(peak, self.attribute)

    def error_of(self, peak: Peak | None) -> float:
        """Return the standard error, which is NaN unless runs give one."""
        return getattr(peak, f"{self.attribute}_error", math.nan)


_NO_RISING_HALF = "starts above half height"

# Each key is a column of a sweep's table.
MEASURES = {
    "peak_time": Measure("time", "T", "peak time T ({}s)", panel_format=".3f"),
    "peak_height": Measure("height", "height", "peak height (share per {})"),
    "width": Measure("width", "width", "width at half height ({}s)", _NO_RISING_HALF),
    "steepness": Measure("steepness", "Δ", "steepness Δ (share per {}²)", _NO_RISING_HALF, ".3g"),
    "takeoff": Measure(
        "takeoff",
        "takeoff",
        "takeoff time ({}s)",
        "rises fastest at launch",
        ".3f",
        Finder(classic.takeoff, takeoff.solved, takeoff.estimated),
    ),
}

FINDERS = {each.attribute: each.finder for each in MEASURES.values() if each.finder}
