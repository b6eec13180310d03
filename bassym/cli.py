"""The `bassym` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import bassym as bs
from bassym._checks import choice
from bassym.errors import collected_warnings
from bassym.studies.advertising import ADVERTISING, advertise
from bassym.symbolic.mixing import MIXINGS
from bassym.symbolic.model import CLOSURES
from bassym.views import course, terminal

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Options = argparse.Namespace


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise bs.InputError(f"{message} (see `{self.prog} --help`)")


def _claim(paths: Sequence[Path], force: bool) -> None:
    """Make sure, before any work, that writing these files loses nothing."""
    for path in paths:
        if os.path.lexists(path) and not force:
            raise bs.InputError(f"{path} already exists. Name another place, or add --force.")
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)


def _lab(options: Options) -> int:
    copies, kept = course.copy_lessons(options.folder)
    print(f"The notebooks are in {options.folder}.")
    for copy in kept:
        print(f"Kept your {copy.name}; delete it to get the original.")
    return course.open_lab(copies[0], options.jupyter)


def _reproduce(options: Options) -> None:
    names = ["numbers.csv", *(f"figure{n}.png" for n in range(1, 5))]
    paths = [options.out / name for name in names] if options.out else []
    _claim(paths, options.force)
    table = bs.reproduce()
    if paths:
        table.to_csv(paths[0], index=False, encoding="utf-8-sig")
        for number, path in enumerate(paths[1:], 1):
            bs.paper_figure(number).savefig(path, dpi=150)
        print(f"Wrote {', '.join(names)} to {options.out}.", file=sys.stderr)
    records = table.to_dict("records")
    print(terminal.as_json(records) if options.json else terminal.reproduction_text(table))


def _prove(options: Options) -> int:
    if options.json and options.latex:
        raise bs.InputError("Choose one of --json and --latex.")
    theorems = bs.prove(options.name)
    if options.json:
        print(terminal.as_json([theorem.to_dict() for theorem in theorems]))
    else:
        print(theorems.to_latex() if options.latex else theorems)
    return int(any(theorem.status != theorem.expected for theorem in theorems))


def _given(options: Options, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _graph(options: Options) -> "nx.Graph":
    names = ("nodes", "format", "source", "target", "header", "separator", "encoding", "sheet")
    kept = _given(options, "weights", "directed", "network")
    return bs.read_graph(options.graph, **_given(options, *names), **kept)


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} must be COLUMN=VALUE, such as Entity=Norway")
    return column, value


def _series(options: Options) -> "pd.Series":
    names = ("column", "uneven", "decimal", "day_first", "separator", "encoding", "sheet")
    if len(where := dict(options.where)) < len(options.where):
        raise bs.InputError("--where names a column twice, but it picks one value for each.")
    return bs.read_series(options.file, where=where, **_given(options, *names))


def _check_nodes(options: Options) -> None:
    if options.nodes and not options.graph:
        raise bs.InputError("--nodes adds people to a graph, so it needs --graph.")


def _solve(options: Options) -> None:
    shape = _given(options, "gamma", "max_degree", "mixing", "alpha", "min_degree")
    _check_nodes(options)
    if options.graph and shape:
        flag = next(iter(shape)).replace("_", "-")
        raise bs.InputError(f"--{flag} describes a power law, so it cannot go with --graph.")
    network = bs.Network.from_graph(_graph(options)) if options.graph else bs.power_law(**shape)
    rates = advertise(network, options.p, options.advertising)
    curve = bs.solve(network, rates, options.q, options.closure, adopted=options.adopted)
    degree = int(network.degrees[-1]) if options.degree is None else options.degree
    facts = terminal.curve_facts(curve, degree)
    print(terminal.as_json(facts) if options.json else terminal.curve_text(curve, degree))


def _ties(options: Options) -> dict[str, Any]:
    """Return the arguments that keep what was read of the weights and the direction."""
    return {"weight": "weight" if options.weights else None, "directed": options.directed}


def _node_rates(graph: "nx.Graph", options: Options) -> Any:
    if options.advertising == "uniform":
        return options.p
    if options.directed:
        raise bs.InputError("--advertising hubs needs an undirected graph; leave out --directed.")
    with collected_warnings():  # Only the degrees are wanted here; the weights are used later.
        return advertise(bs.Network.from_graph(graph), options.p, options.advertising)


def _first_adopters(graph: "nx.Graph", options: Options) -> Any:
    if options.adopted is not None and options.adopter:
        raise bs.InputError("Choose one of --adopted, a share, and --adopter, a node.")
    by_text = {str(node): node for node in graph}
    return [by_text.get(name, name) for name in options.adopter] or options.adopted


def _simulate(options: Options) -> None:
    _claim_plot(options)
    graph = _graph(options)
    settings = options.q, options.runs, options.seed, options.jobs
    adopted = _first_adopters(graph, options)
    runs = bs.simulate(
        graph, _node_rates(graph, options), *settings, adopted=adopted, **_ties(options)
    )
    facts = terminal.simulation_facts(runs)
    with collected_warnings():  # The facts have already said if the closures are left out.
        _save_plot(runs, options, options.kind)
    print(terminal.as_json(facts) if options.json else terminal.simulation_text(runs, facts))


def _seeds(options: Options) -> None:
    graph = _graph(options)
    rates = _node_rates(graph, options), options.q, options.by
    seeds = bs.best_seeds(graph, options.count, *rates, options.seed, **_ties(options))
    with collected_warnings():  # Anything about the graph has just been said.
        table = bs.compare_seeds(graph, seeds, *rates, options.runs, options.seed, **_ties(options))
    facts = {"seeds": seeds, "by": options.by, "simulated": table.to_dict("index")}
    print(
        terminal.as_json(facts) if options.json else terminal.seeds_text(seeds, table, options.by)
    )


def _fit(options: Options) -> None:
    _claim_plot(options)
    _check_nodes(options)
    series, network = _series(options), None
    if options.graph:
        kept = _given(options, "nodes", "weights", "directed", "network")
        network = bs.Network.from_graph(bs.read_graph(options.graph, **kept))
    settings = ("cumulative", "method", "market", "closure", "min_degree", "keep_zeros", "launch")
    result = bs.fit(series, network=network, **_given(options, *settings))
    forecast = result.forecast(options.periods)
    _save_plot(result, options)
    if options.json:
        print(terminal.as_json(terminal.fit_facts(result, forecast)))
    else:
        print(f"{result.summary()}\n\n{forecast.to_string(float_format='{:.5g}'.format)}")


def _claim_plot(options: Options) -> None:
    if options.plot:
        choice("The ending of --plot", options.plot.suffix.lower(), (".png", ".pdf", ".svg"))
        _claim([options.plot], options.force)


def _save_plot(result: Any, options: Options, kind: str | None = None) -> None:
    if options.plot:
        from bassym.views.charts.style import new_figure

        figure = new_figure()
        bs.plot(result, figure.subplots(), kind=kind)
        figure.savefig(options.plot, dpi=150)


def _add_plot(command: argparse.ArgumentParser) -> None:
    command.add_argument("--plot", type=Path, metavar="FILE", help="draw it, as PNG, PDF or SVG")
    command.add_argument("--force", action="store_true", help="replace that file if it exists")


def _add_file_options(command: argparse.ArgumentParser) -> Any:
    group = command.add_argument_group("for an ambiguous file")
    group.add_argument("--separator", metavar="CHAR", help="between cells; also tab, or none")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1250")
    group.add_argument("--sheet", metavar="NAME", help="of an Excel file")
    return group


def _add_graph_contents(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--nodes", metavar="FILE", help="a list that adds people with no edge")
    add("--network", metavar="NAME", help="which of the file's networks, or its position from 0")
    add("--weights", action="store_true", help="keep the weights; 0 is then no edge")
    add("--weight-column", dest="weights", metavar="NAME", help="keep these as the weights")
    add("--directed", action="store_true", help="keep the direction of the edges")


def _add_series_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="text or Excel, with a row or a column for each period")
    add("--column", help="which values, by heading or by position from 0")
    add(
        "--where",
        type=_condition,
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="which group of rows; may be repeated",
    )
    add("--cumulative", action="store_true", help="the values are a running total")
    add("--uneven", action="store_true", help="and their dates are unevenly spaced")
    add("--keep-zeros", action="store_true", help="the launch is at the first row")
    group = _add_file_options(command)
    group.add_argument("--decimal", metavar="MARK", help="a point or a comma")
    group.add_argument(
        "--day-first", action=argparse.BooleanOptionalAction, help="as in 31/01/2024"
    )


def _add_graph_options(command: argparse.ArgumentParser) -> None:
    _add_graph_contents(command)
    group = _add_file_options(command)
    group.add_argument("--format", metavar="NAME", help="such as edges or matrix")
    group.add_argument("--source", metavar="COLUMN", help="a heading, or a position from 0")
    group.add_argument("--target", metavar="COLUMN", help="likewise")
    group.add_argument("--header", action=argparse.BooleanOptionalAction, help="row 1 is one")


def _add_rates(command: argparse.ArgumentParser, p: float = 0.03) -> None:
    command.add_argument("-p", "--p", type=float, default=p, help=f"advertising rate ({p})")
    command.add_argument("-q", "--q", type=float, default=0.4, help="imitation rate (0.4)")
    command.add_argument("--advertising", choices=ADVERTISING, default="uniform", help="(uniform)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="bassym", description="The Bass model of diffusion on networks.")
    parser.add_argument("--version", action="version", version=f"bassym {bs.__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", required=True)

    def add(run: Callable[[Options], Any], summary: str, example: str) -> argparse.ArgumentParser:
        name = run.__name__.lstrip("_")
        command = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=f"example:\n  bassym {name} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.set_defaults(run=run)
        if run is not _lab:
            command.add_argument("--json", action="store_true", help="print JSON")
        return command

    lab = add(_lab, "copy the course to a folder and open it in JupyterLab", "course --port 9000")
    lab.usage = "bassym lab [-h] [DIR] [JUPYTER OPTIONS]"
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("bassym-notebooks"),
        metavar="DIR",
        help="where the copies go (bassym-notebooks); files already there are kept",
    )

    reproduce = add(_reproduce, "compute the paper's numbers beside the printed ones", "--out out")
    reproduce.add_argument("--out", type=Path, metavar="DIR", help="write a CSV and Figures 1-4")
    reproduce.add_argument("--force", action="store_true", help="replace files in DIR")

    prove = add(_prove, "check the theorems, or show one step by step", "appendix-3")
    prove.add_argument("name", nargs="?", metavar="NAME", help="a name from the summary")
    prove.add_argument("--latex", action="store_true", help="print a LaTeX document")

    solve = add(_solve, "find the adoption peak on a network", "--gamma 2.5 --max-degree 100")
    solve.add_argument("--gamma", type=float, help="exponent of the power law (2)")
    solve.add_argument("--max-degree", type=int, metavar="N", help="largest degree (15)")
    solve.add_argument("--min-degree", type=int, metavar="K", help="smallest degree (1)")
    solve.add_argument("--mixing", choices=MIXINGS, help="degree correlations (uncorrelated)")
    solve.add_argument("--alpha", type=float, help="exponent of the mixing kernel (1)")
    _add_rates(solve)
    solve.add_argument("--adopted", type=float, default=0, metavar="SHARE", help="at launch (0)")
    solve.add_argument("--closure", choices=CLOSURES, default="mean-field", help="(mean-field)")
    solve.add_argument("--degree", type=int, metavar="K", help="class to watch (the largest)")
    solve.add_argument("--graph", metavar="FILE", help="use this graph instead of a power law")
    _add_graph_options(solve)

    simulate = add(
        _simulate, "simulate a graph exactly, beside both closures", "edges.csv --runs 50"
    )
    simulate.add_argument("graph", metavar="FILE", help="an edge list, or another graph file")
    _add_rates(simulate)
    simulate.add_argument("--adopted", type=float, metavar="SHARE", help="at launch, at random")
    simulate.add_argument(
        "--adopter", action="append", default=[], metavar="NODE", help="at launch; may be repeated"
    )
    simulate.add_argument("--runs", type=int, default=100, help="how many (100)")
    simulate.add_argument("--seed", type=int, default=0, help="for the random numbers (0)")
    simulate.add_argument("--jobs", type=int, default=1, help="workers; -1 for all cores (1)")
    _add_plot(simulate)
    simulate.add_argument("--kind", choices=("band", "rate"), help="of the plot (band)")
    _add_graph_options(simulate)

    seeds = add(_seeds, "choose whom to give the product to", "edges.csv --count 10 --by 5")
    seeds.add_argument("graph", metavar="FILE", help="an edge list, or another graph file")
    seeds.add_argument("--count", type=int, default=10, help="how many people (10)")
    seeds.add_argument("--by", type=float, default=5.0, metavar="TIME", help="the deadline (5)")
    _add_rates(seeds, p=0.001)
    seeds.add_argument("--runs", type=int, default=200, help="to measure the gains (200)")
    seeds.add_argument("--seed", type=int, default=0, help="for the random numbers (0)")
    _add_graph_options(seeds)

    fit = add(_fit, "fit the model to sales, and forecast them", "sales.csv --periods 8")
    _add_series_options(fit)
    fit.add_argument("--launch", choices=("start", "unknown"), help="unknown: before the data")
    fit.add_argument("--method", help="increments (default), cumulative, density or regression")
    fit.add_argument("--market", type=float, help="its size, if known")
    fit.add_argument("--periods", type=int, default=5, help="how many to forecast (5)")
    fit.add_argument("--graph", metavar="FILE", help="fit on this graph's network")
    _add_graph_contents(fit)
    fit.add_argument("--closure", choices=CLOSURES, help="for the graph (mean-field)")
    fit.add_argument("--min-degree", type=int, metavar="K", help="the sales are of degree K and up")
    _add_plot(fit)
    return parser


def _parse(arguments: list[str]) -> Options:
    if arguments[:1] != ["lab"] or {"-h", "--help"} & set(arguments):
        return _parser().parse_args(arguments)
    # Only a word straight after `lab` is the folder: in `--port 9000`, 9000 is Jupyter's.
    ours = 2 if arguments[1:] and not arguments[1].startswith("-") else 1
    return _parser().parse_args(arguments[:ours], Options(jupyter=arguments[ours:]))


def _say(kind: str, message: object) -> None:
    print(f"bassym: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return 0, 1 for a failed computation, or 2 for bad input.

    Examples
    --------
    >>> main(["solve", "--gamma", "2"])
    Network: power law, γ = 2, uncorrelated; 15 classes, ...
    Everyone: peak at T = 4.12468, ...
    0
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():  # The command owns its process, so no thread is surprised.
        warnings.simplefilter("default", bs.BassymWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            options = _parse(list(sys.argv[1:] if arguments is None else arguments))
            status = options.run(options) or 0
            sys.stdout.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except (bs.InputError, OSError, bs.SolverError) as error:
            _say("error", error)
            return 1 if isinstance(error, bs.SolverError) else 2
    return status
