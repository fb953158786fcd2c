"""Guesses at a hook or a curl: the stroke of a round pen along the part that is known.

The outside of a curl is found and its inside is not. But if a pen drew it, the pen's centre went
half a width inside every point of the outside. That leaves one number, which can be scanned.
"""

from collections.abc import Iterator

import numpy as np
import scipy
import shapely

from ..._support.arrays import Array
from ...geometry.curve import Curve

_POINTS = 192
# In wavelengths: the thinnest pen, the step, and how well the outside is known.
_THINNEST, _STEP, _BLUR = 0.3, 0.05, 0.025
_MOST_STEPS = 36
# The curvature times the width is 2 at a pen's tip, and between these along the outside of a bend.
_BEND = -0.15, 1.3
# The pen goes three times as far within the body rather than leave it.
_DETOUR = 3


def strokes(curve: Curve, wavelength: float, wary: bool) -> Iterator[shapely.Geometry]:
    """The strokes of ever wider pens. A `wary` one follows only the longest bend."""
    curve = curve.by_arclength(_POINTS)
    z, body, blur = curve.points, curve.polygon, _BLUR * wavelength
    hull, spacing = body.convex_hull, curve.perimeter / _POINTS
    shapely.prepare(body)
    outside = shapely.dwithin(hull.exterior, shapely.points(z.real, z.imag), blur)
    curvature = scipy.ndimage.gaussian_filter1d(curve.curvature, 6 * blur / spacing, mode="wrap")
    thickness = _thickness(curve, blur)
    # A wider pen would leave no hollow.
    thinnest, widest = _THINNEST * wavelength, 0.45 * hull.oriented_envelope.minimum_clearance
    step = max(_STEP * wavelength, (widest - thinnest) / _MOST_STEPS)
    for width in np.arange(thinnest, widest, step):
        bend = curvature * width
        bends = _run_sums((_BEND[0] < bend) & (bend < _BEND[1]), outside) * spacing
        if wary:
            known = bends >= max(bends.max(), width)
        else:
            # The hull, the bends that run on from it, and walls that are one pen thick.
            walls = _run_sums(abs(thickness / width - 1) < 0.12, bend < 1) * spacing
            known = (outside & (thickness > 0.8 * width)) | (bends > 0.3 * width)
            known |= walls > 0.6 * width
        if known.sum() > 4:
            path = _path((z - curve.normal * width / 2)[known][::2], body)
            yield path.simplify(blur / 5).buffer(width / 2, quad_segs=6) & hull


def _thickness(curve: Curve, blur: float) -> Array:
    """The diameter of the largest disc that touches each point and is inside, but for the blur."""
    chords = curve.points - curve.points[:, None]
    depths = -(chords * curve.normal[:, None].conj()).real - blur
    diameters = np.full(depths.shape, np.inf)
    return np.divide(abs(chords) ** 2 - blur**2, depths, diameters, where=depths > 0).min(axis=1)


def _run_sums(mask: Array, values: Array) -> Array:
    """For each point of a closed curve, the sum over the run of the mask that it lies in, or 0."""
    runs = np.cumsum(mask != np.roll(mask, 1))
    runs[runs == runs[-1]] = 0
    return np.bincount(runs, values & mask)[runs]


def _path(points: Array, body: shapely.Polygon) -> shapely.Geometry:
    """The shortest tree through the points."""
    middles, lengths = (points + points[:, None]) / 2, abs(points - points[:, None])
    lengths *= np.where(shapely.contains_xy(body, middles.real, middles.imag), 1, _DETOUR)
    # SciPy takes a length near 0 for no edge. A constant added to all changes no tree.
    tree = scipy.sparse.csgraph.minimum_spanning_tree(1 + lengths / lengths.max())
    ends = points[np.transpose(tree.nonzero())]
    return shapely.line_merge(shapely.multilinestrings(np.stack([ends.real, ends.imag], -1)))
