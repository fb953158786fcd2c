"""What the safeguarded method asks at a set of frequencies: how much detail, and how exactly."""

import math
from dataclasses import dataclass

import numpy as np

from ..forward.resolution import wavelengths_round
from ..geometry.curve import Curve
from ..scene.scene import Body, Scene
from .iterate import Iterate
from .problem import Problem, Subproblem

#: During continuation, cleaner data are fitted only this well: a curve that still lacks its detail
#: can fit them better only by going wrong.
CONTINUATION_FLOOR = 0.03

# From a residual within a factor of the noise, the wavenumber may grow by a factor, and with it the
# phase of any error. Longer leaps land so far off that the aircraft takes more steps, not fewer.
_LEAPS = ((1.3, 1.13), (1.07, 1.25))
# Up to so many wavelengths round, stages are cheap, and a class should see each of them.
_SKIPPING_FROM = 15
# |Γ|²/4π area of an ellipse of 25 to 1.
_SLENDEREST = 10

#: For each stage of a continuation, the indices of the frequencies that are fitted together.
Schedule = list[tuple[int, ...]]


@dataclass(frozen=True)
class Regularization:
    """An update's modes, for each wavelength round the curve and besides; and the weight α.

    The values were chosen on the first 1,000 seeds of benchmarks/dependability.py.
    """

    per_wavelength: float
    besides: int
    bending: float

    def bandlimit(self, wavenumber: float, curve: Curve) -> int:
        """A slender curve's tips need more modes than the waves do, or they ring."""
        waves = math.ceil(self.per_wavelength * wavelengths_round(curve, wavenumber))
        slenderness = curve.perimeter**2 / (4 * math.pi * curve.area)
        return max(waves + self.besides, int(self.besides * min(slenderness, _SLENDEREST)))


# Far from the solution, few modes. The α keeps one frequency from curling the walls of a bay.
CONTINUATION = Regularization(1.3, 3, 12)
MISFIT = Regularization(1.0, 3, 12)
# Near it, many modes under a firmer α halve the error: they sharpen tips, and fit no noise.
JOINT_FIT = Regularization(1.8, 10, 50)
# Small bodies, and hard ones, need more modes for their size. A weak α lets them move far.
SEARCH = Regularization(1.5, 5, 4)
DETAIL = Regularization(2.6, 10, 3)
# Behind a mouth the data fix only a few numbers, and the prior chooses among the walls that fit.
WALLS = Regularization(1.3, 6, 60)


def iterate_on(
    problem: Problem,
    indices: tuple[int, ...],
    scene: Scene,
    *,
    regularization: Regularization = CONTINUATION,
    floor: float = CONTINUATION_FLOOR,
) -> Iterate:
    """The scene as the first iterate of a subproblem on these frequencies."""
    k = problem.data[indices[-1]].wavenumber
    bandlimits = tuple(
        (problem.bandlimit or regularization.bandlimit)(k, curve) for curve in scene.curves
    )
    noise = max(floor, problem.noise.levels[list(indices)].min())
    accuracy = float(np.clip(noise / 15, 1e-11, 5e-3))
    # A passband well beyond the updates' band keeps the filter from eroding what they build.
    passbands = tuple(int(1.5 * each) + 10 for each in bandlimits)
    subproblem = Subproblem(
        problem, indices, bandlimits, passbands, accuracy, floor, regularization.bending
    )
    pairs = zip(scene.curves, subproblem.samples, strict=True)
    curves = (_evenly(curve, samples) for curve, samples in pairs)
    return Iterate(subproblem, Scene(map(Body, curves, scene.materials)))


def _evenly(curve: Curve, samples: int) -> Curve:
    """A curve that a step has left by arclength needs no new parameter."""
    even = samples >= len(curve) and curve.speed.max() < 1.001 * curve.perimeter / (2 * math.pi)
    return curve.resampled(samples) if even else curve.by_arclength(samples)


def can_skip(iterate: Iterate, index: int) -> bool:
    """Whether a climb may pass over this frequency, because the next is close enough.

    The joint fit still draws on the whole range.
    """
    problem, subproblem = iterate.problem, iterate.subproblem
    if index == problem.last or problem.size(iterate.scene, index) < _SKIPPING_FROM:
        return False
    excess = iterate.residual / max(subproblem.noise, subproblem.floor)
    leap = problem.data[index + 1].wavenumber / subproblem.wavenumber
    return any(excess <= most and leap <= longest for most, longest in _LEAPS)


def judged(
    problem: Problem,
    scene: Scene,
    *,
    regularization: Regularization = MISFIT,
    floor: float = CONTINUATION_FLOOR,
) -> Iterate:
    """The iterate on the frequencies by which scenes are compared."""
    indices = judged_indices(problem)
    return iterate_on(problem, indices, scene, regularization=regularization, floor=floor)


def judged_indices(problem: Problem) -> tuple[int, ...]:
    return spread(problem, problem.last, 10, 0.2)


def ladder(problem: Problem, start: int, rise: float) -> list[int]:
    """Frequencies from past `start` to the last, in ratios of up to `rise` if there are such."""
    wavenumbers, rungs = problem.data.wavenumbers, [start]
    while rungs[-1] < problem.last:
        within = int(np.sum(wavenumbers <= 1.001 * rise * wavenumbers[rungs[-1]])) - 1
        rungs.append(max(within, rungs[-1] + 1))
    return rungs[1:]


def spread(problem: Problem, top: int, count: int, lowest: float) -> tuple[int, ...]:
    """Up to `count` frequencies, evenly from the fraction `lowest` of the top one to it."""
    wavenumbers = problem.data.wavenumbers[: top + 1]
    if top < count:
        return tuple(range(top + 1))
    wanted = np.linspace(1, lowest, count) * wavenumbers[-1]
    return tuple(sorted({int(np.argmin(abs(wavenumbers - k))) for k in wanted}))
