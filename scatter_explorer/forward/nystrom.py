"""The Nyström matrices of boundary integral operators on one curve."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike

from .._support.arrays import Array
from .._support.compiled import compiled
from ..geometry import fourier
from ..geometry.curve import Curve, modulus
from . import alpert
from .kernels import Kernels, kernel_rows, kernel_sum

_INTERPOLATION = alpert.INTERPOLATION.astype(complex)
_ALL = slice(None)


class NystromMatrix:
    """For each blend, its identity·I + kernels: the trapezoidal rule plus Alpert's band.

    `sources` are the curve's `sites` with their arclength weights. Entries whose indices differ,
    cyclically, by more than `alpert.REACH` are plain kernel values times those weights.
    """

    def __init__(
        self,
        curve: Curve,
        sources: Array,
        kernels: Kernels,
        identities: Sequence[complex],
        dtype: DTypeLike = complex,
    ) -> None:
        self._sources, self._kernels, self._dtype = sources, kernels, dtype
        self._bands = _bands(curve, sources, kernels, np.dtype(dtype) == complex)
        self._bands[:, :, alpert.REACH] += np.array(identities)[:, None]

    def block(self, rows: Array, columns: Array, which: slice = _ALL) -> Array:
        """For some of the blends, the entries in the given rows and columns, in any order."""
        targets, sources = self._sources.take(rows, axis=1), self._sources.take(columns, axis=1)
        targets[4] = 1
        return self._entries(targets, sources, rows, columns, which)

    def square(self, indices: Array, which: slice = _ALL) -> Array:
        """`block(indices, indices)`, from half as many Hankel functions."""
        return self._entries(self._sources.take(indices, axis=1), None, indices, indices, which)

    def _entries(
        self, targets: Array, sources: Array | None, rows: Array, columns: Array, which: slice
    ) -> Array:
        kernels = [(k, blends[which]) for k, blends in self._kernels]
        entries = kernel_sum(kernels, targets, sources, self._dtype)
        order = np.argsort(columns, kind="stable")
        rows, rising = rows.astype(np.int64), columns[order].astype(np.int64)
        for each, band in zip(entries, self._bands[which], strict=True):
            _correct(each, rows, rising, order, band, alpert.GAP)
        return entries


def _bands(curve: Curve, sources: Array, kernels: Kernels, exact: bool) -> Array:
    """For each blend, the weights that Alpert's extra nodes give to the points at `alpert.OFFSETS`.

    They need double precision at any tolerance, because T's terms nearly cancel.
    """
    count = len(curve)
    shifted = curve.spectrum * (_kept_shifts if count <= _MOST_KEPT else _shifts)(count)
    chords, velocity = np.fft.ifft(shifted, norm="forward", out=shifted)
    nodes = np.empty((5, count, len(alpert.NODES)))
    _pack_nodes(chords, velocity, 2 * np.pi / count * alpert.WEIGHTS, nodes)
    targets = sources.copy()
    targets[:2], targets[4] = 0, 1
    values, *rest = (kernel_rows(k, blends, targets, nodes) for k, blends in kernels)
    values, total = sum(rest, values), kernels[0][1]
    if rest:
        total = np.sum([blends for _, blends in kernels], axis=0)
        # Where the wavenumbers' poles cancel, their rounding errors would stay, at 1e-12.
        for b in np.flatnonzero(~total.any(axis=1) & exact):
            parts = (kernel_rows(k, each[[b]], targets, nodes, pole=False) for k, each in kernels)
            values[b] = sum(parts)
    bands = values @ _INTERPOLATION
    for band, hypersingular in zip(bands, total[:, 3], strict=True):
        if hypersingular:
            # T's kernel is 1/(2π|γ′(t)|) · 1/(4 sin²((t − τ)/2)) plus a logarithmic rest.
            strength = hypersingular / (count * sources[4])
            band += strength[:, None] * alpert.finite_part_correction(count)
    return bands


def _shifts(count: int) -> Array:
    """Fourier multipliers that give γ(t + δ) − γ(t) and γ′(t + δ) at each of Alpert's nodes δ.

    The nearest node is 0.0008 h away, so the chord comes from expm1 and not from a difference.
    """
    slopes = fourier.slopes(count)
    to_chord = np.expm1(slopes * alpert.NODES[:, None] * (2 * np.pi / count))
    return np.array([to_chord, slopes * (to_chord + 1)])


# An inversion comes back to a few dozen sizes. Each point takes a kilobyte.
_kept_shifts, _MOST_KEPT = lru_cache(maxsize=32)(_shifts), 1024


@compiled
def _pack_nodes(chords: Array, velocity: Array, weights: Array, out: Array) -> None:
    """The `sites` of each point's extra nodes, seen from that point."""
    for i in range(out.shape[1]):
        for p in range(out.shape[2]):
            chord, along = chords[p, i], velocity[p, i]
            speed = modulus(along)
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
