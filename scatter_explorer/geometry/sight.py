"""How much of the sky a curve's points see."""

import numpy as np

from .curve import Curve

_POINTS = 96


def narrowest_view(curve: Curve) -> float:
    """The least angle of open sky over the curve: π if it is convex, and below 0 round a corner."""
    z = curve.points[
        np.linspace(0, len(curve), min(len(curve), _POINTS), endpoint=False, dtype=int)
    ]
    chords = z[(np.arange(len(z))[:, None] + np.arange(1, len(z))) % len(z)] - z[:, None]
    bearings = np.cumsum(np.angle(chords[:, 1:] / chords[:, :-1]), axis=1)
    covered = np.maximum(bearings.max(axis=1), 0) - np.minimum(bearings.min(axis=1), 0)
    return float(2 * np.pi - covered.max())
