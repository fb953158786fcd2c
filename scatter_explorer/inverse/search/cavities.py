"""Finding what lies behind the mouths of cavities.

Below its cut-off a cavity is invisible, and above it the echo's phase turns too fast from one
frequency to the next for continuation to follow. So a letter's outside is found and its inside is
not. A curl is then traced with a pen. A slot is dug, by several frequencies together. If it ends
too narrow, its echo is a cycle off and no small step helps; but walls that start too thin grow.
"""

import numpy as np
import shapely

from ...scene.scene import Body, Scene
from ..continuation import relax
from ..discrepancy import explains
from ..iterate import Iterate
from ..schedule import WALLS, Regularization, iterate_on, judged, ladder, spread
from .assembly import assembled
from .contest import Attempt, Contest
from .selection import NEARLY, PLAIN, is_promising, jump, levels, settled
from .strokes import strokes

_STAGE = "deepening a hollow"
# In wavelengths: a shallower dent is no mouth; and what is taken off the walls before later digs.
_MOUTH, _THINNINGS = 0.2, (0.2, 0.12, 0.3)
# Digging begins at so many wavelengths round the hull, before any mouth lets waves in.
_FIRST_SIZE = 3
# From this fraction of the highest frequency on, a cavity's resonances are broad.
_UPPER = 0.45
# The residual of a scene that may have its outside right, and what a nearly right stroke may add.
_OUTSIDE, _NEAR = 0.7, 0.25
# A resonance that is not yet in tune may leave this residual, however clean the data.
_UNTUNED = 0.1
# A short memory and a weak prior let a cavity grow through sizes that lower frequencies forbid.
_DIGGING = Regularization(1.5, 10, 15)


def trace(contest: Contest, rough: Iterate, *, wary: bool = False) -> Attempt:
    """Redraw a hollow body with a pen. That is cheap, and so is not taken from the budget."""
    effort, reached = contest.problem.effort, []
    spent = effort.solves
    for guess in _likely_strokes(rough, wary) if rough.residual < _OUTSIDE else ():
        start = _upper(guess, _DIGGING)
        yield jump(start, "Trying the stroke of a pen.", _STAGE)
        # Bold steps would leave the narrow valley that a good guess lies in.
        reached.append((yield from relax(start, _STAGE, bold=False)))
        if explains(reached[-1]):
            break
    best = min(reached, key=lambda each: each.residual, default=None)
    if best and (settled(best, PLAIN) or best.residual < _UNTUNED):
        yield from contest.enter(best)
    effort.limit += effort.solves - spent


def _likely_strokes(rough: Iterate, wary: bool) -> list[Iterate]:
    """The best of a scan of the width; and the thinnest, as sheet metal fits badly at first."""
    problem, wavelength = rough.problem, 2 * np.pi / rough.subproblem.wavenumber
    drawn = (
        assembled(problem, [(each, body.material)], 0.15 * wavelength, _without(rough.scene, body))
        for body in _hollow(rough)
        for each in strokes(body.curve, wavelength, wary)
    )
    if not (guesses := list(filter(None, drawn))):
        return []
    middle = (int(np.argmin(abs(problem.data.wavenumbers - np.pi / wavelength))),)
    ranked = sorted(guesses, key=lambda each: iterate_on(problem, middle, each).residual)
    thinnest = judged(problem, guesses[0])
    others = [judged(problem, each) for each in ranked[:6] if each is not guesses[0]]
    best = min([thinnest, *others], key=lambda each: each.residual)
    most = np.hypot(_NEAR, rough.residual)
    return [each for each in dict.fromkeys([best, thinnest]) if each.residual < most]


def open_cavities(contest: Contest, best: Iterate) -> Attempt:
    """Long waves do not enter a slot, so it is not to blame if they misfit."""
    if best.residuals[0] < PLAIN * levels(best)[0]:
        for _ in range(1 + len(_THINNINGS)):
            yield from _next_dig(contest)


def _hollow(iterate: Iterate) -> list[Body]:
    """The bodies that keep the waves out, and have a dent that may be a mouth."""
    depth = _MOUTH * 2 * np.pi / iterate.subproblem.wavenumber
    outlines = [(each, shapely.Polygon(each.curve.ring(256))) for each in iterate.scene]
    return [
        body
        for body, outline in outlines
        if not body.material.medium and (outline.convex_hull.buffer(-depth) - outline).area
    ]


def _without(scene: Scene, *bodies: Body) -> list[Body]:
    return [each for each in scene if each not in bodies]


def _upper(iterate: Iterate, regularization: Regularization) -> Iterate:
    indices = spread(iterate.problem, iterate.problem.last, 8, _UPPER)
    return iterate_on(iterate.problem, indices, iterate.scene, regularization=regularization)


def _next_dig(contest: Contest) -> Attempt:
    """From the best scene with its hollows filled, the first time, and later with thinner walls."""
    best, hollow = contest.best, _hollow(contest.best)
    scene, wavelength = best.scene, 2 * np.pi / best.subproblem.wavenumber
    if not hollow or (turn := contest.dug[len(scene)]) > len(_THINNINGS):
        return
    if turn and is_promising(best.residual, best.subproblem):
        contest.extend(1 / len(_THINNINGS))
    if not contest.open:
        return
    contest.dug[len(scene)] += 1
    outlines = [each.curve.polygon for each in hollow]
    if turn:
        outlines = [each.buffer(-_THINNINGS[turn - 1] * wavelength) for each in outlines]
        # With more steps, the long waves would fatten the walls again.
        remark, steps = "Thinning the walls, to let them grow into place.", 6
    else:
        outlines = [each.convex_hull for each in outlines]
        remark, steps = "Filling the hollows, to dig them with more care.", 12
    patches = [(a, b.material) for a, b in zip(outlines, hollow, strict=True) if not a.is_empty]
    if start := assembled(contest.problem, patches, 0.2 * wavelength, _without(scene, *hollow)):
        yield from _climb(contest, start, remark, steps)


def _climb(contest: Contest, scene: Scene, remark: str, steps: int) -> Attempt:
    """Six frequencies at a time. If that sticks late, the short waves go on alone."""
    problem, misfits = contest.problem, 0
    hull = max(each.polygon.convex_hull.length for each in scene.curves)
    first = int(np.argmin(abs(hull * problem.data.wavenumbers / (2 * np.pi) - _FIRST_SIZE)))
    for top in [first, *ladder(problem, first, 1.17)]:
        iterate = iterate_on(problem, spread(problem, top, 6, 0.4), scene, regularization=_DIGGING)
        if top == first:
            yield jump(iterate, remark, _STAGE)
        iterate = yield from relax(iterate, _STAGE, steps=steps)
        scene, misfits = iterate.scene, misfits + (not settled(iterate, NEARLY))
        if misfits == 3:
            late = problem.data[top].wavenumber > _UPPER * problem.data[-1].wavenumber
            if not late or not contest.open:
                return
            start = _upper(iterate, WALLS)
            yield jump(start, "Going on with the short waves.", _STAGE)
            if contest.ahead_of(iterate := (yield from relax(start, _STAGE, steps=16))):
                return
            break
    yield from contest.enter(iterate)
