"""A curve's quadrature points and Alpert's extra nodes, which all wavenumbers share."""

from functools import lru_cache

import numpy as np

from .._support.arrays import Array
from .._support.compiled import compiled
from ..geometry import fourier
from ..geometry.curve import Curve, modulus
from . import alpert
from .kernels import sites

# An inversion comes back to a few dozen small sizes. Each point that is kept takes a kilobyte.
_MOST_KEPT = 1024


class Quadrature:
    """The curve at `count` equal steps of its parameter, packed as the kernels' `sites`."""

    def __init__(self, curve: Curve, count: int) -> None:
        self.curve = curve = curve.resampled(count)
        #: With arclength weights, and without.
        self.sources = sites(curve.points, curve.normal, curve.speed * (2 * np.pi / count))
        self.targets = self.sources.copy()
        self.targets[4] = 1

    def extra_nodes(self) -> tuple[Array, Array]:
        """Each point moved to the origin, and a row of its extra nodes as it sees them."""
        return (_kept_nodes if len(self.curve) <= _MOST_KEPT else _nodes)(self)


def quadrature(curve: Curve, count: int) -> Quadrature:
    """The rule, which is not made anew for each frequency of a fit."""
    return (_kept if count <= _MOST_KEPT else Quadrature)(curve, count)


def _nodes(rule: Quadrature) -> tuple[Array, Array]:
    count, origins = len(rule.curve), rule.targets.copy()
    origins[:2] = 0
    shifted = rule.curve.spectrum * (_kept_shifts if count <= _MOST_KEPT else _shifts)(count)
    nodes = np.empty((5, count, len(alpert.NODES)))
    _pack_nodes(np.fft.ifft(shifted, norm="forward", out=shifted), alpert.WEIGHTS, nodes)
    return origins, nodes


def _shifts(count: int) -> Array:
    """Fourier multipliers that give γ(t + δ) − γ(t) and γ′(t + δ) at each of Alpert's nodes δ.

    The nearest node is 0.0008 h away, so the chord comes from expm1 and not from a difference.
    """
    slopes = fourier.slopes(count)
    to_chord = np.expm1(slopes * alpert.NODES[:, None] * (2 * np.pi / count))
    return np.array([to_chord, slopes * (to_chord + 1)])


_kept = lru_cache(24)(Quadrature)
_kept_nodes = lru_cache(24)(_nodes)
_kept_shifts = lru_cache(32)(_shifts)


@compiled
def _pack_nodes(shifted: Array, weights: Array, out: Array) -> None:
    step = 2 * np.pi / out.shape[1]
    for i in range(out.shape[1]):
        for p in range(out.shape[2]):
            chord, along = shifted[0, p, i], shifted[1, p, i]
            speed = modulus(along)
            out[0, i, p], out[1, i, p] = chord.real, chord.imag
            out[2, i, p], out[3, i, p] = along.imag / speed, -along.real / speed
            out[4, i, p] = speed * (step * weights[p])
