"""The ways of finding another scene. Each starts from the best so far."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...scene.materials import MATERIALS
from ...scene.penetrable import Penetrable
from ...scene.scene import Body, Scene
from ..continuation import explore, joint_fit
from ..discrepancy import hides_walls
from ..gauss_newton import Move
from ..iterate import Iterate
from ..schedule import DETAIL, SEARCH, iterate_on, judged, spread
from .assembly import assembled
from .cloud.fitting import Cloud
from .cloud.levels import clouds
from .cloud.segmentation import readings
from .contest import Attempt, Contest
from .revisions import extended, halves
from .selection import NOTHING, PLAIN, cost, is_promising, jump, revised, settled

# One body of the right shape and a wrong material leaves about this residual, or less.
_NEAR = 0.3


def from_clouds(contest: Contest, rival: Iterate) -> Attempt:
    """Take bodies from ever finer clouds, as long as those fit better than the rival does."""
    held = None
    for cloud in contest.clouds if contest.blanks < 2 else ():
        own = iterate_on(contest.problem, cloud.indices, rival.scene)
        if settled(own):
            continue
        # A cloud can imitate any scene. While one explains the data, the search is worth its cost.
        if headway := cloud.credible and is_promising(cloud.residual, own.subproblem):
            contest.renew()
        reached = yield from _bodies_of(cloud, contest)
        if reached and settled(reached, 1.6):
            held = yield from contest.develop(reached, patient=False)
            rival = held or contest.best
        elif reached and cost(reached) < cost(own):
            rival = held = reached
        elif cloud.credible and own.residual <= cloud.residual and not settled(own, PLAIN):
            break  # What is left is not for a cloud to explain.
        contest.blanks = contest.blanks + 1 if not reached or reached.residual > NOTHING else 0
        if contest.won or contest.blanks == 2 or not (headway or contest.open):
            break
    if held and not contest.won:
        yield from contest.develop(held)


def second_opinion(contest: Contest, best: Iterate) -> Attempt:
    """From the cloud of the highest frequency, which owes nothing to the best scene."""
    problem, (material, *more) = contest.problem, set(best.scene.materials)
    for cloud in clouds(problem, best.scene, None if more else material):
        if cloud.indices[-1] == problem.last and (
            reached := (yield from _bodies_of(cloud, contest))
        ):
            yield from contest.develop(reached)
            break


def _bodies_of(cloud: Cloud, contest: Contest) -> Generator[Move, None, Iterate | None]:
    problem, stated = contest.problem, contest.stated
    reached: list[Iterate] = []
    indices = spread(problem, cloud.indices[-1], 3, 0.4)
    for found in readings(cloud):
        scene = assembled(problem, [(a, stated or b) for a, b in found], cloud.lattice.spacing)
        if scene and all(len(scene) != len(each.scene) for each in reached):
            twins = [scene] if stated else _polarizations(scene)
            starts = (iterate_on(problem, indices, each, regularization=SEARCH) for each in twins)
            start = min(starts, key=lambda each: each.residual)
            census = "one body" if len(scene) == 1 else f"{len(scene)} bodies"
            yield jump(start, f"An image of the data shows {census}.")
            reached.append((yield from explore(start)))
            # Too plain a material bends the outline at once, so a richer one starts afresh.
            for revision in extended(start.scene) if len(scene) == 1 else []:
                if not settled(reached[-1], PLAIN):
                    richer = iterate_on(problem, indices, revision.scene, regularization=SEARCH)
                    yield jump(richer, revision.remark)
                    reached.append((yield from explore(richer)))
            if settled(reached[-1], PLAIN):
                break
    if not reached:
        return None
    best = min(reached, key=cost)
    # Revisions are dear. They are for a scene that is nearly right; else a finer cloud will tell.
    near = cloud.credible and best.residual < max(2 * cloud.residual, _NEAR / len(best.scene))
    return (yield from revised(best, stated, above=1.6 if near else np.inf))


def _polarizations(scene: Scene) -> list[Scene]:
    """The scene, and the same lit by TE waves. A cloud can take their glass for hard matter."""
    glass = (MATERIALS["penetrable"] if each.name == "hard" else each for each in scene.materials)
    materials = [replace(m, density="TE") if isinstance(m, Penetrable) else m for m in glass]
    twin = Scene(map(Body, scene.curves, materials))
    return [scene, twin] if any(each.medium for each in materials) else [scene]


def add_detail(contest: Contest, best: Iterate) -> Attempt:
    """More modes and a weak prior, if little is left. They would only tune a wrong cavity."""
    if settled(best, 3) and not hides_walls(best.scene):
        start = judged(contest.problem, best.scene, regularization=DETAIL)
        yield from contest.offer((yield from explore(start, "adding detail", discrepancy=0)))


def part(contest: Contest, best: Iterate) -> Attempt:
    """Let a body's halves compete, even though the whole fits."""
    problem = contest.problem
    for revision in halves(best):
        indices = spread(problem, problem.last, 3, 0.4)
        start = iterate_on(problem, indices, revision.scene, regularization=SEARCH)
        yield jump(start, revision.remark)
        if settled(reached := (yield from explore(start))):
            yield from contest.offer((yield from joint_fit(reached)))
