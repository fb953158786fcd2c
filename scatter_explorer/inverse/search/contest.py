"""The state of a search: the best scene so far, and the effort that is left."""

from collections import Counter
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...scene.material import Material
from ..continuation import explore, joint_fit, relax
from ..discrepancy import explains, hides_walls, mistuned
from ..gauss_newton import Move, Moves
from ..iterate import Iterate
from ..schedule import JOINT_FIT, SEARCH, iterate_on, judged_indices, ladder, spread
from .cloud.levels import clouds
from .selection import NEARLY, PLAIN, cost, jump, revised, settled

#: Without making headway, a search may spend this many times the effort of an ordinary run.
BUDGET = 15

Attempt = Generator[Move, None, None]


class Contest:
    """Scenes compete once they have been fitted to the whole range of frequencies."""

    def __init__(self, first: Iterate, stated: Material | None) -> None:
        self.problem, self.stated = first.problem, stated
        self.clouds = clouds(first.problem, first.scene, stated)
        #: Until a scene is `entered`, this is the start.
        self.best, self.entered, self.won = first, False, False
        #: How many clouds in a row have led to scenes that explain nothing.
        self.blanks = 0
        #: For each count of bodies, how often their cavities have been dug.
        self.dug: Counter[int] = Counter()
        self.problem.effort.allow(np.inf, np.inf)

    @property
    def open(self) -> bool:
        return not self.won and not self.problem.effort.exhausted

    def begin(self) -> None:
        """Set the budget, once. A run that needs no search does not pay for the data's image."""
        if self.problem.effort.limit == np.inf:
            self.renew()

    def renew(self) -> None:
        """A cloud that shows promise earns the whole budget again."""
        problem = self.problem
        wavelengths = problem.support.length * problem.data[-1].wavenumber / (2 * np.pi)
        problem.effort.allow(self._budget, max(250, 8 * wavelengths))

    def extend(self, share: float) -> None:
        """Add this share of the budget to what is left."""
        self.problem.effort.limit += share * self._budget

    @property
    def _budget(self) -> float:
        # An ordinary run solves three times at each frequency, and forty in the joint fit.
        return BUDGET * (3 * min(len(self.problem.data), 30) + 40)

    def ahead_of(self, iterate: Iterate) -> bool:
        """Whether a scene on its way up has already lost."""
        lags = iterate.residual > self.best.residual
        return self.entered and lags and not settled(iterate, PLAIN)

    def develop(
        self, iterate: Iterate, *, patient: bool = True
    ) -> Generator[Move, None, Iterate | None]:
        """Continuation to the top, with revisions whenever a plain misfit reaches a new height.

        Unless it is `patient`, it returns the iterate at the first misfit that they do not mend.
        """
        problem, tolerated = self.problem, iterate.residual
        for top in ladder(problem, iterate.subproblem.indices[-1], 1.3):
            indices = spread(problem, top, 2, 0.65)
            iterate = yield from explore(
                iterate_on(problem, indices, iterate.scene, regularization=SEARCH)
            )
            if not settled(iterate, PLAIN) and iterate.residual > 1.25 * tolerated:
                iterate = yield from revised(iterate, self.stated, above=PLAIN)
                tolerated = iterate.residual
                if not patient and not settled(iterate, PLAIN):
                    return iterate
            if self.ahead_of(iterate):
                return None
        # Parts that nearly touch would make the joint fit very dear.
        yield from self.enter((yield from revised(iterate, self.stated, above=np.inf)))
        return None

    def enter(self, iterate: Iterate) -> Moves:
        """Fit the whole range, drop what is not needed, and compete."""
        if not _needs_every_frequency(iterate):
            iterate = yield from joint_fit(iterate)
            # One opaque body that misfits plainly is past slight revisions; glass may hide a core.
            scene = iterate.scene
            if settled(iterate, PLAIN) or len(scene) > 1 or scene[0].material.medium:
                tidied = yield from revised(iterate, self.stated, final=True)
                iterate = iterate if tidied is iterate else (yield from joint_fit(tidied))
        if _needs_every_frequency(iterate):
            problem = self.problem
            indices = tuple(
                sorted({*judged_indices(problem), *spread(problem, problem.last, 20, 0.2)})
            )
            start = iterate_on(problem, indices, iterate.scene, regularization=JOINT_FIT)
            iterate = yield from relax(start, "polishing", steps=20)
        yield from self.offer(iterate)
        return iterate

    def offer(self, iterate: Iterate) -> Attempt:
        """A scene that fits beats one that does not. A later loser near the noise is made known."""
        fits, loser = _fits(iterate), iterate
        if not self.entered or (not fits, cost(iterate)) < (not self.won, cost(self.best)):
            self.best, loser = iterate, self.best
        if self.won and explains(loser, loser.subproblem.floor):
            yield replace(jump(self.best, "", "keeping the best"), rivals=(loser.scene,))
        self.entered, self.won = True, self.won or fits


def _needs_every_frequency(iterate: Iterate) -> bool:
    """A wrong cavity can be tuned to a few frequencies, but seldom to those between them."""
    several = len(iterate.subproblem.indices) > 3 or len(iterate.problem.data) <= 3
    return several and settled(iterate, NEARLY) and hides_walls(iterate.scene)


def _fits(iterate: Iterate) -> bool:
    return explains(iterate, iterate.subproblem.floor) and not mistuned(iterate)
