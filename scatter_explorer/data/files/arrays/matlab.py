"""MATLAB files of versions 5 to 7: arrays of numbers, and structs of them.

SciPy's reader holds a variable whole, allocates whatever a file claims, and can crash on a damaged
one. So this one follows MathWorks' MAT-File Format itself, and unpacks only as far as it is asked.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ...._support.errors import shown
from ..source import Source
from .stored import Entry, Stored, checked_shape

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 12: "i8", 13: "u8"}
_TYPES |= {7: "f4", 9: "f8"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _NUMERIC, _OPAQUE = 1, 2, range(6, 16), 17
_COMPLEX = 0x800
_MOST_NAMES = 1_000
#: Arrays in all the structs together, and structs within structs.
_MOST_FIELDS, _DEEPEST = 100_000, 3


class _Stream:
    """The bytes of one variable. A compressed one is quick only when read from left to right."""

    def __init__(self, source: Source, start: int, size: int, compressed: bool) -> None:
        self._source, self._start, self._end = source, start, start + size
        self._compressed = compressed
        self._rewind()

    def _rewind(self) -> None:
        self._inflater, self._fed = zlib.decompressobj(), self._start
        self._held, self._at = b"", 0

    def read(self, at: int, count: int) -> bytes:
        if not self._compressed:
            if self._start + at + count > self._end:
                raise EOFError
            return self._source.read(self._start + at, count)
        if at < self._at:
            self._rewind()
        while (end := self._at + len(self._held)) < at:
            self._at, self._held = end, self._inflate(min(at - end, 2**20))
        parts = [self._held[at - self._at :]]
        while end < at + count:
            parts.append(self._inflate(at + count - end))
            end += len(parts[-1])
        self._at, self._held = at, b"".join(parts)
        return self._held[:count]

    def verify(self) -> None:
        """Read past the last padding, to where zlib checks its sum."""
        spare = 8
        while self._compressed and not self._inflater.eof:
            if (spare := spare - len(self._inflate(8))) <= 0:
                raise ValueError("more than the variable")
        self._rewind()

    def _inflate(self, most: int) -> bytes:
        packed = self._inflater.unconsumed_tail
        if not packed:
            packed = self._source.read(self._fed, min(2**16, self._end - self._fed))
            self._fed += len(packed)
        unpacked = self._inflater.decompress(packed, most)
        if not unpacked and not packed:
            raise EOFError
        return unpacked


@dataclass(frozen=True)
class _Element:
    kind: int
    #: Where its content is, how long that is, and where the next element begins.
    at: int
    size: int
    after: int


@dataclass(frozen=True)
class _Matrix:
    stream: _Stream
    name: str
    flags: int
    shape: tuple[int, ...]
    #: Where the elements after the name begin, and where they end.
    rest: int
    end: int

    @property
    def kind(self) -> int:
        return self.flags & 0xFF


class MatlabFile:
    def __init__(self, source: Source) -> None:
        self._source, self._fields = source, 0
        self._order = "<" if source.read(126, 2) == b"IM" else ">"
        self._variables: dict[str, _Matrix] = {}
        whole, at = _Stream(source, 0, size := source.size, compressed=False), 128
        for _ in range(_MOST_NAMES):
            if at >= size:
                break
            element = self._element(whole, at)
            if element.kind not in (_MATRIX, _COMPRESSED) or element.at + element.size > size:
                raise ValueError("not a whole variable")
            if element.kind == _COMPRESSED:
                matrix = self._matrix(_Stream(source, element.at, element.size, True), 0)
            else:
                matrix = self._matrix(whole, at)
            self._variables[matrix.name], at = matrix, element.after
        if at < size:
            raise source.error(f"it is past the limit of {_MOST_NAMES:,} variables")
        self.names = [name for name in self._variables if name]
        numeric = [name for name in self.names if self._variables[name].kind in _NUMERIC]
        self.arrays = {name: self._stored(name, self._variables[name], True) for name in numeric}

    def entries(self, name: str) -> list[Entry]:
        matrix = self._variables[name]
        if matrix.kind not in (_CELL, _STRUCT):
            return []
        if math.prod(matrix.shape) > limits.FREQUENCIES:
            cause = f"{shown(name)} is past the limit of {limits.FREQUENCIES:,} frequencies"
            raise self._source.error(cause)
        entries = list(self._structs(matrix, _DEEPEST))
        matrix.stream.read(matrix.end, 0)
        matrix.stream.verify()
        return entries

    def _element(self, stream: _Stream, at: int) -> _Element:
        kind, size = struct.unpack(self._order + "II", stream.read(at, 8))
        if kind >> 16:  # Up to four bytes share the tag.
            return _Element(kind & 0xFFFF, at + 4, min(4, kind >> 16), at + 8)
        return _Element(kind, at + 8, size, at + 8 + size + (kind != _COMPRESSED) * (-size % 8))

    def _short(self, stream: _Stream, at: int) -> tuple[bytes, int]:
        """The content of an element of a header, and where the next begins."""
        if (element := self._element(stream, at)).size > 64 * _MOST_NAMES:
            raise ValueError("too long for a header")
        return stream.read(element.at, element.size), element.after

    def _matrix(self, stream: _Stream, at: int) -> _Matrix:
        if not (whole := self._element(stream, at)).size:
            return _Matrix(stream, "", _NUMERIC[0], (0, 0), whole.at, whole.at)
        packed, at = self._short(stream, whole.at)
        flags, shape = struct.unpack_from(self._order + "I", packed)[0], [0]
        if flags & 0xFF != _OPAQUE:
            packed, at = self._short(stream, at)
            shape = np.frombuffer(packed, self._order + "i4")[:32].tolist()
        name, at = self._short(stream, at)
        end = whole.at + whole.size
        return _Matrix(stream, name.decode("latin-1"), flags, tuple(shape), at, end)

    def _children(self, matrix: _Matrix, at: int, count: int) -> Iterator[_Matrix]:
        if (fields := self._fields + count) > _MOST_FIELDS:
            raise self._source.error(f"it is past the limit of {_MOST_FIELDS:,} fields of structs")
        self._fields = fields
        for _ in range(count):
            yield (child := self._matrix(matrix.stream, at))
            at = child.end + -(child.end - at) % 8

    def _structs(self, matrix: _Matrix, depth: int) -> Iterator[Entry]:
        count = math.prod(matrix.shape)
        if matrix.kind == _CELL:
            for cell in self._children(matrix, matrix.rest, count):
                yield next(self._structs(cell, depth), {}) if cell.kind == _STRUCT else {}
            return
        packed, at = self._short(matrix.stream, matrix.rest)
        length = struct.unpack(self._order + "i", packed)[0]
        packed, at = self._short(matrix.stream, at)
        names = [packed[i : i + length].split(b"\0")[0] for i in range(0, len(packed), length or 1)]
        children = self._children(matrix, at, count * len(names))
        for _ in range(count):
            entry = {}
            for name in (each.decode("latin-1") for each in names):
                if (child := next(children)).kind in _NUMERIC:
                    entry[name] = self._stored(name, child, False)
                elif child.kind == _STRUCT and math.prod(child.shape) == 1 and depth:
                    inner = next(self._structs(child, depth - 1))
                    entry |= {f"{name}.{field}": each for field, each in inner.items()}
            yield entry

    def _stored(self, name: str, matrix: _Matrix, is_variable: bool) -> Stored:
        shape, is_complex = checked_shape(self._source, name, matrix.shape), matrix.flags & _COMPLEX

        def pieces(count: int) -> Iterator[Array]:
            at, size = matrix.rest, math.prod(shape)
            for factor in (1, 1j) if is_complex else (1,):
                part = self._element(matrix.stream, at)
                dtype, at = np.dtype(self._order + _TYPES[part.kind]), part.after
                if part.size != size * dtype.itemsize:
                    raise ValueError("not as long as its shape")
                for start in range(0, part.size, step := count * dtype.itemsize):
                    packed = matrix.stream.read(part.at + start, min(step, part.size - start))
                    yield factor * np.frombuffer(packed, dtype)
            if is_variable:
                matrix.stream.verify()

        stored = Stored(shape=shape, by_columns=True, is_complex=bool(is_complex), pieces=pieces)
        # A single number is kept while the stream is here, to spare it a rewinding.
        return Stored.holding(stored.take()) if stored.size == 1 and not is_variable else stored
