"""Mending cycle skips: after a leap in frequency, a wall may settle half a wavelength off."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ...geometry import fourier
from ...geometry.curve import Curve
from ...scene.scene import Body, Scene
from ..continuation import explore
from ..iterate import Iterate
from ..schedule import SEARCH, iterate_on
from .contest import Attempt, Contest
from .selection import cost, improves, jump, settled

# A wall can slip where a gap in frequency adds so many wavelengths round.
_LEAP = 4
# The stretches that are shifted: so many places round a body, and these shares of its perimeter.
_PLACES, _SHARES = 16, (0.12, 0.25)
# Shifts that get Newton steps, in one round.
_TRIES = 6


def leaps(iterate: Iterate) -> bool:
    gap = np.diff(iterate.problem.data.wavenumbers).max(initial=0)
    return bool(gap * iterate.scene.curve.perimeter / (2 * np.pi) > _LEAP)


def mend_slips(contest: Contest, iterate: Iterate) -> Attempt:
    """Shift one stretch after another, on the two frequencies beside the widest gap."""
    problem = contest.problem
    top = int(np.diff(problem.data.wavenumbers).argmax()) + 1

    def on_both(scene: Scene) -> Iterate:
        return iterate_on(problem, (top - 1, top), scene, regularization=SEARCH)

    best = on_both(iterate.scene)
    while not settled(best) and contest.open:
        scenes = _shifted(best.scene, np.pi / best.subproblem.wavenumber)
        starts = [on_both(each) for each in scenes if problem.objection(each) is None]
        reached = []
        for start in sorted(starts, key=lambda each: each.residual)[:_TRIES]:
            yield jump(start, "A wall may be half a wavelength off, so trying it shifted.")
            reached.append((yield from explore(start)))
            if settled(reached[-1]):
                break
        if not improves(found := min(reached, key=cost, default=best), best):
            return
        best = found
        if settled(best):
            yield from contest.develop(best)


def _shifted(scene: Scene, distance: float) -> Iterator[Scene]:
    """The scene with a stretch of its largest body moved in or out, with smooth shoulders."""
    body, t = scene.largest, fourier.grid(len(scene.curve))
    others = [each for each in scene if each is not body]
    # The kinks at the ends of a slip would fold over if they were moved along their own normals.
    normal = fourier.multiply_modes(body.curve.normal, np.exp(-((fourier.modes(len(t)) / 6) ** 2)))
    for middle, share, sign in product(fourier.grid(_PLACES), _SHARES, (-1, 1)):
        offset = np.angle(np.exp(1j * (t - middle))) / (np.pi * share)
        push = sign * distance * np.exp(-(offset**4)) * normal / abs(normal)
        yield Scene([Body(Curve(body.curve.points + push), body.material), *others])
