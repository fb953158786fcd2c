"""Model selection: a revision of the scene is kept if it pays for its unknowns."""

from collections.abc import Callable, Generator, Iterator
from itertools import takewhile

import numpy as np

from ..._support.arrays import Array
from ...scene.material import Material
from ..bending import turning
from ..continuation import explore
from ..discrepancy import COARSE, MOST_LEFT
from ..gauss_newton import Move, Moves
from ..iterate import Iterate
from ..problem import Subproblem, root_mean_square
from ..records import Stop
from ..schedule import JOINT_FIT, SEARCH, Regularization, iterate_on
from . import revisions
from .revisions import Revision

# In the logarithm of the unexplained field: the price of a body, and of doubling a material's
# unknowns. They are fractions and not counts of χ², since a laboratory's errors do not average out.
_BODY, _MATERIAL = 0.2, 0.08
# An unexplained field below this fraction of the noise cannot be told from none.
_HIDDEN = 0.4
# A change that costs nothing must still gain this much.
_MARGIN = 0.04
# Residuals in units of `levels`: as small as few modes can make it, and plainly a misfit.
_SETTLED, PLAIN = 1.15, 2.0
#: In the same units: from here a cavity may yet be tuned, and from beyond digging does not recover.
NEARLY = 1.3
#: A scene with this residual explains nothing, and is no place to go on from.
NOTHING = 0.75
# The price of the logarithm of the mean square curvature. Two round bodies then cost as much as one
# dumb-bell with a thread for a neck.
_WIGGLES = 0.1

Reviser = Callable[[Iterate, Material | None], Iterator[Revision]]
# Cheapest first, each with how many of its revisions get Newton steps.
_REVISERS: tuple[tuple[Reviser, int], ...] = (
    (revisions.richer, 4),
    (revisions.more_bodies, 2),
    (revisions.other_materials, 4),
)


def levels(iterate: Iterate) -> Array:
    """At each frequency, the residual that no scene can be asked to beat."""
    floor = max(iterate.subproblem.floor, iterate.subproblem.apparatus)
    return np.maximum(iterate.subproblem.noises, floor)


def cost(iterate: Iterate) -> float:
    """What is unexplained, and the price of the model."""
    unknowns = np.array([len(each.unknown_scales()) for each in iterate.scene.materials])
    wiggles = _WIGGLES * np.log(sum(np.mean(turning(each) ** 2) for each in iterate.scene.curves))
    return float(
        _unexplained(iterate) + wiggles + np.sum(_BODY + _MATERIAL * np.log2(1 + unknowns))
    )


def _unexplained(iterate: Iterate) -> float:
    """The mean logarithm of the field that is left beyond the noise; 0 if there is none."""
    excess = np.maximum((iterate.residuals / levels(iterate)) ** 2 - 1, 0)
    return float(np.log1p(excess / _HIDDEN**2).mean() / 2)


def improves(iterate: Iterate, on: Iterate) -> bool:
    return cost(iterate) < cost(on) - _MARGIN


def settled(iterate: Iterate, factor: float = _SETTLED) -> bool:
    """Whether the residual is as near the noise as a curve of few modes can be asked to come."""
    return iterate.residual <= factor * root_mean_square(levels(iterate))


def is_promising(residual: float, subproblem: Subproblem) -> bool:
    """An apparatus's errors excuse much, unless they are as large as those of senseless data."""
    errors = subproblem.problem.noise.apparatus
    error = 0 if errors is None or np.median(errors) >= MOST_LEFT else root_mean_square(errors)
    return bool(residual <= np.hypot(COARSE, max(subproblem.noise, PLAIN * error)))


def jump(iterate: Iterate, remark: str, stage: str = "searching") -> Move:
    return Move(iterate, iterate, stage=stage, remark=remark, stopped=Stop.STALLED)


def revised(
    iterate: Iterate, stated: Material | None, *, final: bool = False, above: float = _SETTLED
) -> Moves:
    """Make one paying revision after another, on the iterate's frequencies.

    After the `final` joint fit, only slight ones are tried, but also on a small residual.
    """
    chosen = JOINT_FIT if final and not iterate.misfits_plainly else SEARCH
    # What was unexplained when each reviser last failed. It rests until that has changed.
    failed: dict[Reviser, float] = {}
    while _may_revise(iterate):
        found = yield from _first_paying(iterate, revisions.simpler(iterate, stated), chosen, 3, 3)
        left = _unexplained(iterate)
        needless = left < 3 * _MARGIN if final else settled(iterate, above)
        needless |= iterate.problem.effort.exhausted or iterate.residual > NOTHING
        for reviser, tries in [] if needless else _REVISERS[: 1 if final else None]:
            if not found and left < failed.get(reviser, np.inf) - _BODY:
                found = yield from _first_paying(iterate, reviser(iterate, stated), chosen, tries)
                if not found:
                    failed[reviser] = left
        if not found:
            break
        iterate = found
    return iterate


def _may_revise(iterate: Iterate) -> bool:
    """A scene that is nearly right is tidied up, whatever the budget."""
    near = settled(iterate, PLAIN) and is_promising(iterate.residual, iterate.subproblem)
    return near or not iterate.problem.effort.exhausted


def _first_paying(
    iterate: Iterate,
    offered: Iterator[Revision],
    regularization: Regularization,
    tries: int,
    worst: float = np.inf,
) -> Generator[Move, None, Iterate | None]:
    """Steps go to the revisions that start best, unless they are `worst` times the residual."""
    problem, indices = iterate.problem, iterate.subproblem.indices
    starts = [
        (iterate_on(problem, indices, each.scene, regularization=regularization), each.remark)
        for each in takewhile(lambda _: _may_revise(iterate), offered)
        if problem.objection(each.scene) is None
    ]
    starts = [each for each in starts if each[0].residual < worst * iterate.residual]
    for start, remark in sorted(starts, key=lambda each: each[0].score)[:tries]:
        yield jump(start, remark)
        reached = yield from explore(start, steps=6, discrepancy=0.98)
        if improves(reached, iterate):
            return reached
    if starts:
        yield jump(iterate, "That was no better, so going back.")
    return None
