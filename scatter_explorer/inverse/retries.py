"""Ways of trying again when the outline does not fit. Each starts from a fit and ends on one."""

from collections.abc import Iterator

import numpy as np

from .climbing import Route, follow, set_out
from .fit import Fit, Problem
from .hollows import deepened
from .newton import Move, Moves, newton
from .records import Stop
from .safeguards import Safeguards
from .tasks import CORNERS, judged, spread


def add_detail(best: Fit) -> Moves:
    """Widen the band if little is left to explain, as happens where the outline has corners."""
    if best.residual > 3 * max(best.task.noise, best.task.floor):
        return best
    fit = judged(best.task.problem, best.curve, best.boundary, detail=CORNERS)
    return (yield from newton(fit, Safeguards(), "adding detail", enough=0))


def deepen_hollow(best: Fit) -> Moves:
    """Jump to the deepened outline that fits best, if there is a hollow to deepen."""
    problem = best.task.problem
    guesses = (
        judged(problem, curve, best.boundary)
        for curve in deepened(best.curve, best.task.wavenumber)
        if problem.objection(curve) is None
    )
    guess = min(guesses, key=lambda each: each.score, default=None)
    if guess is None:
        return best
    yield Move(stage="deepening a hollow", before=guess, after=guess, stopped=Stop.STALLED)
    return (yield from follow(_in_threes(problem, 0.35), guess, "deepening a hollow"))


def go_back(best: Fit, lowest: float) -> Moves:
    """Climb again from a lower frequency, which now sees a far better first curve."""
    route: Route = [(place,) for place in _ladder(best.task.problem, lowest)]
    return set_out(route, best, "going back")


def fit_together(best: Fit, lowest: float, stage: str = "fitting several together") -> Moves:
    """A curve half a wavelength off can fit one frequency, but not three."""
    return set_out(_in_threes(best.task.problem, lowest), best, stage)


def walk(best: Fit, seed: int) -> Moves:
    """A random walk that drifts upward, after Askham, Borges, Hoskins and Rachh."""
    random, rungs = np.random.default_rng(seed), _ladder(best.task.problem, 0.1)

    def path() -> Iterator[int]:
        rung = int(random.integers(1 + len(rungs) // 3))
        yield rung
        while rung < len(rungs) - 1:
            rung = abs(rung + (1 if random.random() < 0.75 else -1))
            yield rung

    return set_out([(rungs[rung],) for rung in path()], best, "walking at random")


def _in_threes(problem: Problem, lowest: float) -> Route:
    return [spread(problem, top, 3, 0.6) for top in _ladder(problem, lowest)]


def _ladder(problem: Problem, lowest: float) -> list[int]:
    """Frequencies from a fraction of the highest up, leaving out those needlessly close."""
    wavenumbers = problem.data.wavenumbers / problem.data[-1].wavenumber
    rungs = [int(np.argmin(abs(wavenumbers - lowest)))]
    for place in range(rungs[0] + 1, problem.last + 1):
        gap = wavenumbers[place] - wavenumbers[rungs[-1]]
        if gap >= min(0.049, 0.15 * wavenumbers[place]) or place == problem.last:
            rungs.append(place)
    return rungs
