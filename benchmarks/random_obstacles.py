"""Seeded random obstacles of four families, and their measurements."""

import numpy as np
import shapely

import scatter_explorer as se
from scatter_explorer.geometry import fourier

FAMILIES = ("star-shaped", "rounded polygon", "elongated", "with bays")
_T = fourier.grid(512)


def random_obstacle(seed: int) -> tuple[str, se.Curve]:
    """The families take turns. Sizes span six decades, and places three diameters each way."""
    random = np.random.default_rng(seed)
    make = (_star_shaped, _rounded_polygon, _elongated, _with_bays)[seed % 4]
    while True:
        curve = se.Curve(make(random))
        if curve.is_simple():
            break
    points = curve.by_arclength(512).points - curve.centroid
    diameter = abs(points[:, None] - points).max()
    place = diameter * complex(*random.uniform(-3, 3, 2))
    turn = np.exp(2j * np.pi * random.random())
    return FAMILIES[seed % 4], se.Curve(10 ** random.uniform(-3, 3) * (turn * points + place))


def measurements(curve: se.Curve, seed: int) -> se.Measurements:
    """6 directions, 64 receivers, 5% noise, 20 frequencies up to 15 wavelengths round."""
    wavenumbers = np.arange(1, 21) * 0.75 * 2 * np.pi / curve.perimeter
    return se.simulate(curve, wavenumbers=wavenumbers, directions=6, receivers=64, seed=seed)


def _ripple(random: np.random.Generator, top: int, depth: float) -> np.ndarray:
    modes = np.arange(2, top + 1)
    sizes = random.normal(size=len(modes)) / np.sqrt(modes)
    wave = sizes @ np.cos(np.outer(modes, _T) + random.uniform(0, 2 * np.pi, (len(modes), 1)))
    return 1 + depth * wave / abs(wave).max()


def _star_shaped(random: np.random.Generator) -> np.ndarray:
    return _ripple(random, random.integers(3, 9), random.uniform(0.15, 0.45)) * np.exp(1j * _T)


def _rounded_polygon(random: np.random.Generator) -> np.ndarray:
    count = random.integers(3, 9)
    angles = 2 * np.pi * (np.arange(count) + random.uniform(-0.3, 0.3, count)) / count
    corners = random.uniform(0.55, 1.2, count) * np.exp(1j * angles)
    return _rounded(shapely.Polygon(np.c_[corners.real, corners.imag]), random.uniform(12, 22))


def _elongated(random: np.random.Generator) -> np.ndarray:
    blob = _ripple(random, 5, random.uniform(0.05, 0.25)) * np.exp(1j * _T)
    x, y = blob.real, blob.imag / random.uniform(2.5, 6)
    return x + 1j * (y + random.uniform(-0.35, 0.35) * x**2)


def _with_bays(random: np.random.Generator) -> np.ndarray:
    blob = _ripple(random, 4, 0.15) * np.exp(1j * _T)
    body, count = shapely.Polygon(np.c_[blob.real, blob.imag]), random.integers(1, 4)
    for bay in range(count):
        way = np.exp(2j * np.pi * (bay + random.uniform(-0.1, 0.1)) / count)
        width = random.uniform(0.18, 0.32)
        ends = np.array([1 - random.uniform(0.35, 0.75) + width, 2]) * way
        body = body - shapely.LineString(np.c_[ends.real, ends.imag]).buffer(width)
    largest = max(shapely.get_parts(body), key=lambda part: part.area)
    return _rounded(largest, random.uniform(14, 22))


def _rounded(polygon: shapely.Polygon, modes: float) -> np.ndarray:
    ring = shapely.orient_polygons(polygon).exterior
    along = shapely.line_interpolate_point(ring, _T / (2 * np.pi), normalized=True)
    points = shapely.get_coordinates(along) @ [1, 1j]
    return fourier.multiply_modes(points, np.exp(-((fourier.modes(len(_T)) / modes) ** 2)))
