"""The run file: a ZIP archive of `run.json`, and of `numbers.bin` into which that points.

It holds data only, so opening one runs nobody's code. docs/sharing.md describes the format.
"""

import io
import json
import lzma
import zipfile
import zlib
from typing import TypeVar

from .._support.errors import InputError, shown, whole_number
from ..experiments.runs import Recording
from .migrations import MIGRATIONS
from .packing import Json, Packer, Unpacker

FORMAT = "scatter-explorer run"
VERSION = 2
SUFFIX = ".scatter"
#: Bytes of numbers, and of JSON, once unpacked. The paper's aircraft takes about 1% or less.
LARGEST = 1_000_000_000
_LARGEST_JSON = 50_000_000

# What `zipfile` and `json` raise on bytes that they cannot make sense of.
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    KeyError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)

Kind = TypeVar("Kind", bound=Recording)


def run_bytes(run: Recording) -> bytes:
    """The file's content. It has no date, so the same run always gives the same bytes."""
    packer = Packer()
    record = {"format": FORMAT, "version": VERSION, **packer.pack(run)}
    text = json.dumps(record, separators=(",", ":"), allow_nan=False)
    if len(packer.numbers) > LARGEST or len(text) > _LARGEST_JSON:
        raise InputError(f"The run's {len(run.steps):,} steps are more than a run file can hold.")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (("run.json", text.encode()), ("numbers.bin", packer.numbers)):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return packed.getvalue()


def unpacked(kind: type[Kind], content: bytes, name: str) -> Kind:
    """The run in a file's content, of any version so far; `name` is for messages."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            record = json.loads(_member(archive, "run.json", _LARGEST_JSON))
            if not isinstance(record, dict) or record.pop("format", None) != FORMAT:
                raise InputError("it is of another kind.")
            version = whole_number("its version", record.pop("version", None), at_least=1)
            if version > VERSION:
                raise InputError(
                    f"it has format version {version}, and this release reads up to version "
                    f"{VERSION}; update Scatter Explorer."
                )
            numbers = _member(archive, "numbers.bin", LARGEST)
    except InputError as error:
        raise InputError(f"{shown(name)} cannot be opened as a run: {error}") from None
    except _UNREADABLE:
        raise InputError(
            f"{shown(name)} is not a run file ({SUFFIX}), or it is damaged or cut short."
        ) from None
    try:
        return Unpacker(numbers, 2 * LARGEST).unpack("the run", kind, _migrated(record, version))
    except InputError as error:
        raise InputError(f"The run file {shown(name)} is damaged: {error}") from None


def _member(archive: zipfile.ZipFile, name: str, largest: int) -> bytes:
    size = archive.getinfo(name).file_size
    if size > largest:
        raise InputError(f"its {name} has {size:,} bytes, past the limit of {largest:,}.")
    with archive.open(name) as member:
        return member.read(size + 1)


def _migrated(record: Json, version: int) -> Json:
    try:
        for older in range(version, VERSION):
            record = MIGRATIONS[older](record)
    except KeyError as error:
        raise InputError(f"{error.args[0]} is missing.") from None
    except (AttributeError, TypeError):
        raise InputError(f"it is not laid out as version {version} is.") from None
    return record
