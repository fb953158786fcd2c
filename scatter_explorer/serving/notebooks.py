"""The notebooks that come with the package, and the user's own copy of them."""

import hashlib
from pathlib import Path

from .._support.errors import InputError
from .._support.output import write_atomically

#: Inside the user's folder: JupyterLab's preferences, and a record of what was copied.
STATE = ".jupyter"


def originals() -> Path:
    """A wheel has the folder inside the package; a checkout has it alongside."""
    package = Path(__file__).parents[1]
    return (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )


def copy_notebooks(source: Path, folder: Path) -> None:
    """Add what `folder` lacks, and renew the copies that are still exactly as they were made."""
    try:
        (folder / STATE).mkdir(parents=True, exist_ok=True)
        record = folder / STATE / "copied"
        copied = set(record.read_text(errors="replace").split()) if record.exists() else set()
        for original in sorted(source.rglob("*")):
            name = original.relative_to(source)
            if original.is_dir() or any(part.startswith((".", "__")) for part in name.parts):
                continue
            copy, content = folder / name, original.read_bytes()
            if copy.is_symlink() or copy.is_dir():
                continue
            if copy.exists():
                present = copy.read_bytes()
                if present == content or _digest(name, present) not in copied:
                    continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(copy, content)
            copied.add(_digest(name, content))
        write_atomically(record, "\n".join(sorted(copied)).encode())
    except OSError as error:
        raise InputError(
            f"The notebooks cannot be copied to {folder} ({error.strerror}); name another folder."
        ) from None


def _digest(name: Path, content: bytes) -> str:
    return hashlib.sha256(name.as_posix().encode() + b"\0" + content).hexdigest()
