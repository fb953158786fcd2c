"""Ways of trying again when the outline does not fit. Each is a route through the frequencies."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .fit import Problem
from .tasks import spread

#: For each stop on a route, the frequencies that are fitted together.
Route = list[tuple[int, ...]]


@dataclass(frozen=True)
class Retry:
    stage: str
    route: Route
    #: Set out from the starting curve, and not from the best so far.
    afresh: bool = False


def retries(problem: Problem) -> Iterator[Retry]:
    yield Retry("going back", [(place,) for place in _ladder(problem, 0.3)])
    yield Retry("fitting several together", _together(problem, 0.2))
    yield Retry("walking at random", _walk(problem, 0))
    yield Retry("starting afresh", _together(problem, 0), afresh=True)
    yield Retry("going back", [(place,) for place in _ladder(problem, 0.15)])
    yield Retry("fitting several together", _together(problem, 0.4))
    yield Retry("walking at random", _walk(problem, 1))


def _ladder(problem: Problem, lowest: float) -> list[int]:
    """Frequencies from a fraction of the highest up, no closer than a twentieth of it."""
    wavenumbers = problem.data.wavenumbers / problem.data[-1].wavenumber
    rungs = [int(np.argmin(abs(wavenumbers - lowest)))]
    for place in range(rungs[0] + 1, problem.last + 1):
        gap = wavenumbers[place] - wavenumbers[rungs[-1]]
        if gap >= min(0.05, 0.15 * wavenumbers[place]) or place == problem.last:
            rungs.append(place)
    return rungs


def _together(problem: Problem, lowest: float) -> Route:
    """A curve half a wavelength off can fit one frequency, but not three."""
    return [spread(problem, top, 3, 0.6) for top in _ladder(problem, lowest)]


def _walk(problem: Problem, seed: int) -> Route:
    """Askham, Borges, Hoskins and Rachh's random walk, which drifts upward."""
    random, rungs = np.random.default_rng(seed), _ladder(problem, 0.1)
    path = [int(random.integers(1 + len(rungs) // 3))]
    while path[-1] < len(rungs) - 1:
        path.append(abs(path[-1] + (1 if random.random() < 0.7 else -1)))
    return [(rungs[rung],) for rung in path]
