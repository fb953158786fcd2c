"""The command `study`."""

import argparse
from pathlib import Path
from typing import Any

from .console import say

_EXAMPLE = """\
STUDY.toml fixes or varies any setting of the explorer:

  shape = "kite"
  seeds = 8
  [vary]
  noise = [0.0, 0.05, 0.2]
  directions = [1, 2, 4]

A range, such as noise = {min = 0.01, max = 0.2}, is sampled by a Sobol sequence,
and the study then ranks the settings by how much they matter.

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
    command.add_argument(
        "--plot",
        metavar="FILE",
        help="draw lines with bands, a heat map or ranked indices, as .png, .svg or .pdf",
    )
    command.add_argument(
        "--kind",
        choices=("lines", "map", "indices", "bound"),
        help="another figure than the one that fits; bound is the outlines' scatter beside its "
        "Cramér–Rao bound",
    )
    command.add_argument(
        "--measure",
        default="shape_error",
        metavar="NAME",
        help="what the figure and the findings are about (default: shape_error)",
    )
    command.add_argument(
        "--replay", metavar="FILE", help="write one .html page, with a slider for each setting"
    )
    command.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    command.set_defaults(run=_study)


def _study(args: argparse.Namespace) -> None:
    from .._support.errors import InputError, one_of
    from .._support.output import check_destination, write_atomically
    from ..studies.analysis.figures import plot_study
    from ..studies.analysis.findings import findings
    from ..studies.api import study
    from ..studies.measures import MEASURES
    from ..visuals.canvas import picture_format, rendered

    one_of("--measure", args.measure, (name for name in MEASURES if MEASURES[name].numeric))
    if args.plot is not None:
        format = picture_format(args.plot)
        check_destination(args.plot, inputs=[args.study])
    elif args.kind:
        raise InputError("--kind chooses the figure of --plot FILE, which is missing.")
    if args.replay is not None:
        check_destination(args.replay, inputs=[args.study])
    result = study(
        args.study,
        output=args.output,
        replay=args.replay,
        scheduler=args.scheduler,
        workers=args.workers,
        progress=not args.quiet,
    )
    if not args.quiet:
        fits, misfits, failed = (
            int((result.verdict == verdict).sum()) for verdict in ("fits", "misfit", "failed")
        )
        say(f"{args.output}: {fits} runs fit their data, {misfits} do not, {failed} failed.")
        for sentence in findings(result, args.measure):
            say(sentence)
    if args.plot is not None:
        figure = plot_study(result, measure=args.measure, kind=args.kind)
        write_atomically(args.plot, rendered(figure, format))
