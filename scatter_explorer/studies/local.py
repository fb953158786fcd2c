"""Worker processes on this machine, spoken to through pipes.

They open no port and load no Dask, so they start as fast as any script. `multiprocessing` would
run the user's script again in each, unless it guards its top level.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from .jobs import PATIENCE, Job, Tick
from .local_worker import READY
from .versions import source_digest
from .work import Outcome

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Left alone, glibc gives freed arrays back to the system and faults them in again.
_KEEP_MEMORY = dict.fromkeys(
    ("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_", "MALLOC_TOP_PAD_"), str(2**25)
)
_STARTS = 3

Process = subprocess.Popen[bytes]


def environment() -> dict[str, str]:
    """A worker's: one thread, and the very packages that this process has found."""
    paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
    return {**_KEEP_MEMORY, **os.environ, **_ONE_THREAD, "PYTHONPATH": paths}


class LocalWorkers:
    """A thread here attends each process, and replaces it if it dies."""

    def __init__(self, count: int) -> None:
        self._lock = threading.Lock()
        self._closed = False
        self._processes: set[Process] = set()
        self._ready: set[Process] = set()
        self._waiting: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._ended: queue.SimpleQueue[tuple[Job, Outcome | None] | Exception] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=self._attend, daemon=True) for _ in range(count)]
        for thread in self._threads:
            thread.start()

    def through(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome | None] | Tick]:
        left = 0
        for job in jobs:
            self._waiting.put(job)
            left += 1
        while left:
            try:
                ended = self._ended.get(timeout=PATIENCE)
            except queue.Empty:
                yield Tick(len(self._ready))
                continue
            if isinstance(ended, Exception):
                raise ended
            left -= 1
            yield ended

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes:
                process.kill()
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()

    def _attend(self) -> None:
        try:
            failures = 0
            while process := self._started():
                try:
                    self._serve(process)
                    failures = 0
                except ChildProcessError:
                    if (failures := failures + 1) == _STARTS:
                        raise
                finally:
                    self._reap(process)
        except Exception as error:
            self._ended.put(error)

    def _started(self) -> Process | None:
        with self._lock:
            if self._closed:
                return None
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.local_worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=environment(),
                # Ctrl-C is for the driver alone.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._processes.add(process)
        return process

    def _serve(self, process: Process) -> None:
        """Pass jobs to the process until it dies, or the study is over."""
        assert process.stdin and process.stdout
        said = "no reason given"
        while not (line := process.stdout.readline()).endswith(READY):
            if not line:
                raise ChildProcessError(f"The workers cannot start: {said}")
            said = line.decode(errors="replace").strip() or said
        self._ready.add(process)
        while job := self._waiting.get():
            if process.poll() is not None:  # It died while idle, through no fault of this job.
                self._waiting.put(job)
                return
            try:
                pickle.dump((job, source_digest()), process.stdin)
                process.stdin.flush()
                reply = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                self._ended.put((job, None))
                return
            self._ended.put(reply if isinstance(reply, Exception) else (job, reply))

    def _reap(self, process: Process) -> None:
        with self._lock:
            self._processes.discard(process)
            self._ready.discard(process)
        process.kill()
        with suppress(OSError), process:  # Leaving it closes its pipes, which may be broken.
            pass
