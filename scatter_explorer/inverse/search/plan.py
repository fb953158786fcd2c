"""Which strategy is tried when."""

from ...scene.material import Material
from ..continuation import climb, refine
from ..discrepancy import hides_walls
from ..gauss_newton import Moves
from ..iterate import Iterate
from .cavities import open_cavities, trace
from .contest import Attempt, Contest
from .selection import NOTHING, PLAIN, cost, jump, settled
from .slips import leaps, mend_slips
from .strategies import add_detail, from_clouds, part, second_opinion

# A strategy that lowers the cost this much has changed the problem, and the others get a new turn.
_BREAKTHROUGH = 0.15
# With fewer wavelengths round a body, its waist may be a gap that the waves do not resolve.
_BLURRED = 10


def safeguarded_run(first: Iterate, stated: Material | None) -> Moves:
    """`stated` is the material of every body, or None if the materials are to be found."""
    contest, shown = Contest(first, stated), first
    for move in _search(contest, first):
        shown = move.after
        yield move
    if contest.best is not shown:
        yield jump(contest.best, "", "keeping the best")
    return (yield from refine(contest.best)) if contest.won else contest.best


def _search(contest: Contest, first: Iterate) -> Attempt:
    problem = first.problem
    ordinary = yield from climb(first)
    broken_off = ordinary.subproblem.indices[-1] < problem.last
    if leaps(ordinary) and not settled(ordinary, PLAIN) and ordinary.residual < NOTHING:
        contest.begin()
        yield from mend_slips(contest, ordinary)
    if not contest.won and (broken_off or (len(problem.data) < 4 and not settled(ordinary, PLAIN))):
        contest.begin()
        yield from from_clouds(contest, ordinary)
    # A scene that the pen need not see again.
    traced = None
    if not contest.won:
        if broken_off:
            yield jump(ordinary, "Going on from the first outline.")
            ordinary = yield from climb(ordinary, resumed=True)
        entered = yield from contest.enter(ordinary)
        if not contest.won:
            yield from trace(contest, entered)
        traced = contest.best if contest.won else entered

    strategies, turn = (add_detail, open_cavities, from_clouds), 0
    while turn < len(strategies) and contest.open:
        contest.begin()
        before = cost(contest.best)
        if contest.best.residuals.min() < NOTHING or strategies[turn] is from_clouds:
            yield from strategies[turn](contest, contest.best)
        turn = 0 if cost(contest.best) < before - _BREAKTHROUGH else turn + 1

    # Walls that no wave sees directly can fit and be wrong, so the pen has its say then too.
    if contest.best is not traced and (not contest.won or hides_walls(contest.best.scene)):
        yield from trace(contest, contest.best)
    # A mouth may have been taken for a bulge, which would lead the pen astray.
    if not contest.won:
        yield from trace(contest, contest.best, wary=True)
    # A scene that fits gets a second opinion if it may well be wrong, and the smoother one stays.
    if contest.won and leaps(contest.best):
        contest.begin()
        yield from second_opinion(contest, contest.best)
    if contest.won and problem.size(contest.best.scene, problem.last) < _BLURRED:
        yield from part(contest, contest.best)
