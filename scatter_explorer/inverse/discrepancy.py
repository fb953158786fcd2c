"""When a scene explains the data as well as anything can."""

import numpy as np

from .iterate import Iterate

#: No band-limited curve fits exact data exactly, so cleaner data are judged as if this noisy.
FLOOR = 0.01
#: No apparatus excuses a residual above this: wrong outlines come that close.
MOST_LEFT = 0.35
# The residual may exceed the noise by this fraction, beyond what chance explains.
_SLACK = 0.06


def allowed(noise: float, error: float, count: float, floor: float = FLOOR) -> float:
    """The residual that a noise level of this relative standard error allows `count` values."""
    return float(max(noise * (1 + _SLACK + 3 * np.hypot(error, 1 / np.sqrt(2 * count))), floor))


def explains(iterate: Iterate, floor: float = FLOOR) -> bool:
    """Whether the residual is within the noise, or within the apparatus's own error."""
    noise, error = iterate.subproblem.noise, iterate.problem.noise.error
    floor = max(floor, iterate.subproblem.apparatus)
    return iterate.residual <= allowed(noise, error, iterate.counts.sum(), floor)
