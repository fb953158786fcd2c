"""The safeguarded run: climb through the frequencies, try again on a misfit, then polish."""

import math

import numpy as np

from ..forward.boundaries import Boundary
from ..geometry.curve import Curve
from .fit import Fit, Problem, Task
from .newton import Moves, newton
from .rules import bandlimit_rule
from .safeguards import Safeguarded, T


def fit_at(
    problem: Problem,
    places: tuple[int, ...],
    curve: Curve,
    boundary: Boundary,
    *,
    detail: float = T("DET", 1.3),
) -> Fit:
    size = problem.size(curve, places[-1])
    if rule := bandlimit_rule(problem.options.bandlimit):
        bandlimit = rule(problem.data[places[-1]].wavenumber, curve)
    else:
        bandlimit = math.ceil(detail * size) + int(T("B0", 3))
    noise = max(0.03, problem.noise.levels[list(places)].min())
    accuracy = float(np.clip(noise / T("ACC", 15), 1e-4, 5e-3))
    task = Task(
        problem, places, bandlimit, int(T("PASS", 1.5) * bandlimit) + 10, accuracy, T("FLOOR", 0.03)
    )
    return Fit(task, curve.by_arclength(task.samples), boundary)


def spread(top: int, count: int, lowest: float = 0.3) -> tuple[int, ...]:
    return tuple(int(i) for i in np.unique(np.linspace(top, lowest * top, count).round()))


def safeguarded_run(fit: Fit) -> Moves:
    problem = fit.task.problem
    fit = yield from newton(fit, Safeguarded, "climbing", enough=1.02)
    for place in range(fit.task.places[-1] + 1, len(problem.data)):
        fit = fit_at(problem, (place,), fit.curve, fit.boundary)
        fit = yield from newton(fit, Safeguarded, "climbing", enough=T("ENOUGH", 1.02))
    fit = fit_at(
        problem,
        spread(problem.last, int(T("NPOL", 6)), T("LOW", 0.5)),
        fit.curve,
        fit.boundary,
        detail=T("PDET", 1.5),
    )
    return (yield from newton(fit, Safeguarded, "polishing", enough=0))
