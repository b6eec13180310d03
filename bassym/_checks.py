"""Turn arguments into clean values, or say what is wrong with them."""

import difflib
import math
import os
import reprlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bassym.errors import InputError

Array = NDArray[Any]
Seed = int | np.random.Generator | None
Rates = float | Array  # One rate for everyone, or one for each class.

SMALLEST_RATE, LARGEST_RATE = 1e-60, 1e60
RULE_FOR_RATES = f"a rate must be 0 or lie between {SMALLEST_RATE} and {LARGEST_RATE}"

_LONGEST_NAME = 60  # Messages truncate names to this many characters.
_LONGEST_LIST = 160  # Characters. A message lists only examples of a longer list of names.
_NAMES_AS_EXAMPLES = 6
_NAMES_SUGGESTED = 3
_MOST_COMPARED = 20_000  # Fuzzy matching takes a fraction of a second for this many names.
_SHORTEST_PART = 3  # A shorter substring occurs in many names by chance.
_LONGEST_PATH = 200

brief = reprlib.repr


def numbers(name: str, value: object) -> Array:
    """Return `value` as floats. Text, booleans and complex values are not numbers here."""
    try:
        array = np.asarray(value)
        mixed = array.dtype.kind == "O" and not any(
            item is None or isinstance(item, str | bytes) for item in array.flat
        )
        if array.dtype.kind in "iuf" or mixed:
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} is {brief(value)}, but it must be made of real numbers.")


def by_class(name: str, value: object) -> Array:
    """Read one number, or one for each class in order of degree."""
    if isinstance(value, Mapping):
        raise InputError(
            f"{name} is a dict, but it must be one number, or one for each degree class."
        )
    if not getattr(getattr(value, "index", None), "is_monotonic_increasing", True):
        raise InputError(
            f"{name} is a Series whose index is out of order, but values go by increasing degree. "
            "Use .sort_index() if the index holds the degrees, and otherwise .to_numpy()."
        )
    return numbers(name, value)


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return one finite number from `low` to `high`."""
    array = numbers(name, value)
    if array.ndim:
        raise InputError(f"{name} is {brief(value)}, but it must be a single number.")
    result = float(array)
    if not math.isfinite(result):
        raise InputError(f"{name} is {result}, but it must be a finite number.")
    if not low <= result <= high:
        bounds = f"at least {low:,.10g}" if high == math.inf else f"{low:,.10g} to {high:,.10g}"
        raise InputError(f"{name} is {result:,.10g}, but it must be {bounds}.")
    return result


def positive(name: str, value: object, high: float = math.inf) -> float:
    """Return one number above 0."""
    result = number(name, value, 0, high)
    if result == 0:
        raise InputError(f"{name} is 0, but it must be above 0.")
    return result


def whole(name: str, value: object, low: float = 0, high: float = math.inf) -> int:
    """Return one whole number from `low` to `high`."""
    result = number(name, value, low, high)
    if not result.is_integer():
        raise InputError(f"{name} is {result}, but it must be a whole number.")
    return int(result)


def level(value: object) -> float:
    """Return the chance with which an interval is to hold."""
    result = number("level", value)
    if not 0 < result < 1:
        raise InputError(f"level is {result:g}, but it must be between 0 and 1; write 95% as 0.95.")
    return result


def listed(names: Sequence[Any], most: int = 10) -> str:
    """List the first few names for a message."""
    shown = (name[:_LONGEST_NAME] if isinstance(name, str) else name for name in names[:most])
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, shown)) + rest


def _spelling(name: object) -> str:
    return (name if isinstance(name, str) else brief(name))[:_LONGEST_NAME].casefold()


def did_you_mean(value: object, names: Iterable[Any]) -> str:
    """Return a space and a question that offers the nearest names, or nothing if none is near.

    Examples
    --------
    >>> did_you_mean("norwey", ["Norway", "Sweden"]), did_you_mean("Chad", ["Norway"])
    (" Did you mean 'Norway'?", '')
    """
    wanted = _spelling(value)
    by_spelling = {_spelling(name): name for name in names if isinstance(name, str)}
    compared = by_spelling if len(by_spelling) <= _MOST_COMPARED else {}
    alike = difflib.get_close_matches(wanted, compared, _NAMES_SUGGESTED)
    # "Korea" is not spelt much like "Republic of Korea", but it is a part of it.
    longer = [name for name in by_spelling if len(wanted) >= _SHORTEST_PART and wanted in name]
    nearest = [*dict.fromkeys(sorted(longer, key=len) + alike)][:_NAMES_SUGGESTED]
    if not nearest:
        return ""
    return f" Did you mean {' or '.join(listed([by_spelling[name]]) for name in nearest)}?"


def wrong_name(name: str, value: object, names: Sequence[Any], plural: str = "") -> InputError:
    """Return the error for a `value` that is not among `names`.

    `plural` says what the names are, such as "columns". The message suggests the nearest names, and
    lists all of them if the list is short.
    """
    fault = f"{name} is {brief(value)}"
    hint = did_you_mean(value, names)
    if len(whole_list := listed(names, most=_LONGEST_LIST)) <= _LONGEST_LIST:
        rule = f"the {plural} are" if plural else "it must be one of"
        return InputError(f"{fault}, but {rule} {whole_list}.{hint}")
    hint = hint or f" They are {listed(names, _NAMES_AS_EXAMPLES)}."
    return InputError(
        f"{fault}, which is not one of the {len(names):,} {plural or 'choices'}.{hint}"
    )


def choice(name: str, value: object, options: Collection[str], plural: str = "") -> str:
    """Return `value` if it is one of `options`."""
    if isinstance(value, str) and value in options:
        return value
    raise wrong_name(name, value, [*options], plural)


def refuse_path(name: str, value: object, wanted: str, reading: str) -> None:
    """Refuse a file's name in place of its contents. `reading` is code with {} for the name."""
    if isinstance(value, str | os.PathLike):
        path = os.fsdecode(value)
        shown = repr(path) if len(path) <= _LONGEST_PATH else "path"
        raise InputError(
            f"{name} is {brief(path)}, but it must be {wanted}, not the name of a file. Read the "
            f"file first, with {reading.format(shown)}."
        )


def flag(name: str, value: object) -> None:
    """Refuse anything but True, False or None."""
    if not isinstance(value, bool | np.bool_ | None):
        raise InputError(f"{name} is {brief(value)}, but it must be True or False.")


def require(name: str, values: Array, valid: Array, rule: str) -> None:
    """Refuse `values` unless all are `valid`, naming the first that is not."""
    if not valid.all():
        index = np.unravel_index(np.argmin(valid), values.shape)
        place = f"[{', '.join(map(str, index))}]" if index else ""
        raise InputError(f"{name}{place} is {values[index]:.10g}, but {rule}.")


def rates(name: str, value: object) -> Array:
    """Return rates per unit of time."""
    array = numbers(name, value)
    valid = (array == 0) | ((array >= SMALLEST_RATE) & (array <= LARGEST_RATE))
    require(name, array, valid, RULE_FOR_RATES)
    return array


def rate(name: str, value: object) -> float:
    """Return a single rate."""
    return number(name, rates(name, value))


def shares(name: str, value: object) -> Array:
    """Return shares of a group of people."""
    array = numbers(name, value)
    require(name, array, (array >= 0) & (array <= 1), "it must be from 0 to 1; write 50% as 0.5")
    return array


def head_start(value: object) -> Array:
    """Return the shares that have adopted at the launch."""
    array = shares("adopted", value)
    valid = (array == 0) | (array >= SMALLEST_RATE)
    require("adopted", array, valid, f"it must be 0 or at least {SMALLEST_RATE}")
    return array


def someone_starts(p: Array | float, adopted: Array | float | None = None) -> None:
    """Refuse advertising that reaches nobody, unless some have `adopted` at the launch."""
    if not np.any(p) and (adopted is None or not np.any(adopted)):
        or_else = "" if adopted is None else ", or use adopted= to start with some adopters"
        raise InputError(
            f"p is 0 for everyone, so nobody ever adopts. Give someone a p above 0{or_else}."
        )


def times(value: object) -> Array:
    """Return times since launch."""
    array = numbers("t", value)
    require("t", array, array >= 0, "time counts from the launch, so it must be 0 or more")
    return array


def generator(seed: Seed) -> np.random.Generator:
    """Return the random numbers that a `seed` argument stands for."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        rule = "a whole number from 0, a numpy Generator or None"
        raise InputError(f"seed is {brief(seed)}, but it must be {rule}.") from None


def frozen(array: Array) -> Array:
    """Return `array`, made read-only."""
    array.flags.writeable = False
    return array
