"""Obstacles to guess."""

import numpy as np

from ...geometry import fourier
from ...geometry.curve import Curve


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
    return Curve(2.1 * z / abs(z).max())
