"""What to do after a run: the verdict's fix, and where to measure next."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ..._support.errors import InputError
from ...data.conventions import converted
from ...data.measurements import Measurements
from ...inverse.assessment.next_measurement import Suggestion, next_measurement
from ...inverse.records import Fix, Step
from ..state.errands import Errand
from ..state.frames import Frame, Problem
from ..state.player import Player
from .words import Offer

if TYPE_CHECKING:
    from .files import FilesPanel


class Advice:
    def __init__(
        self,
        player: Player,
        errand: Errand,
        *,
        rerun: Callable[[Problem], None],
        report: Callable[[str], None],
        redraw: Callable[[], None],
    ) -> None:
        self._player, self._errand = player, errand
        self._rerun, self._report, self._redraw = rerun, report, redraw
        self._suggested: tuple[Step, Suggestion] | None = None
        #: It can read a file again, which is the only way to take a convention back.
        self.uploads: FilesPanel | None = None

    def suggestion(self, frame: Frame) -> Suggestion | None:
        """It holds only for the run from which it was made."""
        if self._suggested and self._suggested[0] is not frame.step:
            self._suggested = None
        return self._suggested[1] if self._suggested else None

    def offer(self, frame: Frame) -> Offer | None:
        simulated = frame.problem.simulated
        if (suggestion := self.suggestion(frame)) and simulated:
            help = "Add this measurement to the data, and run again."
            return Offer("Measure it", help, partial(self._measure, suggestion))
        fix = frame.step and frame.step.verdict and frame.step.verdict.fix
        if fix and not (fix.conventions and simulated):
            return Offer(fix.label, "Follow this advice, and run again.", partial(self._fix, fix))
        return None

    def suggest(self) -> None:
        frame = self._player.frame
        step, data = frame.step, frame.problem.data
        if step is None or data is None or step.verdict is None:
            raise InputError("Play the run to its end first: the answer rests on its outline.")

        def show(suggestion: Suggestion) -> None:
            if step is self._player.frame.step:
                self._suggested = step, suggestion
                self._report(str(suggestion))
                self._redraw()

        self._report("Comparing directions and frequencies…")
        self._errand.request(partial(next_measurement, step, data), show)

    def _measure(self, suggestion: Suggestion) -> None:
        problem = self._player.problem

        def rerun(data: Measurements) -> None:
            if problem is self._player.problem:
                self._rerun(replace(problem, data=data, extended=True))

        self._errand.request(partial(suggestion.measure, problem.experiment.simulate), rerun)

    def _fix(self, fix: Fix) -> None:
        old = self._player.problem
        if old.data and not old.simulated and (last := fix.settings.get("k_last")):
            kept = (each for each in old.data if each.wavenumber <= float(last))
            self._rerun(replace(old, data=Measurements(kept, notes=old.data.notes)))
            return
        problem = old.under(old.experiment.changed(**fix.settings))
        if not fix.conventions or problem.data is None:
            self._rerun(problem)
        elif self.uploads and self.uploads.gave(problem.data):
            self.uploads.switch(
                fix.conventions, lambda new: self._rerun(replace(problem, data=new))
            )
        else:
            self._rerun(replace(problem, data=converted(problem.data, fix.conventions)))
