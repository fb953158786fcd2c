"""From rough polygons, as images and surgery leave them, to a scene that the solver can take."""

from collections.abc import Iterable

import numpy as np
import shapely

from ...geometry import fourier
from ...geometry.curve import Curve
from ...scene.material import Material
from ...scene.scene import Body, Scene
from ..problem import Problem

Patch = tuple[shapely.Geometry, Material]


def assembled(
    problem: Problem, patches: Iterable[Patch], grain: float, kept: Iterable[Body] = ()
) -> Scene | None:
    """The bodies `kept`, and one for each patch that finds room; None if there is no new one.

    Earlier patches have the right of way. Corners are rounded, and gaps kept open, to the `grain`.
    """
    bodies = list(kept)
    before = len(bodies)
    for patch, material in patches:
        # No wave could open a crack so narrow.
        region = patch.buffer(grain / 2).buffer(-grain / 2)
        for other in bodies:
            outline = other.curve.polygon.simplify(grain / 20)
            margin = outline.buffer(grain / 2)
            if material.medium and region.intersection(margin).area > 0.9 * margin.area:
                region = region | margin
            elif other.material.medium and outline.contains(region.representative_point()):
                region = region & outline.buffer(-grain / 2)
            else:
                region = region - margin
            if region.is_empty:
                break
        else:
            largest = max(shapely.get_parts(region), key=shapely.area)
            if largest.area > grain**2 / 4:
                for width in (grain / 2, grain / 4):
                    body = Body(rounded(largest, width), material)
                    if problem.objection(Scene([*bodies, body])) is None:
                        bodies.append(body)
                        break
    return Scene(bodies) if len(bodies) > before else None


def rounded(polygon: shapely.Polygon, width: float) -> Curve:
    """The polygon's exterior, smoothed along itself by a Gaussian of this width."""
    ring = shapely.orient_polygons(polygon).exterior
    count = fourier.fast_size(max(64, 3 * ring.length / width))
    corners = shapely.get_coordinates(ring) @ [1, 1j]
    lengths = np.append(0, abs(np.diff(corners)).cumsum())
    along = np.interp(np.arange(count) * (lengths[-1] / count), lengths, corners)
    angle = min(2 * np.pi * width / ring.length, 0.5)
    window = np.exp(-((angle * fourier.modes(count)) ** 2) / 2)
    return Curve(fourier.multiply_modes(along, window))
