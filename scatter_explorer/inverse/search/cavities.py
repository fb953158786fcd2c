"""Finding what lies behind the mouths of cavities.

One frequency at a time takes a short, narrow hole for the mouth of a deep slot. Several together,
with the prior followed to its end, `dig` the slot. A chamber that is wider than its mouth stops
that too, since its first resonance comes between two frequencies; then its walls are guessed.
"""

from collections.abc import Generator

import numpy as np

from ...scene.scene import Scene
from ..continuation import relax
from ..gauss_newton import Move
from ..iterate import Iterate
from ..schedule import DIGGING, MISFIT, WALLS, iterate_on, ladder, spread
from .assembly import assembled
from .contest import Attempt, Contest
from .selection import jump, settled
from .walls import has_cavities, hollowed

_STAGE = "deepening a hollow"
# Digging begins at so many wavelengths round the hull, before any mouth lets waves in.
_FIRST_SIZE = 4
# A residual, in units of the noise, that digging is not expected to recover from.
_STUCK = 1.3
# Guesses at the walls that get Newton steps.
_GUESSES = 5


def open_cavities(contest: Contest, best: Iterate) -> Attempt:
    if dug := (yield from dig(contest, best)):
        yield from _even_walls(contest, dug.scene)
    yield from _even_walls(contest, contest.best.scene)


def dig(contest: Contest, best: Iterate) -> Generator[Move, None, Iterate | None]:
    """Climb from the convex hulls, once for each count of bodies. It returns how far it got."""
    problem, wavelength = contest.problem, 2 * np.pi / best.subproblem.wavenumber
    hollow = [each for each in best.scene if has_cavities(each, wavelength)]
    hulls = [(each.curve.polygon.convex_hull, each.material) for each in hollow]
    others = [each for each in best.scene if each not in hollow]
    scene = assembled(problem, hulls, 0.2 * wavelength, others)
    if not scene or len(scene) in contest.dug:
        return None
    contest.dug.add(len(scene))
    sizes = problem.size(scene, 0) * problem.data.wavenumbers / problem.data[0].wavenumber
    first, misfits = int(np.argmin(abs(sizes - _FIRST_SIZE))), 0
    for top in [first, *ladder(problem, first, 1.17)]:
        indices = spread(problem, top, 6, 0.4)
        iterate = iterate_on(problem, indices, scene, regularization=DIGGING)
        if top == first:
            yield jump(iterate, "Filling the hollows, to dig them with more care.", _STAGE)
        iterate = yield from relax(iterate, _STAGE)
        if not settled(iterate, _STUCK):
            # To reach a resonance, the cavity must grow through sizes that lower frequencies forbid.
            worst = indices[int(np.argmax(iterate.residuals))]
            alone = yield from relax(iterate_on(problem, (worst,), iterate.scene), _STAGE)
            again = iterate_on(problem, indices, alone.scene, regularization=DIGGING)
            iterate = min(
                iterate, (yield from relax(again, _STAGE)), key=lambda each: each.residual
            )
        scene, misfits = iterate.scene, 0 if settled(iterate, _STUCK) else misfits + 1
        if misfits == 2:
            return iterate
    yield from contest.enter(iterate)
    return iterate


def _even_walls(contest: Contest, scene: Scene) -> Attempt:
    """Scan the thickness of the walls, and go on from the guesses that fit best."""
    problem, wavelength = contest.problem, 2 * np.pi / contest.problem.data[-1].wavenumber
    indices, guesses = spread(problem, problem.last, 4, 0.5), []
    for body in scene if contest.open else []:
        others = [each for each in scene if each is not body]
        for outline in hollowed(body.curve, wavelength) if has_cavities(body, wavelength) else []:
            if guess := assembled(problem, [(outline, body.material)], 0.3 * wavelength, others):
                start = iterate_on(problem, indices, guess, regularization=MISFIT)
                guesses.append((start.residual, guess))
    indices, reached = spread(problem, problem.last, 8, 0.45), []
    for _, guess in sorted(guesses, key=lambda each: each[0])[:_GUESSES]:
        start = iterate_on(problem, indices, guess, regularization=WALLS)
        yield jump(start, "Trying walls of even thickness round the hollows.", _STAGE)
        reached.append((yield from relax(start, _STAGE, steps=16)))
        if settled(reached[-1]) or not contest.open:
            break
    if reached and not contest.ahead_of(best := min(reached, key=lambda each: each.residual)):
        yield from contest.enter(best)
