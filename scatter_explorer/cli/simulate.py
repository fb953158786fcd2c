"""The command `simulate`."""

import argparse
from typing import Any

from .._support.errors import InputError
from .._support.output import printable
from ..data.files.writing import data_bytes, format_of, require_writable
from ..data.measurements import Measurements
from ..data.simulation import layout
from ..experiments.experiment import SETTINGS
from ..scene.scene import as_scene
from . import arguments
from .arguments import APERTURE, add_settings
from .console import progress, say

_STATIONS = ("directions", "receivers")
_GLASS = ("index", "absorption", "density")
_ERRORS = ("noise", "gain_error", "outliers", "seed")
_PHYSICS = (*_ERRORS, "boundary", "impedance", *_GLASS, "gap", "phaseless")
_SOLVER = ("solver", "points")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SHAPE -o DATA [options]"
    names = ", ".join(SETTINGS["shape"]["choices"])
    parser.add_argument(
        "shape",
        nargs="?",
        metavar="SHAPE",
        help=f"one of {names}; or a file with an outline or a silhouette (default: the preset's)",
    )
    arguments.add_common(parser, "DATA", "a .csv, .npz, .mat or .xlsx file; - is standard output")
    group = parser.add_argument_group("the experiment")
    group.add_argument(
        "--like",
        metavar="DATA",
        help="take the wavenumbers, sources and receivers from this file",
    )
    group.add_argument(
        "--k",
        metavar="FIRST:LAST:STEP",
        help="the wavenumbers, 2π/wavelength; or a list such as 1,2,4 (default: 0.5:6:0.5)",
    )
    add_settings(group, (*_STATIONS, *_PHYSICS))
    add_settings(parser.add_argument_group("partial apertures"), APERTURE)
    add_settings(parser.add_argument_group("the solver"), _SOLVER)
    arguments.add_file_options(parser)


def run(args: argparse.Namespace) -> None:
    given = arguments.given_settings(args, (*_STATIONS, *_PHYSICS, *APERTURE, *_SOLVER))
    preset = arguments.preset_settings(args)
    if args.shape is None and args.preset is None:
        raise InputError(
            "Name a SHAPE to simulate, such as star or an outline file, or a --preset."
        )
    arguments.check_outputs([args.output], [args.shape, args.like])
    name = _setting(preset, "shape") if args.shape is None else args.shape
    shape, notes = arguments.shape(name, args)
    settings = {**preset, **arguments.with_impedance(given, as_scene(shape).materials)}
    experiment = arguments.experiment_of(settings)
    if args.like is None:
        ks = "{}:{}:{}".format(
            *(_setting(settings, f"k_{end}") for end in ("first", "last", "step"))
        )
        wavenumbers = arguments.wavenumber_list(ks if args.k is None else args.k)
        counts = (_setting(settings, each) for each in _STATIONS)
        plan = layout(wavenumbers, next(counts), next(counts), experiment.aperture)
    else:
        plan = experiment.aperture.restrict(_like(args))
    k = plan[-1].wavenumber
    experiment = experiment.changed(shape=shape, k_first=k, k_last=k)
    require_writable(plan, format_of(args.output))

    with progress("Simulating", len(plan), hidden=args.quiet) as report:
        data = experiment.simulate(
            like=plan, progress=lambda done: report(done, f"k = {plan[done - 1].wavenumber:g}")
        )
    arguments.save(args.output, data_bytes(data, format_of(args.output)))
    for note in (*notes, *plan.notes):
        say(note)
    if not args.quiet and args.output != arguments.STREAM:
        count = sum(int(each.measured.sum()) for each in data)
        say(f"Wrote {count:,} values to {printable(args.output)}.")


def _setting(settings: dict[str, Any], name: str) -> Any:
    return settings.get(name, SETTINGS[name]["default"])


def _like(args: argparse.Namespace) -> Measurements:
    for name in ("k", *_STATIONS):
        if getattr(args, name) is not None:
            raise InputError(f"--like already sets what --{name} would, so give only one of them.")
    return arguments.measurements(args.like, args)
