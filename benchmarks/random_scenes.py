"""Seeded random scenes, letters, pen strokes and slender bodies, with their measurements."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.geometry.lettering import letters, pen_strokes, stroke_width

_T = fourier.grid(128)
WITHOUT_HOLES = "CEFGHIJKLMNSTUVWXYZ12357"


class Case(NamedTuple):
    """The truth, and the highest of so many evenly spaced wavenumbers."""

    scene: se.Scene
    wavenumber: float
    frequencies: int


def scene(random: np.random.Generator) -> Case:
    """1 to 4 bodies of mean radius 0.4 to 1.1, at least 0.4 apart, each of any material."""
    bodies: list[se.Body] = []
    count = random.integers(1, 5)
    while len(bodies) < count:
        modes = np.arange(2, 5)
        phases = random.uniform(0, 2 * np.pi, (3, 1))
        ripple = random.normal(size=3) / modes @ np.cos(np.outer(modes, _T) + phases)
        radii = random.uniform(0.4, 1.1) * (
            1 + random.uniform(0.1, 0.35) * ripple / abs(ripple).max()
        )
        curve = se.Curve(radii * np.exp(1j * _T) + complex(*random.uniform(-2, 2, 2)))
        if all(shapely.distance(curve.polygon, each.curve.polygon) > 0.4 for each in bodies):
            glass = se.Penetrable(random.uniform(1.1, 2))
            choices = ["soft", "hard", se.Impedance(random.uniform(0.4, 2.5)), glass]
            bodies.append(se.Body(curve, choices[random.choice(4, p=[0.3, 0.2, 0.15, 0.35])]))
    return Case(se.Scene(bodies), 8, 16)


def letter(random: np.random.Generator) -> Case:
    """A bold letter or digit, up to one wavelength across its stroke."""
    (curve,) = letters(random.choice(list(WITHOUT_HOLES)), height=3).curves
    return Case(se.Scene([curve]), 2 * np.pi / stroke_width(curve), 24)


def stroke(random: np.random.Generator) -> Case:
    """A thick pen's wandering line, with hooks and bends, that nowhere comes near itself."""
    width = random.uniform(0.45, 0.7)
    while True:
        along = np.linspace(0, 1, 60)
        length = random.uniform(4, 8)
        bends = np.interp(along, np.linspace(0, 1, 5), random.uniform(-1.5, 1.5, 5))
        path = np.cumsum(np.exp(1j * np.cumsum(bends) * length / 60)) * length / 60
        far = abs(along - along[:, None]) * length > 4 * width
        if abs(path - path[:, None])[far].min() > 2 * width:
            (curve,) = pen_strokes([path - path.mean()], width).curves
            return Case(se.Scene([curve]), 2 * np.pi / width, 24)


def slender(random: np.random.Generator) -> Case:
    """A needle or a blade, soft or hard, straight or a little bent, of 6:1 to 20:1."""
    x, y = 2 * np.cos(_T), 2 * np.sin(_T) / random.uniform(6, 20)
    y = y * (1 + random.uniform(-0.2, 0.2) * x) + random.uniform(-0.08, 0.08) * x**2
    material = random.choice(["soft", "hard"])
    return Case(se.Scene([se.Body(se.Curve(x + 1j * y), str(material))]), 8, 16)


KINDS: dict[str, Callable[[np.random.Generator], Case]] = {
    each.__name__: each for each in (scene, letter, stroke, slender)
}


def random_case(kind: str, seed: int) -> tuple[se.Scene, se.Measurements]:
    """Turned, shifted and scaled at random; 8 directions, 64 receivers and 5% noise."""
    random = np.random.default_rng([seed, list(KINDS).index(kind)])
    case = KINDS[kind](random)
    unit = 10 ** random.uniform(-3, 3)
    turn, shift = np.exp(2j * np.pi * random.random()), complex(*random.uniform(-2, 2, 2))
    truth = se.Scene(
        se.Body(se.Curve(unit * (turn * each.curve.points + shift)), each.material)
        for each in case.scene
    )
    wavenumbers = np.arange(1, case.frequencies + 1) * case.wavenumber / case.frequencies / unit
    return truth, se.simulate(truth, wavenumbers=wavenumbers, directions=8, receivers=64, seed=seed)
