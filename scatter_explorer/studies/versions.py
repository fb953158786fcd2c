"""Which code makes a result, so that runs by different code are never mixed."""

import hashlib
import json
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from .specification import Specification

_PACKAGE = Path(__file__).parents[1]
# All else counts as numerical, so that code which is added or moved is covered unasked.
_FRONT_ENDS = ("cli", "notebooks", "serving", "sharing", "visuals", "widgets")
_LIBRARIES = ("scatter-explorer", "numpy", "scipy", "numba", "shapely", "distributed", "xarray")


def numerical_files(package: Path = _PACKAGE) -> list[Path]:
    """The source and the tables on which a run's numbers may depend."""
    found = []
    for path in package.rglob("*"):
        parts = path.relative_to(package).parts
        litter = any(part.startswith((".", "__pycache__")) or part[-1] == "~" for part in parts)
        if parts[0] not in _FRONT_ENDS and not litter and path.is_file():
            found.append(path)
    return sorted(found, key=Path.as_posix)


@cache
def source_digest(package: Path = _PACKAGE) -> str:
    """A digest of the numerical code. Two checkouts may differ and bear one version number."""
    digest = hashlib.sha256()
    for path in numerical_files(package):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {**libraries, "python": platform.python_version(), "source": source_digest()}


def fingerprint(specification: Specification) -> str:
    """The same just for the same runs, by the same numerical code."""
    # The cells too: another SciPy may draw another sample.
    content = json.dumps([specification.table(), specification.cells, source_digest()])
    return hashlib.sha256(content.encode()).hexdigest()[:16]
