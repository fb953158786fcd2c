"""Obstacles to guess."""

import numpy as np

from ...geometry import fourier
from ...geometry.curve import Curve
from ...scene.scene import Body, Scene

_RADIUS = 2.1


def random_obstacle(random: np.random.Generator) -> Curve:
    """A lobed shape about as large as the gallery's, stretched, bent and turned.

    A positive radius gives a simple curve, and each of the later maps is one to one.
    """
    t = fourier.grid(256)
    modes = np.arange(2, 7)
    sizes = random.uniform(0, 0.12, len(modes)) / np.sqrt(modes)
    lobes = random.integers(1, len(modes))
    sizes[lobes] = random.uniform(0.6, 0.95) / modes[lobes]
    radius = 1 + sizes @ np.cos(np.outer(modes, t) + random.uniform(0, 2 * np.pi, (len(modes), 1)))
    x, y = radius * np.cos(t), random.uniform(0.65, 1) * radius * np.sin(t)
    z = (x + 1j * (y + random.uniform(0, 0.3) * x**2)) * np.exp(2j * np.pi * random.random())
    z -= Curve(z).centroid
    return Curve(_RADIUS * z / abs(z).max())


def random_like(scene: Scene, random: np.random.Generator) -> Curve | Scene:
    """One obstacle in place of one. In place of several, two or three of their materials."""
    if len(scene) == 1:
        return random_obstacle(random)
    count = int(random.integers(2, 4))
    # Bodies of radius up to 1 on this ring keep at least a gap of 0.5.
    places = 1.45 * np.exp(2j * np.pi * (random.random() + np.arange(count) / count))
    return Scene(
        Body(
            Curve(place + random.uniform(0.8, 1) / _RADIUS * random_obstacle(random).points),
            scene.materials[random.integers(len(scene))],
        )
        for place in places
    )
