"""Fit the Bass model to a graph and its people's adoption times, by maximum likelihood."""

from collections.abc import Hashable

import numpy as np

from bassym import _checks
from bassym._checks import Seed
from bassym._edges import GraphLike
from bassym._progress import progress
from bassym.errors import InputError, warn
from bassym.fitting.adoptions import well_mixed
from bassym.fitting.adoptions.fitted import AdoptionFit, Estimates
from bassym.fitting.adoptions.likelihood import Likelihood, history_of
from bassym.fitting.adoptions.records import AdoptionTimes, Record, read_record
from bassym.networks import graphs


def _check_identified(arcs: graphs.Arcs, record: Record) -> None:
    latest = np.minimum(record.latest, record.end)
    if not (record.earliest[arcs.sources] < latest[arcs.targets]).any():
        raise InputError(
            "Nobody ever had a contact who had adopted while they had not, so these data say "
            "nothing about q. Check that the graph has the right edges."
        )
    if record.period is not None and not np.minimum(record.earliest, record.end).any():
        raise InputError(
            "Everyone adopted in the first period, so the rates could be any that are high enough."
        )
    # If no adopter's contact held out until a later period, a higher q is always better.
    adopted_by, waited_until = record.latest[arcs.sources], record.earliest[arcs.targets]
    held_out = np.isfinite(adopted_by) & (adopted_by <= waited_until) & (waited_until > 0)
    if record.period is not None and not held_out.any():
        raise InputError(
            "All contacts of an adopter had followed by the end of the same period, so q could be "
            "any rate that is high enough. It takes shorter periods to tell."
        )


def _from_periods(
    arcs: graphs.Arcs, record: Record, alone: Estimates, random: np.random.Generator
) -> tuple[Estimates, Likelihood, bool]:
    from bassym.fitting.adoptions.hidden_times import HiddenTimes  # This loads numba.

    with progress("Fitting", "draws") as counter:
        chain = HiddenTimes(arcs, record, random, counter)
        rates, likelihood, settled = chain.fit()
        gain = max(chain.gain(alone.rates, rates), 0) if rates.beta else 0
    return Estimates(rates, alone.log_likelihood + gain), likelihood, settled


def fit_adoptions(
    graph: GraphLike,
    times: AdoptionTimes,
    end: float | None = None,
    period: float | None = None,
    *,
    weight: Hashable | None = None,
    directed: bool = False,
    seed: Seed = 0,
) -> AdoptionFit:
    """Estimate p and q from who adopted when on a graph, by maximum likelihood.

    Parameters
    ----------
    graph, weight, directed
        As for `simulate`.
    times : dict or pandas.Series
        Every node's adoption time since the launch: None, NaN or infinity if it had not adopted by
        the end. The time 0 is for those who had adopted before the study.
    end : float, optional
        When the study ended; by default at the last adoption.
    period : float, optional
        Only each adoption's period is known, and periods are this long. A time then stands for the
        period that it falls in or ends: with ``period=1``, the first year is 1.
    seed : int, numpy.random.Generator or None
        For drawing the hidden times within the periods.

    Returns
    -------
    AdoptionFit

    Warns
    -----
    BassymWarning
        If classic Bass explains the data better than the graph, or exact times look like periods.
        Also if the last period holds far more people than the fit expects, as when it is a code
        for those who never adopted.

    Examples
    --------
    >>> import bassym as bs
    >>> town = bs.power_law().sample_graph(nodes=5000)
    >>> runs = bs.simulate(town, p=0.03, q=0.4, runs=1)
    >>> found = fit_adoptions(town, dict(zip(runs.nodes, runs.times[0])))
    >>> round(found.p, 2), round(found.q, 1)
    (0.03, 0.4)
    """
    links, random = graphs.simple_links(graph, weight, directed), _checks.generator(seed)
    record, arcs = read_record(times, links.nodes, end, period), graphs.arcs_of(links)
    _check_identified(arcs, record)
    alone, settled = Estimates(*well_mixed.fit_advertising_alone(record)), True
    if period is None:
        likelihood = Likelihood([history_of(arcs, record.latest, record.adopters, record.end)])
        found = Estimates(rates := likelihood.best(), likelihood.at(rates))
    else:
        found, likelihood, settled = _from_periods(arcs, record, alone, random)
    classic = Estimates(*well_mixed.fit_well_mixed(record))
    result = AdoptionFit(
        links, record, likelihood, {"graph": found, "classic": classic, "no imitation": alone}
    )
    if not settled:
        result.warnings += (
            "The periods hide so much that the estimates depend on the seed, and the intervals "
            "are too narrow. Shorter periods would help.",
        )
    for message in result.warnings:
        warn(message)
    return result
