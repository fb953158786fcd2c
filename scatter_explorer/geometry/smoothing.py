"""From a list of points, as drawn, traced or measured, to a smooth obstacle."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .._support import limits
from .._support.arrays import Array, plane_points
from .._support.errors import InputError, real_number
from . import fourier
from .curve import Curve

#: Fewer points are a polygon's corners, although those of a square also lie on a circle.
_FEWEST_SAMPLES = 16
#: Among fewer points than this, every zigzag is taken to be meant.
_FEWEST_FOR_JITTER = 64
#: The least and the most smoothing chosen unasked, as fractions of the perimeter.
_NARROWEST, _WIDEST = 1 / 600, 1 / 100
#: A smaller turn, between short edges of like length, is no corner.
_GENTLE = np.radians(28)
#: Sharp corners are rounded further, until the normal needs no more modes than this.
_MODES = 700


class Tangled(InputError):
    """The points, joined in their order, bound no obstacle."""


class SelfCrossing(Tangled):
    """`edges` are the indices of the points at which two crossing edges begin."""

    edges: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Smoothed:
    """The curve, how far it lies from the points given, and a sentence on that unless exact."""

    curve: Curve
    moved: float
    note: str = ""


def smooth_outline(points: ArrayLike, *, width: float | None = None) -> Smoothed:
    """The counter-clockwise curve for points in either order, closed or not, with repeats or not.

    Samples of a smooth curve are taken exactly. Any other points are joined by straight edges,
    which are averaged along their length with a Gaussian. Its standard deviation is `width`, or
    else just enough to round the corners and to level the jitter.

    >>> smooth_outline([(0, 0), (2, 0), (2, 1), (0, 1)]).moved < 0.01
    True
    """
    given = plane_points("The outline's points", points)
    kept = _distinct(given)
    # Work at unit size about the origin, so that no tolerance hides a unit.
    centre, size = given[kept].mean(), _extent(given)
    z = (given[kept] - centre) / size
    _require_simple(z, kept)
    if (z.conj() * np.roll(z, -1)).imag.sum() < 0:
        z, kept = np.roll(z[::-1], 1), np.roll(kept[::-1], 1)

    if width is None:
        exact = _sampled(given[kept])
        if exact is not None and exact.is_simple():
            return Smoothed(exact, float(abs(exact.points - given[kept]).max()))
        curve = _rounded(z)
    else:
        length = _perimeter(z) * size
        width = real_number("smoothing", width, at_least=length / 5000, at_most=length / 10)
        curve = _averaged(z, width / size)
    if not curve.is_simple():
        raise Tangled("The outline has a neck or a gap too narrow to survive smoothing.")
    fine = curve.resampled(max(len(curve), 2048)).points
    moved = max(_farthest(z, fine), _farthest(fine, z))
    note = (
        f"The outline was smoothed, which moved it by at most {moved * size:.2g} "
        f"({100 * moved:.2g}% of its size)."
    )
    return Smoothed(Curve(centre + size * curve.points), moved * size, note)


def is_resolved(points: Array) -> bool:
    """Whether the points' Fourier tail is rounding, or too small to turn the tangent."""
    negligible = max(1e-14 * abs(points).max(), 1e-7 * _extent(points) / len(points))
    return len(points) >= _FEWEST_SAMPLES and _tail(points) <= negligible


def _extent(points: Array) -> float:
    return float(max(np.ptp(points.real), np.ptp(points.imag)))


def _perimeter(z: Array) -> float:
    return float(abs(np.roll(z, -1) - z).sum())


def _distinct(points: Array) -> Array:
    """The indices of the points that repeat neither the one before nor, at the end, the first."""
    if len(points) > limits.OUTLINE_POINTS:
        raise InputError(
            f"The outline has {len(points):,} points, past the limit of {limits.OUTLINE_POINTS:,}."
        )
    kept = np.arange(len(points))
    if len(points):
        if (size := _extent(points)) and not 1e-50 < size < 1e50:
            raise InputError(f"The outline's size, {size:g}, is past the limits 1e-50 and 1e50.")
        kept = kept[abs(np.diff(points, prepend=np.inf)) > 1e-9 * size]
        if len(kept) > 1 and abs(points[kept[-1]] - points[0]) <= 1e-6 * size:
            kept = kept[:-1]
    if len(kept) < 3:
        raise InputError(f"An outline needs at least 3 different points, not {len(kept)}.")
    return kept


def segments(z: Array) -> Array:
    """The edges of the closed polygon, each a line of Shapely's."""
    return shapely.linestrings(np.stack([z, np.roll(z, -1)], axis=1).view(float).reshape(-1, 2, 2))


def _require_simple(z: Array, indices: Array) -> None:
    """Refuse a crossing, unless it is one of the tiny loops that jitter makes."""
    if np.linalg.svd(z.view(float).reshape(-1, 2), compute_uv=False)[1] < 1e-9:
        raise InputError("The outline's points lie on one line.")
    along = np.concatenate([[0], np.cumsum(abs(np.roll(z, -1) - z))])
    tangled = along[-1] > limits.OUTLINE_WINDING
    if not tangled and shapely.linearrings(z.view(float).reshape(-1, 2)).is_simple:
        return
    edges = segments(z)
    tree = shapely.STRtree(edges)
    loop = along[-1] / 50 if len(z) >= _FEWEST_FOR_JITTER else 0
    # A few edges at a time, since points in no order cross in nearly every pair.
    for start in range(0, 4 if tangled else len(z), step := 4 if tangled else 64):
        i, j = tree.query(edges[start : start + step], predicate="intersects")
        i = i + start
        apart = np.minimum(along[j + 1] - along[i], along[-1] - along[j] + along[i + 1])
        real = (j > i + 1) & (j - i < len(z) - 1) & (apart > loop)
        if real.any():
            first, second = int(indices[i[real][0]]), int(indices[j[real][0]])
            crossing = SelfCrossing(
                f"The outline crosses itself, after its points {first + 1} and {second + 1}."
            )
            crossing.edges = (first, second)
            raise crossing
    if tangled:
        raise Tangled(
            f"The outline's length is past the limit of {limits.OUTLINE_WINDING} times its width."
        )


def _tail(points: Array) -> float:
    """The root mean square of the points' part in the highest quarter of the modes."""
    amplitudes = fourier.amplitudes(points - points[0])
    return float(np.linalg.norm(amplitudes[3 * len(amplitudes) // 4 :]))


def _sampled(points: Array) -> Curve | None:
    """The smooth curve that the points sample, if its tail is only the rounding of their digits."""
    if is_resolved(points):
        return Curve(points)
    rounding = _rounding(points)
    if len(points) < _FEWEST_SAMPLES or _tail(points) > max(rounding, 1e-11 * _extent(points)):
        return None
    # Rounding is rough, and a solver would spend its points on resolving it: drop those modes.
    amplitudes = fourier.amplitudes(points - points[0])
    floor = 8 * _tail(points) / np.sqrt(len(amplitudes) / 4)
    highest = np.flatnonzero(amplitudes > floor).max()
    smooth = fourier.multiply_modes(points, 1.0 * (abs(fourier.modes(len(points))) <= highest))
    # The tail of a finely sampled polygon is small too, but its corners would move.
    if abs(smooth - points).max() > 4 * max(rounding, 1e-11 * _extent(points)):
        return None
    return Curve(smooth) if highest < len(points) / 4 or rounding < 1e-5 * _extent(points) else None


def _rounding(points: Array) -> float:
    """Half a unit in the last decimal place of the largest coordinates; 0 if that is coarse."""
    values = abs(points.view(float))
    decade = 10 ** np.floor(np.log10(values.max()))
    largest = values[values >= decade] / decade
    single = 1e-7 * values.max() * (values == values.astype(np.float32)).all()
    for places in range(13):
        scaled = largest * 10.0**places
        unit = decade / 10.0**places
        if unit <= 2e-4 * _extent(points) and abs(scaled - np.round(scaled)).max() < 1e-3:
            return max(unit / 2, single)
    return single


def _rounded(z: Array) -> Curve:
    """The polygon, smoothed no more than its corners and its jitter ask."""
    length = _perimeter(z)
    width = float(np.clip(_jitter_width(z), _NARROWEST * length, _WIDEST * length))
    if len(z) * width < length:
        z = _bowed(z)
    curve = _averaged(z, width)
    while not curve.is_simple() and width > _NARROWEST * length / 4:
        curve = _averaged(z, width := width / 1.5)
    while fourier.bandwidth(curve.resampled(8192).normal, 1e-4) > _MODES:
        wider = _averaged(z, width := 1.3 * width)
        if width > _WIDEST * length or not wider.is_simple():
            break
        curve = wider
    return curve


def _bowed(z: Array) -> Array:
    """The polygon with its edges bent into cubics wherever it turns gently, like a curve.

    Facets would be wrong for samples of a curve, and dear to resolve.
    """
    edge = np.roll(z, -1) - z
    ratio = edge / np.roll(edge, 1)
    short = np.maximum(abs(edge), abs(np.roll(edge, 1))) < _perimeter(z) / 12
    alike = abs(np.log(abs(ratio))) < np.log(4)
    turn = np.angle(ratio) * (short & alike & (abs(np.angle(ratio)) < _GENTLE))
    # A circle through three points shares out the turn in proportion to the two edges.
    leaving = turn * abs(ratio) / (1 + abs(ratio))
    arriving = np.roll(turn - leaving, -1)
    s = np.arange(8)[:, None] / 8
    return (z + edge * (s - 1j * s * (1 - s) * ((1 - s) * leaving + s * arriving))).T.ravel()


def _jitter_width(z: Array) -> float:
    """The width at which the jitter bends the curve no more than a circle of its length bends.

    Independent errors ε at spacing h, averaged over a width σ, leave a curvature whose mean
    square is 3ε²h/(8√π σ⁵).
    """
    if len(z) < _FEWEST_FOR_JITTER:
        return 0.0
    before, after = np.roll(z, 1), np.roll(z, -1)
    chord = after - before
    bulge = ((z - before) * chord.conj()).imag / np.maximum(abs(chord), 1e-300)
    # Differences take out the curve's own bend, and the median takes out its corners.
    jitter = np.median(abs(bulge - np.roll(bulge, 1))) / (0.6745 * np.sqrt(5))
    length = _perimeter(z)
    return float((0.21 * jitter**2 * length / len(z) * (length / (2 * np.pi)) ** 2) ** 0.2)


def _averaged(z: Array, width: float) -> Curve:
    """The polygon convolved with a Gaussian along its length.

    The parameter stays the polygon's arclength, which crowds the points into the corners.
    """
    closed = np.append(z, z[0])
    along = np.concatenate([[0], np.cumsum(abs(np.diff(closed)))])
    angle = 2 * np.pi * width / along[-1]
    # The Gaussian is below rounding from mode 8/angle on; a quarter of the modes stay empty.
    count = fourier.fast_size(max(64, 22 / angle))
    dense = fourier.fast_size(max(8 * count, 4 * len(z)))
    samples = np.interp(np.arange(dense) * (along[-1] / dense), along, closed)
    window = np.exp(-0.5 * (angle * fourier.modes(count)) ** 2)
    return Curve(fourier.multiply_modes(fourier.resample(samples, count), window))


def _farthest(points: Array, polygon: Array) -> float:
    """How far the farthest of the points lies from the polygon's edges."""
    tree = shapely.STRtree(segments(polygon))
    sites = shapely.points(points.real, points.imag)
    return float(tree.query_nearest(sites, return_distance=True, all_matches=False)[1].max())
