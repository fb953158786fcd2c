"""Which code makes a result, so that runs by different code are never mixed."""

import hashlib
import json
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from .specification import Specification

_PACKAGE = Path(__file__).parents[1]
_NUMERICAL = (
    "geometry/**/*.py",
    "geometry/outlines/*.csv",
    "scene/**/*.py",
    "linalg/*.py",
    "forward/**/*.py",
    "data/*.py",
    "inverse/**/*.py",
    "experiments/experiment.py",
    "studies/work.py",
)
_LIBRARIES = ("scatter-explorer", "numpy", "scipy", "numba", "shapely", "distributed", "xarray")


@cache
def source_digest() -> str:
    """A digest of the numerical code. Two checkouts may differ and bear one version number."""
    digest = hashlib.sha256()
    for pattern in _NUMERICAL:
        for path in sorted(_PACKAGE.glob(pattern), key=Path.as_posix):
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()[:12]


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {**libraries, "python": platform.python_version(), "source": source_digest()}


def fingerprint(specification: Specification) -> str:
    """The same just for the same specification, run by the same numerical code."""
    content = json.dumps([specification.table(), source_digest()])
    return hashlib.sha256(content.encode()).hexdigest()[:16]
