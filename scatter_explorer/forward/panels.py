"""Layer potentials at targets too close to the curve for the trapezoidal rule.

The curve is cut into Gauss–Legendre panels, and each target halves the panels that are long beside
their distance from it. The cost grows with the logarithm of that distance, and a target between
two walls needs no special care.
"""

import numpy as np

from .._support.arrays import Array
from ..geometry import fourier
from ..geometry.curve import Curve
from .kernels import kernel_pairs

# A panel spans eight of the curve's points, so its nodes resolve all that those points can hold.
_SPAN, _ORDER = 8, 32
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)
# A panel serves the targets that are at least this many of its lengths from its middle.
_CLEARANCE = 0.7
# Closer than this, relative to the coordinates, a target is on the curve.
_TOUCHING = 1e-12
_PAIRS_AT_ONCE = 4096


def _halving() -> Array:
    """Takes values at a panel's nodes to those at the nodes of both halves (barycentric form)."""
    halves = np.concatenate([_NODES - 1, _NODES + 1]) / 2
    signed = (-1.0) ** np.arange(_ORDER) * np.sqrt((1 - _NODES**2) * _WEIGHTS)
    terms = signed[:, None] / (halves - _NODES[:, None])
    return (terms / terms.sum(axis=0)).astype(complex)


_HALVING = _halving()


def close_potential(
    curve: Curve, wavenumber: complex, blends: Array, layers: Array, targets: Array, inside: bool
) -> Array:
    """The sum of blends of S and D, each on a layer given at equal steps of the curve's parameter.

    The targets are all `inside`, or else those that are inside get NaN. On the curve the result is
    the limit from the side asked for.
    """
    count = fourier.fast_size(max(len(curve), layers.shape[1]) + 1)
    curve = curve.resampled(count)
    samples = curve.points, curve.velocity * (np.pi * _SPAN / count), *layers.astype(complex)
    panels = np.array([_at_nodes(fourier.resample(values, count)) for values in samples])
    shortest = _TOUCHING * abs(curve.points).max()
    stride = max(1, _PAIRS_AT_ONCE // panels.shape[1])
    potential = np.empty(len(targets), complex)
    for start in range(0, len(targets), stride):
        some = slice(start, start + stride)
        potential[some] = _integrate(wavenumber, blends, panels, targets[some], shortest, inside)
    return potential


def _at_nodes(values: Array) -> Array:
    """The trigonometric interpolant on each panel (rows) at each node (columns)."""
    count = len(values)
    shifts = np.exp(1j * np.outer((_NODES + 1) * (np.pi * _SPAN / count), fourier.modes(count)))
    return np.fft.ifft(np.fft.fft(values) * shifts)[:, ::_SPAN].T


def _integrate(
    k: complex, blends: Array, panels: Array, targets: Array, shortest: float, inside: bool
) -> Array:
    """`panels` holds the points, the velocity and the layers, each by panel and node."""
    total, winding = np.zeros(len(targets), complex), np.zeros(len(targets))
    closest, touching = np.zeros(len(targets), complex), np.zeros(len(targets), bool)
    target, panel = np.divmod(np.arange(len(targets) * panels.shape[1]), panels.shape[1])
    while len(target):
        points, steps, layers = panels[0], panels[1] * _WEIGHTS, panels[2:]
        lengths = abs(steps).sum(axis=1)[panel]
        middles = points[:, _ORDER // 2 - 1 : _ORDER // 2 + 1].mean(axis=1)[panel]
        clear = abs(targets[target] - middles) > _CLEARANCE * lengths

        served, by = target[clear], panel[clear]
        chords, along = points[by] - targets[served, None], steps[by]
        kernels = kernel_pairs(k, blends, chords, along)
        np.add.at(total, served, np.einsum("bij,bij->i", kernels, layers[:, by]))
        np.add.at(winding, served, (along / chords).imag.sum(axis=1) / (2 * np.pi))

        closest[target[~clear]] = blends[:, 1] @ layers[:, panel[~clear], _ORDER // 2]
        touching[target[~clear & (lengths < shortest)]] = True
        halved = ~clear & (lengths >= shortest)
        parents, parent = np.unique(panel[halved], return_inverse=True)
        panels = (panels[:, parents] @ _HALVING).reshape(len(panels), -1, _ORDER)
        panels[1] /= 2
        target, panel = np.repeat(target[halved], 2), (2 * parent[:, None] + [0, 1]).ravel()
    # The winding number is zero outside and one inside. Its error is the one that D's singular
    # part has suffered, from rounding and from the panels that a touching target dropped.
    total += closest * (winding - inside)
    return np.where(inside | touching | (winding < 0.5), total, np.nan)
