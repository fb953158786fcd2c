"""Whether the outline explains the data to their noise."""

import numpy as np

from ..discrepancy import FLOOR, explains
from ..iterate import Iterate
from ..options import Options
from ..records import Verdict
from ..schedule import judged, judged_indices
from .diagnosis import diagnose
from .uncertainty import Uncertainty

# A band this wide, as a fraction of |Γ|/2π, is worth a warning.
_WIDE_BAND = 0.04


def verdict(last: Iterate, uncertainty: Uncertainty, options: Options) -> Verdict:
    """Judge a run's last curve on frequencies from the whole range.

    The last frequency alone would not do: a wall half a wavelength off can fit it.
    """
    problem, iterate = last.problem, last
    if last.subproblem.indices != judged_indices(problem):
        iterate = judged(problem, last.scene, floor=max(last.subproblem.floor, last.residual))
    fits = explains(iterate)
    cause, advice = ("", "") if fits else diagnose(iterate, options)
    caveats = []
    if problem.noise.assumed:
        caveats.append("The noise level is assumed: the receivers are too few to measure it.")
    if fits and iterate.subproblem.noise < FLOOR / 2:
        caveats.append(f"Data this clean count as fitted within {FLOOR:.0%}.")
    if not problem.data.fixes_position:
        caveats.append(
            "Without phase, far fields cannot tell where the obstacle is: its centroid is held "
            "where the first curve had it."
        )
    lengths = np.array([each.perimeter for each in last.scene.curves])
    widths = zip(uncertainty.bands, _WIDE_BAND * lengths / (2 * np.pi), strict=True)
    unsure = np.average([np.mean(band > wide) for band, wide in widths], weights=lengths)
    if fits and unsure >= 0.05:
        caveats.append(f"The waves leave {unsure:.0%} of the outline uncertain: see its band.")
    return Verdict(
        fits=fits,
        residual=iterate.residual,
        noise=iterate.subproblem.noise,
        cause=cause,
        advice=advice,
        caveats=tuple(caveats),
    )
