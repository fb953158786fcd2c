"""The safeguarded run: climb through the frequencies, polish, and try again on a misfit."""

from collections.abc import Callable

from .climbing import follow, polish, refine, settle
from .diagnosis import SMALL, better_model
from .fit import Fit
from .newton import Move, Moves
from .records import Stop
from .retries import add_detail, deepen_hollow, fit_together, go_back, walk
from .verdict import explains

# A retry replaces the best outline only if it scores this much lower: less is mere overfitting.
_BETTER = 0.98
# Retries in a row that may fail to lower the score by a tenth.
_PATIENCE, _PATIENCE_WITH_MODEL_ERROR = 5, 2


def safeguarded_run(first: Fit) -> Moves:
    problem = first.task.problem
    fit = yield from settle(first, "climbing")
    # What the lowest frequency leaves unexplained is no local minimum, and no retry removes it.
    model_error = fit.misfits_plainly and problem.size(fit.curve, first.task.places[-1]) <= SMALL
    patience = _PATIENCE_WITH_MODEL_ERROR if model_error else _PATIENCE
    later = range(first.task.places[-1] + 1, len(problem.data))
    fit = yield from follow([(place,) for place in later], fit, "climbing")
    best = fit = yield from polish(fit)

    retries: list[Callable[[Fit], Moves]] = [
        add_detail,
        deepen_hollow,
        lambda best: go_back(best, 0.3),
        lambda best: fit_together(best, 0.2),
        lambda best: walk(best, seed=0),
        lambda best: fit_together(first, 0, "starting afresh"),
        lambda best: go_back(best, 0.15),
        deepen_hollow,
        lambda best: fit_together(best, 0.4),
        lambda best: walk(best, seed=1),
        add_detail,
    ]
    failures = 0
    for retry in retries:
        if explains(best, best.task.floor) or failures >= patience or better_model(problem):
            break
        if (reached := (yield from retry(best))) is best:
            continue
        fit = reached if retry is add_detail else (yield from polish(reached))
        failures = 0 if fit.score < 0.9 * best.score else failures + 1
        if fit.score < _BETTER * best.score or explains(fit, fit.task.floor):
            best = fit
    if best is not fit:
        yield Move(stage="keeping the best", before=best, after=best, stopped=Stop.STALLED)
    if explains(best, best.task.floor):
        best = yield from refine(best)
    return best
