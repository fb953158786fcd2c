"""MATLAB files of versions 5 to 7: arrays of numbers, and cell or struct arrays of structs.

SciPy's reader allocates whatever a file claims, and a damaged file can crash the process, so this
one follows MathWorks' MAT-File Format itself. Only the variables that are wanted are unpacked.
"""

import math
import struct
import zlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ...._support.errors import shown
from ..source import Source, inflate

_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _NUMERIC, _OPAQUE = 1, 2, range(6, 16), 17
_COMPLEX = 0x800
_MOST_NAMES = 1_000

Element = tuple[int, memoryview]


@dataclass(frozen=True)
class _Matrix:
    name: str
    flags: int
    shape: tuple[int, ...]
    #: The elements after the name.
    rest: Iterator[Element]

    @property
    def kind(self) -> int:
        return self.flags & 0xFF

    @property
    def size(self) -> int:
        return math.prod(self.shape)


def read_matlab(
    source: Source, select: Callable[[list[str]], list[str]], fields: Collection[str]
) -> tuple[list[str], dict[str, Array]]:
    """The names in the file, and the arrays that `select` picks; of structs, only `fields`."""
    with source.decoding("MATLAB file"):
        return _Reader(source, fields).read(select)


class _Reader:
    def __init__(self, source: Source, fields: Collection[str]) -> None:
        self._source, self._fields, self._entries = source, fields, 0
        self._order = "<" if source.content[126:128] == b"IM" else ">"

    def read(self, select: Callable[[list[str]], list[str]]) -> tuple[list[str], dict[str, Array]]:
        variables = {}
        for count, (kind, body) in enumerate(
            self._elements(memoryview(self._source.content)[128:])
        ):
            if count == _MOST_NAMES:
                raise self._source.error(f"it is past the limit of {_MOST_NAMES:,} variables")
            if kind == _COMPRESSED:
                start = memoryview(zlib.decompressobj().decompress(body[:4096], 1024))[8:]
            elif kind == _MATRIX:
                start = body
            else:
                raise ValueError("not a variable")
            variables[self._matrix(start).name] = kind, body
        names = [name for name in variables if name]
        arrays: dict[str, Array] = {}
        unpacked = 0
        for name in select(names):
            kind, body = variables[name]
            if kind == _COMPRESSED:
                body = memoryview(inflate(self._source, body))[8:]
            self._source.require_size(unpacked := unpacked + len(body))
            arrays.update(self._variable(name, self._matrix(body)))
        return names, arrays

    def _elements(self, content: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(content):
            kind, size = struct.unpack_from(self._order + "II", content, at)
            if kind >> 16:  # Up to four bytes share the tag.
                yield kind & 0xFFFF, content[at + 4 : at + 8][: kind >> 16]
                at += 8
                continue
            if at + 8 + size > len(content):
                raise EOFError
            yield kind, content[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, element: Element) -> Array:
        return np.frombuffer(element[1], self._order + _TYPES[element[0]])

    def _matrix(self, body: memoryview) -> _Matrix:
        parts = self._elements(body)
        if not len(body):
            return _Matrix("", _NUMERIC[0], (0, 0), parts)
        flags = int(self._numbers(next(parts))[0])
        shape = [0] if flags & 0xFF == _OPAQUE else self._numbers(next(parts))[:32].tolist()
        if min(shape) < 0:
            raise ValueError("a negative length")
        return _Matrix(bytes(next(parts)[1]).decode("latin-1"), flags, tuple(shape), parts)

    def _variable(self, name: str, matrix: _Matrix) -> Iterator[tuple[str, Array]]:
        if matrix.kind in _NUMERIC:
            yield name, self._array(name, matrix)
        elif matrix.kind in (_CELL, _STRUCT):
            if matrix.size > limits.FREQUENCIES:
                raise self._source.error(
                    f"{shown(name)} is past the limit of {limits.FREQUENCIES:,} frequencies"
                )
            for index, fields in enumerate(self._structs(matrix)):
                for field, value in fields.items():
                    path = f"{name}/{index}/{field}"
                    yield path, self._array(path, value)

    def _structs(self, matrix: _Matrix) -> Iterator[dict[str, _Matrix]]:
        """The wanted numeric fields of each entry."""
        if matrix.kind == _CELL:
            for _ in range(matrix.size):
                cell = self._matrix(next(matrix.rest)[1])
                yield next(self._structs(cell), {}) if cell.kind == _STRUCT else {}
            return
        length = int(self._numbers(next(matrix.rest))[0])
        packed = bytes(next(matrix.rest)[1][: length * _MOST_NAMES])
        names = [packed[at : at + length].split(b"\0")[0] for at in range(0, len(packed), length)]
        for _ in range(matrix.size):
            bodies = {name.decode("latin-1"): next(matrix.rest)[1] for name in names}
            found = {name: self._matrix(bodies[name]) for name in self._fields if name in bodies}
            yield {name: each for name, each in found.items() if each.kind in _NUMERIC}

    def _array(self, name: str, matrix: _Matrix) -> Array:
        self._source.require_entries(name, matrix.size)
        # Small integers are stored in a byte, and unpack to complex numbers of sixteen.
        self._entries += matrix.size
        self._source.require_size(16 * self._entries)
        if not matrix.size:
            return np.empty(0)
        parts = [
            self._numbers(next(matrix.rest)).reshape(matrix.shape, order="F")
            for _ in range(2 if matrix.flags & _COMPLEX else 1)
        ]
        return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]
