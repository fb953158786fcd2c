"""Why an outline does not fit, as far as the data can tell, and what to try."""

from typing import NamedTuple

import numpy as np

from ...data.conventions import CONVENTIONS
from ...scene.materials import MATERIALS
from ..calibration.examination import Examination
from ..calibration.laws import IMPERFECT
from ..iterate import Iterate
from ..options import Options
from ..records import Fix
from ..trials import materials_seen, quick_fit, succeeds

# Up to this many wavelengths round, a misfit is the model's and no local minimum.
_SMALL = 2.5

_DESCRIPTIONS = {
    "soft": "a sound-soft boundary fits",
    "hard": "a sound-hard boundary fits",
    "impedance": "an impedance boundary of unknown λ fits",
    "penetrable": "a penetrable body fits",
    "auto": "bodies of other materials fit",
}


class Diagnosis(NamedTuple):
    """Whole sentences, and the advice as a `Fix` where a setting or a switch will do."""

    cause: str = ""
    advice: str = ""
    fix: Fix | None = None


def misreading(examination: Examination) -> Diagnosis | None:
    """Another convention, if the data were found to follow one."""
    if not examination.conventions:
        return None
    names, *others = examination.conventions
    found = [CONVENTIONS[name] for name in names]
    # These conversions undo themselves, so data that had one are right without it.
    undone = all(each.note in examination.data.notes for each in found)
    flags = " ".join(map(_flag, names))
    if undone:
        return Diagnosis(
            "The data fit as the file has them.",
            f"Read them without {flags}.",
            Fix(label="Read the file as it is", conventions=names),
        )
    keywords = ", ".join(f"{name}=True" for name in names)
    ties = [
        f"They fit equally well if {' and '.join(CONVENTIONS[name].meaning for name in each)}."
        for each in others
    ]
    return Diagnosis(
        f"The data fit if {' and '.join(each.meaning for each in found)}.",
        " ".join(
            [f"Read them with {flags} ({keywords} in Python).", *ties]
            + [each.twin for each in found if each.twin]
        ),
        Fix(
            label=", and ".join([found[0].action, *(each.action.lower() for each in found[1:])]),
            conventions=names,
        ),
    )


def rupture(examination: Examination) -> Diagnosis | None:
    if not examination.rupture:
        return None
    wavenumbers = examination.data.wavenumbers
    # Between two wavenumbers, so that no rounding moves one to the other side.
    first = _between(0, wavenumbers[0])
    limit = _between(examination.rupture, wavenumbers[wavenumbers > examination.rupture][0])
    return Diagnosis(
        f"One obstacle explains the data below k = {limit}, and next to nothing above it. "
        "No obstacle's waves change so abruptly.",
        "Check what changed in the measurement there. "
        f"Leave out the rest with --k {first}:{limit} (wavenumbers=({first}, {limit}) in Python).",
        Fix(label=f"Use only k below {limit}", settings={"k_last": float(limit)}),
    )


def _between(low: float, high: float) -> str:
    """A short number strictly between the two."""
    roundings = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 18))
    return f"{next(each for each in roundings if low < each < high):.15g}"


def diagnose(iterate: Iterate, examination: Examination, options: Options, fault: str) -> Diagnosis:
    """`fault` is what the examination found in the data, if the method made no use of that."""
    problem, curve, data = iterate.problem, iterate.scene.curve, iterate.problem.data
    subproblem = iterate.subproblem
    if fault:
        return _for_safeguards(fault)
    least = max(subproblem.noises[0], subproblem.floor, subproblem.apparatus)
    low_fits = iterate.residuals[0] < 1.3 * least
    if not low_fits and not (low_fits := succeeds(own := quick_fit(problem, options.material))):
        fault = examination.doubt()
        if found := misreading(examination) or _other_material(own, options):
            return found
        if fault and options.method == "plain":
            return _for_safeguards(fault)

    bandlimit, highest = max(subproblem.bandlimits), problem.size(iterate.scene, problem.last)
    if options.bandlimit != "auto" and bandlimit < 0.7 * highest:
        return Diagnosis(
            f"The bandlimit, {bandlimit}, is low for an outline {highest:.0f} "
            "wavelengths round, so it cannot take up the detail in the data.",
            "Raise the bandlimit, or leave it on “auto”.",
            Fix(label="Free the bandlimit", settings={"bandlimit": "auto"}),
        )
    if options.method == "plain":
        return _for_safeguards(
            "The plain algorithm has lost its way, or stopped short of the noise level."
            if low_fits
            else "The plain algorithm seeks no other bodies or materials, and needs a low start."
        )
    if options.damping.factor(data[-1].wavenumber) * options.max_steps < 3:
        return Diagnosis(
            "The steps were too short and too few to finish each frequency.",
            "Raise the damping factor ρ or the limit on steps.",
            Fix(
                label="Take whole steps",
                settings={"rho": 1, "damping": "constant", "max_steps": 30},
            ),
        )
    if low_fits and options.start not in ("auto", "data"):
        return Diagnosis(
            "Newton's method is probably caught in a local minimum near the first curve.",
            "Start from the data.",
            Fix(label="Start from the data", settings={"start": "data"}),
        )

    # Long waves do not enter hollows, so to them the outline is as large as its convex hull.
    lowest = data[0].wavenumber * curve.ring(len(curve)).convex_hull.length / (2 * np.pi)
    if not low_fits and (asymmetry := examination.laws.asymmetry) > IMPERFECT:
        return Diagnosis(
            f"The data break reciprocity by {asymmetry:.0%}, which no obstacle does.",
            "Check the angles and the positions of the sources and the receivers.",
        )
    if subproblem.apparatus:
        return Diagnosis(
            "The data contradict themselves, but the outline leaves more than that accounts for.",
            "Check the calibration, leave out the worst frequencies, or add lower ones.",
        )
    if not low_fits and problem.noise.assumed:
        return Diagnosis(
            "The receivers are too few to measure the noise, which may be larger than assumed.",
            "Give the noise level, or add receivers.",
        )
    if not low_fits and lowest > _SMALL:
        return Diagnosis(
            f"Even at the lowest frequency the outline is {lowest:.0f} wavelengths round, so "
            "the search is probably caught in a local minimum.",
            "Add lower frequencies, or start from a closer curve.",
        )
    if not low_fits and not examination.laws.lossless:
        return Diagnosis(
            "Nothing that was tried explains even the lowest frequencies.",
            "Check the units, the positions, and what the values are.",
        )
    if (jump := np.diff(data.wavenumbers, prepend=0).max() / data[-1].wavenumber * highest) > 3:
        return Diagnosis(
            f"The frequencies are far apart: one step adds {jump:.0f} wavelengths round the "
            "outline, which can leave Newton's method in a local minimum.",
            "Add frequencies in between.",
        )
    return Diagnosis(
        "The search is probably caught in a local minimum, as happens in hollows and shadows.",
        "Add directions, space the frequencies more closely, or start from a closer curve.",
    )


def _for_safeguards(cause: str) -> Diagnosis:
    fix = Fix(label="Use the safeguarded method", settings={"method": "safeguarded"})
    return Diagnosis(cause, "Try the safeguarded method.", fix)


def _other_material(own: Iterate, options: Options) -> Diagnosis | None:
    """What explains the low frequencies, if the material was stated and `own` is its trial."""
    if (stated := options.stated) is None:
        return None
    # With the stated material's own name, its values are recovered.
    fits = (
        name
        for name, each in MATERIALS.items()
        if each != stated and succeeds(quick_fit(own.problem, each))
    )
    if name := next(fits, ""):
        advice = f"Assume the boundary “{name}”."
    elif options.method != "plain" and materials_seen(own.problem) - {stated.name}:
        name, advice = "auto", "Leave the boundary on “auto”."
    else:
        return None
    return Diagnosis(
        f"The material is probably wrong: {_DESCRIPTIONS[name]} the low frequencies far better.",
        advice,
        Fix(label=advice.rstrip("."), settings={"assumed": name}),
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
