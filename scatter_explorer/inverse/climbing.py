"""Safeguarded Newton steps along a route through the frequencies, and at its end."""

from dataclasses import replace

from ..geometry.filter import band_limit
from .fit import Fit
from .newton import Moves, newton
from .safeguards import Safeguards
from .tasks import CLIMBING, MISFIT, POLISHING, judged, safeguarded_fit, spread

#: For each stop on a route, the frequencies that are fitted together.
Route = list[tuple[int, ...]]


def settle(fit: Fit, stage: str) -> Moves:
    """Fit down to the noise, with the slack of the noise level's own estimate."""
    return newton(fit, Safeguards(), stage, enough=1.02)


def follow(route: Route, fit: Fit, stage: str) -> Moves:
    for places in route:
        detail = MISFIT if fit.misfits_plainly else CLIMBING
        fit = safeguarded_fit(fit.task.problem, places, fit.curve, fit.boundary, detail=detail)
        fit = yield from settle(fit, stage)
    return fit


def set_out(route: Route, fit: Fit, stage: str) -> Moves:
    """Follow a route from the fit's curve, less the wiggles that a misfit leaves on it."""
    problem = fit.task.problem
    modes = problem.size(fit.curve, route[0][-1]) * 0.7 + 2
    while modes < fit.task.bandlimit:
        smooth = band_limit(fit.curve, modes, modes)
        if problem.objection(smooth) is None:
            fit = safeguarded_fit(problem, route[0], smooth, fit.boundary)
            break
        modes *= 1.5
    return follow(route, fit, stage)


def polish(fit: Fit) -> Moves:
    """Fit frequencies from the whole range together, which averages their noise."""
    problem = fit.task.problem
    if not fit.misfits_plainly:
        fit = judged(problem, fit.curve, fit.boundary, detail=POLISHING)
    if not fit.misfits_plainly:
        return newton(fit, Safeguards(), "polishing", enough=0, stall=0.01)
    fit = judged(problem, fit.curve, fit.boundary, detail=MISFIT)
    return newton(fit, Safeguards(), "polishing", enough=0, stall=0.03)


def refine(fit: Fit) -> Moves:
    """For data cleaner than the climb's floor: lower the floor and add detail while that pays."""
    problem, detail = fit.task.problem, POLISHING
    places = spread(problem, problem.last, 4, 0.55)
    while fit.task.floor > 1.5 * fit.task.noise and fit.residual > problem.options.tolerance:
        before, detail = fit.residual, replace(detail, per_wavelength=detail.per_wavelength + 0.7)
        floor = max(fit.task.noise, min(fit.task.floor, before) / 10)
        fit = safeguarded_fit(problem, places, fit.curve, fit.boundary, detail=detail, floor=floor)
        fit = yield from newton(fit, Safeguards(), "polishing", enough=0, stall=0.1)
        if fit.residual > before / 2:
            break
    return fit
