"""The commands that serve: the page, and `lab`."""

import argparse
from pathlib import Path
from typing import Any

from .._support.errors import whole_number

_FOLDER = "~/scatter-explorer-notebooks"


def add_commands(parser: argparse.ArgumentParser, subparsers: Any) -> None:
    """Make the page the default command, and add `lab`."""
    _add_options(parser)
    parser.set_defaults(run=_page, port=None, no_browser=False)
    summary = "open JupyterLab on your own copy of the notebooks"
    lab = subparsers.add_parser("lab", help=summary, description=summary)
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path(_FOLDER),
        metavar="FOLDER",
        help=f"where your copy is kept; edited notebooks are never replaced (default: {_FOLDER})",
    )
    _add_options(lab)
    lab.set_defaults(run=_lab)


def _add_options(parser: argparse.ArgumentParser) -> None:
    # With no default of their own, the options count both before `lab` and after it.
    parser.add_argument(
        "--port",
        type=int,
        default=argparse.SUPPRESS,
        metavar="N",
        help="the port to listen on, on this computer only (default: a free one)",
    )
    parser.add_argument(
        "--no-browser",
        action="store_true",
        default=argparse.SUPPRESS,
        help="print the address without opening a browser",
    )


def _port(args: argparse.Namespace) -> int | None:
    return None if args.port is None else whole_number("--port", args.port, at_most=65535)


def _page(args: argparse.Namespace) -> None:
    from ..serving.page import serve_page

    serve_page(port=_port(args), browser=not args.no_browser)


def _lab(args: argparse.Namespace) -> None:
    from ..serving.lab import serve_lab

    serve_lab(args.folder, port=_port(args), browser=not args.no_browser)
