"""A file's bytes and its name, within the limit on size, and what kind of file it is."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from ..._support import limits
from ..._support.errors import InputError, shown
from ..._support.output import PathLike, expanded, printable

Readable = PathLike | bytes | bytearray | memoryview | BinaryIO

_SIGNATURES = {
    b"PK\x03\x04": "zip",
    b"\x93NUMPY": "npy",
    b"\x89PNG": "image",
    b"\xff\xd8\xff": "image",
    b"\x89HDF": "hdf5",
}
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as plain .xlsx or CSV",
    b"# Created by Octave": "in Octave's text format; save it with save -v7",
    b"%PDF": "a PDF document, not a table",
    b"GIF8": "a GIF picture; save it as PNG",
    b"II*\0": "a TIFF picture; save it as PNG",
    b"MM\0*": "a TIFF picture; save it as PNG",
    **{bytes([0x80, protocol]): "a pickle, which is never opened" for protocol in range(2, 6)},
}


@dataclass(frozen=True)
class Source:
    """A file being read. `notes` collects what the user should know about the reading."""

    name: str
    content: bytes = field(repr=False)
    notes: list[str] = field(default_factory=list)

    def error(self, cause: str, place: str = "") -> InputError:
        """A refusal that names the file, the place in it and the cause."""
        return InputError(f"{self.name}{', ' if place else ''}{place}: {cause}.")

    def require_size(self, size: int) -> None:
        """Refuse contents that unpack to more than the limit."""
        if size > limits.FILE_BYTES:
            raise self.error(f"it unpacks to more than the limit of {_SIZE}")

    def require_rows(self, count: int) -> None:
        if count > limits.ROWS:
            raise self.error(f"it has {count:,} rows, past the limit of {limits.ROWS:,}")

    def require_entries(self, name: str, count: int) -> None:
        """The same for an array, which may hold x and y for each row."""
        if count > 2 * limits.ROWS:
            raise self.error(
                f"{shown(name)} has {count:,} entries, past the limit of {limits.ROWS:,} values"
            )

    @contextmanager
    def decoding(self, kind: str) -> Iterator[None]:
        """Report damage, which other libraries raise as errors of every type."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise self.error(f"this {kind} is damaged or cut off") from error

    @contextmanager
    def named(self) -> Iterator[None]:
        """Put the file's name before refusals from code that does not know it."""
        try:
            yield
        except InputError as error:
            text = str(error)
            error.args = (f"{self.name}: {text[0].lower()}{text[1:]}",)
            raise

    def archive(self) -> zipfile.ZipFile:
        """The zip archive. Its members cannot yield more than the sizes that are checked here."""
        with self.decoding("archive"):
            if self.content.count(b"PK\x01\x02") > _MEMBERS:
                raise self.error(f"the archive is past the limit of {_MEMBERS:,} members")
            archive = zipfile.ZipFile(io.BytesIO(self.content))
        members = archive.infolist()
        self.require_size(sum(member.file_size for member in members))
        # zipfile unpacks the other methods without regard to the size declared.
        if {each.compress_type for each in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise self.error("the archive is damaged, or packed by a method other than deflate")
        return archive

    def kind(self) -> str:
        """One of text, xlsx, npz, npy, mat, hdf5 and image. The content decides, not the name."""
        content = self.content
        for signature, description in _NOT_READ.items():
            if content.startswith(signature):
                raise self.error(f"it is {description}")
        if content[124:128] in (b"\0\1IM", b"\1\0MI"):
            return "mat"
        if content[512:516] == b"\x89HDF":
            return "hdf5"
        kind = next(
            (kind for mark, kind in _SIGNATURES.items() if content.startswith(mark)), "text"
        )
        if kind != "zip":
            return kind
        names = self.archive().namelist()
        if "[Content_Types].xml" in names:
            return "xlsx"
        if any(name.endswith(".npy") for name in names):
            return "npz"
        raise self.error("this archive is neither .xlsx nor .npz; unpack it, or save it as one")


_SIZE = f"{limits.FILE_BYTES // 2**20} MiB"
_MEMBERS = 10_000


def load(given: Readable, name: str | None) -> Source:
    """Read a path, bytes or an open file, and unpack it if it is gzipped."""
    is_path = isinstance(given, str | os.PathLike)
    label = printable(name or (given if is_path else getattr(given, "name", "The file")))
    too_large = InputError(f"{label}: the file is past the limit of {_SIZE}.")
    try:
        if isinstance(given, str | os.PathLike):
            path = expanded(given)
            size = path.stat().st_size
            content = b"" if size > limits.FILE_BYTES else _read_path(path)
        elif isinstance(given, bytes | bytearray | memoryview):
            size = memoryview(given).nbytes
            content = b"" if size > limits.FILE_BYTES else bytes(given)
        elif hasattr(given, "read"):
            size, content = 0, _read_stream(given)
        else:
            raise TypeError(f"give a path, bytes or an open file, not {type(given).__name__}")
    except (OSError, ValueError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error)
        raise InputError(f"Cannot read {label}: {cause[:1].lower()}{cause[1:]}.") from None
    if max(size, len(content)) > limits.FILE_BYTES:
        raise too_large
    source = Source(label, content)
    if content.startswith(b"\x1f\x8b"):
        with source.decoding("gzip file"):
            source = Source(label, inflate(source, content, gzip=True))
    if not source.content:
        raise source.error("the file is empty")
    return source


def inflate(source: Source, packed: bytes | memoryview, *, gzip: bool = False) -> bytes:
    """Decompress. A first pass only counts, so that nothing large is allocated to be refused."""
    size = 0
    for piece in _inflated(packed, gzip):
        size += len(piece)
        source.require_size(size)
    return b"".join(_inflated(packed, gzip))


def _inflated(packed: bytes | memoryview, gzip: bool) -> Iterator[bytes]:
    window = zlib.MAX_WBITS + 16 * gzip
    stream, step = zlib.decompressobj(window), 2**13
    for start in range(0, len(packed), step):
        piece = packed[start : start + step]
        while piece:
            if stream.eof:  # Gzip files may be joined end to end.
                stream = zlib.decompressobj(window)
            yield stream.decompress(piece)
            piece = stream.unused_data
    if not stream.eof:
        raise EOFError


def _read_path(path: Path) -> bytes:
    with path.open("rb") as file:
        return _read_stream(file)


def _read_stream(file: BinaryIO) -> bytes:
    """Read in pieces, since a pipe or a device does not say how long it is."""
    pieces, size = [], 0
    while size <= limits.FILE_BYTES and (piece := file.read(2**22)):
        pieces.append(piece.encode() if isinstance(piece, str) else piece)
        size += len(piece)
    return b"".join(pieces)
