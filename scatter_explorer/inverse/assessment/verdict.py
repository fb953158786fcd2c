"""Whether the outline explains the data: to their noise, but for the model's error, or not."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..._support.words import counted
from ...geometry.distances import shape_error
from ...scene.scene import Scene
from ..calibration.examination import Examination
from ..calibration.findings import findings
from ..discrepancy import FLOOR, MOST_LEFT, allowed, drowned, hides_walls, mistuned, noise_beside
from ..iterate import Iterate
from ..options import Options
from ..problem import root_mean_square
from ..records import Calibration, Verdict
from ..schedule import judged, judged_indices
from ..trials import LOW_SIZE
from .diagnosis import Diagnosis, diagnose, misreading, rupture
from .uncertainty import Uncertainty

# A band this wide, as a fraction of |Γ|/2π, is worth a warning.
_WIDE_BAND = 0.04
# A residual up to this many times the apparatus's error is put down to that.
_APPARATUS = 1.4
# An outline that leaves more is not called approximate, unless the data were seen to be imperfect.
_MOST_UNPROVEN = 0.2
# A field this weak beside the data, beyond their noise, comes from detail and not from a wall.
_DETAIL = 0.04
# Outlines that differ by this shape error are different answers.
_DIFFERENT = 0.05
_ALL_NOISE = Diagnosis(
    "The data look like noise: no obstacle at all would explain them as well.",
    "Check that each value stands beside its own source and receiver.",
)
_WRONG_INSIDE = Diagnosis(
    "What is left is small, but it is not noise: the inside of a hollow is probably wrong.",
    "Add higher frequencies, which reach further in.",
)


def verdict(
    last: Iterate,
    uncertainty: Uncertainty,
    examination: Examination,
    options: Options,
    rivals: Iterable[Scene] = (),
) -> Verdict:
    """Judge a run's last curve on frequencies from the whole range.

    The last frequency alone would not do: a wall half a wavelength off can fit it.
    """
    problem, iterate, fault = last.problem, last, ""
    floor = max(last.subproblem.floor, last.residual)
    if not set(last.subproblem.indices) >= set(judged_indices(problem)):
        iterate = judged(problem, last.scene, floor=floor)
    if options.method == "plain" and (fault := examination.look(iterate)):
        # Wild values pass for noise until they are set aside.
        iterate = judged(replace(problem, noise=examination.problem.noise), last.scene, floor=floor)

    count = int(iterate.counts.sum())
    spare = count - uncertainty.freedom
    noise, error = _noise(iterate)
    fits = iterate.residual <= allowed(noise, error, count) and not drowned(iterate)
    if iterate.problem.noise.assumed:
        noise = min(noise, iterate.residual * np.sqrt(count / max(spare, 1)))

    approximate = False
    if found := misreading(examination) or rupture(examination):
        fits = False
    elif fits and allowed(noise, error, count) >= 1:
        fits, found = False, _ALL_NOISE
    elif fits and spare < max(8, count / 3):
        fits, found = False, _too_few(count)
    elif fits and mistuned(iterate):
        fits, found = False, _WRONG_INSIDE
    elif fits:
        found = Diagnosis()
    else:
        excuse = _model_error(iterate, noise)
        if excuse and not _has_settings(options):
            approximate, found = True, excuse
        else:
            # A setting to change is better advice than an excuse.
            cause = diagnose(iterate, examination, options, fault)
            approximate = excuse is not None and not examination.conventions
            found = excuse if excuse and not cause.fix else cause

    trusted = fits or approximate
    others = _equals(iterate, rivals) if trusted else ()
    return Verdict(
        fits=fits,
        approximate=approximate,
        residual=root_mean_square(np.array([each.unexplained for each in iterate.comparisons])),
        noise=float(noise),
        cause=found.cause,
        advice=found.advice,
        fix=found.fix,
        caveats=tuple(_caveats(iterate, last, uncertainty, fits, trusted, others)),
        calibration=findings(examination, iterate, trusted)
        if options.method != "plain"
        else Calibration(),
        rivals=others,
    )


def _noise(iterate: Iterate) -> tuple[float, float]:
    """The level and its standard error. A rough estimate gives way to what the fit leaves."""
    known, level = iterate.problem.noise, iterate.subproblem.noise
    rough = known.error > 0.03 or (known.error and iterate.residual < 0.95 * level)
    if rough and not known.assumed and not iterate.problem.data[0].phaseless:
        bound, error = noise_beside(iterate)
        if bound < level:
            return bound, error
    return level, known.error


def _has_settings(options: Options) -> bool:
    """Whether the user chose anything that a misfit could be blamed on."""
    return options != Options(noise=options.noise, solver=options.solver)


def _too_few(count: int) -> Diagnosis:
    return Diagnosis(
        f"With only {counted(count, 'real value')}, outlines of any kind would match them.",
        "Add directions, receivers or frequencies.",
    )


def _model_error(iterate: Iterate, noise: float) -> Diagnosis | None:
    """The evidence that what is left is the model's error, and no local minimum."""
    residual, problem = iterate.residual, iterate.problem
    if residual <= min(_APPARATUS * (error := iterate.subproblem.apparatus), MOST_LEFT):
        return Diagnosis(
            f"The rest looks like the apparatus's error, which the data put at {error:.0%}."
        )
    if hides_walls(iterate.scene) or drowned(iterate):
        return None  # A wrong outline would leave little too.
    if residual <= np.hypot(noise, _DETAIL):
        return Diagnosis(
            "The rest is small, and looks like detail that the model lacks, such as corners.",
            "Add higher frequencies, or give a noise level that allows for it.",
        )
    lowest = problem.size(iterate.scene, iterate.subproblem.indices[0])
    even = iterate.residuals.min() > 0.6 * residual and len(iterate.residuals) > 2
    if even and lowest <= LOW_SIZE and residual <= _MOST_UNPROVEN:
        return Diagnosis(
            "The rest looks like model error: it is as large at low frequencies, which have no "
            "local minima, as at high ones.",
            "Check the calibration and the positions.",
        )
    return None


def _equals(iterate: Iterate, rivals: Iterable[Scene]) -> tuple[Scene, ...]:
    """The rivals that fit as well as the result does, and differ from it and from each other."""
    problem, kept = iterate.problem, [iterate.scene]
    most = allowed(iterate.residual, 0, iterate.counts.sum())
    for scene in rivals:
        errors = (shape_error(each, scene, align=not problem.data.fixes_position) for each in kept)
        if min(errors) > _DIFFERENT and judged(problem, scene).residual <= most:
            kept.append(scene)
    return tuple(kept[1:])


def _caveats(
    iterate: Iterate,
    last: Iterate,
    uncertainty: Uncertainty,
    fits: bool,
    trusted: bool,
    rivals: tuple[Scene, ...],
) -> Iterable[str]:
    problem = iterate.problem
    if problem.noise.assumed:
        yield "The noise level is assumed: the receivers are too few to measure it."
    if fits and iterate.subproblem.noise < FLOOR / 2:
        yield f"Data this clean count as fitted within {FLOOR:.0%}."
    if rivals:
        error = shape_error(last.scene, rivals[0], align=not problem.data.fixes_position)
        yield f"A second outline fits as well, and differs by {error:.0%} of the area."
    if not problem.data.fixes_position:
        yield (
            "Without phase, far fields cannot tell where the obstacle is: its centroid is held "
            "where the first curve had it."
        )
    lengths = np.array([each.perimeter for each in last.scene.curves])
    widths = zip(uncertainty.bands, _WIDE_BAND * lengths / (2 * np.pi), strict=True)
    unsure = np.average([np.mean(band > wide) for band, wide in widths], weights=lengths)
    if trusted and unsure >= 0.05:
        yield f"The waves leave {unsure:.0%} of the outline uncertain: see its band."
