"""An array in a file, which is read piece by piece so that only the part wanted is ever held."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ...._support.errors import shown
from ..source import Source

#: About so many numbers are read at a time.
PIECE = 2**16


@dataclass(frozen=True, eq=False, kw_only=True)
class Stored:
    #: Without the axes of length one, which MATLAB drops and adds at will.
    shape: tuple[int, ...]
    #: Whether the first axis runs fastest, as in MATLAB.
    by_columns: bool
    is_complex: bool
    #: The numbers in their stored order, so many at a time. A format that stores the imaginary
    #: parts apart gives them, times i, after the real parts.
    pieces: Callable[[int], Iterator[Array]]

    @classmethod
    def holding(cls, values: Array) -> "Stored":
        flat = values.ravel()
        return cls(
            shape=values.squeeze().shape,
            by_columns=False,
            is_complex=np.iscomplexobj(values),
            pieces=lambda count: (flat[at : at + count] for at in range(0, len(flat), count)),
        )

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def sample(self) -> Array:
        """The first numbers. Only whether they are complex tells of their imaginary parts."""
        first = next(self.pieces(50)).real if self.size else np.empty(0)
        return first + 1j * self.is_complex

    def where(self, test: Callable[[Array], Array]) -> Array:
        """The places in a list of real numbers that pass a test."""
        starts = range(0, self.size, PIECE)
        pieces = zip(starts, self.pieces(PIECE), strict=False)
        return np.concatenate([at + np.flatnonzero(test(piece.real)) for at, piece in pieces])

    def take(self, kept: Array | None = None, axis: int = 0) -> Array:
        """The array, or only these rising indices along one axis."""
        shape = list(self.shape[::-1] if self.by_columns else self.shape) or [1]
        axis = len(shape) - 1 - axis if self.by_columns else axis
        length, inner = shape[0], shape[1:]
        if kept is not None:
            shape[axis] = len(kept)
        result = np.zeros(shape, complex if self.is_complex else float)
        start, layer = 0, max(1, math.prod(inner))
        for piece in self.pieces(layer * max(1, PIECE // layer)) if result.size else ():
            slab = piece.reshape(-1, *inner)
            end = start + len(slab)
            if kept is None or axis:
                result[start:end] += slab if kept is None else slab.take(kept, axis)
            else:
                low, high = np.searchsorted(kept, [start, end])
                result[low:high] += slab[kept[low:high] - start]
            start = end % length
        return result.T if self.by_columns else result


Entry = dict[str, Stored]


class Archive(Protocol):
    """What the reader of a format offers."""

    #: Every variable, and those among them that are arrays of numbers.
    names: list[str]
    arrays: Entry

    def entries(self, name: str) -> list[Entry]:
        """The arrays in each struct of a variable. Those of a struct inside have dotted names."""


def checked_shape(source: Source, name: str, shape: tuple[int, ...]) -> tuple[int, ...]:
    """The shape that a file claims, as `Stored` takes it."""
    if min(shape, default=0) < 0:
        raise ValueError("a negative length")
    if (count := math.prod(shape)) > limits.ARRAY_ENTRIES:
        raise source.error(
            f"{shown(name)} has {count:,} entries, past the limit of {limits.ARRAY_ENTRIES:,}"
        )
    return tuple(length for length in shape if length != 1)
