"""What the safeguarded method asks at a set of frequencies: how much detail, and how exactly."""

import math
from dataclasses import dataclass

import numpy as np

from ..geometry.curve import Curve
from ..scene.material import Material
from .fit import Fit, Problem, Task
from .rules import bandlimit_rule

#: On the way up, cleaner data are fitted only this well: a curve that still lacks its detail can
#: fit them better only by going wrong.
CLIMBING_FLOOR = 0.03


@dataclass(frozen=True)
class Detail:
    """An update's modes, for each wavelength round the curve and besides; and the weight α."""

    per_wavelength: float
    besides: int
    bending: float


# Far from the solution a large α inflates pockets that no wave sees, so few modes do its job.
CLIMBING = Detail(1.3, 3, 0.3)
MISFIT = Detail(1.0, 3, 0.3)
# Near it, many modes under a firm α halve the error: they sharpen tips, and fit no noise.
POLISHING = Detail(1.8, 10, 15)
CORNERS = Detail(2.6, 10, 1)


def safeguarded_fit(
    problem: Problem,
    places: tuple[int, ...],
    curve: Curve,
    boundary: Material,
    *,
    detail: Detail = CLIMBING,
    floor: float = CLIMBING_FLOOR,
) -> Fit:
    if rule := bandlimit_rule(problem.options.bandlimit):
        bandlimit = rule(problem.data[places[-1]].wavenumber, curve)
    else:
        bandlimit = math.ceil(detail.per_wavelength * problem.size(curve, places[-1]))
        bandlimit += detail.besides
    noise = max(floor, problem.noise.levels[list(places)].min())
    accuracy = float(np.clip(noise / 15, 1e-11, 5e-3))
    # A passband well beyond the updates' band keeps the filter from eroding what they build.
    passband = int(1.5 * bandlimit) + 10
    task = Task(problem, places, bandlimit, passband, accuracy, floor, detail.bending)
    return Fit(task, curve.by_arclength(task.samples), boundary)


def judged(
    problem: Problem,
    curve: Curve,
    boundary: Material,
    *,
    detail: Detail = MISFIT,
    floor: float = CLIMBING_FLOOR,
) -> Fit:
    """The fit on the frequencies by which outlines are compared."""
    places = judged_places(problem)
    return safeguarded_fit(problem, places, curve, boundary, detail=detail, floor=floor)


def judged_places(problem: Problem) -> tuple[int, ...]:
    return spread(problem, problem.last, 10, 0.2)


def spread(problem: Problem, top: int, count: int, lowest: float) -> tuple[int, ...]:
    """Up to `count` frequencies, evenly from the fraction `lowest` of the top one to it."""
    wavenumbers = problem.data.wavenumbers[: top + 1]
    if top < count:
        return tuple(range(top + 1))
    wanted = np.linspace(1, lowest, count) * wavenumbers[-1]
    return tuple(sorted({int(np.argmin(abs(wavenumbers - k))) for k in wanted}))
