"""Moving a scene's bodies together or apart."""

from itertools import combinations

import numpy as np
import shapely

from .._support.errors import InputError
from ..geometry.curve import Curve
from .scene import Body, Scene

# Polygons of so many vertices measure a gap to about 2e-5 of a body's radius.
_VERTICES = 512
_PRECISION = 1e-6
_MOST_STEPS = 200


def with_gap(scene: Scene, gap: float) -> Scene:
    """The scene with the narrowest gap between its outermost bodies made `gap`.

    Their centroids move along rays from their mean, all by one factor. Each body keeps its shape,
    and takes along those inside it.
    """
    outermost = [number for number, parent in enumerate(scene.parents) if parent is None]
    if len(outermost) < 2:
        return scene
    centroids = np.array([scene[number].curve.centroid for number in outermost])
    rays = dict(zip(outermost, centroids - centroids.mean(), strict=True))
    polygons = {
        number: shapely.polygons(scene[number].curve.ring(_VERTICES)) for number in outermost
    }
    pairs = list(combinations(outermost, 2))

    def excess(stretch: float) -> list[float]:
        moved = {number: _shifted(polygons[number], stretch * rays[number]) for number in rays}
        return [moved[i].distance(moved[j]) - gap for i, j in pairs]

    # A gap changes no faster than its bodies move, so these steps never pass through a body.
    speeds, stretch = np.array([abs(rays[i] - rays[j]) for i, j in pairs]), 0.0
    for _ in range(_MOST_STEPS if speeds.all() else 0):
        excesses = np.array(excess(stretch))
        if abs(excesses.min()) <= _PRECISION * gap:
            break
        stretch -= (excesses / speeds).min()
    else:
        raise InputError(f"These bodies cannot be moved along straight lines to a gap of {gap:g}.")

    def ray(number: int) -> complex:
        parent = scene.parents[number]
        return rays[number] if parent is None else ray(parent)

    return Scene(
        Body(Curve(body.curve.points + stretch * ray(number)), body.material)
        for number, body in enumerate(scene)
    )


def _shifted(polygon: shapely.Polygon, shift: complex) -> shapely.Polygon:
    return shapely.transform(polygon, lambda points: points + np.array([shift.real, shift.imag]))
