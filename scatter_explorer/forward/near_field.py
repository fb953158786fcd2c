"""The waves around the bodies and inside them, right up to their boundaries."""

import numbers

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._support.arrays import Array, frozen
from .._support.errors import InputError, one_of, real_number
from .._support.threads import blas_threads
from ..geometry import fourier
from ..geometry.curve import Curve
from ..scene.material import Material
from ..scene.scene import Scene, require_scene
from .kernels import kernel_matrices, sites
from .panels import close_potential
from .resolution import body_sizes, counts_needed
from .solution import Discretization, Solution
from .stations import Directions, Positions, Stations
from .wall import Region

PARTS = ("incident", "scattered", "total")
_ENTRIES_AT_ONCE = 2**16
_REFINEMENTS = (1, 2, 4, 8, 16, 32)


def wave_field(
    curve: Curve | Scene,
    wavenumber: float,
    points: ArrayLike,
    *,
    source: float | Stations = 0.0,
    boundary: str | Material | None = None,
    part: str = "total",
    tolerance: float = 1e-6,
) -> Array:
    """The complex field at `points`, an array of x + iy of any shape.

    `source` is the angle in which a plane wave travels, or `Directions` or `Positions` of length
    one. `part` is "incident", "scattered" or "total". The error is about `tolerance` times the
    incident field on the obstacle, at any distance from the boundary and on it. Inside a body that
    waves cannot enter, and at a line source itself, the result is NaN. A `boundary` is that of
    every body; without one a curve is sound-soft, and a scene keeps its materials.

    >>> from scatter_explorer import shapes
    >>> abs(wave_field(shapes.disc(), 2.0, [0, 1j, -2])).round(3).tolist()
    [nan, 0.0, 1.44]
    """
    scene = require_scene("The obstacle", curve, boundary)
    k = real_number("wavenumber", wavenumber, above=0)
    body_sizes(scene, k)
    part = one_of("part", part, PARTS)
    how, sender = Discretization(tolerance=tolerance), _one_source(source)
    grid = frozen("points", points, complex)
    if not np.isfinite(grid).all():
        raise InputError("points must all be finite.")
    targets, stations = grid.ravel(), sender.points if isinstance(sender, Positions) else None

    with blas_threads():
        if part == "incident":
            field, outside = np.zeros(len(targets), complex), np.ones(len(targets), bool)
            for body in scene:
                if body.material.medium is None:
                    # Nothing scatters, and all that is left to find is which targets are inside.
                    nothing = np.zeros((1, 4)), np.zeros((1, len(body.curve)))
                    field += _potential(body.curve, k, *nothing, targets, 0.1)
        else:
            scene.require_possible(stations, "source")
            # Far fields average the densities, while a close target sees their values.
            counts = counts_needed(scene, k, tolerance / 10, stations, margin=1.5)
            solution = Solution(scene, k, how, points=counts)
            field, outside = _represented(solution, sender, None, targets, tolerance)
    # Green's representation gives the scattered field outside, and the total field inside.
    which, sign = (~outside, -1) if part == "scattered" else (outside, 1)
    if which.any():
        field[which] += sender.sent(k, sites(targets[which]), sign, 0)[:, 0]
    if stations is not None:
        field[which & (targets == stations[0])] = np.nan
    return field.reshape(grid.shape)


def _one_source(source: object) -> Stations:
    if isinstance(source, numbers.Real):
        return Directions([real_number("source", source)])
    if not isinstance(source, Stations) or len(source) != 1:
        raise InputError("source must be one angle, or Directions or Positions of length one.")
    return source


def _represented(
    solution: Solution, source: Stations, region: Region, targets: Array, tolerance: float
) -> tuple[Array, Array]:
    """The walls' potentials at targets in a region or in the bodies that it holds.

    Also returns which targets are in the region itself.
    """
    field, left = np.zeros(len(targets), complex), np.arange(len(targets))
    for number, (wall, densities) in enumerate(
        zip(solution.walls, solution.densities(source), strict=True)
    ):
        if region not in wall.sides:
            continue
        values = _potential(
            solution.scene[number].curve,
            wall.sides[region].wavenumber,
            np.array(wall.potentials(region)),
            wall.layers(densities)[:, :, 0],
            targets[left],
            tolerance,
            inside=number == region,
        )
        field[left] += values
        held, left = left[np.isnan(values)], left[~np.isnan(values)]
        if len(held) and wall.material.medium:
            field[held] = _represented(solution, source, number, targets[held], tolerance)[0]
    return field, np.isin(np.arange(len(targets)), left, kind="table")


def _potential(
    curve: Curve,
    k: complex,
    blends: Array,
    layers: Array,
    targets: Array,
    tolerance: float,
    *,
    inside: bool = False,
) -> Array:
    """The layers' potential outside the curve and NaN inside, unless all targets are `inside`.

    Each target gets the coarsest trapezoidal rule that serves at its distance. The few that are
    too close for the finest go to the panels.
    """
    field = np.full(len(targets), np.nan, complex)
    left, xy = np.arange(len(targets)), np.column_stack([targets.real, targets.imag])
    for refinement in _REFINEMENTS:
        nodes = curve.resampled(refinement * layers.shape[1])
        weights = nodes.speed * (2 * np.pi / len(nodes))
        # The rule's error falls as exp(−2π distance/spacing), less what the waves take.
        margin = weights.max() * (1 - np.log(tolerance) / 4)
        tree = KDTree(np.column_stack([nodes.x, nodes.y]))
        close = np.isfinite(tree.query(xy[left], distance_upper_bound=margin)[0])
        clear, left = left[~close], left[close]
        if not inside:
            obstacle = shapely.Polygon(nodes.ring(len(nodes)))
            shapely.prepare(obstacle)
            clear = clear[~shapely.contains_xy(obstacle, xy[clear])]
        values = np.array([fourier.resample(layer, len(nodes)) * weights for layer in layers])
        field[clear] = _trapezoidal(k, blends, nodes, values, targets[clear], tolerance)
        if not len(left):
            return field
    field[left] = close_potential(curve, k, blends, layers, targets[left], inside)
    return field


def _trapezoidal(
    k: complex, blends: Array, nodes: Curve, values: Array, targets: Array, tolerance: float
) -> Array:
    sums = np.zeros(len(targets), complex)
    if not blends.any() or not len(targets):
        return sums
    phase = abs(k) * (abs(targets - nodes.points[0]).max() + nodes.perimeter / 2)
    dtype = np.complex64 if phase > 1e-6 and tolerance > 1e-4 + 1e-6 * phase else np.complex128
    sources, values = sites(nodes.points, nodes.normal), values.astype(dtype)
    stride = max(16, _ENTRIES_AT_ONCE // len(nodes))
    for start in range(0, len(targets), stride):
        some = slice(start, start + stride)
        kernels = kernel_matrices(k, blends, sites(targets[some]), sources, dtype, nearby=True)
        for kernel, layer in zip(kernels, values, strict=True):
            sums[some] += kernel @ layer
    return sums
