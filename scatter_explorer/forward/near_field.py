"""The waves around an obstacle, right up to its boundary."""

import numbers

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._support import limits
from .._support.arrays import Array, frozen
from .._support.errors import InputError, one_of, real_number
from .._support.threads import blas_threads
from ..geometry import fourier
from ..geometry.curve import Curve, require_obstacle
from ..scene.material import Material
from ..scene.materials import as_material
from ..scene.scene import as_scene
from .kernels import Blend, kernel_matrix, sites
from .panels import close_potential
from .resolution import points_needed, wavelengths_round
from .solution import Discretization, Solution
from .stations import Directions, Positions, Stations

PARTS = ("incident", "scattered", "total")
_ENTRIES_AT_ONCE = 2**16
_REFINEMENTS = (1, 2, 4, 8, 16, 32)


def wave_field(
    curve: Curve,
    wavenumber: float,
    points: ArrayLike,
    *,
    source: float | Stations = 0.0,
    boundary: str | Material = "soft",
    part: str = "total",
    tolerance: float = 1e-6,
) -> Array:
    """The complex field at `points`, an array of x + iy of any shape.

    `source` is the angle in which a plane wave travels, or `Directions` or `Positions` of length
    one. `part` is "incident", "scattered" or "total". The error is about `tolerance` times the
    incident field on the obstacle, at any distance from the boundary and on it. Inside the
    obstacle, and at a line source itself, the result is NaN.

    >>> from scatter_explorer import shapes
    >>> abs(wave_field(shapes.disc(), 2.0, [0, 1j, -2])).round(3).tolist()
    [nan, 0.0, 1.44]
    """
    curve = require_obstacle("The obstacle", curve)
    k = real_number("wavenumber", wavenumber, above=0)
    wavelengths_round(curve, k)
    condition, part = as_material(boundary), one_of("part", part, PARTS)
    how, sender = Discretization(tolerance=tolerance), _one_source(source)
    grid = frozen("points", points, complex)
    if not np.isfinite(grid).all():
        raise InputError("points must all be finite.")
    targets = grid.ravel()

    with blas_threads():
        if part == "incident":
            # Nothing scatters, and all that is left to find is which targets are inside.
            field = _potential(curve, k, Blend(), np.zeros(len(curve)), targets, 0.1)
        else:
            count = _points_for_density(curve, k, sender, tolerance)
            density = Solution(as_scene(curve, condition), k, how, points=[count]).density(sender)[
                :, 0
            ]
            value, slope = condition.cauchy(k)
            field = _potential(curve, k, Blend(-slope, value), density, targets, tolerance)
    if part != "scattered":
        field += sender.sent(k, sites(targets), 1, 0)[:, 0]
        if isinstance(sender, Positions):
            field[targets == sender.points[0]] = np.nan
    return field.reshape(grid.shape)


def _one_source(source: object) -> Stations:
    if isinstance(source, numbers.Real):
        return Directions([real_number("source", source)])
    if not isinstance(source, Stations) or len(source) != 1:
        raise InputError("source must be one angle, or Directions or Positions of length one.")
    return source


def _points_for_density(curve: Curve, k: float, source: Stations, tolerance: float) -> int:
    """Far fields average the density, while a close target sees its values: those need more."""
    count = 1.5 * points_needed(curve, k, tolerance / 10)
    if isinstance(source, Positions):
        fine, where = curve.resampled(16 * len(curve)), source.points[0]
        named = f"The source at ({where.real:g}, {where.imag:g})"
        if shapely.intersects_xy(shapely.Polygon(fine.ring(len(fine))), where.real, where.imag):
            raise InputError(f"{named} lies inside the obstacle.")
        # The density's modes fall as exp(−m distance/speed).
        count = max(count, -2 * np.log(tolerance) * (fine.speed / abs(fine.points - where)).max())
        if count > limits.POINTS:
            raise InputError(
                f"{named} is so close to the obstacle that it needs {count:.3g} points, past the "
                f"limit of {limits.POINTS}."
            )
    return fourier.fast_size(count)


def _potential(
    curve: Curve, k: float, blend: Blend, density: Array, targets: Array, tolerance: float
) -> Array:
    """The layer potential outside the curve, and NaN inside.

    Each target gets the coarsest trapezoidal rule that serves at its distance. The few that are
    too close for the finest go to the panels.
    """
    field = np.full(len(targets), np.nan, complex)
    left, xy = np.arange(len(targets)), np.column_stack([targets.real, targets.imag])
    for refinement in _REFINEMENTS:
        nodes = curve.resampled(refinement * len(density))
        weights = nodes.speed * (2 * np.pi / len(nodes))
        # The rule's error falls as exp(−2π distance/spacing), less what the waves take.
        margin = weights.max() * (1 - np.log(tolerance) / 4)
        tree = KDTree(np.column_stack([nodes.x, nodes.y]))
        close = np.isfinite(tree.query(xy[left], distance_upper_bound=margin)[0])
        clear, left = left[~close], left[close]
        obstacle = shapely.Polygon(nodes.ring(len(nodes)))
        shapely.prepare(obstacle)
        outside = clear[~shapely.contains_xy(obstacle, xy[clear])]
        values = fourier.resample(density, len(nodes)) * weights
        field[outside] = _trapezoidal(k, blend, nodes, values, targets[outside], tolerance)
        if not len(left):
            return field
    field[left] = close_potential(curve, k, blend, density, targets[left])
    return field


def _trapezoidal(
    k: float, blend: Blend, nodes: Curve, values: Array, targets: Array, tolerance: float
) -> Array:
    sums = np.zeros(len(targets), complex)
    if not any(blend) or not len(targets):
        return sums
    phase = k * (abs(targets - nodes.points[0]).max() + nodes.perimeter / 2)
    dtype = np.complex64 if phase > 1e-6 and tolerance > 1e-4 + 1e-6 * phase else np.complex128
    sources, values = sites(nodes.points, nodes.normal), values.astype(dtype)
    stride = max(16, _ENTRIES_AT_ONCE // len(nodes))
    for start in range(0, len(targets), stride):
        some = slice(start, start + stride)
        kernel = kernel_matrix(k, blend, sites(targets[some]), sources, dtype, nearby=True)
        sums[some] = kernel @ values
    return sums
