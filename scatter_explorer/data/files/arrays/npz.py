"""NumPy's .npz and .npy files. Only arrays of numbers are read, so nothing is ever unpickled."""

import io
import math
from collections.abc import Callable
from typing import IO

import numpy as np
from numpy.lib import format as npy

from ...._support.arrays import Array
from ...._support.errors import shown
from ..source import Source


def read_numpy(
    source: Source, select: Callable[[list[str]], list[str]]
) -> tuple[list[str], dict[str, Array]]:
    """The names in the file, and the arrays that `select` picks by them."""
    with source.decoding("NumPy file"):
        if source.kind() == "npy":
            return ["array"], {"array": _array(source, "array", io.BytesIO(source.content))}
        archive = source.archive()
        names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
        return names, {
            name: _array(source, name, archive.open(f"{name}.npy")) for name in select(names)
        }


def _array(source: Source, name: str, file: IO[bytes]) -> Array:
    """`np.load` would allocate whatever size the header claims."""
    first = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
    shape, fortran, dtype = read_header(file)
    if dtype.kind not in "biufc":
        held = "pickled objects, which are never loaded" if dtype.hasobject else "no plain numbers"
        raise source.error(f"the array {shown(name)} holds {held}")
    if min(shape, default=0) < 0:
        raise ValueError("a negative length")
    source.require_entries(name, count := math.prod(shape))
    # Asking for a byte more makes zipfile reach the end, where it checks the sum.
    content = file.read(count * dtype.itemsize + 1)
    return np.frombuffer(content, dtype).reshape(shape, order="F" if fortran else "C")
