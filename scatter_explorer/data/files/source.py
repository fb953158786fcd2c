"""A file's bytes and its name, within the limit on size, and what kind of file it is."""

import gzip
import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from ..._support import limits
from ..._support.errors import InputError
from ..._support.output import PathLike, expanded, printable

Readable = PathLike | bytes | bytearray | memoryview | BinaryIO

_SIGNATURES = {
    b"PK\x03\x04": "zip",
    b"\x93NUMPY": "npy",
    b"\x89PNG": "image",
    b"\xff\xd8\xff": "image",
    b"\x89HDF": "hdf5",
}
_SVG = re.compile(rb"[\s\xbb\xbf\xef\xfe\xff]*(?:<[?!].*?)?<(?:\w+:)?svg\b", re.S)
#: The kinds of file that hold named arrays.
ARRAYS = ("npz", "npy", "mat", "hdf5")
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
    #: Open, and able to seek. Files of arrays are read from it piece by piece.
    file: BinaryIO
    #: Where it is, if it is a file on a disk.
    path: Path | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        return self.file.seek(0, os.SEEK_END)

    def read(self, start: int = 0, count: int = -1) -> bytes:
        self.file.seek(start)
        return self.file.read(count)

    def error(self, cause: str, place: str = "") -> InputError:
        """A refusal that names the file, the place in it and the cause."""
        text = f"{self.name}{', ' if place else ''}{place}: {cause}."
        return InputError("".join(each if each.isprintable() else "?" for each in text))

    def require_size(self, size: int) -> None:
        """Refuse contents that unpack to more than the limit."""
        if size > limits.FILE_BYTES:
            raise self.error(f"it unpacks to more than the limit of {_SIZE}")

    def require_rows(self, count: int) -> None:
        if count > limits.ROWS:
            raise self.error(f"it has {count:,} rows, past the limit of {limits.ROWS:,}")

    @contextmanager
    def decoding(self, kind: str) -> Iterator[None]:
        """Report damage, which other libraries raise as errors of every type."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise self.error(f"this {kind} is damaged or cut off") from error

    def archive(self) -> zipfile.ZipFile:
        """The zip archive. Its members cannot yield more than the sizes that it declares."""
        with self.decoding("archive"):
            if self.read(max(0, self.size - 2**20)).count(b"PK\x01\x02") > _MEMBERS:
                raise self.error(f"the archive is past the limit of {_MEMBERS:,} members")
            archive = zipfile.ZipFile(self.file)
        members = archive.infolist()
        # zipfile unpacks the other methods without regard to the size declared.
        if {each.compress_type for each in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise self.error("the archive is damaged, or packed by a method other than deflate")
        return archive

    def kind(self) -> str:
        """One of text, xlsx, image, svg and `ARRAYS`. The content decides, not the name."""
        content = self.read(0, 4096)
        for signature, description in _NOT_READ.items():
            if content.startswith(signature):
                raise self.error(f"it is {description}")
        if content[124:128] in (b"\0\1IM", b"\1\0MI"):
            return "mat"
        if content[512:516] == b"\x89HDF":
            return "hdf5"
        if _SVG.match(content.replace(b"\0", b"")):
            return "svg"
        kind = next(
            (kind for mark, kind in _SIGNATURES.items() if content.startswith(mark)), "text"
        )
        if kind != "zip":
            return kind
        archive = self.archive()
        if "[Content_Types].xml" in (names := archive.namelist()):
            self.require_size(sum(member.file_size for member in archive.infolist()))
            return "xlsx"
        if any(name.endswith(".npy") for name in names):
            return "npz"
        raise self.error("this archive is neither .xlsx nor .npz; unpack it, or save it as one")


_SIZE = f"{limits.FILE_BYTES // 2**20} MiB"
_MEMBERS = 10_000


@contextmanager
def load(given: Readable, name: str | None) -> Iterator[Source]:
    """Open a path, bytes or an open file, and unpack it if it is gzipped."""
    is_path = isinstance(given, str | os.PathLike)
    label = printable(name or (given if is_path else getattr(given, "name", "The file")))
    with ExitStack() as stack:
        try:
            source = _opened(given, label, stack)
        except (OSError, ValueError, TypeError) as error:
            cause = str(getattr(error, "strerror", None) or error)
            raise InputError(f"Cannot read {label}: {cause[:1].lower()}{cause[1:]}.") from None
        if source.size > limits.FILE_BYTES and source.kind() not in ARRAYS:
            raise source.error(f"the file is past the limit of {_SIZE}")
        if source.read(0, 2) == b"\x1f\x8b":
            source.file.seek(0)
            with source.decoding("gzip file"):
                source = Source(label, _read_stream(gzip.GzipFile(fileobj=source.file)))
            source.require_size(source.size)
        if not source.size:
            raise source.error("the file is empty")
        yield source


def _opened(given: Readable, label: str, stack: ExitStack) -> Source:
    if isinstance(given, bytes | bytearray | memoryview):
        return Source(label, io.BytesIO(given))
    if isinstance(given, str | os.PathLike):
        path = expanded(given)
        given = stack.enter_context(path.open("rb"))
        if path.is_file():
            return Source(label, given, path.resolve())
    elif not hasattr(given, "read"):
        raise TypeError(f"give a path, bytes or an open file, not {type(given).__name__}")
    if (source := Source(label, _read_stream(given))).size > limits.FILE_BYTES:
        raise ValueError(f"a stream is past the limit of {_SIZE}")
    return source


def _read_stream(file: BinaryIO | gzip.GzipFile) -> io.BytesIO:
    """Read in pieces, since a pipe or a device does not say how long it is."""
    held = io.BytesIO()
    while held.tell() <= limits.FILE_BYTES and (piece := file.read(2**22)):
        held.write(piece.encode() if isinstance(piece, str) else piece)
    return held
