"""When a scene explains the data as well as anything can."""

import numpy as np

from ..geometry.sight import narrowest_view
from ..scene.scene import Scene
from .iterate import Iterate
from .noise import UNLIKE, noise_left
from .problem import root_mean_square

#: No band-limited curve fits exact data exactly, so cleaner data are judged as if this noisy.
FLOOR = 0.01
#: No apparatus excuses a residual above this: wrong outlines come that close.
MOST_LEFT = 0.35
#: Beyond the noise, a cloud leaves up to this share of data that are read rightly.
COARSE = 0.25
# The residual may exceed the noise by this fraction, beyond what chance explains.
_SLACK = 0.06
# A wall that sees less of the sky, in radians, is known through only a few modes of its cavity.
_HIDDEN = 0.5


def allowed(noise: float, error: float, count: float, floor: float = FLOOR) -> float:
    """The residual that a noise level of this relative standard error allows `count` values."""
    return float(max(noise * (1 + _SLACK + 3 * np.hypot(error, 1 / np.sqrt(2 * count))), floor))


def explains(iterate: Iterate, floor: float = FLOOR) -> bool:
    """Whether the residual is within the noise, or within the apparatus's own error."""
    noise, error = iterate.subproblem.noise, iterate.problem.noise.error
    floor = max(floor, iterate.subproblem.apparatus)
    within = iterate.residual <= allowed(noise, error, iterate.counts.sum(), floor)
    return within and not drowned(iterate, floor)


def drowned(iterate: Iterate, floor: float = FLOOR) -> bool:
    """Whether a misfit at the quiet frequencies could hide behind far noisier ones."""
    noises = np.maximum(iterate.subproblem.noises, floor)
    if (quiet := noises <= UNLIKE * noises.min()).all():
        return False
    noise, count = root_mean_square(noises[quiet]), iterate.counts[quiet].sum()
    most = allowed(noise, iterate.problem.noise.error, count, floor)
    return root_mean_square(iterate.residuals[quiet]) > most


def hides_walls(scene: Scene) -> bool:
    return any(narrowest_view(each.curve) < _HIDDEN for each in scene if not each.material.medium)


def noise_beside(iterate: Iterate) -> tuple[float, float]:
    """`noise_left` by the iterate's fields."""
    fits = [(each.frequency, each.predicted) for each in iterate.comparisons]
    return noise_left(fits, iterate.problem.centre)


def mistuned(iterate: Iterate) -> bool:
    """Whether a scene with hidden walls leaves more than noise, by the sharpest test there is.

    A wrong cavity can come within a few percent of the noise level, which is not known that well.
    But the residual's own high multipoles are noise, and its low ones must be no stronger.
    """
    problem, subproblem = iterate.problem, iterate.subproblem
    # A user may state a noise level that allows for more than noise.
    granted = iterate.residual <= max(FLOOR, subproblem.floor, 0.9 * subproblem.noise)
    untestable = subproblem.apparatus or problem.data[0].phaseless
    if granted or untestable or not hides_walls(iterate.scene):
        return False
    noise, error = noise_beside(iterate)
    return iterate.residual > noise * (1.005 + 2 * error)
