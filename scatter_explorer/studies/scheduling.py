"""Feeding runs to a cluster, a few at a time, and taking their outcomes as they arrive."""

import itertools
import queue
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..errors import InputError
from ..experiment import Experiment
from .cluster import Cluster
from .specification import Specification
from .versions import source_digest
from .work import Outcome, data_key, invert, noise_free_data

if TYPE_CHECKING:
    from distributed import Future

# So many sets of noise-free data are held on the workers at a time.
_BLOCK = 64
_PATIENCE = 0.2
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
    from distributed import KilledWorker

    feed = _Feed(cluster)
    waiting, suspects = iter(waiting), deque[Job]()
    alone = False
    try:
        while True:
            if not alone:
                feed.fill(waiting)
            if not feed.running:
                if not suspects:
                    return
                # Dask blames every task that a dying worker held. Tried alone, the guilty show.
                alone = True
                feed.fill([suspects.popleft()])
            if (future := feed.next_done()) is None:
                yield Tick(feed.threads)
                continue
            job = feed.running.pop(future)
            try:
                outcome = future.result()
            except KilledWorker:
                feed.forget_data(job)
                if not alone:
                    suspects.append(job)
                    continue
                outcome = Outcome(reason=_CRASHED)
            except InputError:
                raise
            except Exception as error:
                # A run's own errors come as outcomes. This one is the cluster's, and is not kept.
                cause = " ".join(f"{type(error).__name__}: {error}".split())[:300].rstrip(".")
                raise ConnectionError(f"The cluster could not go on ({cause}).") from error
            finally:
                future.release()
            yield job, outcome
    finally:
        feed.withdraw()


class _Feed:
    """Keeps every thread supplied, but never hands over a whole study: memory would grow."""

    def __init__(self, cluster: Cluster) -> None:
        self.running: dict[Future, Job] = {}
        self.threads = 0
        self._cluster, self._client = cluster, cluster.client
        self._done: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._data: dict[int, Future] = {}
        self._counted = self._submitted = 0.0

    def fill(self, waiting: Iterable[Job]) -> None:
        # The surplus also tells an adaptive cluster to grow.
        room = 8 + 4 * self.threads - len(self.running)
        for job in itertools.islice(waiting, max(room, 0)):
            self._submitted += 1
            # With `pure`, Dask would hash each argument and share tasks with other clients.
            options = {"pure": False, "priority": -self._submitted}
            if job.data not in self._data:
                block = job.data // _BLOCK
                self._data = {n: data for n, data in self._data.items() if n // _BLOCK == block}
                self._data[job.data] = self._client.submit(
                    noise_free_data, job.experiment, source_digest(), **options
                )
            future = self._client.submit(
                invert, job.experiment, job.seed, self._data[job.data], source_digest(), **options
            )
            self.running[future] = job
            future.add_done_callback(self._done.put)

    def next_done(self) -> "Future | None":
        with suppress(queue.Empty):
            if time.monotonic() - self._counted < (2 if self.threads else _PATIENCE):
                return self._done.get(timeout=_PATIENCE)
        self._cluster.check()
        if time.monotonic() - self._counted >= (2 if self.threads else _PATIENCE):
            if self._client.status != "running":
                raise ConnectionError("The connection to the scheduler was lost.")
            self.threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return None

    def forget_data(self, job: Job) -> None:
        """The data's own task may be the one that Dask has given up."""
        if job.data in self._data and self._data[job.data].status == "error":
            del self._data[job.data]

    def withdraw(self) -> None:
        for future in [*self.running, *self._data.values()]:
            future.release()
