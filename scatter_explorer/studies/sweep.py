"""The one loop over a study's runs, which `study` and the explorer's panel both drive."""

from collections.abc import Generator
from contextlib import closing
from typing import Any

from .._support.threads import usable_cores
from .cluster import attached, local
from .results import Results
from .scheduling import Job, Tick, arrivals, jobs
from .work import Outcome


def sweep(
    results: Results, *, scheduler: Any = None, workers: int | None = None
) -> Generator[tuple[Job, Outcome] | Tick, None, None]:
    """Fill in the missing runs, and yield each as it arrives.

    A Tick comes as soon as the scheduler answers, and several a second while nothing arrives.
    Closing the generator cancels the rest, and ends the processes that it started.
    """
    if not (missing := results.missing()):
        return
    count = min(workers or usable_cores(), len(missing))
    with (
        local(count) if scheduler is None else attached(scheduler) as cluster,
        closing(arrivals(cluster, jobs(results.specification, missing))) as events,
    ):
        yield Tick(threads=0)
        for event in events:
            if not isinstance(event, Tick):
                job, outcome = event
                for run in job.runs:
                    results.add(run, outcome)
            yield event
