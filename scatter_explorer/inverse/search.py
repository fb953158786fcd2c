"""The safeguarded run: climb through the frequencies, polish, and try again on a misfit."""

from collections.abc import Callable

from ..scene.material import Material
from .assessment.diagnosis import SMALL, better_model
from .continuation import continuation, fit_to_noise, joint_fit, refine
from .discrepancy import explains
from .gauss_newton import Move, Moves
from .iterate import Iterate
from .records import Stop
from .restarts import add_detail, deepen_hollow, fit_together, go_back, walk

# A retry replaces the best outline only if it scores this much lower: less is mere overfitting.
_BETTER = 0.98
# Retries in a row that may fail to lower the score by a tenth.
_PATIENCE, _PATIENCE_WITH_MODEL_ERROR = 5, 2


def safeguarded_run(first: Iterate, material: Material) -> Moves:
    problem = first.problem
    iterate = yield from fit_to_noise(first, "climbing")
    # What the lowest frequency leaves unexplained is no local minimum, and no retry removes it.
    model_error = (
        iterate.misfits_plainly
        and problem.size(iterate.scene, first.subproblem.indices[-1]) <= SMALL
    )
    patience = _PATIENCE_WITH_MODEL_ERROR if model_error else _PATIENCE
    later = range(first.subproblem.indices[-1] + 1, len(problem.data))
    iterate = yield from continuation([(index,) for index in later], iterate, "climbing")
    best = iterate = yield from joint_fit(iterate)

    retries: list[Callable[[Iterate], Moves]] = [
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
        if (
            explains(best, best.subproblem.floor)
            or failures >= patience
            or better_model(problem, material)
        ):
            break
        if (reached := (yield from retry(best))) is best:
            continue
        iterate = reached if retry is add_detail else (yield from joint_fit(reached))
        failures = 0 if iterate.score < 0.9 * best.score else failures + 1
        if iterate.score < _BETTER * best.score or explains(iterate, iterate.subproblem.floor):
            best = iterate
    if best is not iterate:
        yield Move(best, best, stage="keeping the best", stopped=Stop.STALLED)
    if explains(best, best.subproblem.floor):
        best = yield from refine(best)
    return best
