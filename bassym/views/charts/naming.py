"""Names for results that share a legend, which say how they differ."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bassym.dynamics.curve import Curve
from bassym.dynamics.simulation import Simulation
from bassym.fitting.fitted import Fit
from bassym.fitting.forecasts.outlook import Forecast
from bassym.fitting.sales import label_text
from bassym.models.fitted import ModelFit
from bassym.models.simulating.runs import Runs
from bassym.models.solving.paths import Paths
from bassym.networks.network import Network
from bassym.results.groups import Degree

_FEWEST_DIGITS, _MOST_DIGITS = 3, 6  # The significant digits of a number in a legend.


class Trait(NamedTuple):
    """One fact about a result.

    Attributes
    ----------
    value : hashable
    wording : str
        Any {} in it stands for the value. Tuples are too long to show, and become #1, #2, ….
    """

    value: Hashable
    wording: str = "{}"


class Description(NamedTuple):
    """What might tell a result from others.

    Attributes
    ----------
    name : str
        The name to use if no trait differs.
    settings : dict of str to Trait
        Each is named whenever it differs.
    details : dict of str to Trait
        These are named, in order, only until no two names are the same.
    """

    name: str
    settings: dict[str, Trait]
    details: dict[str, Trait]


def number(value: Any, wording: str) -> Trait:
    """Return a trait whose value is a number."""
    return Trait(float(f"{value:.{_MOST_DIGITS}g}") + 0.0, wording)  # Adding 0 turns −0 into 0.


def degree_text(degree: Degree) -> str:
    """Say whom a `degree` argument means."""
    if not isinstance(degree, range):
        return "everyone" if degree is None else f"k = {degree}"
    steps = f" in steps of {degree.step}" if abs(degree.step) > 1 else ""
    return f"k = {degree[0]} to {degree[-1]}{steps}"


def _literal(name: str) -> str:
    """Keep any braces in a user's name from standing for a value."""
    return name.replace("{", "{{").replace("}", "}}")


def _parameters(values: dict[str, Any], varying: str = "by degree") -> dict[str, Trait]:
    traits = {}
    for name, value in values.items():
        if np.ptp(value):
            traits[f"{name}="] = Trait(tuple(value), f"{_literal(name)} {varying} {{}}")
        else:
            traits[f"{name}="] = number(np.max(value), f"{_literal(name)} = {{}}")
    return traits


def _of_network(network: Network) -> Description:
    first, last = network.degrees[[0, -1]]
    settings = {"network": Trait(network.name)}
    if network.call:  # A family's degree range is a setting, but a graph's is not.
        settings["degrees"] = Trait(f"N = {last}" if first == 1 else f"degrees {first} to {last}")
    details = {"mean degree": number(network.mean_degree, "mean degree {}")}
    if not np.isnan(network.correlation):
        details["r"] = number(round(network.correlation, 6), "r = {}")
    return Description(network.name, settings, details)


def _of_curve(curve: Curve) -> Description:
    details: dict[str, Trait]
    if curve.network is None:
        name = "classic Bass"
        details = {}
        settings = {"network": Trait(name), "method": Trait("mean-field", "")}
    else:
        name, settings, details = _of_network(curve.network)
        settings["method"] = Trait(curve.closure, "{} closure")
    settings |= _parameters({"p": curve.p, "q": curve.q})
    start = curve.adopted(0) if np.any(curve.head_start) else 0
    settings["start"] = number(100 * start, "{}% at the start")
    return Description(name, settings, details)


def _of_simulation(runs: Simulation) -> Description:
    links = runs.links
    kind = "directed graph" if links.directed else "graph"
    if links.weights is not None:
        kind = f"weighted {kind}"
    settings = {
        "network": Trait(f"{kind} of {len(runs.nodes):,} nodes"),
        "method": Trait("simulation"),
        **_parameters({"p": runs.p, "q": runs.q}, "by person"),
        "start": number(100 * np.mean(runs.times[0] == 0), "{}% at the start"),
    }
    details = {
        "edges": Trait(f"{len(links.pairs):,} edges"),
        "runs": Trait(f"{len(runs.times):,} runs"),
    }
    if len(seeds := np.flatnonzero((runs.times == 0).all(axis=0))):
        details["seeds"] = Trait(tuple(seeds), "first adopters {}")
    return Description("simulation", settings, details)


def _of_model(result: Paths | Runs) -> Description:
    name, settings, details = _of_network(result.network)
    settings["model"] = Trait((result.states, *result.values), "model {}")
    settings["method"] = Trait("simulation")
    if isinstance(result, Paths):
        settings["method"] = Trait(result.closure, result.system.title)
    for parameter, value in result.values.items():
        is_by_class = np.shape(value) == result.network.degrees.shape
        settings |= _parameters({parameter: value}, "by degree" if is_by_class else "by node")
    for state in result.states[1:]:
        wording = f"{{}}% {_literal(state)} at the start"
        settings[f"{state} at 0"] = number(100 * result.share(state, 0), wording)
    details["until"] = number(result.until, "until {}")
    if isinstance(result, Runs):
        details["runs"] = Trait(f"{len(result):,} runs")
    return Description(name, settings, details)


def _of_fit(result: Fit | ModelFit | Forecast) -> Description:
    name = {Fit: "fit", ModelFit: "model's fit", Forecast: "forecast"}[type(result)]
    labels = [*map(label_text, result.sales.index)]
    settings = {
        "series": Trait(str(result.sales.name)),
        "method": Trait(name),
        "data": Trait(f"{labels[0]} to {labels[-1]}" if labels else "no sales"),
    }
    if not isinstance(result, Forecast):
        settings["least squares"] = Trait(result.method, "method '{}'")
    if isinstance(result, Fit):
        settings["curve"] = Trait(result.curve.description)
        settings["launch"] = Trait("launch fitted" if result.launch else "launch at the start")
        settings["mix"] = Trait(f"with {' and '.join(result.effects) or 'no mix'}")
    if isinstance(result, ModelFit):
        settings["closure"] = Trait(result.paths.system.title)
    else:
        settings["season"] = Trait("no seasons" if result.seasonal is None else "seasons")
    values = result.values if isinstance(result, ModelFit) else {"p": result.p, "q": result.q}
    estimates = {"market": result.market, **values}
    # Later digits of an estimate are noise, and would hide a real difference in the next one.
    rounded = {
        key: value if np.ndim(value) else float(f"{value:.{_FEWEST_DIGITS}g}")
        for key, value in estimates.items()
    }
    return Description(name, settings, _parameters(rounded))


def describe(result: Any, degree: Degree) -> Description:
    """Describe any result but a table."""
    if isinstance(result, Network):
        return _of_network(result)
    if isinstance(result, Fit | ModelFit | Forecast):
        return _of_fit(result)
    if isinstance(result, Curve):
        description = _of_curve(result)
    elif isinstance(result, Simulation):
        description = _of_simulation(result)
    else:
        description = _of_model(result)
    description.settings["degree"] = Trait(degree_text(degree))
    return description


def _number_text(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):,.15g}"


def _written(value: Hashable, others: list[Hashable]) -> str:
    """Write one of several distinct values, as briefly as still tells them apart."""
    if isinstance(value, tuple):
        too_long = [each for each in others if isinstance(each, tuple)]
        return f"#{too_long.index(value) + 1}" if len(too_long) > 1 else ""
    if not isinstance(value, float):
        return str(value)
    numbers = [each for each in others if isinstance(each, float)]
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        if len({_number_text(each, digits) for each in numbers}) == len(numbers):
            break
    return _number_text(value, digits)


def _phrases(traits: list[Trait | None]) -> list[str]:
    """Return a phrase for each result's value of one trait, or blanks if the values agree."""
    values = [*dict.fromkeys(trait.value for trait in traits if trait)]
    if len(values) < 2:
        return [""] * len(traits)
    return [t.wording.format(_written(t.value, values)).strip() if t else "" for t in traits]


def _joined(*phrases: str) -> str:
    return ", ".join(filter(None, phrases))


def _duplicates(names: list[str]) -> list[list[int]]:
    """Return the positions of each name that comes more than once."""
    repeated = [name for name, count in Counter(names).items() if count > 1]
    return [[n for n, name in enumerate(names) if name == each] for each in repeated]


def distinct_names(descriptions: Sequence[Description]) -> list[str]:
    """Name each result by how it differs from the others, and number any that seem not to.

    Examples
    --------
    >>> import bassym as bs
    >>> distinct_names([describe(bs.classic(q=q), None) for q in (0.3, 0.4, 0.4)])
    ['q = 0.3', 'q = 0.4 (1)', 'q = 0.4 (2)']
    """
    names = [""] * len(descriptions)
    for key in dict.fromkeys(key for each in descriptions for key in each.settings):
        phrases = _phrases([each.settings.get(key) for each in descriptions])
        names = [*map(_joined, names, phrases)]
    for key in dict.fromkeys(key for each in descriptions for key in each.details):
        for group in _duplicates(names):
            phrases = _phrases([descriptions[n].details.get(key) for n in group])
            for n, phrase in zip(group, phrases, strict=True):
                names[n] = _joined(names[n], phrase)
    names = [name or each.name for name, each in zip(names, descriptions, strict=True)]
    for group in _duplicates(names):
        for count, n in enumerate(group, 1):
            names[n] = f"{names[n]} ({count})".strip()
    return names
