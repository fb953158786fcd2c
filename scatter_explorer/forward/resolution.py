"""How many quadrature points each body needs."""

import math
from functools import lru_cache

import numpy as np

from .._support import limits
from .._support.arrays import Array
from .._support.compiled import compiled
from .._support.errors import InputError
from ..geometry import fourier
from ..geometry.curve import Curve, modulus
from ..geometry.nearness import nearness
from ..scene.scene import Scene, as_scene

#: Alpert's rule leaves out 19 points, and its stencils must resolve something.
FEWEST_POINTS = 32
# Points for each decade of accuracy and unit of nearness: log 10, and a quarter more for the powers
# of 1/distance in T and for the curvature of the wall.
_PER_DECADE = 1.25 * math.log(10)
# The share of the error across a gap that reaches the stations, if the field vanishes in the gap,
# or for each unit of contrast of a penetrable neck. Fitted to slits, tails, necks and gaps.
_ESCAPING = 0.03


def wavelengths_round(curve: Curve, wavenumber: float) -> float:
    """k|Γ|/2π, the obstacle's size without units. Refuses a size past the limit."""
    size = wavenumber * curve.perimeter / (2 * np.pi)
    if size > limits.WAVELENGTHS:
        raise InputError(
            f"At k = {wavenumber:g} the obstacle is {size:.3g} wavelengths round, past the limit "
            f"of {limits.WAVELENGTHS}; k is 2π/wavelength, not a frequency in Hz."
        )
    return size


def body_sizes(scene: Scene, wavenumber: float) -> list[float]:
    """The wavelengths round each body, in the slower of the media on its two sides."""
    sizes = []
    for number, body in enumerate(scene):
        outside = scene.outside(number)
        index = max(abs(outside.index), abs((body.material.medium or outside).index))
        sizes.append(wavelengths_round(body.curve, wavenumber * index))
    return sizes


def points_per_wavelength(tolerance: float) -> float:
    """Fitted to the errors of far fields on the gallery's shapes."""
    return 2.6 - 0.45 * math.log10(tolerance)


def points_needed(shape: Curve | Scene, wavenumber: float, tolerance: float) -> int:
    """The sum of `counts_needed`; a bare curve is sound-soft."""
    return sum(counts_needed(as_scene(shape), wavenumber, tolerance))


def counts_needed(
    scene: Scene,
    wavenumber: float,
    tolerance: float,
    stations: Array | None = None,
    *,
    margin: float = 1.0,
) -> list[int]:
    """`counts_wanted` times a margin, as sizes that FFTs like. Refuses a total past the limit."""
    counts = [margin * each for each in counts_wanted(scene, wavenumber, tolerance, stations)]
    if sum(counts) > limits.POINTS:
        cause = _cause(scene, int(np.argmax(counts)), wavenumber, tolerance, stations)
        raise InputError(
            f"{cause} that it needs {sum(counts):.3g} points, past the limit of {limits.POINTS}."
        )
    return [fourier.fast_size(each) for each in counts]


def counts_wanted(
    scene: Scene,
    wavenumber: float,
    tolerance: float,
    stations: Array | None = None,
    *,
    outward: bool = False,
) -> list[float]:
    """For each body, enough points for fields of about this relative accuracy.

    They must resolve the wave on either side, the turning of the normal, the material's variation,
    and the narrowest gap: to the body itself, to another, or to one of the `stations` x + iy.
    Across a gap the trapezoidal rule's error falls as exp(−2π gap/spacing). With `outward`, only
    the field at the stations must be so accurate, and not that within the gaps.
    """
    counts, decades = [], -math.log10(tolerance)
    per_gap = per_station = _PER_DECADE * decades
    if outward and all(each.vanishes for each in scene.materials):
        per_gap = _per_nearness(_ESCAPING, tolerance)
    for number, (body, size) in enumerate(zip(scene, body_sizes(scene, wavenumber), strict=True)):
        turning, crowding, unevenness = _demands(body.curve, tolerance)
        wave = size * unevenness
        detail = body.material.bandwidth(tolerance)
        for_wave = points_per_wavelength(tolerance) * (wave + detail) + 6 * decades
        for_neck = _per_crowding(scene, number, tolerance, outward) * crowding
        for_gap = per_gap * _neighbours(scene)[number][0] if len(scene) > 1 else 0.0
        if stations is not None and len(stations):
            for_gap = max(for_gap, per_station * nearness(body.curve, stations)[0])
        counts.append(
            max(FEWEST_POINTS, for_wave, 2 * (turning + wave), for_neck, for_gap + 2 * wave)
        )
    return counts


def _per_crowding(scene: Scene, number: int, tolerance: float, outward: bool = False) -> float:
    """The points for each unit of nearness between a body and itself."""
    material = scene[number].material
    if (inside := material.medium) is None:
        return -math.log(tolerance) if material.vanishes else -_PER_DECADE * math.log10(tolerance)
    if not outward:
        return -math.log(tolerance)
    # Müller's kernels are differences between the two media, and vanish with their contrast.
    outside = scene.outside(number)
    ratios = (inside.index / outside.index) ** 2, inside.density / outside.density
    contrast = sum(max(abs(each - 1), abs(1 / each - 1)) for each in ratios)
    return _per_nearness(min(_ESCAPING * contrast, 1), tolerance)


def _per_nearness(share: float, tolerance: float) -> float:
    """So that the share of exp(−points/nearness) is within the tolerance."""
    return math.log(max(share / tolerance, math.e))


def _cause(scene: Scene, number: int, k: float, tolerance: float, stations: Array | None) -> str:
    """What asks for the most points on a body, as the start of a sentence."""
    curve, body = scene[number].curve, scene.label(number)
    wave = points_per_wavelength(tolerance) * body_sizes(scene, k)[number]
    turning, crowding, _ = _demands(curve, tolerance)
    for_neck = _per_crowding(scene, number, tolerance) * crowding
    outline = "The outline" if len(scene) == 1 else f"The outline of {body}"
    causes = {
        f"{outline} has a gap or a corner so sharp": max(2 * turning, for_neck),
        "The scene is so many wavelengths round": wave,
    }
    per_nearness = -_PER_DECADE * math.log10(tolerance)
    if len(scene) > 1:
        near, other = _neighbours(scene)[number]
        causes[f"Body {number + 1} is so close to body {other + 1}"] = per_nearness * near
    if stations is not None and len(stations):
        near, z = nearness(curve, stations)
        station = f"The station at ({z.real:g}, {z.imag:g})"
        causes[f"{station} lies on {body}, or so close"] = per_nearness * near
    return max(causes, key=causes.__getitem__)


@lru_cache(maxsize=2)
def _neighbours(scene: Scene) -> list[tuple[float, int]]:
    """For each body, the greatest `nearness` of another, and which that is."""
    points = [curve.resampled(max(len(curve), 256)).points for curve in scene.curves]
    owners = np.repeat(np.arange(len(scene)), list(map(len, points)))
    everything, found = np.concatenate(points), []
    for number, curve in enumerate(scene.curves):
        near, z = nearness(curve, everything[owners != number])
        found.append((near, int(owners[np.argmax(everything == z)])))
    return found


@lru_cache(maxsize=2 * limits.BODIES)
def _demands(curve: Curve, tolerance: float) -> tuple[int, float, float]:
    """What all frequencies share: the normal's bandwidth, the nearness of the narrowest neck
    or gap, and the longest spacing over the mean."""
    fine, coarse = curve.resampled(2 * len(curve)), curve.resampled(min(len(curve), 1024))
    turning, speed = fourier.bandwidth(fine.normal, 3 * tolerance ** (2 / 3)), curve.speed
    crowding = _crowding(coarse.points, coarse.speed, np.empty(len(coarse)))
    return turning, crowding, float(speed.max()) * 2 * np.pi / curve.perimeter


@compiled
def _crowding(points: Array, speed: Array, along: Array) -> float:
    """The largest speed/distance over pairs of points much nearer than the way round is long."""
    count, step = len(points), 2 * np.pi / len(points)
    fastest = 0.0
    for j in range(count):
        along[j], fastest = speed[j] * step + (along[j - 1] if j else 0), max(fastest, speed[j])
    length, worst = along[-1], 0.0
    for i in range(0, count, 2):
        j = i + 1
        while j < count:
            distance, way = modulus(points[i] - points[j]), along[j] - along[i]
            spare = 3 * distance - min(way, length - way)
            if spare < 0:
                worst = max(worst, max(speed[i], speed[j]) / distance)
            # A step of length h uses up at most 4h of what is spare.
            j += 1 + int(max(spare, 0) / (4 * fastest * step))
    return worst
