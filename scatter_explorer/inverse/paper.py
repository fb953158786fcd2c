"""Borges and Greengard's algorithm, as `method="plain"` runs it.

"Inverse obstacle scattering in two dimensions with multiple frequency data and multiple angles of
incidence": Newton's method is their section 3, and recursive linearization their section 4.
"""

import numpy as np

from ..scene.scene import Body, Scene
from .gauss_newton import Move, Moves, Rejection, damping_factors, gauss_newton, trial
from .iterate import Iterate
from .problem import Problem, Subproblem
from .rules import BANDLIMIT_RULES

# Singular values below this fraction of the largest are rounding, in single precision.
_RANK = 1e-5


def recursive_linearization(iterate: Iterate) -> Moves:
    """Solve at one frequency after another. Each solution is the next one's first guess."""
    problem = iterate.problem
    iterate = yield from gauss_newton(iterate, newton_step, "climbing")
    for index in range(iterate.subproblem.indices[-1] + 1, len(problem.data)):
        iterate = at_frequency(problem, index, iterate.scene)
        iterate = yield from gauss_newton(iterate, newton_step, "climbing")
    return iterate


def at_frequency(problem: Problem, index: int, scene: Scene) -> Iterate:
    """Set the bandlimit b, by default 2⌈k⌉ + 1, for the update and for the filter."""
    rule = problem.bandlimit or BANDLIMIT_RULES["2k+1"]
    b = tuple(rule(problem.data[index].wavenumber, curve) for curve in scene.curves)
    accuracy = float(np.clip(problem.noise.levels[index] / 50, 1e-8, 1e-3))
    subproblem = Subproblem(problem, (index,), bandlimits=b, passbands=b, accuracy=accuracy)
    pairs = zip(scene.curves, subproblem.samples, strict=True)
    curves = (curve.by_arclength(max(samples, len(curve))) for curve, samples in pairs)
    return Iterate(subproblem, Scene(map(Body, curves, scene.materials)))


def newton_step(iterate: Iterate) -> Move:
    """Γ ← filter(Γ + ρλˡ p ν), for the first l that leaves a simple curve, fitting better or not.

    p has modes |m| ≤ b, and solves F′(Γ) p = u∞ − F(Γ) for all directions by least squares.
    """
    gram, gradient = iterate.normal_equations(np.ones(1))
    # Shapes and materials have different units, so equilibrate before judging the rank.
    scale = np.where(iterate.parameters.of_shape, 1 / iterate.subproblem.wavenumber, 1)
    inverse = np.linalg.pinv(gram * np.outer(scale, scale), rcond=_RANK**2, hermitian=True)
    p = scale * (inverse @ (scale * gradient))

    rejected: tuple[Rejection, ...] = ()
    for factor in damping_factors(iterate):
        outcome = trial(iterate, factor * p)
        if isinstance(outcome, Iterate):
            return Move(iterate, outcome, factor, factor * p, rejected)
        rejected += (outcome,)
    return Move(iterate, iterate, rejected=rejected)
