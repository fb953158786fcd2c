"""The paper's algorithm: least squares in the band, one frequency after another."""

import numpy as np

from .._support.arrays import Array
from ..geometry.curve import Curve
from ..scene.material import Material
from .fit import Fit, Problem, Task
from .newton import Moves, newton
from .rules import BANDLIMIT_RULES, bandlimit_rule

# Singular values below this fraction of the largest are rounding, in single precision.
_RANK = 1e-5


class LeastSquares:
    """The unregularized update. Any simple curve is accepted, whether it fits better or not."""

    def __init__(self, fit: Fit) -> None:
        gram, slope = fit.weighted_equations(np.ones(1))
        # Shape and impedance have different units, so equilibrate before judging the rank.
        scale = np.ones(len(gram))
        scale[: 2 * fit.task.bandlimit + 1] = 1 / fit.task.wavenumber
        inverse = np.linalg.pinv(gram * np.outer(scale, scale), rcond=_RANK**2, hermitian=True)
        self._update = scale * (inverse @ (scale * slope))

    def update(self, rejections: int) -> Array:
        return self._update

    def objection(self, trial: Fit) -> str | None:
        return None


def plain_fit(problem: Problem, place: int, curve: Curve, boundary: Material) -> Fit:
    rule = bandlimit_rule(problem.options.bandlimit) or BANDLIMIT_RULES["2k+1"]
    bandlimit = rule(problem.data[place].wavenumber, curve)
    accuracy = float(np.clip(problem.noise.levels[place] / 50, 1e-8, 1e-3))
    task = Task(problem, (place,), bandlimit, bandlimit, accuracy)
    return Fit(task, curve.by_arclength(max(task.samples, len(curve))), boundary)


def plain_run(fit: Fit) -> Moves:
    """Recursive linearization, from the fit's frequency up."""
    problem = fit.task.problem
    fit = yield from newton(fit, LeastSquares, "climbing")
    for place in range(fit.task.places[-1] + 1, len(problem.data)):
        fit = plain_fit(problem, place, fit.curve, fit.boundary)
        fit = yield from newton(fit, LeastSquares, "climbing")
    return fit
