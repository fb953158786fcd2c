"""What each of the user's choices does to the problem that the player solves."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...experiments.experiment import Experiment
from ...geometry.curve import Curve
from ...scene.scene import Scene
from .frames import Frame, Problem
from .mystery import random_like
from .player import Player
from .resolving import resolving, settings_for

if TYPE_CHECKING:
    from .drawing import Drawing


class Steering:
    """Its methods are called under the player's lock."""

    def __init__(
        self, player: Player, report: Callable[[str], None], quicken: Callable[[], str]
    ) -> None:
        self._player, self._report, self._quicken = player, report, quicken
        #: "drawing" beside the run, "following" each change to its end, or "".
        self.mode = ""

    def pad(self, frame: Frame) -> str:
        """What the pad is out for with this frame. Play puts it away, and a mystery has none."""
        if self.mode == "drawing" and frame.state == "playing":
            self.mode = ""
        return "" if self.mode == "following" and not frame.problem.truth else self.mode

    def toggle(self, mode: str) -> None:
        player = self._player
        if mode == "drawing":
            player.pause()
        self.mode = "" if mode == self.mode else mode
        if self.mode == "following" and player.frame.state != "finished":
            self.load(player.problem)

    def load(self, problem: Problem, *, nearby: bool = False, play: bool = False) -> None:
        """`nearby` says that the user has only dragged something."""
        if self.mode == "following" and problem.simulated:
            self._player.follow(problem, nearby=nearby)
            return
        self.mode = ""
        self._player.load(problem)
        if play:
            self._player.play()

    def change(self, settings: dict[str, Any], *, nearby: bool = False) -> None:
        """Other data start the run again; other rules take it on from the step on screen."""
        problem = self._player.problem
        if "shape" in settings:
            self.load(Problem.of(problem.experiment.changed(**settings, gap="auto")))
            return
        if "boundary" in settings and not problem.simulated:
            settings = {**settings, "assumed": "same"}
        experiment = problem.experiment.changed(**settings)
        if experiment == problem.experiment:
            return
        new = problem.under(experiment)
        if new.data is None or "start" in settings or self.mode == "following":
            self.load(new, nearby=nearby)
        else:
            self._player.adjust(experiment)
            if place := self._player.frame.cursor:
                self._report(f"The run goes on from step {place} with the new setting.")

    def use(self, purpose: str, shape: Curve | Scene) -> None:
        """Take an uploaded outline as the "shape" or as the "start"."""
        self.change({purpose: shape})

    def use_drawing(self, purpose: str, drawn: "Drawing") -> None:
        """As the "shape", a "mystery" or the "start"; a "drag" is a shape barely changed."""
        assert drawn.scene is not None
        settings, old = settings_for(drawn.scene), self._player.problem
        if purpose == "start":
            self.load(old.under(old.experiment.changed(start=settings["shape"])))
            return
        experiment, said = old.experiment.changed(**settings), ""
        if purpose != "drag":
            experiment, said = resolving(experiment)
        problem = Problem.of(experiment, hidden=purpose == "mystery")
        self.load(replace(problem, holes=drawn.holes), nearby=purpose == "drag")
        if said:
            self._report(f"{said} {self._quicken()}".rstrip())

    def toggle_mystery(self) -> None:
        problem = self._player.problem
        if problem.hidden:
            self._player.reveal()
        else:
            self.load(mystery_like(problem.experiment))


def mystery_like(experiment: Experiment) -> Problem:
    shape = random_like(experiment.scene, np.random.default_rng())
    return Problem.of(experiment.changed(shape=shape, gap="auto"), hidden=True)
