"""The `bassym` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

import bassym as bs
from bassym.cli.arguments import parse
from bassym.cli.flags import with_flags


class _Reporter:
    """Prints each warning or error once, on one line, in the terms of the command that runs."""

    def __init__(self) -> None:
        self.options: argparse.Namespace | None = None
        self._printed: set[str] = set()

    def report(self, kind: str, message: object) -> None:
        text = str(message) if self.options is None else with_flags(str(message), self.options)
        line = f"bassym: {kind}: {' '.join(text.split())}"
        if line not in self._printed:
            self._printed.add(line)
            print(line, file=sys.stderr)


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
    reporter = _Reporter()
    # catch_warnings is not thread-safe, but the command line has no other threads.
    with warnings.catch_warnings():
        warnings.simplefilter("always", bs.BassymWarning)
        warnings.showwarning = lambda message, *_, **__: reporter.report("warning", message)
        try:
            options = parse(list(sys.argv[1:] if arguments is None else arguments))
            reporter.options = options if hasattr(options, "parser") else None
            status = options.run(options) or 0
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader, such as `head`, has quit. Python flushes stdout again when it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except (bs.InputError, OSError, bs.SolverError) as error:
            reporter.report("error", error)
            return 1 if isinstance(error, bs.SolverError) else 2
    return status
