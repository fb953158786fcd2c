"""Watching a run, and changing the model of the apparatus when the data call for it.

Nothing is tested while every frequency ends at its noise, so sound data pay next to nothing.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._support.arrays import Array
from ..._support.words import counted
from ...data.measurements import Measurements
from ...scene.materials import MATERIALS
from ..background import Background
from ..discrepancy import allowed, explains
from ..iterate import Iterate
from ..misfit import Comparison, DataMisfit
from ..options import Options
from ..outliers import errors_of, wild, without
from ..posing import problem_of
from ..problem import Problem, root_mean_square
from ..schedule import judged_indices
from ..trials import LOW_SIZE, confirms, quick_fit, searched_fit, succeeds
from .laws import Laws
from .screening import screened
from .series import turned
from .suspects import Names, by_trial, vouched_for

#: Data that break reciprocity by more than this are misread, and not just imperfect.
IMPERFECT = 0.35
# A laboratory's errors gather in few values. In the Fresnel files they reach this many times their
# root mean square, or the size of a typical value.
_PEAKS = 12
# Some of them are reciprocal, and so unseen. In the Fresnel files that makes this factor.
_UNSEEN = 1.25
# With a gain, a small disc matches anything that is noisier than this.
_NOISY = 0.3
_MISREAD = "The data fit in another convention."


class Examination:
    """`problem` is the current model. Each method that may replace it says why, or returns ""."""

    def __init__(self, data: Measurements, options: Options) -> None:
        self.data, self._options = data, options
        self.problem = problem_of(data, options)
        #: The receivers' offset in angle, and the stated angles or positions of the dead ones.
        self.turn = 0.0
        self.dead: Array = np.empty(0)
        #: Other conventions that the data follow; more than one if they fit equally.
        self.conventions: list[Names] = []
        self._screened = self._tested = self._tried = self._looked_back = False

    @cached_property
    def laws(self) -> Laws:
        return Laws(self.problem.data, self.problem.centre)

    @property
    def _may_have_gains(self) -> bool:
        return not self.laws.lossless and self.problem.noise.levels[0] <= _NOISY

    def look(self, iterate: Iterate) -> str:
        """At the end of a subproblem."""
        fits = explains(iterate, iterate.subproblem.floor)
        if not self.problem.misfit.robust and (remark := self._set_aside(iterate, fits)):
            return remark
        if fits:
            return ""
        if not self._tested:
            self._tested = True
            if remark := self._test_laws(iterate):
                return remark
        return self._free_slight_gains(iterate)

    def look_back(self, best: Iterate) -> str:
        """After a search that failed even at its lowest frequency, where no local minimum is."""
        problem, options, subproblem = self.problem, self._options, best.subproblem
        least = max(subproblem.noises[0], subproblem.floor, subproblem.apparatus)
        if self._looked_back or min(best.residuals[0], best.residual) < 1.5 * least:
            return ""
        self._looked_back, misfit = True, problem.misfit
        if self.try_conventions():
            return _MISREAD
        if not self._may_have_gains or (misfit.fits_gains and not misfit.expected_gains):
            return ""
        other = self._with_gains({} if misfit.fits_gains else self.laws.gains())
        fit = searched_fit(other, options.stated, options.material)
        return self._adopt(other) if fit.score < 0.6 * best.residuals[0] else ""

    def try_conventions(self) -> list[Names]:
        if not self._tried and not self.conventions and not self.laws.lossless:
            self.conventions = by_trial(self.problem, self.laws, self._options)
        self._tried = True
        return self.conventions

    def _set_aside(self, iterate: Iterate, fits: bool) -> str:
        problem, tame, count = self.problem, self.problem.misfit.tame, 0
        suspect = [c for c in iterate.comparisons if wild(c.frequency, c.predicted, tame).any()]
        if suspect and not self._screened:
            self._screened, found = True, screened(self.data, problem.centre, tame)
            if count := found.count:
                self.dead = found.dead
                anew = problem_of(self._turned(found.data), self._options, found.checked or None)
                problem = replace(
                    anew, noise=replace(anew.noise, apparatus=problem.noise.apparatus)
                )
        if not count and (fits or not any(_spoilt_by_spikes(each, tame) for each in suspect)):
            return ""
        self._replace(replace(problem, misfit=replace(self.problem.misfit, robust=True)))
        # Wild values may have hidden what the laws tell.
        self._tested = self.problem.misfit.fits_gains
        return f"{counted(count, 'value') if count else 'Some values'} can be no obstacle's field."

    def _test_laws(self, iterate: Iterate) -> str:
        if self.laws.lossless:
            return ""
        self.conventions = vouched_for(self.problem, self.laws, self._options)
        if self.conventions:
            return _MISREAD
        remarks = [self._turn_receivers()]
        # After a turn, a laboratory's other faults may hide from reciprocity, but not the series.
        smooth_errors = self.turn and self.laws.left_over > 1.4 * self.problem.noise.levels[0]
        if self.laws.asymmetry <= IMPERFECT and (self.laws.asymmetry or smooth_errors):
            remarks.append(self._allow_for_apparatus())
        elif self.laws.surplus and not self.laws.asymmetry:
            remarks.append(self._mend_energy())
        elif self.problem.size(iterate.scene, iterate.subproblem.indices[0]) <= LOW_SIZE:
            remarks.append(self._try_gains())
        return " ".join(filter(None, remarks))

    def _turn_receivers(self) -> str:
        if not (turn := self.laws.turn()):
            return ""
        self.turn += turn
        self._replace(replace(self.problem, data=self._turned(self.problem.data, turn)))
        return f"Reciprocity puts the receivers {np.degrees(turn):+.1f}° from their stated places."

    def _allow_for_apparatus(self) -> str:
        """Data that contradict themselves come from a laboratory, with all its usual faults."""
        problem, laws = self.problem, self.laws
        gains = laws.gains() if laws.surplus > laws.asymmetry else self._unit_gains()
        backgrounds = {each.wavenumber: b for each in problem.data if (b := Background.of(each))}
        # The errors count as the residual does, with the same weights.
        weighted = (
            backgrounds[each.wavenumber].without(each) if each.wavenumber in backgrounds else each
            for each in problem.data
        )
        errors = Laws(Measurements(weighted), problem.centre).errors()
        # What is wild must be judged anew, beside these errors.
        self._screened, self.dead = False, np.empty(0)
        tame = max(1.0, _PEAKS * root_mean_square(errors))
        self.problem = replace(
            problem,
            data=self._turned(self.data),
            noise=replace(problem.noise, apparatus=_UNSEEN * errors),
            misfit=DataMisfit(
                fits_gains=True, expected_gains=gains, tame=tame, backgrounds=backgrounds
            ),
        )
        return "The data contradict themselves, so the apparatus is imperfect."

    def _mend_energy(self) -> str:
        """No obstacle sends out more than it gets, so there is a gain, or a convention."""
        remark = self._adopt(self._with_gains(self.laws.gains()))
        if not succeeds(quick_fit(self.problem, self._options.material)) and self.try_conventions():
            return _MISREAD
        return remark

    def _try_gains(self) -> str:
        """Where the laws cannot tell. A wall that absorbs looks like a gain, and is simpler."""
        problem, options, other = self.problem, self._options, self._with_gains({})
        if not self._may_have_gains or not succeeds(fit := quick_fit(other, options.material)):
            return ""
        materials = [options.material] + [MATERIALS["impedance"]] * (options.stated is None)
        needed = all(confirms(fit, quick_fit(problem, each)) for each in materials)
        return self._adopt(other) if needed else ""

    def _free_slight_gains(self, iterate: Iterate) -> str:
        """An outline can take up a slight gain at one frequency, but not at all together."""
        subproblem, problem = iterate.subproblem, self.problem
        if (
            problem.misfit.fits_gains
            or subproblem.indices != judged_indices(problem)
            or subproblem.noise > _NOISY
        ):
            return ""
        regained = [each.with_best_gain(None) for each in iterate.comparisons]
        left = root_mean_square(np.array([each.unexplained for each in regained]))
        count, noise = iterate.counts.sum(), min(subproblem.noise, left)
        most = allowed(subproblem.noise, problem.noise.error, count, subproblem.floor)
        # Most of the excess must go, or any misfit at the margin would pass for gains.
        if left > 1.2 * most or left**2 - noise**2 > 0.4 * (iterate.residual**2 - noise**2):
            return ""
        found = {each.frequency.wavenumber: each.gain for each in regained}
        return self._adopt(self._with_gains(self._unit_gains() | found))

    def _unit_gains(self) -> dict[float, complex]:
        return dict.fromkeys(self.data.wavenumbers.tolist(), 1)

    def _with_gains(self, expected: dict[float, complex]) -> Problem:
        misfit = replace(self.problem.misfit, fits_gains=True, expected_gains=expected)
        return replace(self.problem, misfit=misfit)

    def _adopt(self, with_gains: Problem) -> str:
        self.problem = with_gains
        return "Each frequency seems to carry an unknown gain."

    def _replace(self, with_other_data: Problem) -> None:
        self.problem = with_other_data
        vars(self).pop("laws", None)

    def _turned(self, data: Measurements, turn: float | None = None) -> Measurements:
        if not (turn := self.turn if turn is None else turn):
            return data
        moved = (replace(each, receivers=turned(each.receivers, turn)) for each in data)
        return Measurements(moved, notes=data.notes)


def _spoilt_by_spikes(comparison: Comparison, tame: float) -> bool:
    """Whether much of the misfit is in lone values. A wrong outline's is spread over neighbours."""
    frequency, predicted = comparison.frequency, comparison.predicted
    errors = errors_of(frequency, predicted)
    beside = np.maximum(np.roll(errors, 1, axis=1), np.roll(errors, -1, axis=1))
    rest = without(frequency, wild(frequency, predicted, tame, far=7) & (errors > 3 * beside))
    left = np.linalg.norm(errors[rest.measured])
    return bool(left < min(0.8 * np.linalg.norm(errors), 0.35 * rest.norm))
