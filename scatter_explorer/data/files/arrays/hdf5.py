"""MATLAB files of version 7.3, which are HDF5 files.

A damaged file can crash the HDF5 library or send it round in circles, so it runs in a process of
its own, hdf5_worker.py, and only plain arrays come back.
"""

import io
import json
import subprocess
import sys
import threading
from collections.abc import Callable, Collection
from pathlib import Path
from typing import IO

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ..source import Source

_WORKER = Path(__file__).with_name("hdf5_worker.py")
#: A worker that is still busy after so long is taken to be stuck.
_SECONDS = 60.0


def read_hdf5(
    source: Source, select: Callable[[list[str]], list[str]], fields: Collection[str]
) -> tuple[list[str], dict[str, Array]]:
    """The names in the file, and the arrays that `select` picks; of structs, only `fields`."""
    pipe, command = subprocess.PIPE, [sys.executable, "-P", str(_WORKER)]
    with (
        source.decoding("MATLAB 7.3 file"),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as worker,
    ):
        assert worker.stdin and worker.stdout
        watchdog = threading.Timer(_SECONDS, worker.kill)
        watchdog.start()
        try:
            worker.stdin.write(b"%d\n" % len(source.content))
            worker.stdin.write(source.content)
            worker.stdin.flush()
            names = json.loads(worker.stdout.readline())
            request = {"names": select(names), "fields": list(fields), "most": limits.FREQUENCIES}
            _send(worker.stdin, request)
            # The worker says what it would read, and reads it only if it is within the limits.
            plan = json.loads(worker.stdout.readline())
            if "refusal" in plan:
                raise source.error(plan["refusal"])
            for name, count in plan["entries"].items():
                source.require_entries(name, count)
            source.require_size(plan["bytes"])
            _send(worker.stdin, "read")
            stream = io.BytesIO(worker.stdout.read())
            return names, {name: np.load(stream, allow_pickle=False) for name in plan["entries"]}
        finally:
            watchdog.cancel()
            worker.kill()


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(json.dumps(message).encode() + b"\n")
    pipe.flush()
