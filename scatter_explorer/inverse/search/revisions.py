"""Changes of a scene that no Newton step can make: of its topology, and of its materials."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, permutations

import numpy as np
import shapely

from ...geometry.curve import Curve
from ...scene.material import Material
from ...scene.materials import MATERIALS
from ...scene.penetrable import Penetrable
from ...scene.scene import Body, Scene
from ..iterate import Iterate
from . import surgery
from .assembly import assembled
from .cloud.levels import residual_cloud
from .cloud.segmentation import patches

# k times the width of a crack that is safely below its cut-off, π.
_NARROW = 2.6
# A body with this share of its area in another's convex hull may be that one's core.
_EMBRACED = 0.15


@dataclass(frozen=True)
class Revision:
    """Another scene, and a sentence on why it is tried."""

    scene: Scene
    remark: str


def simpler(iterate: Iterate, stated: Material | None) -> Iterator[Revision]:
    """The scene less a body or a crack, with several bodies as one, or with a plainer material."""
    scene, grain = iterate.scene, _grain(iterate)
    for number in range(len(scene) if len(scene) > 1 else 0):
        yield Revision(Scene(_without(scene, number)), "Trying without one of the bodies.")
    for (i, one), (j, other) in combinations(enumerate(scene), 2):
        a, b = one.curve.polygon, other.curve.polygon
        if scene.parents[i] == scene.parents[j] and shapely.dwithin(a, b, grain):
            remark = "Two bodies nearly touch, so trying them as one."
            yield from _replaced(iterate, [i, j], [surgery.merged(a, b, grain)], remark)
    yield from _rings(iterate)
    yield from _mantles(iterate)
    for number, body in enumerate(scene):
        if filled := surgery.filled(body.curve, _NARROW / iterate.subproblem.wavenumber):
            remark = "No wave gets into this crack, so trying it filled."
            yield from _replaced(iterate, [number], [filled], remark)
        for material in [] if stated else MATERIALS.values():
            if body.material.unknown_scales() and not material.unknown_scales():
                yield _made_of(scene, number, material)


def richer(iterate: Iterate, stated: Material | None) -> Iterator[Revision]:
    """The scene with one more unknown in a material, or with a body cut or cored."""
    yield from extended(iterate.scene)
    for number in range(len(iterate.scene)):
        yield from _parted(iterate, number)
        yield from _cored(iterate, number)


def extended(scene: Scene) -> Iterator[Revision]:
    """The scene with one more unknown in a material."""
    for number, body in enumerate(scene):
        for material in body.material.extensions():
            bodies = list(scene)
            bodies[number] = replace(body, material=material)
            yield Revision(Scene(bodies), "Letting more of the material vary.")


def halves(iterate: Iterate) -> Iterator[Revision]:
    """The scene with one body cut between two dents, however shallow."""
    for number, curve in enumerate(iterate.scene.curves):
        if parts := surgery.halved(curve):
            remark = "The waves may not resolve a gap here, so trying two bodies."
            yield from _replaced(iterate, [number], parts, remark)


def _rings(iterate: Iterate) -> Iterator[Revision]:
    """The scene with one body for three or more, if no wave gets through the gaps between them."""
    scene, width = iterate.scene, _NARROW / iterate.subproblem.wavenumber
    opaque = {i: each.curve.polygon for i, each in enumerate(scene) if not each.material.medium}
    for whole in surgery.closed(list(opaque.values()), width) if len(opaque) > 2 else []:
        if len(numbers := [i for i, each in opaque.items() if whole.intersects(each)]) > 2:
            remark = "No wave gets between these bodies, so trying them as one."
            yield from _replaced(iterate, numbers, [whole], remark)


def _mantles(iterate: Iterate) -> Iterator[Revision]:
    """The scene with a penetrable body closed round another that lies in its hollow."""
    scene, grain = iterate.scene, _grain(iterate)
    for i, j in permutations(range(len(scene)), 2):
        outer, inner = scene[i].curve.polygon, scene[j].curve.polygon
        beside = scene[i].material.medium and scene.parents[i] == scene.parents[j]
        if beside and (outer.convex_hull & inner).area > _EMBRACED * inner.area:
            remark = "One body curls round another, so trying it as a mantle."
            yield from _replaced(iterate, [i], [(outer | inner.buffer(grain)).convex_hull], remark)


def _parted(iterate: Iterate, number: int) -> Iterator[Revision]:
    if len(parts := surgery.parted(iterate.scene[number].curve)) > 1:
        remark = "A neck is pinching, so trying separate bodies."
        yield from _replaced(iterate, [number], parts, remark)


def _cored(iterate: Iterate, number: int) -> Iterator[Revision]:
    """Long waves see a core in a mantle as one body, of a size and a contrast between theirs."""
    scene = iterate.scene
    curve, glass = scene[number].curve, scene[number].material
    if isinstance(glass, Penetrable) and "index" in glass.unknown and number not in scene.parents:
        layers = [
            Body(
                Curve(curve.centroid + size * (curve.points - curve.centroid)),
                replace(glass, index=glass.index**power),
            )
            for size, power in ((1.25, 0.5), (0.55, 1.5))
        ]
        yield Revision(Scene([*_without(scene, number), *layers]), "Trying a core in a mantle.")


def _replaced(
    iterate: Iterate, numbers: list[int], outlines: list[shapely.Geometry], remark: str
) -> Iterator[Revision]:
    """Some bodies give way to these outlines, which take the largest one's material."""
    scene = iterate.scene
    material = Scene(scene[each] for each in numbers).largest.material
    grain = min(_grain(iterate), 0.3 * np.sqrt(min(shapely.area(outlines))))
    patches = [(each, material) for each in outlines]
    if found := assembled(iterate.problem, patches, grain, _without(scene, *numbers)):
        yield Revision(found, remark)


def more_bodies(iterate: Iterate, stated: Material | None) -> Iterator[Revision]:
    """The scene with one more body, where a cloud fitted to the residual asks for it."""
    if cloud := residual_cloud(iterate):
        for outline, material in list(patches(cloud, faint=True))[:3]:
            patch, grain = (outline, stated or material), cloud.lattice.spacing
            if found := assembled(iterate.problem, [patch], grain, iterate.scene):
                yield Revision(found, "The unexplained waves focus here, so trying another body.")


def other_materials(iterate: Iterate, stated: Material | None) -> Iterator[Revision]:
    """The scene with one body of another material, or with another first guess at its own."""
    for number, body in enumerate(iterate.scene):
        for kind in [stated] if stated else MATERIALS.values():
            for material in kind.guesses():
                if material != body.material:
                    yield _made_of(iterate.scene, number, material)


def _made_of(scene: Scene, number: int, material: Material) -> Revision:
    bodies = list(scene)
    bodies[number] = Body(scene[number].curve, material)
    body = "the obstacle" if len(scene) == 1 else "one body"
    return Revision(Scene(bodies), f"Trying {body} as {material.describe()}.")


def _without(scene: Scene, *numbers: int) -> list[Body]:
    return [body for number, body in enumerate(scene) if number not in numbers]


def _grain(iterate: Iterate) -> float:
    """A length that the waves cannot resolve, and that is small beside the scene."""
    radius = np.sqrt(iterate.scene.curve.area / np.pi)
    return float(min(0.4 / iterate.subproblem.wavenumber, 0.2 * radius))
