"""The box in which to type the market's size, or a range for it."""

import re

import ipywidgets as widgets

from bassym import _checks
from bassym.errors import InputError

# A comma may only part thousands, so that 1,5 is not taken for 15.
_NUMBER = r"((?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d*)?(?:[eE][+-]?\d+)?)"
_SIZE_OR_RANGE = re.compile(rf"{_NUMBER}(?:\s*(?:to|-|–)\s*{_NUMBER})?")


def market_text(market: object) -> str:
    """Write a size or a range for the box, with every digit.

    Examples
    --------
    >>> market_text((20_000, 170_000.5)), market_text(None)
    ('20,000 to 170,000.5', '')
    """
    ends = [] if market is None else _checks.numbers("market", market).ravel().tolist()
    return " to ".join(f"{end:,}".removesuffix(".0") for end in ends)


def market_box(market: object, takes_a_range: bool) -> widgets.Text:
    """Make the box. It is a box and not a slider, since the market may be unknown."""
    hint = "a size, or low to high" if takes_a_range else "its size"
    return widgets.Text(
        market_text(market), description="market", placeholder=f"if known: {hint}, then Enter"
    )


def typed_market(text: str, takes_a_range: bool) -> float | tuple[float, float] | None:
    """Read the box. An empty one means that the market is unknown.

    Examples
    --------
    >>> typed_market("20,000 to 1.7e5", takes_a_range=True)
    (20000.0, 170000.0)
    """
    if not text.strip():
        return None
    found = _SIZE_OR_RANGE.fullmatch(text.strip())
    if not found or (found[2] and not takes_a_range):
        or_range = ", or a range such as 20,000 to 170,000" if takes_a_range else ""
        raise InputError(
            f"market is {_checks.brief(text)}, but it must be one number such as 70,000{or_range}. "
            "Use the unit of the sales."
        )
    ends = sorted(float(end.replace(",", "")) for end in found.groups() if end)
    return (ends[0], ends[1]) if found[2] else ends[0]
