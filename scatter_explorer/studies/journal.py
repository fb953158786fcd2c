"""Finished runs, saved as they arrive.

A journal has one line for each inversion: a checksum, and then JSON. Lines are only ever appended,
so whatever a crash does to one line costs only its runs.
"""

import base64
import json
import os
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .work import Outcome

FORMAT = 2
_ARRAYS = {"error_by_frequency": "<f8", "outlines": "<c16"}
_SYNC_SECONDS = 5


def journal_path(output: Path, fingerprint: str) -> Path:
    """Each specification has its own, so that trying another loses nothing."""
    return output.with_name(f"{output.name}.{fingerprint}.partial")


def other_journals(output: Path, fingerprint: str) -> list[Path]:
    """Those of other specifications that were bound for the same output."""
    ours = journal_path(output, fingerprint)
    return sorted(
        path
        for path in output.parent.glob("*.partial")
        if path != ours and path.name.rsplit(".", 2)[0] == output.name
    )


def saved_runs(path: Path, fingerprint: str) -> Iterator[tuple[list[int], Outcome]]:
    """The whole lines that bear this fingerprint, if the file exists."""
    if not path.exists():
        return
    with path.open("rb") as file:
        for line in file:
            checksum, _, content = line.rstrip().partition(b" ")
            if not content or checksum != _checksum(content):
                continue
            entry = json.loads(content)
            if (entry["format"], entry["fingerprint"]) == (FORMAT, fingerprint):
                outcome = entry["outcome"]
                for name, kind in _ARRAYS.items():
                    outcome[name] = np.frombuffer(base64.b64decode(outcome[name]), kind)
                yield entry["runs"], Outcome(**outcome)


class Journal:
    """A journal that is open for adding to."""

    def __init__(self, path: Path, fingerprint: str) -> None:
        self._path, self._fingerprint = path, fingerprint
        self._file = path.open("ab")
        self._synced = time.monotonic()
        if self._file.tell():
            # The last line may have been cut short.
            self._file.write(b"\n")

    def add(self, runs: tuple[int, ...], outcome: Outcome) -> None:
        fields: dict[str, Any] = dict(vars(outcome))
        for name, kind in _ARRAYS.items():
            fields[name] = base64.b64encode(fields[name].astype(kind).tobytes()).decode()
        entry = {"format": FORMAT, "fingerprint": self._fingerprint, "runs": runs}
        content = json.dumps({**entry, "outcome": fields}).encode()
        self._file.write(b"%s %s\n" % (_checksum(content), content))
        # Flushing outlasts a killed process; syncing, a power cut.
        self._file.flush()
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        empty = not self._file.tell()
        self._file.close()
        if empty:
            self._path.unlink(missing_ok=True)


def _checksum(content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(content)
