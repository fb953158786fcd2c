"""Ever finer clouds at ever higher frequencies: recursive linearization for the cloud."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...._support.arrays import Array
from ....scene.material import Material
from ....scene.materials import MATERIALS
from ....scene.scene import Scene
from ...iterate import Iterate
from ...problem import Problem
from ...schedule import ladder, spread
from .fitting import IMPOSSIBLE, Cloud, fitted
from .foldy_lax import Species
from .lattice import Lattice

# The points of a first lattice, and the most of any: for soft matter alone, and for all species.
_USUAL_POINTS, _MOST_POINTS = 220, (2000, 900)
# k h at a lattice's highest frequency: five and a half points a wavelength.
_KH = 1.15
# From one fit to the next the frequency rises by this factor, and the spacing falls by it.
_RISE = 1.6
# Up to this residual, soft matter's outline is worth a try.
_HOPELESS = 0.35
# So many steps show where a body is missing. More would fill the lattice, at ten times the cost.
_GLIMPSE = 4


def clouds(problem: Problem, first: Scene, stated: Material | None) -> Iterator[Cloud]:
    """Soft matter is four times cheaper, so it comes first, and goes on where the rest cannot."""
    soft = _levels(problem, problem.support, first, (Species.SOFT,))
    if stated == MATERIALS["soft"]:
        yield from soft
        return
    reached = -1
    if not stated and (cloud := next(soft, None)) and cloud.residual < _HOPELESS:
        yield replace(cloud, credible=False)
    for cloud in _levels(problem, problem.support, first, tuple(Species)):
        reached = cloud.indices[-1]
        yield cloud
        if cloud.densities[Species.SOFT].sum() < 0.5 * cloud.densities.sum():
            soft = iter(())
    if not stated:
        yield from (each for each in soft if each.indices[-1] > reached)


def glance(problem: Problem) -> Cloud | None:
    """How well anything at all explains the low frequencies, whatever its count and materials."""
    return next(_levels(problem, problem.support, None, tuple(Species)), None)


def _levels(
    problem: Problem, region: shapely.Geometry, first: Scene | None, species: Sequence[Species]
) -> Iterator[Cloud]:
    k = problem.data.wavenumbers
    spacing = min(np.sqrt(region.area / _USUAL_POINTS), _KH / k[0])
    # At one frequency, a wall has ghosts every half wavelength. A few together cancel them.
    if spacing * k[0] > _KH / 1.25:
        spacing = min(spacing, _KH / k[k <= 1.25 * k[0]][-1])
    cloud, top = None, 0
    while region.area / spacing**2 < _MOST_POINTS[len(species) > 1]:
        lattice = _lattice(problem, region, spacing)
        if len(lattice) < 4:
            return
        highest = max(0, int(np.sum(k * spacing <= 1.001 * _KH)) - 1)
        tops = [each for each in ladder(problem, top, _RISE) if each < highest] + [highest]
        if cloud:
            cloud = cloud.on(lattice)
        else:
            cloud = _seed(problem, lattice, first)
            tops = sorted({0, *tops}) if k[highest] > 1.3 * k[0] else [highest]
        for top in tops:
            cloud = fitted(cloud, problem, spread(problem, top, 3, 0.4), species)
            if cloud.residual > IMPOSSIBLE and top:
                break
        # A lattice that is still far too wide has only shown where to look.
        used = cloud.densities.max(axis=0)
        if not used.any():
            return
        whole = region.area
        region = _around(lattice.points[used > min(0.06, 0.15 * used.max())], 1.3 * spacing)
        if region.area > 0.1 * whole:
            yield cloud
        if top == problem.last or cloud.residual > IMPOSSIBLE:
            return
        spacing = min(spacing / _RISE, np.sqrt(region.area / _USUAL_POINTS))


def _seed(problem: Problem, lattice: Lattice, first: Scene | None) -> Cloud:
    """Moduli have no gradient at an empty cloud, so they start from a faint copy of the scene."""
    cloud = Cloud.empty(lattice)
    if first and problem.data[0].phaseless:
        z = lattice.points
        for curve in first.curves:
            cloud.densities[Species.SOFT] += 0.2 * shapely.contains_xy(
                curve.polygon, z.real, z.imag
            )
    return cloud


def residual_cloud(iterate: Iterate) -> Cloud | None:
    """A cloud beside the scene's bodies, and within those that waves enter, fitted to what is left.

    Its first step follows the topological derivative of the misfit.
    """
    problem, scene, subproblem = iterate.problem, iterate.scene, iterate.subproblem
    hull = shapely.union_all([each.polygon for each in scene.curves]).convex_hull
    radius = np.sqrt(scene.curve.area / np.pi)
    region = shapely.convex_hull(problem.support | hull.buffer(max(3 * radius, hull.length / 6)))
    spacing = min(1.4 / subproblem.wavenumber, 0.6 * radius)
    spacing = max(spacing, np.sqrt(region.area / _MOST_POINTS[1]))
    for body in scene:
        outline = body.curve.polygon.simplify(spacing / 20)
        region -= (outline.exterior if body.material.medium else outline).buffer(0.7 * spacing)
    lattice = _lattice(problem, region, spacing)
    if len(lattice) < 4:
        return None
    empty = Cloud.empty(lattice)
    return fitted(empty, problem, subproblem.indices, background=iterate, steps=_GLIMPSE)


def _lattice(problem: Problem, region: shapely.Geometry, spacing: float) -> Lattice:
    """It keeps clear of the stations."""
    if len(problem.stations):
        region = region - shapely.multipoints(_xy(problem.stations)).buffer(spacing, quad_segs=2)
    return Lattice.over(region, spacing)


def _around(points: Array, distance: float) -> shapely.Geometry:
    """The region near the points, and all that it encloses."""
    parts = shapely.get_parts(shapely.multipoints(_xy(points)).buffer(distance, quad_segs=3))
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))


def _xy(points: Array) -> Array:
    return np.column_stack([points.real, points.imag])
