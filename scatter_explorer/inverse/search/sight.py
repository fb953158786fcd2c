"""How much of the sky a curve's points see."""

import numpy as np

from ...geometry.curve import Curve

_POINTS = 128


def narrowest_view(curve: Curve) -> float:
    """The least angle of open sky over the curve: π if it is convex, and below 0 round a corner."""
    z = curve.resampled(max(len(curve), 2 * _POINTS)).points
    z = z[np.linspace(0, len(z), _POINTS, endpoint=False).astype(int)]
    chords = z[(np.arange(_POINTS)[:, None] + np.arange(1, _POINTS)) % _POINTS] - z[:, None]
    bearings = np.cumsum(np.angle(chords[:, 1:] / chords[:, :-1]), axis=1)
    covered = np.maximum(bearings.max(axis=1), 0) - np.minimum(bearings.min(axis=1), 0)
    return float(2 * np.pi - covered.max())
