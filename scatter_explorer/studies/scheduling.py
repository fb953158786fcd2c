"""Feeding runs to a cluster, a few at a time, and taking their outcomes as they arrive."""

import asyncio
import concurrent.futures
import itertools
import queue
import time
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._support.errors import InputError
from ..experiments.experiment import Experiment
from .cluster import Cluster
from .specification import Specification
from .versions import source_digest
from .work import Outcome, data_key, invert, noise_free_data

if TYPE_CHECKING:
    from distributed import Future

Delivery = concurrent.futures.Future[Outcome]

# So many sets of noise-free data are held on the workers at a time.
_BLOCK = 64
# Jobs are sent so many at a time, since each message costs the scheduler milliseconds.
_BATCH = 8
_PATIENCE = 0.2
_LOST = "The connection to the scheduler was lost."
_CRASHED = "The run's worker died each time, even with no other run; it may have run out of memory."


@dataclass(frozen=True)
class Job:
    """One inversion. Without noise the seed changes nothing, and one job serves several runs."""

    experiment: Experiment
    seed: int
    runs: tuple[int, ...]
    #: Numbers the set of noise-free data.
    data: int


@dataclass(frozen=True)
class Tick:
    """Nothing has arrived for a moment."""

    #: How many runs the cluster can do at once.
    threads: int


def jobs(specification: Specification, missing: Iterable[int]) -> Iterator[Job]:
    """The missing runs, seed by seed, so that the first to arrive are a fair sample of all."""
    wanted, seeds = set(missing), specification.seeds
    sharing: dict[object, list[int]] = {}
    for cell, experiment in enumerate(specification.experiments):
        sharing.setdefault(data_key(experiment), []).append(cell)
    groups = list(enumerate(sharing.values()))
    for start, place in itertools.product(range(0, len(groups), _BLOCK), range(len(seeds))):
        for data, cells in groups[start : start + _BLOCK]:
            for cell in cells:
                experiment, first = specification.experiments[cell], cell * len(seeds)
                if experiment.noise > 0:
                    runs: Iterable[int] = [first + place]
                else:
                    runs = range(first, first + len(seeds)) if place == 0 else []
                if runs := tuple(run for run in runs if run in wanted):
                    yield Job(experiment, seeds[place], runs, data)


def arrivals(
    cluster: Cluster, waiting: Iterable[Job]
) -> Generator[tuple[Job, Outcome] | Tick, None, None]:
    """Each job with its outcome, in no fixed order. Closing this withdraws the other jobs."""
    feed, suspects = _Feed(cluster), []
    try:
        for job, outcome in feed.through(waiting):
            if job is None:
                yield Tick(feed.threads)
            elif outcome is None:
                suspects.append(job)
            else:
                yield job, outcome
        # Dask blames every task that a dying worker held. Tried alone, the guilty ones show.
        for suspect in suspects:
            for job, outcome in feed.through([suspect]):
                yield (job, outcome or Outcome(reason=_CRASHED)) if job else Tick(feed.threads)
    finally:
        feed.withdraw()


class _Feed:
    """Keeps every thread supplied, but never hands over a whole study: memory would grow."""

    def __init__(self, cluster: Cluster) -> None:
        self.threads = 0
        self._cluster, self._client = cluster, cluster.client
        self._running: dict[Delivery, tuple[Job, Future]] = {}
        self._delivered: queue.SimpleQueue[Delivery] = queue.SimpleQueue()
        self._data: dict[int, Future] = {}
        self._batches = 0
        self._next_count = 0.0

    def through(self, jobs: Iterable[Job]) -> Iterator[tuple[Job | None, Outcome | None]]:
        """Jobs as they end, with no outcome if their workers died; between them, no job."""
        waiting = iter(jobs)
        while True:
            self._count_threads()
            # The surplus also tells an adaptive cluster to grow.
            while len(self._running) <= _BATCH + 4 * self.threads:
                if not (batch := list(itertools.islice(waiting, _BATCH))):
                    break
                self._submit(batch)
            if not self._running:
                return
            try:
                delivery = self._delivered.get(timeout=_PATIENCE)
            except queue.Empty:
                yield None, None
            else:
                yield self._received(delivery)

    def withdraw(self) -> None:
        for delivery, (_, future) in self._running.items():
            delivery.cancel()
            future.release()
        for future in self._data.values():
            future.release()

    def _count_threads(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(_LOST)
        if time.monotonic() > self._next_count:
            self._cluster.check()
            try:
                self.threads = sum(self._client.nthreads().values())
            except OSError:
                raise ConnectionError(_LOST) from None
            self._next_count = time.monotonic() + (2 if self.threads else 0)

    def _submit(self, batch: list[Job]) -> None:
        self._batches += 1
        # With `pure`, Dask would hash each argument, and share tasks with other clients.
        options: dict[str, Any] = {"pure": False, "priority": -self._batches}
        arguments = [
            (job.experiment, job.seed, self._shared_data(job, options), source_digest())
            for job in batch
        ]
        futures = self._client.map(invert, *zip(*arguments, strict=True), **options)
        loop = self._client.loop.asyncio_loop  # type: ignore[union-attr]
        for job, future in zip(batch, futures, strict=True):
            # Fetching an outcome whose worker has just died waits for the run to be done again.
            # On the client's own loop, that holds up neither other outcomes nor a cancellation.
            delivery = asyncio.run_coroutine_threadsafe(_fetch(future), loop)
            self._running[delivery] = job, future
            delivery.add_done_callback(self._delivered.put)

    def _shared_data(self, job: Job, options: dict[str, Any]) -> "Future":
        if job.data not in self._data or self._data[job.data].status == "error":
            block = job.data // _BLOCK
            self._data = {n: data for n, data in self._data.items() if n // _BLOCK == block}
            self._data[job.data] = self._client.submit(
                noise_free_data, job.experiment, source_digest(), **options
            )
        return self._data[job.data]

    def _received(self, delivery: Delivery) -> tuple[Job, Outcome | None]:
        from distributed import KilledWorker

        job, future = self._running.pop(delivery)
        future.release()
        try:
            return job, delivery.result()
        except KilledWorker:
            return job, None
        except InputError:
            raise
        except Exception as error:
            # A run's own errors come as outcomes. This one is the cluster's, and is not kept.
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:300].rstrip(".")
            lost = self._client.status != "running"
            raise ConnectionError(_LOST if lost else f"The cluster failed ({cause}).") from error


async def _fetch(future: "Future") -> Outcome:
    return await future
