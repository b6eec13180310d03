"""How one result's line looks: what the user asks for, and a colour of its own."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from bassym import _checks
from bassym.errors import InputError
from bassym.views.charts import style

# Properties of a matplotlib line, under their full names.
Look: TypeAlias = dict[str, Any]

DASHES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (7, 2, 1, 2, 1, 2)))

_ALIASES = {
    "c": "color",
    "ls": "linestyle",
    "lw": "linewidth",
    "ms": "markersize",
    "mec": "markeredgecolor",
    "mew": "markeredgewidth",
    "mfc": "markerfacecolor",
    "mfcalt": "markerfacecoloralt",
    "ds": "drawstyle",
    "aa": "antialiased",
}
_PROPERTIES = (
    *_ALIASES.values(),
    *("alpha", "marker", "markevery", "fillstyle", "dashes", "gapcolor", "zorder", "path_effects"),
    *("solid_capstyle", "solid_joinstyle", "dash_capstyle", "dash_joinstyle", "rasterized"),
)
_SIZES = ("linewidth", "markersize", "markeredgewidth")
_LARGEST_SIZE = 1000  # In points, which is wider than a page.
_POINTS_TRIED = 200  # As many as a curve has, since `markevery` may list them.
_LONGEST_REASON = 160  # Some of matplotlib's messages list every value that it knows.


def _try_out(keyword: str, name: str, value: Any) -> None:
    """Draw a line with this property, since matplotlib finds some faults only when it draws."""
    if name in _SIZES:
        _checks.number(keyword, value, 0, _LARGEST_SIZE)
    elif name == "zorder":
        _checks.number(keyword, value)
    ax = Figure().add_subplot()
    (line,) = ax.plot(range(_POINTS_TRIED), marker="o")
    try:
        line.set(**{name: value})
        line.draw(RendererAgg(1, 1, 72))
    except (ValueError, TypeError, AttributeError, LookupError) as error:
        reason = str(error)
        reason = f": {reason.rstrip('.')}" if len(reason) <= _LONGEST_REASON else ""
        raise InputError(
            f"{keyword} is {_checks.brief(value)}, which matplotlib cannot use as a line's "
            f"{name}{reason}."
        ) from None


def checked_look(keywords: Mapping[str, Any], other_arguments: Iterable[str]) -> Look:
    """Return styling under its full names. A wrong keyword may be meant for `other_arguments`."""
    look: Look = {}
    for keyword, value in keywords.items():
        name = _ALIASES.get(keyword, keyword)
        if name not in _PROPERTIES:
            hint = _checks.did_you_mean(keyword, [*other_arguments, *_PROPERTIES, *_ALIASES])
            raise InputError(
                f"plot has no argument {_checks.brief(keyword)}."
                + (hint or " It takes a line's styling, such as color, ls, lw, alpha and marker.")
            )
        if name in look:
            raise InputError(f"{name} is given twice, once by its short name. Keep one.")
        if value is not None:
            _try_out(keyword, name, value)
            look[name] = value
    return look


def refuse_styling(look: Look, picture: str, but: Sequence[str] = ()) -> None:
    """Refuse styling that a picture without lines would ignore."""
    if useless := [name for name in look if name not in but]:
        raise InputError(f"{picture} has no lines, so {useless[0]}= does not apply. Leave it out.")


def own_look(asked: Look, taken: Sequence[Look]) -> Look:
    """Add the least used colour to what was asked for, and a new dash if the colour is in use."""
    uses = Counter(to_hex(look["color"]) for look in taken)
    colour = asked.get("color", min(style.PALETTE, key=lambda each: uses[to_hex(each)]))
    repeats = uses[to_hex(colour)]
    dash = {"linestyle": DASHES[repeats % len(DASHES)]} if repeats else {}
    return {"color": colour, **dash, **asked}


def tint(look: Look, opacity: float = 1) -> Look:
    """Return the colour and opacity for a line's companion, such as its band."""
    return {"color": look["color"], "alpha": opacity * look.get("alpha", 1)}
