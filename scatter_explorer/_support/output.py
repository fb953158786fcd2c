"""Writing files so that nothing is lost: whole or not at all, and never over an input."""

import io
import os
import secrets
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from .errors import InputError, shown

PathLike = str | os.PathLike[str]


def printable(name: object) -> str:
    """A file's name for a message: on one line, and unable to steer a terminal."""
    text = "".join(c if c.isprintable() else "?" for c in str(name))
    return text if len(text) <= 200 else "..." + text[-197:]


def expanded(path: PathLike) -> Path:
    """With "~" as the home folder, which no shell has expanded in a notebook."""
    return Path(os.path.expanduser(path))  # noqa: PTH111  Path.expanduser raises on "~draft.csv".


def spreadsheet_text(text: str) -> str:
    """Text for a cell of an exported table, which no spreadsheet will run as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def check_destination(path: PathLike, *, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse a destination that cannot be written, or that is one of the inputs under any name."""
    target = _as_path(path)
    try:
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise _refusal(target, "it names a folder")
        if _is_stream(target):
            return target
        if target.exists():
            if any(each.exists() and target.samefile(each) for each in map(expanded, inputs)):
                raise _refusal(target, "it is an input, so choose another name")
            if not os.access(target, os.W_OK):
                raise _refusal(target, "it is read-only")
        if not target.resolve().parent.is_dir():
            raise _refusal(target, "its folder does not exist")
        # Only trying tells: permission bits know nothing of read-only mounts or access lists.
        probe = _beside(target.resolve())
        probe.touch(exist_ok=False)
        probe.unlink()
    except (OSError, RuntimeError) as error:
        raise _refusal(target, _cause(error)) from None
    return target


def write_atomically(path: PathLike, content: bytes | str | Callable[[Any], object]) -> None:
    """Write the whole content, or leave the destination as it was. Text is stored as UTF-8.

    The content may be a function that fills a binary file, in which it can also seek and read.
    """
    target = check_destination(path)
    content = content.encode() if isinstance(content, str) else content
    fill = content if callable(content) else lambda file: file.write(content)
    try:
        if _is_stream(target):
            fill(whole := io.BytesIO())
            target.write_bytes(whole.getbuffer())
        else:
            _replace(target.resolve(), fill)
    except OSError as error:
        raise _refusal(target, _cause(error)) from None


def _replace(target: Path, fill: Callable[[Any], object]) -> None:
    draft = _beside(target)
    try:
        with draft.open("x+b") as file:
            if target.exists():
                shutil.copymode(target, draft)
            fill(file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"The destination must be a file's name, not {shown(path)}.")
    return expanded(path)


def _is_stream(target: Path) -> bool:
    """Whether this is a device or a pipe, which must be written to and never replaced."""
    return target.exists() and not target.is_file()


def _beside(target: Path) -> Path:
    return target.with_name(f".scatter-explorer-{secrets.token_hex(6)}.part")


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _refusal(target: Path, cause: str) -> InputError:
    return InputError(f"Cannot write {printable(target)}: {cause}.")
