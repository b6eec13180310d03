"""What each command does."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bassym as bs
from bassym._checks import choice, wrong_name
from bassym.cli.flags import with_flags
from bassym.course import copies, marking
from bassym.errors import collected_warnings
from bassym.studies.advertising import advertise
from bassym.views import terminal

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Options = argparse.Namespace


def _prepare_outputs(paths: Sequence[Path], force: bool) -> None:
    """Refuse to replace a file without --force, and make the folders, before any work is done."""
    for path in paths:
        if os.path.lexists(path) and not force:
            raise bs.InputError(f"{path} already exists. Name another place, or add --force.")
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)


def _warn_of_solutions(folder: Path, paths: Sequence[Path]) -> None:
    if paths:
        print(
            f"Do not hand out {folder}: these files were there already, and hold solutions.",
            *(f"  {path.relative_to(folder)}" for path in paths),
            "For copies without them, name a new folder: bassym handout DIR",
            sep="\n",
        )


def lab(options: Options) -> int:
    folder = options.folder
    with_solutions = copies.notebooks_with_solutions(folder) if options.no_solutions else []
    if paths := copies.handouts(folder):
        print(
            f"{folder} holds a handout, {paths[0].name}, so no lessons were added. "
            "For the whole course, name a new folder."
        )
    else:
        paths, changed = copies.copy_lessons(folder, solutions=not options.no_solutions)
        is_handout = options.no_solutions and not with_solutions
        print(f"The notebooks are in {folder}{', without solutions' if is_handout else ''}.")
        for copy in changed:
            print(f"Kept your {copy.name}; delete it to get the original.")
    _warn_of_solutions(folder, with_solutions)
    return copies.open_lab(paths[0], options.jupyter)


def handout(options: Options) -> None:
    folder = options.folder
    lessons = copies.numbered_lessons(options.lessons)
    paths = [folder / lesson.name for lesson in lessons]
    copies.make_folder(folder)
    _prepare_outputs(paths, options.force)
    convert = marking.nbgrader_source if options.nbgrader else copies.handout
    for lesson, path in zip(lessons, paths, strict=True):
        path.write_bytes(convert(lesson))
        print(f"Wrote {path}")
    if options.nbgrader:
        print("These hold the solutions. Hand out what `nbgrader generate_assignment` writes.")
    else:
        _warn_of_solutions(folder, copies.notebooks_with_solutions(folder))


def reproduce(options: Options) -> None:
    names = ["numbers.csv", *(f"figure{n}.png" for n in range(1, 5))]
    paths = [options.out / name for name in names] if options.out else []
    _prepare_outputs(paths, options.force)
    table = bs.reproduce()
    if paths:
        table.to_csv(paths[0], index=False, encoding="utf-8-sig")
        for number, path in enumerate(paths[1:], 1):
            bs.paper_figure(number).savefig(path, dpi=150)
        print(f"Wrote {', '.join(names)} to {options.out}.", file=sys.stderr)
    records = table.to_dict("records")
    print(terminal.as_json(records) if options.json else terminal.reproduction_text(table))


def prove(options: Options) -> int:
    if options.json and options.latex:
        raise bs.InputError("Choose one of --json and --latex.")
    theorems = bs.prove(options.name, cited=options.cited)
    if options.json:
        print(terminal.as_json([theorem.to_dict() for theorem in theorems]))
    else:
        print(theorems.to_latex() if options.latex else theorems)
    return int(any(theorem.status != theorem.expected for theorem in theorems))


def _given(options: Options, *names: str) -> dict[str, Any]:
    """Return those of the named options that have a value, as keyword arguments."""
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _graph(options: Options) -> "nx.Graph":
    names = ("nodes", "format", "source", "header", "separator", "encoding", "sheet")
    kept = _given(options, "weights", "directed", "network")
    if options.target:
        kept["target"] = options.target if len(options.target) > 1 else options.target[0]
    return bs.read_graph(options.graph, **_given(options, *names), **kept)


def _series(options: Options, **instead: Any) -> "pd.Series":
    names = ("column", "uneven", "decimal", "day_first", "separator", "encoding", "sheet")
    if len(where := dict(options.where)) < len(options.where):
        raise bs.InputError("--where names a column twice, but it picks one value for each.")
    return bs.read_series(options.file, where=where, **_given(options, *names) | instead)


def _mix_column(options: Options, name: str) -> "pd.Series":
    try:
        return _series(options, column=name)
    except bs.InputError as error:  # The reader blames its own argument, which --mix has filled.
        raise bs.InputError(str(error).replace(": column is ", ": mix is ", 1)) from None


def _check_nodes(options: Options) -> None:
    if options.nodes and not options.graph:
        raise bs.InputError("--nodes adds people to a graph, so it needs --graph.")


def _network(options: Options) -> "bs.Network":
    shape = _given(options, "gamma", "max_degree", "mixing", "alpha", "min_degree")
    _check_nodes(options)
    if options.graph and shape:
        flag = next(iter(shape)).replace("_", "-")
        raise bs.InputError(f"--{flag} describes a power law, so it cannot go with --graph.")
    if options.family and options.r is None:
        raise bs.InputError("--family says how Newman's r is set, so it needs --r, as in --r 0.3.")
    if options.r is not None and options.mixing not in (None, "uncorrelated"):
        raise bs.InputError("--r replaces the correlations that --mixing sets. Give only one.")
    network = bs.Network.from_graph(_graph(options)) if options.graph else bs.power_law(**shape)
    if options.r is None:
        return network
    return network.with_assortativity(options.r, **_given(options, "family"))


def solve(options: Options) -> None:
    network = _network(options)
    rates = advertise(network, options.p, options.advertising)
    curve = bs.solve(network, rates, options.q, options.closure, adopted=options.adopted)
    degree = int(network.degrees[-1]) if options.degree is None else options.degree
    facts = terminal.curve_facts(curve, degree)
    print(terminal.as_json(facts) if options.json else terminal.curve_text(curve, degree))


def _edge_arguments(options: Options) -> dict[str, Any]:
    """Return the arguments that make a simulation use the file's weights and directions."""
    return {"weight": "weight" if options.weights else None, "directed": options.directed}


def _node_rates(graph: "nx.Graph", options: Options) -> Any:
    if options.advertising == "uniform" or not options.p:
        return options.p
    if options.directed:
        raise bs.InputError("--advertising hubs needs an undirected graph; leave out --directed.")
    with collected_warnings():  # Hides "weights dropped": the simulation itself keeps them.
        return advertise(bs.Network.from_graph(graph), options.p, options.advertising)


def _first_adopters(graph: "nx.Graph", options: Options) -> Any:
    if options.adopted is not None and options.adopter:
        raise bs.InputError("Choose one of --adopted, a share, and --adopter, a node.")
    by_text = {str(node): node for node in graph}
    if unknown := [name for name in options.adopter if name not in by_text]:
        raise wrong_name("--adopter", unknown[0], [*by_text], "nodes of the graph")
    return [by_text[name] for name in options.adopter] or options.adopted


def simulate(options: Options) -> None:
    _prepare_plot(options)
    graph = _graph(options)
    settings = options.q, options.runs, options.seed, options.jobs
    adopted = _first_adopters(graph, options)
    runs = bs.simulate(
        graph, _node_rates(graph, options), *settings, adopted=adopted, **_edge_arguments(options)
    )
    facts = terminal.simulation_facts(runs)
    _save_plot(runs, options, options.kind)
    print(terminal.as_json(facts) if options.json else terminal.simulation_text(runs, facts))


def seeds(options: Options) -> None:
    graph = _graph(options)
    rates = _node_rates(graph, options), options.q, options.by
    seeds = bs.best_seeds(graph, options.count, *rates, options.seed, **_edge_arguments(options))
    table = bs.compare_seeds(
        graph, seeds, *rates, options.runs, options.seed, **_edge_arguments(options)
    )
    facts = {"seeds": seeds, "by": options.by, "simulated": table.to_dict("index")}
    print(
        terminal.as_json(facts) if options.json else terminal.seeds_text(seeds, table, options.by)
    )


def _summary(result: "bs.Fit | bs.Forecast", options: Options) -> str:
    """Return a result's summary without its warnings, which have gone to stderr."""
    warned = "".join(f"\nWarning: {warning}" for warning in result.warnings)
    lines = result.summary().removesuffix(warned).splitlines()
    return "\n".join(with_flags(line, options) for line in lines)


def _as_json(facts: dict[str, Any], options: Options) -> str:
    warned = [with_flags(warning, options) for warning in facts["warnings"]]
    return terminal.as_json(facts | {"warnings": warned})


def fit(options: Options) -> None:
    _prepare_plot(options)
    _check_nodes(options)
    series = _series(options)
    network = None
    if options.graph:
        kept = _given(options, "nodes", "weights", "directed", "network")
        network = bs.Network.from_graph(bs.read_graph(options.graph, **kept))
    settings = _given(options, "cumulative", "method", "market", "closure", "min_degree")
    settings |= _given(options, "keep_zeros", "launch", "season", "p", "q")
    mix = {name: _mix_column(options, name) for name in options.mix} or None
    result = bs.fit(series, network=network, mix=mix, **settings)
    forecast = result.forecast(options.periods, plan=dict(options.plan) or None)
    _save_plot(result, options)
    if options.json:
        print(_as_json(terminal.fit_facts(result, forecast), options))
    else:
        print(f"{_summary(result, options)}\n\n{terminal.table_text(forecast)}")


def forecast(options: Options) -> None:
    _prepare_plot(options)
    series = None if options.file is None else _series(options)
    settings = _given(options, "periods", "level", "cumulative", "season", "like", "market", "seed")
    result = bs.forecast(series, keep_zeros=options.keep_zeros, launch=options.launch, **settings)
    _save_plot(result, options)
    if options.json:
        print(_as_json(terminal.forecast_facts(result), options))
    else:
        print(_summary(result, options))


def backtest(options: Options) -> None:
    _prepare_plot(options)
    settings = _given(options, "periods", "level", "cumulative", "season", "like", "market", "seed")
    table = bs.backtest(_series(options), keep_zeros=options.keep_zeros, **settings)
    _save_plot(table, options)
    print(
        terminal.as_json(table.to_dict("index")) if options.json else terminal.table_text(table, 3)
    )


def _prepare_plot(options: Options) -> None:
    if options.plot:
        choice("The ending of --plot", options.plot.suffix.lower(), (".png", ".pdf", ".svg"))
        _prepare_outputs([options.plot], options.force)


def _save_plot(result: Any, options: Options, kind: str | None = None) -> None:
    if options.plot:
        from bassym.views.charts.style import new_figure

        figure = new_figure()
        bs.plot(result, figure.subplots(), kind=kind)
        figure.savefig(options.plot, dpi=150)
