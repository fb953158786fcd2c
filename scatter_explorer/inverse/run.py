"""The step generator."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

import numpy as np

from ..data.measurements import Measurements
from ..forward.boundaries import as_boundary
from ..forward.solution import Discretization, Solution
from ..geometry import fourier, shapes
from ..geometry.curve import Curve
from ..geometry.filter import band_limit
from ..threads import blas_threads
from .indicator import indicator
from .options import Keywords, Options
from .records import Result, Step, Stop, Trial, Verdict
from .rules import BANDLIMIT_RULES, bandlimit_rule


def steps(data: Measurements, **options: Unpack[Keywords]) -> Iterator[Step]:
    """Yield the starting curve, and then every Newton step."""
    return _run(data, Options(**options))


def reconstruct(data: Measurements, **options: Unpack[Keywords]) -> Result:
    """Run `steps` to its end."""
    return Result.of(list(steps(data, **options)))


def _run(data: Measurements, options: Options) -> Iterator[Step]:
    boundary, start, first, index = as_boundary(options.boundary), options.start, 0, 0
    if isinstance(start, Step):
        first, index, start = start.frequency, start.index + 1, start.curve
    elif start == "disc" or (start == "auto" and options.method == "plain"):
        start = shapes.disc()
    curve = start if isinstance(start, Curve) else indicator(data).curve
    rule = bandlimit_rule(options.bandlimit) or BANDLIMIT_RULES["perimeter"]
    how = Discretization(tolerance=1e-3, solver=options.solver)
    for place in range(first, len(data)):
        at, k = data[place], data[place].wavenumber
        for iteration in range(1, options.max_steps + 1):
            with blas_threads():
                b = rule(k, curve)
                curve = curve.by_arclength(fourier.fast_size(4 * b + 128))
                now = Solution(curve, k, boundary, how, at_least=3 * b)
                field = now.field(at.sources, at.receivers)
                misfit = at.misfit(field)
                before = float(np.linalg.norm(misfit))
                step = Step(
                    index=index,
                    curve=curve,
                    boundary=boundary,
                    stage="starting",
                    wavenumbers=(k,),
                    frequency=place,
                    iteration=0,
                    bandlimit=b,
                    damping=0.0,
                    residual=before,
                    residual_before=before,
                    noise=options.noise or 0.05,
                    predicted=field,
                    origin=curve,
                    update=0 * curve.points,
                    singular_values=np.empty(0),
                )
            if index == 0:
                yield step
                index += 1
            with blas_threads():
                basis = fourier.real_basis(len(now.curve), b)
                rows = at.linearized(field, now.derivative(at.sources, at.receivers, basis))
                solved, _, _, sigma = np.linalg.lstsq(rows[: 2 * b + 1].T, misfit, rcond=0.03)
                update = fourier.from_real_basis(solved, len(curve)) * curve.normal
                rejected = []
                stopped: Stop | None = Stop.REJECTED
                for attempt in range(6):
                    factor = options.damping.factor(k, attempt)
                    trial = Curve(curve.points + factor * update)
                    if not trial.is_simple():
                        rejected.append(Trial(trial, "it crosses itself"))
                        continue
                    trial = band_limit(trial, b, options.roll_off).by_arclength(len(curve))
                    field = Solution(trial, k, boundary, how).field(at.sources, at.receivers)
                    after = float(np.linalg.norm(at.misfit(field)))
                    if after < before:
                        step = replace(
                            step,
                            curve=trial,
                            residual=after,
                            predicted=field,
                            damping=factor,
                            update=factor * update,
                        )
                        stopped = Stop.STALLED if after > (1 - 0.02 * factor) * before else None
                        break
                    rejected.append(Trial(trial, "it fits the data worse"))
                if iteration == options.max_steps:
                    stopped = stopped or Stop.STEP_LIMIT
                step = replace(
                    step,
                    index=index,
                    stage="climbing",
                    iteration=iteration,
                    rejected=tuple(rejected),
                    singular_values=sigma,
                    stopped=stopped,
                )
                if stopped and place == len(data) - 1:
                    verdict = Verdict(
                        fits=step.residual < 1.3 * step.noise,
                        residual=step.residual,
                        noise=step.noise,
                    )
                    spread = fourier.real_basis(len(curve), b) @ np.linalg.pinv(rows[: 2 * b + 1].T)
                    band = np.linalg.norm(spread, axis=1) * step.residual / np.sqrt(len(misfit))
                    step = replace(step, verdict=verdict, uncertainty=band)
            curve, index = step.curve, index + 1
            yield step
            if stopped:
                break
