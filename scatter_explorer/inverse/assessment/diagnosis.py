"""Why an outline does not fit, as far as the data can tell, and what to try."""

from dataclasses import replace
from enum import StrEnum
from weakref import WeakKeyDictionary

import numpy as np

from ...data.measurements import Measurements
from ...scene.material import Material
from ...scene.materials import MATERIALS
from ...scene.scene import as_scene
from ..continuation import continuation
from ..gauss_newton import last_iterate
from ..initial.backpropagation import focus
from ..initial.discs import Start, best_start
from ..iterate import Iterate
from ..options import Options
from ..problem import Problem
from ..schedule import CONTINUATION_FLOOR, iterate_on, spread

# Models are compared up to this many wavelengths round, below the reach of local minima.
_LOW_SIZE = 3.5
#: Up to this many wavelengths round, a misfit is the model's and no local minimum.
SMALL = 2.5


class Model(StrEnum):
    SOFT = "soft"
    HARD = "hard"
    IMPEDANCE = "impedance"
    CONJUGATE = "conjugate"


_DESCRIPTIONS = {
    Model.SOFT: "a sound-soft boundary",
    Model.HARD: "a sound-hard boundary",
    Model.IMPEDANCE: "an impedance boundary of unknown λ",
}
_compared: WeakKeyDictionary[Problem, tuple[Model | None, bool]] = WeakKeyDictionary()


def diagnose(iterate: Iterate, options: Options) -> tuple[str, str]:
    """The likely cause of a misfit and the advice, each in whole sentences."""
    problem, curve, data = iterate.problem, iterate.scene.curve, iterate.problem.data
    bandlimit = max(iterate.subproblem.bandlimits)
    model, low_fits = _compare(problem, options.material)
    if model is Model.CONJUGATE:
        return (
            "The complex conjugates of the data fit far better, so they probably follow the time "
            "convention exp(+iωt).",
            "Read them conjugated: --conjugate, or conjugate=True in Python.",
        )
    if model:
        return (
            f"The boundary condition is probably wrong: {_DESCRIPTIONS[model]} fits the low "
            "frequencies far better.",
            f"Assume the boundary “{model}”.",
        )
    highest = problem.size(iterate.scene, problem.last)
    # Long waves do not enter hollows, so to them the outline is as large as its convex hull.
    lowest = data[0].wavenumber * curve.ring(len(curve)).convex_hull.length / (2 * np.pi)
    if options.bandlimit != "auto" and bandlimit < 0.7 * highest:
        return (
            f"The bandlimit, {bandlimit}, is low for an outline {highest:.0f} "
            "wavelengths round, so it cannot take up the detail in the data.",
            "Raise the bandlimit, or leave it on “auto”.",
        )
    if options.method == "plain" and low_fits:
        return (
            "The plain algorithm has lost its way, or stopped short of the noise level.",
            "Try the safeguarded method.",
        )
    if options.damping.factor(data[-1].wavenumber) * options.max_steps < 3:
        return (
            "The steps were too short and too few to finish each frequency.",
            "Raise the damping factor ρ or the limit on steps.",
        )
    if low_fits and options.start not in ("auto", "data"):
        return (
            "Newton's method is probably caught in a local minimum near the first curve.",
            "Start from the data.",
        )
    if not low_fits and lowest > SMALL:
        return (
            f"Even at the lowest frequency the outline is {lowest:.0f} wavelengths round, so "
            "Newton's method is probably caught in a local minimum.",
            "Add lower frequencies, or start from a closer curve.",
        )
    if not low_fits and problem.noise.assumed:
        return (
            "The receivers are too few to measure the noise, which may be larger than assumed.",
            "Give the noise level, or add receivers.",
        )
    if not low_fits:
        return (
            "Even the lowest frequencies do not fit, so the model differs from the experiment. "
            "That is usual in a laboratory, and the outline may still be close.",
            "Check the calibration and the positions, and that there is one impenetrable obstacle.",
        )
    if (jump := np.diff(data.wavenumbers, prepend=0).max() / data[-1].wavenumber * highest) > 3:
        return (
            f"The frequencies are far apart: one step adds {jump:.0f} wavelengths round the "
            "outline, which can leave Newton's method in a local minimum.",
            "Add frequencies in between.",
        )
    if iterate.residual < CONTINUATION_FLOOR:
        return (
            "What is left is small, and probably comes from detail finer than the waves.",
            "Add higher frequencies, or give a noise level that allows for it.",
        )
    return (
        "The low frequencies fit and the higher ones do not, so part of the outline is probably "
        "caught in a local minimum, as happens in hollows and shadows.",
        "Add directions, space the frequencies more closely, or start from a closer curve.",
    )


def better_model(problem: Problem, assumed: Material) -> Model | None:
    """A model that explains the low frequencies far better than the one assumed, if any does."""
    return _compare(problem, assumed)[0]


def _compare(problem: Problem, assumed: Material) -> tuple[Model | None, bool]:
    """The better model, and whether the assumed one fits the low frequencies."""
    if problem not in _compared:
        _compared[problem] = _comparison(problem, assumed)
    return _compared[problem]


def _comparison(problem: Problem, assumed: Material) -> tuple[Model | None, bool]:
    data = problem.data
    trial = Problem(data=data, noise=problem.noise, centre=problem.centre, max_steps=8)
    walls = {name: each for name, each in MATERIALS.items() if each.medium is None}
    boundaries = dict.fromkeys([*walls.values(), assumed])
    starts = {each: best_start(data[0], problem.centre, each) for each in boundaries}
    radius = min(starts.values(), key=lambda each: each.residual).radius
    top = max(int(np.sum(data.wavenumbers * radius <= _LOW_SIZE)), min(2, len(data))) - 1
    indices = spread(trial, top, 4, 0.25)

    def low_fit(trial: Problem, start: Start) -> Iterate:
        first = iterate_on(trial, (0,), as_scene(start.curve, start.boundary))
        schedule = [indices[: count + 1] for count in range(len(indices))]
        return last_iterate(continuation(schedule, first, "comparing"))

    own = low_fit(trial, starts[assumed])
    if own.residual < 1.3 * max(own.subproblem.noise, own.subproblem.floor):
        return None, True
    scores = {
        Model(name): low_fit(trial, starts[boundary]).score
        for name, boundary in walls.items()
        if boundary != assumed
    }
    if Model.IMPEDANCE in scores:
        # It has the others as its limits, so it must earn its extra unknown.
        scores[Model.IMPEDANCE] *= 1.15
    if not data[0].phaseless:
        conjugates = Measurements(replace(each, values=each.values.conj()) for each in data)
        trial = replace(trial, data=conjugates, centre=focus(conjugates))
        scores[Model.CONJUGATE] = low_fit(
            trial, best_start(conjugates[0], trial.centre, assumed)
        ).score
    model = min(scores, key=scores.__getitem__)
    return (model if scores[model] < 0.7 * own.score else None), not own.misfits_plainly
