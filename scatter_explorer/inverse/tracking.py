"""Tracking: bringing the last reconstruction up to date with data that have changed a little."""

from collections.abc import Iterator
from typing import Unpack

from .._support.threads import blas_threads
from ..data.measurements import Measurements
from . import paper
from .continuation import explore
from .gauss_newton import Move, last_move
from .iterate import Iterate
from .options import Keywords, Options
from .posing import first_iterate, problem_of
from .records import Step
from .run import step_of
from .schedule import iterate_on

# Times the noise. A step from there would move the outline by less than the eye sees.
_NEAR_ENOUGH = 1.15


def track(data: Measurements, **options: Unpack[Keywords]) -> Step:
    """The last step of one climb from `start`, with no search, no calibration and no verdict."""
    checked = Options.of(options)
    with blas_threads():
        first = first_iterate(problem_of(data, checked), checked)
        climb = paper.recursive_linearization if checked.method == "plain" else _bold_climb
        return step_of(last_move(climb(first)), 0)


def _bold_climb(iterate: Iterate) -> Iterator[Move]:
    for index in range(len(iterate.problem.data)):
        if iterate.subproblem.indices != (index,):
            iterate = iterate_on(iterate.problem, (index,), iterate.scene)
        iterate = yield from explore(iterate, "climbing", discrepancy=_NEAR_ENOUGH)
