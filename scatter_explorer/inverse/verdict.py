"""Whether the outline explains the data to their noise."""

import numpy as np

from .._support.arrays import Array
from .diagnosis import diagnose
from .fit import Fit
from .records import Verdict
from .tasks import judged, judged_places

#: No band-limited curve fits exact data exactly, so cleaner data are judged as if this noisy.
FLOOR = 0.01
# The residual may exceed the noise by this fraction, beyond what chance explains.
_SLACK = 0.06
# A band this wide, as a fraction of |Γ|/2π, is worth a warning.
_WIDE_BAND = 0.04


def explains(fit: Fit, floor: float = FLOOR) -> bool:
    """Whether the residual is within three standard errors of the noise level, and some slack."""
    error = np.hypot(fit.task.problem.noise.error, 1 / np.sqrt(2 * fit.counts.sum()))
    return bool(fit.residual <= max(fit.task.noise * (1 + _SLACK + 3 * error), floor))


def verdict(last: Fit, uncertainty: Array) -> Verdict:
    """Judge a run's last curve on frequencies from the whole range.

    The last frequency alone would not do: a wall half a wavelength off can fit it.
    """
    problem, fit = last.task.problem, last
    if last.task.places != judged_places(problem):
        fit = judged(problem, last.curve, last.boundary, floor=max(last.task.floor, last.residual))
    fits = explains(fit)
    cause, advice = ("", "") if fits else diagnose(fit)
    caveats = []
    if problem.noise.assumed:
        caveats.append("The noise level is assumed: the receivers are too few to measure it.")
    if fits and fit.task.noise < FLOOR / 2:
        caveats.append(f"Data this clean count as fitted within {FLOOR:.0%}.")
    if not problem.data.fixes_position:
        caveats.append(
            "Without phase, far fields cannot tell where the obstacle is: its centroid is held "
            "where the first curve had it."
        )
    unsure = np.mean(uncertainty > _WIDE_BAND * last.curve.perimeter / (2 * np.pi))
    if fits and unsure >= 0.05:
        caveats.append(f"The waves leave {unsure:.0%} of the outline uncertain: see its band.")
    return Verdict(
        fits=fits,
        residual=fit.residual,
        noise=fit.task.noise,
        cause=cause,
        advice=advice,
        caveats=tuple(caveats),
    )
