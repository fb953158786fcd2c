"""Where the runs go: to worker processes on this machine, or to a cluster that already exists."""

import logging
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support.errors import InputError, shown

if TYPE_CHECKING:
    from distributed import Client

LOOPBACK = "127.0.0.1"
#: Dask's instruments feed its dashboard, which a local study lacks; they would cost it CPU time.
QUIET = {
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.low-level-log-length": 100,
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.dashboard.tasks.task-stream-length": 100,
}
_SCHEDULING = {
    "distributed.scheduler.work-stealing-interval": "100ms",
    "distributed.scheduler.allowed-failures": 1,
    # This would drop the copies of data which let every worker take any run.
    "distributed.scheduler.active-memory-manager.start": False,
    # A lost process closes its socket. A silent one is computing, or the laptop is asleep.
    "distributed.scheduler.worker-ttl": None,
}
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Left alone, glibc gives a thread's freed arrays back to the system and faults them in again.
_KEEP_MEMORY = dict.fromkeys(
    ("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_", "MALLOC_TOP_PAD_"), str(2**25)
)
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Cluster:
    client: "Client"
    #: Raises an OSError if no worker is ever to come.
    check: Callable[[], None] = lambda: None


@contextmanager
def attached(scheduler: Any) -> Iterator[Cluster]:
    """An existing cluster, by a Client, an address or a cluster object. It is left running."""
    from distributed import Client

    if isinstance(scheduler, Client):
        if scheduler.asynchronous or scheduler.status != "running":
            raise InputError("The Client must be open, and not asynchronous.")
        yield Cluster(scheduler)
        return
    if not scheduler or not (isinstance(scheduler, str) or hasattr(scheduler, "scheduler_address")):
        raise InputError(
            f"scheduler must be an address, a Client or a cluster, not {shown(scheduler)}."
        )
    # The log of a cluster object is its owner's; that of our own client is ours.
    with _silenced() if isinstance(scheduler, str) else nullcontext():
        try:
            client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = " ".join(str(error).split()).rstrip(".")
            raise InputError(f"No Dask scheduler answers at {shown(scheduler)}: {cause}.") from None
        try:
            yield Cluster(client)
        finally:
            with suppress(OSError):
                client.close(timeout=2)


@contextmanager
def local(count: int) -> Iterator[Cluster]:
    """A scheduler in this process and `count` worker processes, all bound to loopback."""
    with ExitStack() as stack:
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="scatter-explorer-", ignore_cleanup_errors=True)
        )
        workers = LocalWorkers(count, Path(scratch))
        stack.callback(workers.close)
        # The workers load their libraries while this process loads Dask.
        import dask.config
        from distributed import Client, LocalCluster

        stack.enter_context(_silenced())
        with dask.config.set({**QUIET, **_SCHEDULING}):
            scheduler = LocalCluster(
                n_workers=0,
                host=LOOPBACK,
                protocol="tcp://",
                scheduler_port=0,
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
                silence_logs=False,
            )
            stack.callback(scheduler.close)
            client = Client(scheduler.scheduler_address, set_as_default=False)
            stack.callback(client.close)
        # First of all, lest the scheduler wait for the runs in progress.
        stack.callback(workers.close)
        workers.join(scheduler.scheduler_address)
        yield Cluster(client, lambda: workers.check(joined=bool(scheduler.scheduler.workers)))


@contextmanager
def _silenced() -> Iterator[None]:
    """The study reports what matters to it; Dask would log a traceback for each lost peer."""
    loggers = map(logging.getLogger, ("distributed", "distributed.client"))
    levels = {logger: logger.level for logger in loggers}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


class LocalWorkers:
    """Worker processes, each replaced if it dies.

    Dask would start them through multiprocessing, which runs the user's script again in each
    unless it guards its top level.
    """

    def __init__(self, count: int, scratch: Path) -> None:
        self._scratch = scratch
        self._lock = threading.Lock()
        self._address = ""
        self._closed = False
        self._processes = [self._start() for _ in range(count)]
        self._deaths = 0
        for place in range(count):
            threading.Thread(target=self._keep, args=(place,), daemon=True).start()

    def join(self, address: str) -> None:
        """Send the workers to their scheduler."""
        with self._lock:
            self._address = address
            for process in self._processes:
                self._direct(process)

    def check(self, *, joined: bool) -> None:
        """Raise if workers die again and again without one of them reaching the scheduler."""
        if joined:
            self._deaths = 0
        elif self._deaths > 3 * len(self._processes):
            log = (self._scratch / "log").read_text(errors="replace").strip().splitlines()
            raise ChildProcessError(f"The workers cannot start: {(log or ['no reason given'])[-1]}")

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._processes:
            process.kill()
        for process in self._processes:
            _reap(process)

    def _start(self) -> subprocess.Popen[bytes]:
        # The workers must find the very packages that this process has found.
        paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        with (self._scratch / "log").open("ab") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.local_worker", self._scratch],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env={**_KEEP_MEMORY, **os.environ, **_ONE_THREAD, "PYTHONPATH": paths},
                # Ctrl-C is for the driver alone.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self._direct(process)
        return process

    def _direct(self, process: subprocess.Popen[bytes]) -> None:
        if self._address and process.stdin:
            with suppress(OSError, ValueError):  # It has died, and `_keep` will replace it.
                process.stdin.write(f"{self._address}\n".encode())

    def _keep(self, place: int) -> None:
        while True:
            _reap(self._processes[place])
            with self._lock:
                if self._closed:
                    return
                self._deaths += 1
                with suppress(OSError):  # Counted as one more death.
                    self._processes[place] = self._start()


def _reap(process: subprocess.Popen[bytes]) -> None:
    process.wait()
    if process.stdin:
        process.stdin.close()
