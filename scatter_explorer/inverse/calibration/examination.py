"""Watching a run, and changing the model of the apparatus when the data call for it.

Nothing is tested while every frequency ends at its noise, so sound data pay next to nothing. After
a misfit, the tests go from the cheapest to the dearest, and each is made once:

1. Wild values are screened out.
2. Reciprocity and the law of energy, which hold for every obstacle, tell a convention, a turn of
   the receivers, an imperfect apparatus, or gains.
3. Where the stations leave the laws mute, trial fits decide on gains and on conventions.
"""

from dataclasses import replace

import numpy as np

from ..._support.arrays import Array
from ..._support.words import counted
from ...data.measurements import Measurements
from ...scene.materials import MATERIALS
from ..background import Background
from ..discrepancy import MOST_LEFT, allowed, explains
from ..iterate import Iterate
from ..misfit import DataMisfit
from ..options import Options
from ..outliers import spoilt_by_spikes, wild
from ..posing import problem_of
from ..problem import Problem, root_mean_square
from ..schedule import judged_indices
from ..trials import LOW_SIZE, is_explained, quick_fit, succeeds, unexplained
from .laws import IMPERFECT, Laws
from .rupture import rupture_after
from .screening import screened
from .series import turned
from .suspects import Names, by_trial, vouched_for

# A laboratory's errors gather in few values. In the Fresnel files they reach this many times their
# root mean square, or the size of a typical value.
_PEAKS = 12
# Some of them are reciprocal, and so unseen. In the Fresnel files that makes this factor.
_UNSEEN = 1.25
# With a gain, a small disc matches anything that is noisier than this.
_NOISY = 0.3
# A search that has spent this share of its effort in vain may have been misled. Less goes to
# its first cloud, which is of soft matter and often fails on sound data.
_PATIENCE = 0.2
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
        #: The last wavenumber before the data change at a stroke, if they do.
        self.rupture = 0.0
        self._laws: Laws | None = None
        self._made: set[str] = set()
        self._came_near = False

    @property
    def laws(self) -> Laws:
        if self._laws is None or self._laws.data is not self.problem.data:
            self._laws = Laws(self.problem.data, self.problem.centre)
        return self._laws

    def look(self, iterate: Iterate) -> str:
        """At the end of a subproblem."""
        fits = explains(iterate, iterate.subproblem.floor)
        if (remark := self._set_aside(iterate, fits)) or fits:
            return remark
        remark = self._test_laws(iterate) or self._free_slight_gains(iterate)
        return remark or (self.doubt() if self._is_lost(iterate) else "")

    def look_beyond(self, iterate: Iterate) -> str:
        """At a scene that was far off at the next frequency."""
        if not (broken := rupture_after(iterate)):
            return ""
        if broken == "gain" and not self.problem.misfit.fits_gains:
            return self._adopt(self._with_gains({}))
        self.rupture = iterate.subproblem.wavenumber
        return "The data change at a stroke, as no obstacle's waves do."

    def doubt(self) -> str:
        """For a search that gets nowhere: can anything at all explain the data as they are read?"""
        if self.conventions or self.laws.lossless or not self._first("trials"):
            return ""
        problem, material = self.problem, self._options.material
        own = unexplained(problem, material)
        if (explained := is_explained(own, problem)) and self.laws.surrounded:
            return ""
        self.conventions = by_trial(problem, self.laws, self._options, own)
        if self.conventions:
            return _MISREAD
        other = self._with_gains({})
        helps = not explained and self._may_have_gains and unexplained(other, material) < 0.6 * own
        return self._adopt(other) if helps else ""

    def _is_lost(self, iterate: Iterate) -> bool:
        """Whether a search has gone on for a while, and never come near the data."""
        effort = self.problem.effort
        searching = effort.limit < np.inf
        self._came_near |= searching and is_explained(iterate.residual, self.problem)
        return not self._came_near and effort.solves > _PATIENCE * effort.limit

    def _first(self, test: str) -> bool:
        """Whether this is the first call for the test."""
        first = test not in self._made
        self._made.add(test)
        return first

    def _set_aside(self, iterate: Iterate, fits: bool) -> str:
        """Wild values can pass for noise, so even a fit is searched for them."""
        misfit = self.problem.misfit
        pairs = [] if misfit.robust else [(c.frequency, c.predicted) for c in iterate.comparisons]
        suspect = [each for each in pairs if wild(*each, misfit.tame).any()]
        if suspect and (remark := self._screen()):
            return remark
        # Frequencies too high for the receivers cannot be screened without a model.
        if fits or not any(spoilt_by_spikes(*each, misfit.tame) for each in suspect):
            return ""
        self.problem = replace(self.problem, misfit=replace(misfit, robust=True))
        return "Some values can be no obstacle's field."

    def _screen(self) -> str:
        problem = self.problem
        if not self._first("screening"):
            return ""
        found = screened(self.data, problem.centre, problem.misfit.tame)
        self.dead = found.dead
        if not found.count:
            return ""
        anew = problem_of(_turned(found.data, self.turn), self._options, found.checked or None)
        # Beside an apparatus's errors fewer values are wild, and the rest would pass for noise.
        noise = anew.noise if problem.noise.apparatus is None else problem.noise
        self.problem = replace(anew, noise=noise, misfit=replace(problem.misfit, robust=True))
        return f"{counted(found.count, 'value')} can be no obstacle's field."

    def _test_laws(self, iterate: Iterate) -> str:
        if not self._first("laws") or self.laws.lossless:
            return ""
        # A few wild values break either law.
        wild_values = self._screen() if self.laws.broken else ""
        if self.laws.lossless:
            return wild_values
        self.conventions = vouched_for(self.problem, self.laws, self._options)
        if self.conventions:
            return _MISREAD
        turn, laws = self._turn_receivers(), self.laws
        # After a turn, a laboratory's other faults may hide from reciprocity, but not the series.
        smooth_errors = turn and laws.left_over > 1.4 * self.problem.noise.levels[0]
        if laws.asymmetry <= IMPERFECT and (laws.asymmetry or smooth_errors):
            remarks = [turn, self._allow_for_apparatus(), self._screen()]
        elif laws.surplus and not laws.asymmetry:
            # No obstacle sends out more than it gets, so there is a gain, or a convention.
            gains = self._adopt(self._with_gains(laws.gains()))
            remarks = [wild_values, turn, self.doubt() or gains]
        else:
            remarks = [wild_values, turn, self._try_gains(iterate)]
        return _MISREAD if self.conventions else " ".join(filter(None, remarks))

    def _turn_receivers(self) -> str:
        if not (turn := self.laws.turn()):
            return ""
        self.turn, self.problem = turn, replace(self.problem, data=_turned(self.problem.data, turn))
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
        self._made.discard("screening")
        tame = max(1.0, _PEAKS * root_mean_square(errors))
        self.problem = replace(
            problem,
            data=_turned(self.data, self.turn),
            noise=replace(problem.noise, apparatus=np.minimum(_UNSEEN * errors, MOST_LEFT)),
            misfit=DataMisfit(
                fits_gains=True, expected_gains=gains, tame=tame, backgrounds=backgrounds
            ),
        )
        return "The data contradict themselves, so the apparatus is imperfect."

    def _try_gains(self, iterate: Iterate) -> str:
        """With one body. A wall that absorbs looks like a gain, and is the simpler cause."""
        problem, options, other = self.problem, self._options, self._with_gains({})
        small = problem.size(iterate.scene, iterate.subproblem.indices[0]) <= LOW_SIZE
        if not (small and self._may_have_gains and succeeds(quick_fit(other, options.material))):
            return ""
        materials = [options.material] + [MATERIALS["impedance"]] * (options.stated is None)
        needless = any(succeeds(quick_fit(problem, each)) for each in materials)
        return "" if needless else self._adopt(other)

    def _free_slight_gains(self, iterate: Iterate) -> str:
        """An outline can take up a slight gain at one frequency, but not at all together."""
        subproblem, problem = iterate.subproblem, self.problem
        together = set(subproblem.indices) >= set(judged_indices(problem))
        if problem.misfit.fits_gains or not together or subproblem.noise > _NOISY:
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

    @property
    def _may_have_gains(self) -> bool:
        return not self.laws.lossless and self.problem.noise.levels[0] <= _NOISY

    def _unit_gains(self) -> dict[float, complex]:
        return dict.fromkeys(self.data.wavenumbers.tolist(), 1)

    def _with_gains(self, expected: dict[float, complex]) -> Problem:
        misfit = replace(self.problem.misfit, fits_gains=True, expected_gains=expected)
        return replace(self.problem, misfit=misfit)

    def _adopt(self, with_gains: Problem) -> str:
        self.problem = with_gains
        return "Each frequency seems to carry an unknown gain."


def _turned(data: Measurements, turn: float) -> Measurements:
    if not turn:
        return data
    moved = (replace(each, receivers=turned(each.receivers, turn)) for each in data)
    return Measurements(moved, notes=data.notes)
