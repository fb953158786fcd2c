"""The command `study`."""

import argparse
import sys
from pathlib import Path
from typing import Any

_EXAMPLE = """\
STUDY.toml fixes or varies any setting of the explorer:

  shape = "kite"
  seeds = 8
  [vary]
  noise = [0.0, 0.05, 0.2]
  directions = [1, 2, 4]

Runs are saved as they finish. After an interruption, the same command goes on.
"""


def add_commands(parser: argparse.ArgumentParser, subparsers: Any) -> None:
    summary = "sweep settings over many noise seeds, here or on a Dask cluster"
    command = subparsers.add_parser(
        "study",
        help=summary,
        description=summary,
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_argument("study", type=Path, metavar="STUDY.toml", help="the specification")
    command.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="RESULT",
        help="a .nc file for the whole dataset, or a .csv file with a row for each run",
    )
    where = command.add_mutually_exclusive_group()
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address"
    )
    where.add_argument(
        "--workers", type=int, metavar="N", help="processes on this machine (default: its cores)"
    )
    command.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    command.set_defaults(run=_study)


def _study(args: argparse.Namespace) -> None:
    from ..studies.api import study

    result = study(
        args.study,
        output=args.output,
        scheduler=args.scheduler,
        workers=args.workers,
        progress=not args.quiet,
    )
    if not args.quiet:
        fits, misfits, failed = (
            int((result.verdict == verdict).sum()) for verdict in ("fits", "misfit", "failed")
        )
        print(
            f"{args.output}: {fits} runs fit their data, {misfits} do not, {failed} failed.",
            file=sys.stderr,
        )
