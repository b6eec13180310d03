"""The commands' options."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

import bassym as bs
from bassym._checks import brief, choice, did_you_mean
from bassym.cli import commands
from bassym.cli.commands import Options
from bassym.errors import InputError, warn
from bassym.studies.advertising import ADVERTISING
from bassym.symbolic.mixing import DEFAULT_FAMILY, MIXINGS, R_FAMILIES
from bassym.symbolic.model import CLOSURES

_A_RANGE = "Write a range with one comma, as in 20000,170000"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise bs.InputError(f"{message} (see `{self.prog} --help`)")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        """Replace argparse's check of a choice with one that suggests the nearest name."""
        if action.choices is not None:
            name = action.option_strings[-1] if action.option_strings else "The command"
            choice(name, value, [*action.choices])

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        """Refuse an unknown option in each command's parser, to suggest one of its own options."""
        options, unknown = super().parse_known_args(args, namespace)
        if unknown:
            known = re.findall(r"--[\w-]+", self.format_usage())
            hint = did_you_mean(unknown[0].partition("=")[0], known)
            raise bs.InputError(
                f"{self.prog} does not take {brief(unknown[0])}."
                + (hint or f" See `{self.prog} --help`.")
            )
        return options, unknown


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} must be COLUMN=VALUE, such as Entity=Norway")
    return column, value


def _numbers(text: str) -> float | list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} must be numbers, with commas between") from None
    return values if len(values) > 1 else values[0]


def _market(text: str) -> float | list[float]:
    """Read a size or a range, and catch a thousands separator, as in 12,000."""
    if " to " in text:  # The panel's way to write it.
        raise argparse.ArgumentTypeError(f"{text!r} cannot be read. {_A_RANGE}")
    values = _numbers(text)
    if re.fullmatch(r"\d{1,3}(,\d{3})+", text):
        advice = f"For one number, write {text.replace(',', '')}"
        if isinstance(values, list) and (len(values) > 2 or values[0] >= values[1]):
            raise argparse.ArgumentTypeError(f"{text!r} is no range. {advice}. {_A_RANGE}")
        warn(f"--market {text} was read as a range. {advice}.")
    return values


def _plan(text: str) -> tuple[str, float | list[float]]:
    column, values = _condition(text)
    return column, _numbers(values)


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


def _add_series_options(command: argparse.ArgumentParser, needs_a_file: bool = True) -> None:
    add = command.add_argument
    count = None if needs_a_file else "?"
    add("file", nargs=count, metavar="FILE", help="text or Excel, with a value for each period")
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
    add("--season", type=int, metavar="N", help="the periods in a year, such as 4 or 12")
    _add_plot(command)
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
    group.add_argument(
        "--target",
        action="append",
        metavar="COLUMN",
        help="likewise; repeat it for each of a survey's columns",
    )
    group.add_argument("--header", action=argparse.BooleanOptionalAction, help="row 1 is one")


def _add_rates(command: argparse.ArgumentParser, p: float = 0.03) -> None:
    command.add_argument("-p", "--p", type=float, default=p, help=f"advertising rate ({p})")
    command.add_argument("-q", "--q", type=float, default=0.4, help="imitation rate (0.4)")
    command.add_argument("--advertising", choices=ADVERTISING, default="uniform", help="(uniform)")


def _add_forecast_options(command: argparse.ArgumentParser, periods: int) -> None:
    command.add_argument("--periods", type=int, default=periods, help=f"how many ahead ({periods})")
    command.add_argument("--level", type=float, default=0.95, help="of the band (0.95)")
    command.add_argument("--seed", type=int, default=0, help="for the random numbers (0)")
    command.add_argument(
        "--like",
        type=_numbers,
        action="append",
        metavar="P,Q",
        help="an earlier product; may be repeated",
    )
    command.add_argument(
        "--market", type=_market, metavar="LOW[,HIGH]", help="its size, or a range"
    )


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="bassym", description="The Bass model of diffusion on networks.")
    parser.add_argument("--version", action="version", version=f"bassym {bs.__version__}")
    choices = parser.add_subparsers(title="commands", dest="command", required=True)

    def add(run: Callable[[Options], Any], summary: str, example: str) -> argparse.ArgumentParser:
        name = run.__name__
        command = choices.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=f"example:\n  bassym {name} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.set_defaults(run=run, parser=command)
        if run not in (commands.lab, commands.handout):
            command.add_argument("--json", action="store_true", help="print JSON")
        return command

    lab = add(
        commands.lab, "copy the course to a folder and open it in JupyterLab", "course --port 9000"
    )
    lab.usage = "bassym lab [-h] [DIR] [--no-solutions] [JUPYTER OPTIONS]"
    lab.add_argument("--no-solutions", action="store_true", help="leave them out, for handing out")
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("bassym-notebooks"),
        metavar="DIR",
        help="where the copies go (bassym-notebooks); files already there are kept",
    )

    handout = add(
        commands.handout, "write lessons without solutions, for a class", "week1 --lessons 1 2"
    )
    handout.usage = "bassym handout [-h] DIR [--lessons N [N ...]] [--nbgrader] [--force]"
    handout.add_argument("folder", type=Path, metavar="DIR", help="where the lessons go")
    handout.add_argument("--lessons", type=int, nargs="+", metavar="N", help="their numbers (all)")
    handout.add_argument(
        "--nbgrader",
        action="store_true",
        help="write nbgrader's sources, with points and solutions",
    )
    handout.add_argument("--force", action="store_true", help="replace those files if they exist")

    reproduce = add(
        commands.reproduce, "compute the paper's numbers beside the printed ones", "--out out"
    )
    reproduce.add_argument("--out", type=Path, metavar="DIR", help="write a CSV and Figures 1-4")
    reproduce.add_argument("--force", action="store_true", help="replace files in DIR")

    prove = add(commands.prove, "check the theorems, or show one step by step", "appendix-3")
    prove.add_argument("name", nargs="?", metavar="NAME", help="a name from the summary")
    prove.add_argument("--cited", action="store_true", help="add the theorems that NAME cites")
    prove.add_argument("--latex", action="store_true", help="print a LaTeX document")

    solve = add(
        commands.solve, "find the adoption peak on a network", "--gamma 2.5 --max-degree 100"
    )
    solve.add_argument("--gamma", type=float, help="exponent of the power law (2)")
    solve.add_argument("--max-degree", type=int, metavar="N", help="largest degree (15)")
    solve.add_argument("--min-degree", type=int, metavar="K", help="smallest degree (1)")
    solve.add_argument("--mixing", choices=MIXINGS, help="degree correlations (uncorrelated)")
    solve.add_argument("--alpha", type=float, help="exponent of the mixing kernel (1)")
    solve.add_argument("--r", type=float, help="replace the correlations, to give this Newman's r")
    solve.add_argument("--family", choices=R_FAMILIES, help=f"for --r ({DEFAULT_FAMILY})")
    _add_rates(solve)
    solve.add_argument("--adopted", type=float, default=0, metavar="SHARE", help="at launch (0)")
    solve.add_argument("--closure", choices=CLOSURES, default="mean-field", help="(mean-field)")
    solve.add_argument("--degree", type=int, metavar="K", help="class to watch (the largest)")
    solve.add_argument("--graph", metavar="FILE", help="use this graph instead of a power law")
    _add_graph_options(solve)

    simulate = add(
        commands.simulate, "simulate a graph exactly, beside both closures", "edges.csv --runs 50"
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

    seeds = add(commands.seeds, "choose whom to give the product to", "edges.csv --count 10 --by 5")
    seeds.add_argument("graph", metavar="FILE", help="an edge list, or another graph file")
    seeds.add_argument("--count", type=int, default=10, help="how many people (10)")
    seeds.add_argument("--by", type=float, default=5.0, metavar="TIME", help="the deadline (5)")
    _add_rates(seeds, p=0.001)
    seeds.add_argument("--runs", type=int, default=200, help="to measure the gains (200)")
    seeds.add_argument("--seed", type=int, default=0, help="for the random numbers (0)")
    _add_graph_options(seeds)

    fit = add(commands.fit, "fit the Bass curve to sales by least squares", "sales.csv --periods 8")
    _add_series_options(fit)
    fit.add_argument("--launch", choices=("start", "unknown"), help="unknown: before the data")
    fit.add_argument("--method", help="increments (default), cumulative, density or regression")
    fit.add_argument("--market", type=float, help="its size, if known")
    fit.add_argument("--periods", type=int, default=5, help="how many to forecast (5)")
    fit.add_argument("--graph", metavar="FILE", help="fit on this graph's network")
    _add_graph_contents(fit)
    fit.add_argument("--closure", choices=CLOSURES, help="for the graph (mean-field)")
    fit.add_argument("--min-degree", type=int, metavar="K", help="the sales are of degree K and up")
    fit.add_argument("-p", "--p", type=float, help="hold the advertising rate at this")
    fit.add_argument("-q", "--q", type=float, help="hold the imitation rate at this")
    fit.add_argument(
        "--mix",
        action="append",
        default=[],
        metavar="COLUMN",
        help="such as the price; may be repeated",
    )
    fit.add_argument(
        "--plan",
        type=_plan,
        action="append",
        default=[],
        metavar="COLUMN=X,Y",
        help="its future values, or one for all",
    )

    forecast = add(
        commands.forecast, "forecast sales that wander from the curve", "sales.csv --periods 8"
    )
    _add_series_options(forecast, needs_a_file=False)
    _add_forecast_options(forecast, periods=5)
    forecast.add_argument("--launch", choices=("start", "unknown"), help="unknown: before the data")

    backtest = add(
        commands.backtest, "try three ways to forecast on past sales", "sales.csv --season 4"
    )
    _add_series_options(backtest)
    _add_forecast_options(backtest, periods=3)
    for command in (fit, forecast, backtest):
        command.add_argument("--keep-zeros", action="store_true", help="the launch is at row 1")
    return parser


def parse(arguments: list[str]) -> Options:
    """Return the options, whose `run` is the command."""
    if not arguments:
        return Options(run=lambda _: _parser().print_help())
    if arguments[:1] != ["lab"] or {"-h", "--help"} & set(arguments):
        return _parser().parse_args(arguments)
    # Only a word straight after `lab` is the folder: in `--port 9000`, 9000 is Jupyter's.
    flags = [word for word in arguments if word == "--no-solutions"]
    rest = [word for word in arguments if word not in flags]
    if misspelt := next((word for word in rest if re.match(r"(?i)-+[\w-]*solution", word)), None):
        raise InputError(f"There is no option {misspelt}. Did you mean --no-solutions?")
    own_words = 2 if rest[1:] and not rest[1].startswith("-") else 1
    return _parser().parse_args(rest[:own_words] + flags, Options(jupyter=rest[own_words:]))
