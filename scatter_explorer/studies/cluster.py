"""Runs on a Dask cluster that already exists.

A Dask worker dies if it cannot unpickle a task. So every task is `pickle.loads`, which any Python
has, with our own call as bytes: where this package is lacking, the task merely raises an error.
"""

import asyncio
import concurrent.futures
import itertools
import logging
import pickle
import queue
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._support.errors import InputError, shown
from .jobs import PATIENCE, Job, Tick
from .versions import source_digest
from .work import Outcome, described, perform

if TYPE_CHECKING:
    from distributed import Client, Future

Delivery = concurrent.futures.Future[Outcome]

_CONNECT_SECONDS = 10
# An adaptive cluster grows with the work that its scheduler sees, so it is shown all that remains,
# up to so many tasks and so many bytes of them. Past that, memory would grow with the study.
_MOST_TASKS = 10_000
_MOST_BYTES = 2**26
# Jobs are sent so many at a time, since each message costs the scheduler milliseconds.
_BATCH = 64
_PROBE = f"__import__('importlib').import_module('{__package__}.versions').source_digest()"
_LOST = "The connection to the scheduler was lost."


@contextmanager
def attached(scheduler: Any) -> Iterator["Cluster"]:
    """An existing cluster, by a Client, an address or a cluster object. It is left running."""
    from distributed import Client

    with ExitStack() as stack:
        if isinstance(client := scheduler, Client):
            if client.asynchronous or client.status != "running":
                raise InputError("The Client must be open, and not asynchronous.")
        else:
            # The log of a cluster object is its owner's; that of our own client is ours.
            if isinstance(scheduler, str):
                stack.enter_context(_silenced())
            client = stack.enter_context(_connected(scheduler))
        yield stack.enter_context(closing(Cluster(client)))


@contextmanager
def _connected(scheduler: Any) -> Iterator["Client"]:
    from distributed import Client

    if not scheduler or not (isinstance(scheduler, str) or hasattr(scheduler, "scheduler_address")):
        raise InputError(
            f"scheduler must be an address, a Client or a cluster, not {shown(scheduler)}."
        )
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = " ".join(str(error).split()).rstrip(".")
        raise InputError(f"No Dask scheduler answers at {shown(scheduler)}: {cause}.") from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=2)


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


@dataclass(frozen=True)
class _Call:
    """Unpickling it does the job."""

    job: Job

    def __reduce__(self) -> tuple[Any, ...]:
        return perform, (self.job, source_digest())


class Cluster:
    """Tasks depend on nothing, so the scheduler queues them for whichever worker comes free."""

    def __init__(self, client: "Client") -> None:
        self._client = client
        self._running: dict[Delivery, tuple[Job, Future]] = {}
        self._delivered: queue.SimpleQueue[Delivery] = queue.SimpleQueue()
        self._batches = itertools.count()
        self._room = _MOST_TASKS
        self._threads = 0
        self._next_count = 0.0

    def through(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome | None] | Tick]:
        waiting = iter(jobs)
        while True:
            self._count_threads()
            while len(self._running) < max(self._room, 4 * self._threads):
                if not (batch := list(itertools.islice(waiting, _BATCH))):
                    break
                self._submit(batch)
            if not self._running:
                return
            try:
                delivery = self._delivered.get(timeout=PATIENCE)
            except queue.Empty:
                yield Tick(self._threads)
            else:
                yield self._received(delivery)

    def close(self) -> None:
        """Withdraw the jobs that have not ended."""
        for delivery, (_, future) in self._running.items():
            delivery.cancel()
            future.release()

    def _count_threads(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(_LOST)
        if time.monotonic() > self._next_count:
            try:
                self._threads = sum(self._client.nthreads().values())
            except OSError:
                raise ConnectionError(_LOST) from None
            self._next_count = time.monotonic() + (2 if self._threads else 0)

    def _submit(self, batch: list[Job]) -> None:
        calls = [pickle.dumps(_Call(job)) for job in batch]
        self._room = min(self._room, 1 + _MOST_BYTES // max(map(len, calls)))
        # With `pure`, Dask would hash each argument, and share tasks with other clients.
        futures = self._client.map(
            pickle.loads, calls, key="inversion", pure=False, priority=-next(self._batches)
        )
        loop = self._client.loop.asyncio_loop  # type: ignore[union-attr]
        for job, future in zip(batch, futures, strict=True):
            # Fetching an outcome whose worker has just died waits for the run to be done again.
            # On the client's own loop, that holds up neither other outcomes nor a cancellation.
            delivery = asyncio.run_coroutine_threadsafe(_fetch(future), loop)
            self._running[delivery] = job, future
            delivery.add_done_callback(self._delivered.put)

    def _received(self, delivery: Delivery) -> tuple[Job, Outcome | None]:
        from distributed import KilledWorker

        job, future = self._running.pop(delivery)
        future.release()
        try:
            return job, delivery.result()
        except KilledWorker:
            return job, None
        except Exception as error:
            # A run's own errors come as outcomes. This one is the cluster's, and is not kept.
            if self._client.status != "running":
                raise ConnectionError(_LOST) from error
            self.close()
            self._probe()
            raise ConnectionError(f"The cluster failed ({described(error)}).") from error

    def _probe(self) -> None:
        """Name the workers that cannot do this study's jobs, and say why."""
        try:
            answers = self._client.run(eval, _PROBE, {}, on_error="return")
        except OSError:
            return
        faults = {
            address: (
                f"cannot import Scatter Explorer ({described(answer)})"
                if isinstance(answer, Exception)
                else "has another version of Scatter Explorer"
            )
            for address, answer in sorted(answers.items())
            # A worker that cannot be reached has gone, and the scheduler will notice.
            if answer != source_digest() and not isinstance(answer, ConnectionError | TimeoutError)
        }
        if faults:
            address, fault = next(iter(faults.items()))
            raise InputError(
                f"The worker at {address} {fault}; install this program's version on every "
                f"worker ({len(faults)} of {len(answers)} lack it), and restart them."
            ) from None


async def _fetch(future: "Future") -> Outcome:
    return await future
