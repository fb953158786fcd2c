"""NumPy's .npz and .npy files. Only arrays of numbers are read, so nothing is ever unpickled."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

import numpy as np
from numpy.lib import format as npy

from ...._support.arrays import Array
from ...._support.errors import shown
from ..headings import heading
from ..source import Source
from .stored import Entry, Stored, checked_shape


class NumpyFile:
    def __init__(self, source: Source) -> None:
        self._source = source
        members: dict[str, Callable[[], IO[bytes]]] = {"array": self._rewound}
        if source.kind() == "npz":
            archive = source.archive()
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            members = {name[:-4]: partial(archive.open, name) for name in names}
        self.names = list(members)
        found = {name: self._stored(name, opened) for name, opened in members.items()}
        self.arrays = {name: each for name, each in found.items() if each}

    def entries(self, name: str) -> list[Entry]:
        return []

    def _rewound(self) -> IO[bytes]:
        self._source.file.seek(0)
        return self._source.file

    def _stored(self, name: str, opened: Callable[[], IO[bytes]]) -> Stored | None:
        """`np.load` would allocate whatever size the header claims."""
        shape, fortran, dtype = _header(opened())
        if dtype.kind not in "biufc":
            if dtype.hasobject and (heading(name).quantity == name or len(self.names) == 1):
                cause = f"the array {shown(name)} holds pickled objects, which are never loaded"
                raise self._source.error(cause)
            return None

        def pieces(count: int) -> Iterator[Array]:
            _header(file := opened())
            for left in range(math.prod(shape), 0, -count):
                wanted = min(left, count)
                yield np.frombuffer(file.read(wanted * dtype.itemsize), dtype, wanted)
            if file.read(1):  # At the end, zipfile checks the sum.
                raise ValueError("more than its shape")

        return Stored(
            shape=checked_shape(self._source, name, shape),
            by_columns=fortran,
            is_complex=dtype.kind == "c",
            pieces=pieces,
        )


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    first = npy.read_magic(file) == (1, 0)
    return (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
