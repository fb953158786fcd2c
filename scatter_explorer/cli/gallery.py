"""The command `gallery`."""

import argparse

from .._support.output import printable
from ..sharing.gallery import exhibits, write_gallery
from .console import progress, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="FOLDER", help="where the pages go; it is made if need be"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def run(args: argparse.Namespace) -> None:
    shown = exhibits()
    with progress("Running", len(shown), hidden=args.quiet, of="examples") as report:
        index = write_gallery(args.folder, shown, report)
    if not args.quiet:
        say(f"Wrote {printable(index)} and {len(shown)} replays.")
