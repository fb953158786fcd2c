"""The Nyström matrices of boundary integral operators on one curve."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from .._support.arrays import Array
from .._support.compiled import compiled
from . import alpert
from .kernels import Kernels, kernel_rows, kernel_sum
from .quadrature import Quadrature

# For real and imaginary parts side by side: half the work of a complex product.
_INTERPOLATION = np.kron(alpert.INTERPOLATION, np.eye(2))
_ALL = slice(None)


class NystromMatrix:
    """For each blend, its identity·I + kernels: the trapezoidal rule plus Alpert's band.

    Entries whose indices differ, cyclically, by more than `alpert.REACH` are plain kernel values
    times the arclength weights.
    """

    def __init__(
        self,
        rule: Quadrature,
        kernels: Kernels,
        identities: Sequence[complex],
        dtype: DTypeLike = complex,
    ) -> None:
        self._rule, self._kernels, self._dtype = rule, kernels, dtype
        self._bands = _bands(rule, kernels, np.dtype(dtype) == complex)
        self._bands[:, :, alpert.REACH] += np.array(identities)[:, None]

    def block(self, rows: Array, columns: Array, which: slice = _ALL) -> Array:
        """For some of the blends, the entries in the given rows and columns, in any order."""
        targets, sources = self._rule.targets.take(rows, 1), self._rule.sources.take(columns, 1)
        return self._entries(targets, sources, rows, columns, which)

    def square(self, indices: Array, which: slice = _ALL) -> Array:
        """`block(indices, indices)`, from half as many Hankel functions."""
        return self._entries(self._rule.sources.take(indices, 1), None, indices, indices, which)

    def whole(self) -> Array:
        """All entries of all blends."""
        entries = kernel_sum(self._kernels, self._rule.sources, None, self._dtype)
        every = np.arange(entries.shape[1], dtype=np.int64)
        _correct(entries, every, every, every, self._bands, alpert.GAP)
        return entries

    def _entries(
        self, targets: Array, sources: Array | None, rows: Array, columns: Array, which: slice
    ) -> Array:
        kernels = [(k, blends[which]) for k, blends in self._kernels]
        entries = kernel_sum(kernels, targets, sources, self._dtype)
        order = np.argsort(columns, kind="stable")
        rows, rising = rows.astype(np.int64), columns[order].astype(np.int64)
        _correct(entries, rows, rising, order, self._bands[which], alpert.GAP)
        return entries


def _bands(rule: Quadrature, kernels: Kernels, exact: bool) -> Array:
    """For each blend, the weights that Alpert's extra nodes give to the points at `alpert.OFFSETS`.

    They need double precision at any tolerance, because T's terms nearly cancel.
    """
    count, (targets, nodes) = len(rule.curve), rule.extra_nodes()
    values, *rest = (kernel_rows(k, blends, targets, nodes) for k, blends in kernels)
    values, total = sum(rest, values), kernels[0][1]
    if rest:
        total = np.sum([blends for _, blends in kernels], axis=0)
        # Where the wavenumbers' poles cancel, their rounding errors would stay, at 1e-12.
        for b in np.flatnonzero(~total.any(axis=1) & exact).tolist():
            parts = (kernel_rows(k, each[[b]], targets, nodes, pole=False) for k, each in kernels)
            values[b] = sum(parts)
    bands = (values.view(float) @ _INTERPOLATION).view(complex)
    for b, hypersingular in enumerate(total[:, 3].tolist()):
        if hypersingular:
            # T's kernel is 1/(2π|γ′(t)|) · 1/(4 sin²((t − τ)/2)) plus a logarithmic rest.
            strength = hypersingular / (count * rule.sources[4])
            bands[b] += strength[:, None] * alpert.finite_part_correction(count)
    return bands


@compiled
def _correct(
    entries: Array, rows: Array, columns: Array, places: Array, bands: Array, gap: int
) -> None:
    """Turn the trapezoidal rule into Alpert's. On few points the band overlaps itself.

    `columns` rise, and `places` says where each of them is in `entries`.
    """
    size, reach = bands.shape[1], bands.shape[2] // 2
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
                    offset = columns[j] - centre + reach
                    for b in range(len(bands)):
                        if adding:
                            entries[b, i, places[j]] += bands[b, rows[i], offset]
                        else:
                            entries[b, i, places[j]] = 0
                    j += 1
