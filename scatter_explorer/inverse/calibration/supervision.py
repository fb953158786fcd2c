"""The safeguarded run, begun again whenever the examination changes the model of the apparatus."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ..continuation import joint_fit
from ..discrepancy import explains
from ..gauss_newton import Move, Moves, last_move
from ..iterate import Iterate
from ..options import Options
from ..posing import first_iterate
from ..records import Stop
from ..schedule import judged
from ..search import safeguarded_run
from .examination import Examination
from .rupture import BROKEN

# Gains this close to 1, as a root mean square, may be an error of the outline or the material.
_SLIGHT = 0.15


def calibrated_run(first: Iterate, examination: Examination, options: Options) -> Moves:
    while True:
        last, remark = yield from _attempt(first, examination, options)
        if not remark:
            return (yield from _settle_gains(last))
        if examination.conventions or examination.rupture:
            # No search can fit data that are misread, or are not of one obstacle.
            yield Move(last, last, stage="stopping", remark=remark)
            return last
        first = first_iterate(examination.problem, options)
        yield Move(first, first, stage="calibrating", remark=f"{remark} Starting again.")


def _attempt(
    first: Iterate, examination: Examination, options: Options
) -> Generator[Move, None, tuple[Iterate, str]]:
    """The last iterate, and the reason for another attempt if there is one."""
    last, brink = first, None
    for move in safeguarded_run(first, options.stated):
        if move.stage == "climbing" and move.before.residual > BROKEN > last.residual:
            brink = last
        yield move
        last = move.after
        # A jump of the search has had no step yet, so its misfit tells nothing.
        if move.stopped and not move.remark and (remark := examination.look(last)):
            return last, remark
        # Only now, since wild values would explain a rupture away.
        if move.stopped and brink:
            if remark := examination.look_beyond(brink):
                return brink, remark
            brink = None
    return last, "" if explains(last, last.subproblem.floor) else examination.doubt()


def _settle_gains(last: Iterate) -> Moves:
    """Drop the gains if the data are explained without them, and else let them go free."""
    problem, misfit = last.problem, last.problem.misfit
    if not misfit.fits_gains or problem.noise.apparatus is not None:
        return last
    gains = np.array([each.gain for each in last.comparisons])
    if np.sqrt(np.mean(abs(gains - 1) ** 2)) < _SLIGHT:
        without = replace(problem, misfit=replace(misfit, fits_gains=False))
        if explains(fit := last_move(joint_fit(judged(without, last.scene))).after):
            remark = "The gains are not needed after all."
            yield Move(fit, fit, stage="calibrating", remark=remark, stopped=Stop.NOISE)
            return fit
    if misfit.expected_gains and not explains(last):
        free = replace(problem, misfit=replace(misfit, expected_gains={}))
        return (yield from joint_fit(judged(free, last.scene)))
    return last
