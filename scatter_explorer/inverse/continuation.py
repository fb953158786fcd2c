"""The safeguarded run: climb through the frequencies, try again on a misfit, then polish."""

from .fit import Fit
from .newton import Move, Moves, newton
from .records import Stop
from .retries import Route, retries
from .safeguards import Safeguards, T
from .tasks import CLIMBING_DETAIL, MISFIT_DETAIL, POLISHING_DETAIL, safeguarded_fit, spread
from .verdict import fits

# A residual this many times the noise level is the model's, and no noise.
_MISFIT = 2.0
_PATIENCE = T("PAT", 4)


def safeguarded_run(first: Fit) -> Moves:
    problem = first.task.problem
    fit = yield from _climb(first, "climbing")
    route: Route = [(place,) for place in range(first.task.places[-1] + 1, len(problem.data))]
    fit = yield from _follow(route, fit, "climbing")
    best = fit = yield from _polish(fit)
    failures = 0
    for retry in retries(problem):
        if fits(best) or failures >= _PATIENCE:
            break
        fit = yield from _follow(retry.route, first if retry.afresh else best, retry.stage)
        fit = yield from _polish(fit)
        failures = 0 if fit.residual < 0.9 * best.residual else failures + 1
        best = min(best, fit, key=lambda each: each.residual)
    if best is not fit:
        yield Move(stage="keeping the best", before=best, after=best, stopped=Stop.STALLED)
    return best


def _climb(fit: Fit, stage: str) -> Moves:
    return newton(fit, Safeguards(), stage, enough=T("ENOUGH", 1.02), stall=T("STALL", 0.02))


def _follow(route: Route, fit: Fit, stage: str) -> Moves:
    for places in route:
        detail = MISFIT_DETAIL if _misfits(fit) else CLIMBING_DETAIL
        fit = safeguarded_fit(fit.task.problem, places, fit.curve, fit.boundary, detail=detail)
        fit = yield from _climb(fit, stage)
    return fit


def _misfits(fit: Fit) -> bool:
    return fit.residual > _MISFIT * max(fit.task.noise, fit.task.floor)


def _polish(fit: Fit) -> Moves:
    problem = fit.task.problem
    places = spread(problem, problem.last, int(T("NPOL", 6)), T("LOW", 0.4))
    detail = MISFIT_DETAIL if _misfits(fit) else POLISHING_DETAIL
    fit = safeguarded_fit(problem, places, fit.curve, fit.boundary, detail=detail)
    return (yield from newton(fit, Safeguards(), "polishing", enough=0))
