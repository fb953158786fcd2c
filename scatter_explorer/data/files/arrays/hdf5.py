"""MATLAB files of version 7.3, which are HDF5 files.

A damaged file can crash the HDF5 library or send it round in circles, so it runs in a process of
its own, hdf5_worker.py, and only plain numbers come back.
"""

import json
import math
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ..source import Source
from .stored import Entry, Stored, checked_shape

_WORKER = Path(__file__).with_name("hdf5_worker.py")
#: A worker that has not answered after so long is taken to be stuck.
_SECONDS = 60.0


class Hdf5File:
    def __init__(self, source: Source, worker: "subprocess.Popen[bytes]") -> None:
        assert worker.stdin and worker.stdout
        self._source, self._worker = source, worker
        self._requests: IO[bytes] = worker.stdin
        self._answers: IO[bytes] = worker.stdout
        self._from_matlab = source.read(0, 6) == b"MATLAB"
        with self._watched():
            self._send({"path": source.path and str(source.path), "size": source.size})
            if not source.path:
                source.file.seek(0)
                shutil.copyfileobj(source.file, self._requests)
        self.names, found = self._ask("variables")
        self.arrays = self._entry(found)

    def entries(self, name: str) -> list[Entry]:
        return [self._entry(each) for each in self._ask("entries", name, limits.FREQUENCIES)]

    @contextmanager
    def _watched(self) -> Iterator[None]:
        watchdog = threading.Timer(_SECONDS, self._worker.kill)
        watchdog.start()
        try:
            yield
        finally:
            watchdog.cancel()

    def _send(self, message: object) -> None:
        self._requests.write(json.dumps(message).encode() + b"\n")
        self._requests.flush()

    def _ask(self, *request: object) -> Any:
        with self._watched():
            self._send(request)
            answer = json.loads(self._answers.readline())
        if isinstance(answer, str):
            raise self._source.error(answer)
        return answer

    def _entry(self, found: dict[str, list[Any]]) -> Entry:
        return {name: self._stored(name, *each) for name, each in found.items()}

    def _stored(self, name: str, number: int, shape: list[int], is_complex: bool) -> Stored:
        # MATLAB stores by columns, so HDF5 sees the axes in reverse.
        lengths = checked_shape(self._source, name, tuple(shape))
        dtype = np.dtype(complex if is_complex else float)

        def pieces(count: int) -> Iterator[Array]:
            for start in range(0, math.prod(shape), count):
                (wanted,) = self._ask("numbers", number, start, count)
                yield np.frombuffer(self._answers.read(wanted * dtype.itemsize), dtype, wanted)

        return Stored(
            shape=lengths[::-1] if self._from_matlab else lengths,
            by_columns=self._from_matlab,
            is_complex=is_complex,
            pieces=pieces,
        )


@contextmanager
def open_hdf5(source: Source) -> Iterator[Hdf5File]:
    pipe, command = subprocess.PIPE, [sys.executable, "-P", str(_WORKER)]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as worker:
        try:
            yield Hdf5File(source, worker)
        finally:
            worker.kill()
