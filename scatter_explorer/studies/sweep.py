"""The one loop over a study's runs, which `study` and the explorer's panel both drive."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import Any, Protocol

from .._support.threads import usable_cores
from .cluster import attached
from .jobs import Job, Tick, jobs
from .local import LocalWorkers
from .results import Results
from .work import Outcome

_CRASHED = "The run's worker died each time, even with no other run; it may have run out of memory."


class Workers(Protocol):
    def through(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome | None] | Tick]:
        """The jobs as they end, with no outcome if their worker died; between them, Ticks."""


def sweep(
    results: Results, *, scheduler: Any = None, workers: int | None = None
) -> Generator[tuple[Job, Outcome] | Tick, None, None]:
    """Fill in the missing runs, and yield each as it arrives.

    A Tick comes as soon as the workers are called, and several a second while nothing arrives.
    Closing the generator cancels the rest, and ends the processes that it started.
    """
    if not (missing := results.missing()):
        return
    count = min(workers or usable_cores(), len(missing))
    with closing(LocalWorkers(count)) if scheduler is None else attached(scheduler) as pool:
        yield Tick(threads=0)
        for event in _arrivals(pool, jobs(results.specification, missing)):
            if not isinstance(event, Tick):
                results.add(event[0].runs, event[1])
            yield event


def _arrivals(workers: Workers, waiting: Iterable[Job]) -> Iterator[tuple[Job, Outcome] | Tick]:
    suspects = []
    for event in workers.through(waiting):
        if isinstance(event, Tick):
            yield event
        elif event[1] is None:
            suspects.append(event[0])
        else:
            yield event[0], event[1]
    # Another run may have taken the memory. Tried alone, the guilty ones show.
    for job in suspects:
        for event in workers.through([job]):
            yield event if isinstance(event, Tick) else (job, event[1] or Outcome.failure(_CRASHED))
