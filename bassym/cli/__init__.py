"""The `bassym` command."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

import bassym as bs
from bassym.cli.arguments import parse


def _report(kind: str, message: object) -> None:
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
    # catch_warnings is not thread-safe, but the command line has no other threads.
    with warnings.catch_warnings():
        warnings.simplefilter("default", bs.BassymWarning)
        warnings.showwarning = lambda message, *_, **__: _report("warning", message)
        try:
            options = parse(list(sys.argv[1:] if arguments is None else arguments))
            status = options.run(options) or 0
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader, such as `head`, has quit. Python flushes stdout again when it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except (bs.InputError, OSError, bs.SolverError) as error:
            _report("error", error)
            return 1 if isinstance(error, bs.SolverError) else 2
    return status
