"""Changes of a scene that no Newton step can make: of its topology, and of its materials."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely

from ..._support.arrays import Array
from ...geometry.curve import Curve
from ...scene.material import Material
from ...scene.materials import MATERIALS
from ...scene.scene import Body, Scene
from ..iterate import Iterate
from .assembly import assembled
from .cloud.levels import residual_cloud
from .cloud.segmentation import patches


@dataclass(frozen=True)
class Revision:
    """Another scene, and a sentence on why it is tried."""

    scene: Scene
    remark: str


def simpler(iterate: Iterate, stated: Material | None) -> Iterator[Revision]:
    """The scene less a body, with two as one, or with a material that has fewer unknowns."""
    scene, grain = iterate.scene, _grain(iterate)
    for number in range(len(scene) if len(scene) > 1 else 0):
        yield Revision(Scene(_without(scene, number)), "Trying without one of the bodies.")
    for (i, one), (j, other) in combinations(enumerate(scene), 2):
        a, b = one.curve.polygon, other.curve.polygon
        if scene.parents[i] == scene.parents[j] and (gap := shapely.distance(a, b)) < 2 * grain:
            reach = gap / 2 + grain
            union = (a | b).buffer(reach).buffer(-reach) | shapely.shortest_line(a, b).buffer(grain)
            patch = union, Scene([one, other]).largest.material
            if found := assembled(iterate.problem, [patch], grain, _without(scene, i, j)):
                yield Revision(found, "Two bodies nearly touch, so trying them as one.")
    for number, body in enumerate(scene):
        for material in [] if stated else MATERIALS.values():
            if body.material.unknown_scales() and not material.unknown_scales():
                yield _made_of(scene, number, material)


def richer(iterate: Iterate, stated: Material | None) -> Iterator[Revision]:
    """The scene with a neck cut through, or with one more unknown in a material."""
    scene = iterate.scene
    for number, body in enumerate(scene):
        for material in body.material.extensions():
            bodies = list(scene)
            bodies[number] = replace(body, material=material)
            yield Revision(Scene(bodies), "Letting more of the material vary.")
        parts, neck = pinched(body.curve)
        if len(parts) > 1:
            pieces = [(each, body.material) for each in sorted(parts, key=shapely.area)[::-1]]
            if found := assembled(iterate.problem, pieces, neck, _without(scene, number)):
                yield Revision(found, "A neck is pinching, so trying separate bodies.")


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


def pinched(curve: Curve) -> tuple[Array, float]:
    """What is left of a body once every neck is cut, and the half width of what counts as one."""
    outline = shapely.Polygon(curve.ring(128)).buffer(0)
    neck = 0.4 * curve.area / curve.perimeter
    parts = shapely.get_parts(outline.buffer(-neck, quad_segs=2).buffer(neck, quad_segs=4))
    return parts[shapely.area(parts) > 0.03 * curve.area], neck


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
