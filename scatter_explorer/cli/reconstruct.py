"""The command `reconstruct`."""

import argparse
from itertools import compress
from pathlib import Path
from typing import Any

from .._support.errors import InputError, one_of, shown
from .._support.output import printable
from ..data.files.records import Band
from ..data.files.writing import format_of, outline_bytes
from ..data.measurements import Measurements
from ..experiments.experiment import SETTINGS, Experiment
from ..geometry.curve import Curve
from ..geometry.distances import shape_error
from ..inverse.options import STARTS, Keywords
from ..inverse.records import Result, Step
from ..inverse.run import steps
from ..scene.penetrable import Penetrable
from ..scene.scene import Scene
from ..sharing.replay.page import require_page_name
from ..visuals.canvas import picture_format
from . import arguments
from .arguments import APERTURE, add_settings
from .console import progress, say
from .report import findings, report_bytes

# The explorer's assumed boundary is --boundary here, and the start may be a file.
_METHOD = [name for name, each in SETTINGS.items() if not each["data"] and name != "assumed"]
_CHECKED = [name for name in _METHOD if name != "start"]
_GLASS = ("index", "absorption", "density")
_MATERIAL = ("boundary", "impedance", *_GLASS)
_DATA = (*_MATERIAL, "noise", "phaseless", *APERTURE, "solver", "points")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s DATA -o OUTLINE [options]"
    parser.add_argument(
        "data",
        nargs="?",
        metavar="DATA",
        help="a table, a Fresnel file, .xlsx, .npz or .mat; - is standard input "
        "(default: simulate the preset's data)",
    )
    arguments.add_common(
        parser, "OUTLINE", "a .csv, .npz, .mat or .xlsx file; - is standard output"
    )
    parser.add_argument("-v", "--verbose", action="store_true", help="print a line for each step")
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="draw the result, with its uncertainty, in .png, .svg or .pdf",
    )
    parser.add_argument(
        "--report",
        metavar="FILE",
        help="write the verdict, the bodies and the calibration as JSON; - is standard output",
    )
    parser.add_argument(
        "--replay", metavar="FILE", help="write one .html page that plays the run, with no server"
    )
    parser.add_argument(
        "--truth",
        metavar="SHAPE",
        help="compare the result with this gallery shape or outline file",
    )
    parser.add_argument(
        "--strict", action="store_true", help="exit with status 3 if the outline does not fit"
    )
    group = parser.add_argument_group("the obstacle and the data")
    group.add_argument(
        "--boundary",
        metavar="|".join(("auto", *SETTINGS["boundary"]["choices"])),
        help="the material to assume (default: found from the data)",
    )
    group.add_argument(
        "--impedance", metavar="X", help="a known impedance λ (default: recovered with the shape)"
    )
    for name, summary in (
        ("index", "a known refractive index (default: recovered with the shape)"),
        ("absorption", "its known imaginary part"),
        ("density", "a penetrable body's known relative density; index² for TE waves"),
    ):
        group.add_argument(f"--{name}", metavar="X", help=summary)
    group.add_argument(
        "--noise", metavar="X", help="the relative noise, such as 0.05 (default: estimated)"
    )
    group = parser.add_argument_group("using part of the data")
    group.add_argument("--k", metavar="FIRST:LAST", help="only the wavenumbers in this range")
    group.add_argument("--phaseless", action="store_const", const=True, help="only the moduli")
    add_settings(group, APERTURE)
    group = parser.add_argument_group("the method")
    add_settings(group, (*_METHOD, "solver"))
    group.add_argument(
        "--points", metavar="auto|N", help="quadrature points on the boundary (default: auto)"
    )
    arguments.add_file_options(parser)


def run(args: argparse.Namespace) -> int:
    args.boundary = None if args.boundary == "auto" else args.boundary
    given = arguments.with_impedance(arguments.given_settings(args, (*_CHECKED, *_DATA)))
    preset = arguments.preset_settings(args)
    if args.data is None and args.preset is None:
        raise InputError("Name a file of DATA to reconstruct from, or a --preset.")
    picture = None if args.plot is None else picture_format(args.plot)
    outputs = [args.output, args.plot, args.report, args.replay]
    arguments.check_outputs(outputs, [args.data, args.start, args.truth])
    if args.replay is not None:
        require_page_name(args.replay)
    if args.output == args.report:
        raise InputError("The outline and the report cannot both go to standard output.")

    if Path(args.output).suffix.lower() in (".png", ".svg", ".pdf", ".jpg", ".jpeg"):
        raise InputError("-o takes a table of the outline's points; draw a picture with --plot.")

    notes: list[str] = []
    if args.start is not None:
        given["start"] = args.start if args.start in STARTS else _outline(args.start, args, notes)
    truth = None if args.truth is None else _outline(args.truth, args, notes)
    experiment = arguments.experiment_of({**preset, **given})
    span = _span(args.k)
    if args.data is None:
        material = {name: getattr(experiment, name) for name in _MATERIAL}
        example = Experiment(**preset).changed(**material)
        data, truth = _within(example.simulate(), span), truth or example.scene
    else:
        data = arguments.measurements(args.data, args, span)
    data = _part(data, experiment, given)

    result = _follow(data, _options(experiment, given), args, [*data.notes, *notes])
    # Everything is made before anything is written, so that a failure leaves no output.
    files = {args.output: outline_bytes(result.scene, format_of(args.output))}
    if picture:
        from ..visuals.figures import figure_bytes

        files[args.plot] = figure_bytes(result, data, truth=truth, format=picture)
    if args.replay is not None:
        from ..experiments.runs import Recording
        from ..sharing.replay.run import replay_bytes

        name = "" if args.data == arguments.STREAM else args.data or args.preset
        recording = Recording(data=data, steps=result.steps, truth=truth, name=name)
        files[args.replay] = replay_bytes(recording)
    aligned = not data.fixes_position
    error = None if truth is None else shape_error(truth, result.scene, align=aligned)
    if args.report is not None:
        files[args.report] = report_bytes(result, data, error)
    for name, content in files.items():
        arguments.save(name, content)
    for sentence in (str(result.verdict), *findings(result)):
        say(sentence)
    if error is not None:
        say(f"The shape error is {error:.4f}{', after aligning the centroids' * aligned}.")
    if not args.quiet and (
        names := [printable(each) for each in files if each != arguments.STREAM]
    ):
        say(f"Wrote {' and '.join(names)}.")
    return 3 if args.strict and not result.verdict.fits else 0


def _outline(name: str, args: argparse.Namespace, notes: list[str]) -> Curve | Scene:
    if name == args.start and name.isalpha() and not Path(name).exists():
        one_of("--start", name, (*STARTS, *SETTINGS["shape"]["choices"]))
    curve, own = arguments.shape(name, args)
    notes += [f"{printable(name)}: {note}" for note in own]
    return curve


def _span(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    if len(ends := arguments.wavenumber_parts(text)) > 2:
        raise InputError(f"--k takes FIRST:LAST here, such as 0.5:4, not {shown(text)}.")
    return ends[0], ends[-1]


def _within(data: Measurements, span: tuple[float, float] | None) -> Measurements:
    """What reading does for a file, for simulated data."""
    if not (kept := (band := Band(span)).keeps(data.wavenumbers)).any():
        raise InputError(f"{band}.")
    return Measurements(compress(data, kept))


def _part(data: Measurements, experiment: Experiment, given: dict[str, Any]) -> Measurements:
    """The part of the data that the options ask for."""
    if given.keys() & APERTURE:
        data = experiment.aperture.restrict(data)
    return data.without_phase() if experiment.phaseless else data


def _options(experiment: Experiment, given: dict[str, Any]) -> Keywords:
    options = experiment.options()
    if "impedance" in given or "index" in given:
        options["boundary"] = experiment.true_boundary
    elif given.keys() & _GLASS:
        index = complex(experiment.index, experiment.absorption)
        options["boundary"] = Penetrable(index, density=experiment.density, unknown=True)
    else:
        options["boundary"] = given.get("boundary", "auto")
    options["noise"] = given.get("noise")
    options["points"] = experiment.fixed_points
    return options


def _follow(
    data: Measurements, options: Keywords, args: argparse.Namespace, notes: list[str]
) -> Result:
    """Run the inversion, and show how it goes."""
    records: list[Step] = []
    with progress("Fitting", len(data), hidden=args.quiet or args.verbose) as report:
        for step in steps(data, **options):
            if not records:  # Only now, since a start that is refused gets a single sentence.
                for note in notes:
                    say(note)
            records.append(step)
            state = f"{step.stage} at k = {step.wavenumber:g}, residual {step.residual:.1%}"
            report(step.frequency + bool(step.stopped), state)
            if args.verbose:
                ending = f"; stopped because {step.stopped}" if step.stopped else ""
                detail = f"bandlimit {step.bandlimit}, damping {step.damping:.3g}"
                say(f"Step {step.index}: {state}, {detail}{ending}.")
    return Result.of(records)
