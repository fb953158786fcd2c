"""The Nyström matrix of a boundary integral operator, as a source of entries."""

from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike

from .._support.arrays import Array
from .._support.compiled import compiled
from ..geometry import fourier
from ..geometry.curve import Curve
from . import alpert
from .kernels import Blend, kernel_matrix, kernel_rows, kernel_square, sites

_INTERPOLATION = alpert.INTERPOLATION.astype(complex)


class NystromMatrix:
    """`identity`·I + `blend` at a curve's points: the trapezoidal rule plus Alpert's band.

    Entries whose indices differ, cyclically, by more than `reach` are plain kernel values times
    the arclength weights `spacing`. `scale` is the size of the identity's part, and `rounding` the
    relative accuracy past which compressing a block would only fit its rounding errors.
    """

    reach = alpert.REACH

    def __init__(
        self,
        curve: Curve,
        wavenumber: float,
        identity: complex,
        blend: Blend,
        dtype: DTypeLike = complex,
    ) -> None:
        self.size, self.points, self.dtype = len(curve), curve.points, np.dtype(dtype)
        self.wavenumber, self._blend, self.scale = wavenumber, blend, abs(identity)
        self.spacing, normal = curve.speed * (2 * np.pi / self.size), curve.normal
        phase = wavenumber * self.spacing.sum()
        self.rounding = float(np.finfo(self.dtype.name).eps * (100 + 4 * phase))
        self._targets = sites(curve.points, normal)
        self._sources = sites(curve.points, normal, self.spacing)
        self._band = _band(curve, wavenumber, blend)
        self._band[:, self.reach] += identity

    def block(self, rows: Array, columns: Array) -> Array:
        """The entries in the given rows and columns, in any order."""
        targets, sources = self._targets.take(rows, axis=1), self._sources.take(columns, axis=1)
        entries = kernel_matrix(
            self.wavenumber, self._blend, targets, sources, self.dtype, nearby=True
        )
        return self._corrected(np.ascontiguousarray(entries), rows, columns)

    def square(self, indices: Array) -> Array:
        """`block(indices, indices)`, from half as many Hankel functions."""
        points = self._sources.take(indices, axis=1)
        entries = kernel_square(self.wavenumber, self._blend, points, self.dtype)
        return self._corrected(entries, indices, indices)

    def _corrected(self, entries: Array, rows: Array, columns: Array) -> Array:
        order = np.argsort(columns, kind="stable")
        rising = columns[order].astype(np.int64)
        _correct(entries, rows.astype(np.int64), rising, order, self._band, alpert.GAP)
        return entries


def _band(curve: Curve, wavenumber: float, blend: Blend) -> Array:
    """The weights that Alpert's extra nodes give to the points at `alpert.OFFSETS`.

    They need double precision at any tolerance, because T's terms nearly cancel.
    """
    count = len(curve)
    chords, velocity = np.fft.ifft(np.fft.fft(curve.points - curve.points[0]) * _shifts(count))
    nodes = np.empty((5, count, len(alpert.NODES)))
    _pack_nodes(chords, velocity, 2 * np.pi / count * alpert.WEIGHTS, nodes)
    values = kernel_rows(wavenumber, blend, sites(np.zeros(count), curve.normal), nodes)
    band = values @ _INTERPOLATION
    if blend.hypersingular:
        # T's kernel is 1/(2π|γ′(t)|) · 1/(4 sin²((t − τ)/2)) plus a logarithmic rest.
        strength = blend.hypersingular / (2 * np.pi * curve.speed)
        band += np.outer(strength, alpert.finite_part_correction(count))
    return band


@lru_cache(maxsize=4)
def _shifts(count: int) -> Array:
    """Fourier multipliers that give γ(t + δ) − γ(t) and γ′(t + δ) at each of Alpert's nodes δ.

    The nearest node is 0.0008 h away, so the chord comes from expm1 and not from a difference.
    """
    m = fourier.modes(count)
    m = m * (2 * m != -count)
    to_chord = np.expm1(1j * m * alpert.NODES[:, None] * (2 * np.pi / count))
    return np.array([to_chord, 1j * m * (to_chord + 1)])


@compiled
def _pack_nodes(chords: Array, velocity: Array, weights: Array, out: Array) -> None:
    """The `sites` of each point's extra nodes, seen from that point."""
    for i in range(out.shape[1]):
        for p in range(out.shape[2]):
            chord, along = chords[p, i], velocity[p, i]
            speed = np.sqrt(along.real**2 + along.imag**2)
            out[0, i, p], out[1, i, p], out[4, i, p] = chord.real, chord.imag, speed * weights[p]
            out[2, i, p], out[3, i, p] = along.imag / speed, -along.real / speed


@compiled
def _correct(
    entries: Array, rows: Array, columns: Array, places: Array, band: Array, gap: int
) -> None:
    """Turn the trapezoidal rule into Alpert's. On few points the band overlaps itself.

    `columns` rise, and `places` says where each of them is in `entries`.
    """
    size, reach = band.shape[0], band.shape[1] // 2
    for i in range(len(rows)):
        for adding in (False, True):
            span = reach if adding else gap - 1
            for centre in (rows[i] - size, rows[i], rows[i] + size):
                if centre + span < columns[0] or centre - span > columns[-1]:
                    continue
                j, above = 0, len(columns)
                while j < above:
                    middle = (j + above) // 2
                    if columns[middle] < centre - span:
                        j = middle + 1
                    else:
                        above = middle
                while j < len(columns) and columns[j] <= centre + span:
                    if adding:
                        entries[i, places[j]] += band[rows[i], columns[j] - centre + reach]
                    else:
                        entries[i, places[j]] = 0
                    j += 1
