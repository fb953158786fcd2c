"""Finding what lies behind the mouths of cavities.

One frequency at a time takes a short, narrow hole for the mouth of a deep slot. Several together,
with the prior followed to its end, dig the slot. A chamber that is wider than its mouth stops
that too, since its first resonance comes between two frequencies; then its walls are guessed.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...scene.scene import Scene
from ..continuation import relax
from ..gauss_newton import Move
from ..iterate import Iterate
from ..problem import Problem
from ..schedule import WALLS, Regularization, iterate_on, ladder, spread
from .assembly import assembled
from .contest import Attempt, Contest
from .selection import NEARLY, PLAIN, jump, levels, settled
from .walls import has_cavities, hollowed

_STAGE = "deepening a hollow"
# Digging begins at so many wavelengths round the hull, before any mouth lets waves in.
_FIRST_SIZE = 3
# Guesses at the walls that get Newton steps, in one round.
_GUESSES = 3
# From this fraction of the highest frequency on, a cavity's resonances are broad.
_UPPER = 0.45


class Pace(NamedTuple):
    """Digging rises by a factor in frequency, and fits so many from a fraction of the top one."""

    rise: float
    width: int
    lowest: float
    regularization: Regularization


# A short memory and a weak prior let a cavity grow through sizes that lower frequencies forbid,
# but they also let it stray.
_PACES = (
    Pace(1.17, 6, 0.4, Regularization(1.5, 10, 15)),
    Pace(1.12, 5, 0.6, Regularization(1.5, 10, 8)),
)


def open_cavities(contest: Contest, best: Iterate) -> Attempt:
    """Long waves do not enter a cavity, so it is not to blame if they misfit."""
    scanned = None
    for _ in _PACES if best.residuals[0] < PLAIN * levels(best)[0] else ():
        if contest.open and (dug := (yield from _dig(contest, best))) and contest.open:
            yield from _finish(contest, [dug.scene], "Going on with the short waves.")
        if contest.open and contest.best is not scanned:
            scanned = contest.best
            guesses = _even_walls(contest.problem, scanned.scene)
            yield from _finish(contest, guesses, "Trying walls of even thickness.")


def _dig(contest: Contest, best: Iterate) -> Generator[Move, None, Iterate | None]:
    """Climb from the convex hulls, at the next pace. If it sticks late, it returns where."""
    problem, wavelength = contest.problem, 2 * np.pi / best.subproblem.wavenumber
    hollow = [each for each in best.scene if has_cavities(each, wavelength)]
    hulls = [(each.curve.polygon.convex_hull, each.material) for each in hollow]
    others = [each for each in best.scene if each not in hollow]
    scene = assembled(problem, hulls, 0.2 * wavelength, others)
    if not scene or (turn := contest.dug[len(scene)]) == len(_PACES):
        return None
    contest.dug[len(scene)] += 1
    sizes = problem.size(scene, 0) * problem.data.wavenumbers / problem.data[0].wavenumber
    pace, first, misfits = _PACES[turn], int(np.argmin(abs(sizes - _FIRST_SIZE))), 0
    for top in [first, *ladder(problem, first, pace.rise)]:
        indices = spread(problem, top, pace.width, pace.lowest)
        iterate = iterate_on(problem, indices, scene, regularization=pace.regularization)
        if top == first:
            yield jump(iterate, "Filling the hollows, to dig them with more care.", _STAGE)
        iterate = yield from relax(iterate, _STAGE)
        scene, misfits = iterate.scene, misfits + (not settled(iterate, NEARLY))
        if misfits == 3:
            late = problem.data[top].wavenumber > _UPPER * problem.data[-1].wavenumber
            return iterate if late else None
    yield from contest.enter(iterate)
    return None


def _even_walls(problem: Problem, scene: Scene) -> list[Scene]:
    """The best of a scan of the walls' thickness, and the thinnest."""
    wavelength = 2 * np.pi / problem.data[-1].wavenumber
    indices, guesses = spread(problem, problem.last, 4, 0.5), []
    for body in scene:
        others = [each for each in scene if each is not body]
        for outline in hollowed(body.curve, wavelength) if has_cavities(body, wavelength) else []:
            if guess := assembled(problem, [(outline, body.material)], 0.3 * wavelength, others):
                guesses.append(guess)
    best = sorted(guesses, key=lambda each: iterate_on(problem, indices, each).residual)[:_GUESSES]
    # Walls as thin as sheet metal fit badly until they are in place.
    return best + [each for each in guesses[:1] if not any(each is other for other in best)]


def _finish(contest: Contest, guesses: list[Scene], remark: str) -> Attempt:
    """Fit the upper frequencies from each guess, and let the best compete."""
    problem, reached = contest.problem, []
    for guess in guesses:
        indices = spread(problem, problem.last, 8, _UPPER)
        start = iterate_on(problem, indices, guess, regularization=WALLS)
        yield jump(start, remark, _STAGE)
        reached.append((yield from relax(start, _STAGE, steps=16)))
        if settled(reached[-1]) or not contest.open:
            break
    if reached and not contest.ahead_of(best := min(reached, key=lambda each: each.residual)):
        yield from contest.enter(best)
