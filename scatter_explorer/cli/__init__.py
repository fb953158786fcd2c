"""The `scatter-explorer` command. Each command imports what it needs only once it is chosen."""

import warnings
from collections.abc import Sequence

from .._support.errors import InputError
from . import commands, serve, study
from .console import say, tolerate_any_encoding
from .parser import Parser, ShowVersion


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    tolerate_any_encoding()
    parser = Parser(
        prog="scatter-explorer",
        description="Recover the shape of a 2D obstacle from the waves it scatters. With no "
        "command, open the explorer as a web page.",
    )
    parser.add_argument("--version", action=ShowVersion, help="show the version and exit")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (serve, commands, study):
        module.add_commands(parser, subparsers)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: say(f"Warning: {message}")
            args = parser.parse_args(arguments)
            return args.run(args) or 0
    except InputError as error:
        say(str(error))
        return 2
    except OSError as error:
        say(str(error))
        return 1
    except MemoryError:
        say("The computer ran out of memory.")
        return 1
    except KeyboardInterrupt:
        say("Interrupted.")
        return 130
