"""The ways of finding another scene. Each starts from the best so far."""

from collections.abc import Generator

import numpy as np

from ...geometry.filter import band_limit
from ...scene.scene import Body, Scene
from ..continuation import explore
from ..gauss_newton import Move
from ..iterate import Iterate
from ..schedule import CORNERS, MISFIT, iterate_on, judged, ladder, spread
from .assembly import assembled
from .cloud.fitting import Cloud
from .cloud.segmentation import readings
from .contest import Attempt, Contest
from .selection import PLAIN, cost, jump, levels, revised, settled
from .walls import hollowed


def from_clouds(contest: Contest, rival: Iterate | None) -> Attempt:
    """Take bodies from ever finer clouds, as long as those fit better than the rival does.

    Without a rival, only the cloud of the highest frequency is asked.
    """
    problem, held = contest.problem, None
    for cloud in contest.clouds:
        if rival:
            own = iterate_on(problem, cloud.indices, rival.scene)
            if settled(own):
                continue
            if own.residual <= cloud.residual:
                if cloud.credible:
                    break  # What is left is not for a cloud to explain.
                continue
        elif cloud.indices[-1] < problem.last:
            continue
        if reached := (yield from _bodies_of(cloud, contest)):
            if settled(reached, 1.6) or (
                cloud.credible and reached.residual < 1.1 * cloud.residual
            ):
                yield from contest.develop(reached)
                rival, held = contest.best, None
            elif rival and reached.residual < own.residual:
                rival = held = reached
        if not contest.open:
            break
    if held and not contest.won:
        yield from contest.develop(held)


def _bodies_of(cloud: Cloud, contest: Contest) -> Generator[Move, None, Iterate | None]:
    problem, stated = contest.problem, contest.stated
    reached: list[Iterate] = []
    indices = spread(problem, cloud.indices[-1], 3, 0.4)
    for found in readings(cloud):
        scene = assembled(problem, [(a, stated or b) for a, b in found], cloud.lattice.spacing)
        if scene and all(len(scene) != len(each.scene) for each in reached):
            start = iterate_on(problem, indices, scene)
            census = "one body" if len(scene) == 1 else f"{len(scene)} bodies"
            yield jump(start, f"An image of the data shows {census}.")
            reached.append((yield from explore(start)))
            if settled(reached[-1], PLAIN):
                break
    if not reached:
        return None
    above = PLAIN if cloud.credible else np.inf
    return (yield from revised(min(reached, key=cost), stated, above=above))


def add_detail(contest: Contest, best: Iterate) -> Attempt:
    """Widen the band if little is left to explain, as happens where the outline has corners."""
    if settled(best, 3):
        start = judged(contest.problem, best.scene, regularization=CORNERS)
        yield from contest.offer((yield from explore(start, "adding detail", discrepancy=0)))


def revise(contest: Contest, best: Iterate) -> Attempt:
    """Revise the scene at the lowest frequencies that it does not explain."""
    problem, excess = contest.problem, best.residuals / levels(best)
    top = best.subproblem.indices[int(np.argmax(excess >= min(PLAIN, excess.max())))]
    start = yield from explore(iterate_on(problem, spread(problem, top, 3, 0.5), best.scene))
    if (reached := (yield from revised(start, contest.stated))) is not start:
        yield from contest.develop(reached)


def open_cavities(contest: Contest, best: Iterate) -> Attempt:
    """Scan the thickness of the walls, and climb from the guesses that fit best."""
    problem, wavelength = contest.problem, 2 * np.pi / best.subproblem.wavenumber
    indices, guesses = spread(problem, problem.last, 6, 0.35), []
    for body in best.scene:
        others = [each for each in best.scene if each is not body]
        for outline in [] if body.material.medium else hollowed(body.curve, wavelength):
            if guess := assembled(problem, [(outline, body.material)], 0.3 * wavelength, others):
                start = iterate_on(problem, indices, guess, regularization=MISFIT)
                guesses.append((start.residual, guess))
    for _, guess in sorted(guesses, key=lambda each: each[0])[:3]:
        if contest.open:
            remark = "Trying walls of even thickness round the hollows."
            yield from _climb(contest, guess, "deepening a hollow", remark)


def climb_again(contest: Contest, best: Iterate) -> Attempt:
    """From the best scene, less the wiggles that a misfit leaves on it."""
    problem = contest.problem
    for modes in problem.size(best.scene, problem.last) * np.array([0.2, 0.35, 0.6]) + 2:
        scene = Scene(Body(band_limit(b.curve, modes, modes), b.material) for b in best.scene)
        if problem.objection(scene) is None:
            yield from _climb(
                contest, scene, "going back", "Smoothing the outline, to climb again."
            )
            return


def _climb(contest: Contest, scene: Scene, stage: str, remark: str) -> Attempt:
    """A curve half a wavelength off can fit one frequency, but not four."""
    problem, k = contest.problem, contest.problem.data.wavenumbers
    first = int(np.argmin(abs(k - 0.35 * k[-1])))
    for top in [first, *ladder(problem, first, 1.15)]:
        iterate = iterate_on(problem, spread(problem, top, 4, 0.6), scene, regularization=MISFIT)
        if top == first:
            yield jump(iterate, remark, stage)
        iterate = yield from explore(iterate, stage, steps=6)
        scene = iterate.scene
        if k[top] > 0.6 * k[-1] and contest.ahead_of(iterate, 0.7):
            return
    yield from contest.enter(iterate)
