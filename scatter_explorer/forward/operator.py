"""The block operator of a scene: one kernel for each pair of walls and each region they share."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import DTypeLike

from .._support.arrays import Array
from . import alpert
from .kernels import kernel_sum
from .nystrom import NystromMatrix
from .wall import Wall


class BlockOperator:
    """The system's matrix as `linalg.entries.Entries`. Indices go by wall, density and point."""

    reach = alpert.REACH
    scale = 0.5

    def __init__(self, walls: Sequence[Wall], dtype: DTypeLike = complex) -> None:
        self._walls, self.dtype = walls, np.dtype(dtype)
        self.offsets = [0, *accumulate(wall.densities * len(wall) for wall in walls)]
        self.size = self.offsets[-1]
        #: A cycle is one density on one wall.
        self._cycles = [(i, part) for i, wall in enumerate(walls) for part in range(wall.densities)]
        self.starts = [self.offsets[i] + part * len(walls[i]) for i, part in self._cycles]
        self._blocks = [[_Block(target, source, dtype) for source in walls] for target in walls]

    @cached_property
    def points(self) -> Array:
        return np.concatenate([self._walls[i].curve.points for i, _ in self._cycles])

    @cached_property
    def spacing(self) -> Array:
        return np.concatenate([self._walls[i].weights for i, _ in self._cycles])

    @cached_property
    def waves(self) -> Array:
        walls = [self._walls[i] for i, _ in self._cycles]
        highest = [max(abs(side.wavenumber) for side in each.sides.values()) for each in walls]
        return np.repeat(highest, list(map(len, walls))) * self.spacing / (2 * np.pi)

    @cached_property
    def rounding(self) -> float:
        # It grows with the phase round a wall, or from one wall to another.
        around = 2 * np.pi * np.add.reduceat(self.waves, self.starts).max()
        across = 2 * np.pi * (self.waves / self.spacing).max() * abs(self.points - self.points[0])
        return float(np.finfo(self.dtype.name).eps * (100 + 4 * max(around, across.max())))

    def whole(self) -> Array:
        if len(self._cycles) == 1:
            return self._blocks[0][0].whole()[0, 0]
        out: Array = np.zeros((self.size, self.size), self.dtype)
        for top, target, row in zip(self.offsets, self._walls, self._blocks, strict=False):
            for left, source, block in zip(self.offsets, self._walls, row, strict=False):
                if block.kernels:
                    entries, m, n = block.whole(), len(target), len(source)
                    for i, j in np.ndindex(entries.shape[:2]):
                        out[top + i * m :, left + j * n :][:m, :n] = entries[i, j]
        return out

    def square(self, indices: Array) -> Array:
        return self.block(indices, indices)

    def block(self, rows: Array, columns: Array) -> Array:
        if len(self._cycles) == 1:
            return self._blocks[0][0].part(0, 0, rows, columns)
        # Sorted by cycle, each pair of cycles fills a rectangle.
        row_order, column_order = (np.argsort(each, kind="stable") for each in (rows, columns))
        out: Array = np.zeros((len(rows), len(columns)), self.dtype)
        across = list(self._by_cycle(columns[column_order]))
        for i, equation, down, targets in self._by_cycle(rows[row_order]):
            for j, density, along, sources in across:
                if (block := self._blocks[i][j]).kernels:
                    out[down, along] = block.part(equation, density, targets, sources)
        return out[np.argsort(row_order)].take(np.argsort(column_order), axis=1)

    def _by_cycle(self, rising: Array) -> Iterator[tuple[int, int, slice, Array]]:
        """The wall, the density, the places among the indices and the points of each cycle met."""
        cuts = [*np.searchsorted(rising, self.starts).tolist(), len(rising)]
        for cycle, start, first, last in zip(
            self._cycles, self.starts, cuts, cuts[1:], strict=False
        ):
            if first < last:
                yield *cycle, slice(first, last), rising[first:last] - start


class _Block:
    """The equations on one wall against the densities on another, or on the same."""

    def __init__(self, target: Wall, source: Wall, dtype: DTypeLike) -> None:
        self._target, self._source, self._dtype = target, source, dtype
        self.kernels, jumps = [], []
        for region, (k, density, _, equations) in target.sides.items():
            if region in source.sides:
                # The identity's value and derivative, with the layers moved to the left.
                blends = [
                    (-alpha * s, -alpha * d, -beta * s, -beta * d)
                    for alpha, beta in equations
                    for s, d, _, _ in source.potentials(region)
                ]
                self.kernels.append((k, np.array(blends, complex)))
                jumps.append(
                    [
                        (alpha * a + beta * density * b) / 2
                        for alpha, beta in equations
                        for a, b in source.terms
                    ]
                )
        self._own = None
        if target is source:
            identities = list(map(sum, zip(*jumps, strict=True)))
            self._own = NystromMatrix(source.rule, self.kernels, identities, dtype)

    def whole(self) -> Array:
        """By equation, density, row and column."""
        target, source = self._target, self._source
        if self._own:
            entries = self._own.whole()
        else:
            entries = kernel_sum(
                self.kernels, target.rule.targets, source.rule.sources, self._dtype
            )
        entries = entries.reshape(target.densities, -1, len(target), len(source))
        return entries if source.profile is None else self._combined(entries, source.profile)

    def part(self, equation: int, density: int, rows: Array, columns: Array) -> Array:
        target, source = self._target, self._source
        first = equation * len(source.terms) + density
        which = slice(first, first + len(source.terms) // source.densities)
        if self._own is None:
            kernels = [(k, blends[which]) for k, blends in self.kernels]
            ends = target.rule.targets.take(rows, axis=1), source.rule.sources.take(columns, axis=1)
            entries = kernel_sum(kernels, *ends, self._dtype)
        elif rows is columns:
            entries = self._own.square(rows, which)
        else:
            entries = self._own.block(rows, columns, which)
        if source.profile is None:
            return entries[0]
        return self._combined(entries[None], source.profile[:, columns])[0, 0]

    def _combined(self, entries: Array, profile: Array) -> Array:
        """The entries of two layers, as those of the one density behind them."""
        entries *= profile[:, None].astype(self._dtype)
        return entries.sum(axis=1, keepdims=True)
