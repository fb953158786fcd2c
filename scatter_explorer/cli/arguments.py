"""The options that `simulate` and `reconstruct` share, made from the table of settings."""

import argparse
import math
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._support import limits
from .._support.errors import InputError, one_of, real_number, shown
from .._support.output import check_destination, write_atomically
from ..data.conventions import CONVENTIONS
from ..data.files import AXES, outline_bytes, read_data, scene_with_notes
from ..data.measurements import Measurements
from ..experiments.experiment import SETTINGS, Experiment, checked_setting
from ..experiments.presets import PRESETS
from ..geometry import shapes
from ..geometry.curve import Curve
from ..scene import gallery
from ..scene.material import Material
from ..scene.materials import MATERIALS
from ..scene.scene import Scene

APERTURE = ("receiver_arc", "receiver_centre", "backscatter", "incident_arc", "incident_centre")
#: In place of a file: standard input or output.
STREAM = "-"


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_settings(group: Any, names: Iterable[str]) -> None:
    """An option for each setting. One that is not given stays None."""
    for name in names:
        accepts = SETTINGS[name]
        default, summary = accepts["default"], accepts["help"].rstrip(".").replace("%", "%%")
        summary = summary[0].lower() + summary[1:]
        if isinstance(default, bool):
            group.add_argument(flag(name), action="store_const", const=True, help=summary)
            continue
        kinds = {"whole": "N", "real": "X", "curve": "FILE"}
        forms = [*accepts.get("choices", ()), *(kinds[each] for each in kinds if each in accepts)]
        default = f"{default:g}" if isinstance(default, float) else default
        group.add_argument(
            flag(name), metavar="|".join(forms), help=f"{summary} (default: {default})"
        )


def add_common(parser: argparse.ArgumentParser, output: str, summary: str) -> None:
    parser.add_argument("-o", "--output", required=True, metavar=output, help=summary)
    parser.add_argument(
        "--preset",
        metavar="NAME",
        help=f"the settings of one of the paper's examples: {', '.join(PRESETS)}",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def add_file_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading measurements")
    units = group.add_mutually_exclusive_group()
    for unit in ("degrees", "radians"):
        summary = f"angles that the file does not label are in {unit}"
        units.add_argument(
            f"--{unit}", dest="angles", action="store_const", const=unit, help=summary
        )
    for name, convention in CONVENTIONS.items():
        group.add_argument(flag(name), action="store_true", help=convention.meaning)
    group.add_argument(
        "--wave-speed", type=float, metavar="M/S", help="for a file with frequencies in place of k"
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument(
        "--columns",
        metavar="OURS=THEIRS,...",
        help="which column is which, by number or heading, such as incident_angle=3,re=Ez; "
        "or x, y and body for an outline",
    )
    group.add_argument(
        "--axes", metavar="ORDER", help=f"the axes of an array of values (default: {AXES[0]})"
    )
    group = parser.add_argument_group("reading an outline")
    group.add_argument(
        "--size",
        type=float,
        metavar="X",
        help="centre it, and make its longer side this long (default for a picture: 4)",
    )
    group.add_argument(
        "--smoothing",
        type=float,
        metavar="X",
        help="smooth it over this length (default: as little as its corners and jitter ask)",
    )
    group.add_argument(
        "--all-patches",
        action="store_true",
        help="make a body of each patch of a picture (default: only of the largest)",
    )


def given_settings(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The settings among these that the user gave, checked."""
    given = {}
    for name in names:
        if (value := getattr(args, name)) is not None:
            try:
                given[name] = checked_setting(name, _number(value))
            except InputError as error:
                raise InputError(str(error).replace(name, flag(name), 1)) from None
    return given


def with_impedance(given: dict[str, Any], present: Iterable[Material] = ()) -> dict[str, Any]:
    """A material's quantity, such as an impedance or an index, chooses its boundary condition.

    That is, unless it describes one of the materials that are `present` already.
    """
    described = {quantity for each in present for quantity in each.quantities()}
    for name, material in MATERIALS.items():
        for quantity in material.quantities():
            if quantity in given.keys() - described and given.setdefault("boundary", name) != name:
                raise InputError(
                    f"{flag(quantity)} does not go with --boundary {given['boundary']}."
                )
    return given


def preset_settings(args: argparse.Namespace) -> dict[str, Any]:
    return {} if args.preset is None else PRESETS[one_of("preset", args.preset, PRESETS)]


def experiment_of(settings: dict[str, Any]) -> Experiment:
    """An experiment that holds these settings, when the shape and the stations come from elsewhere.

    Its own are replaced by some that no limit refuses and no aperture empties.
    """
    neutral = {"shape": "disc", "k_first": 1, "k_last": 1, "directions": 1}
    return Experiment(**{**settings, **neutral, "receivers": limits.STATIONS})


def wavenumber_list(text: str) -> list[float]:
    """From FIRST:LAST:STEP, a single number, or several of either with commas between."""
    found: list[float] = []
    for part in text.split(","):
        numbers = wavenumber_parts(part)
        if len(numbers) == 1:
            found += numbers
            continue
        if len(numbers) != 3 or numbers[1] < numbers[0]:
            raise InputError(f"--k takes FIRST:LAST:STEP, such as 0.5:6:0.5, not {shown(part)}.")
        first, last, step = numbers
        count = (last - first) / step + 1
        real_number(
            "The number of frequencies", count // 1, at_most=limits.FREQUENCIES - len(found)
        )
        found += [float(f"{first + j * step:.14g}") for j in range(math.floor(count + 1e-9))]
    return found


def wavenumber_parts(text: str) -> list[float]:
    return [real_number("--k", _number(each), above=0) for each in text.split(":")]


def measurements(
    name: str, args: argparse.Namespace, wavenumbers: tuple[float, float] | None = None
) -> Measurements:
    return read_data(
        sys.stdin.buffer if name == STREAM else name,
        angles=args.angles,
        wave_speed=args.wave_speed,
        sheet=args.sheet,
        columns=None if _maps_an_outline(args) else args.columns,
        axes=args.axes,
        wavenumbers=wavenumbers,
        **{option: getattr(args, option) for option in CONVENTIONS},
    )


def shape(name: str, args: argparse.Namespace) -> tuple[Curve | Scene, tuple[str, ...]]:
    """A shape of the gallery or an outline file, and what the user should know of it."""
    source: Any = sys.stdin.buffer if name == STREAM else name
    if name in gallery.NAMES:
        named = shapes.named(name) if name in shapes.GALLERY else gallery.named(name)
        if args.size is None and args.smoothing is None:
            return named, ()
        source = outline_bytes(named)
    elif name.isalpha() and not os.path.lexists(name):
        one_of("shape", name, gallery.NAMES)
    scene, notes = scene_with_notes(
        source,
        name=name,
        size=args.size,
        smoothing=args.smoothing,
        columns=args.columns if _maps_an_outline(args) else None,
        all_patches=args.all_patches,
    )
    return scene if len(scene) > 1 else scene.curve, notes


def _maps_an_outline(args: argparse.Namespace) -> bool:
    """One command may read both measurements and an outline, and --columns is for one of them."""
    return bool(re.match(r"\s*(x|y|body)\b", args.columns or ""))


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    files = ["/dev/stdin" if name == STREAM else name for name in inputs if name]
    named = [name for name in outputs if name is not None and name != STREAM]
    targets: list[Path] = [check_destination(name, inputs=files).resolve() for name in named]
    if len(set(targets)) < len(targets):
        raise InputError("Two outputs have the same name, and one would replace the other.")


def save(name: str, content: bytes) -> None:
    if name == STREAM:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    else:
        write_atomically(name, content)


def _number(value: Any) -> Any:
    """The number that the text spells, if it does; "5%" is 0.05."""
    if not isinstance(value, str):
        return value
    try:
        return float(value[:-1]) / 100 if value.endswith("%") else float(value)
    except ValueError:
        return value
