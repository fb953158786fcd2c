"""What the player hands to the views: one immutable picture of the run."""

from dataclasses import dataclass

from ...data.measurements import Measurements
from ...experiments.experiment import ALSO_FOR_FILES, SETTINGS, Experiment
from ...geometry.curve import Curve
from ...geometry.distances import moved_onto
from ...inverse.records import Step


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """The problem being solved."""

    experiment: Experiment
    #: None until they have been simulated.
    data: Measurements | None = None
    simulated: bool = True
    truth: Curve | None = None
    #: A mystery that has not been revealed.
    hidden: bool = False
    #: The file that the data came from.
    name: str = ""

    def uses(self, setting: str) -> bool:
        """Whether the setting has any effect here."""
        return self.simulated or not SETTINGS[setting]["data"] or setting in ALSO_FOR_FILES

    def public(self) -> "Problem":
        """The problem as views may know it. A mystery's shape never reaches the browser."""
        if not self.hidden:
            return self
        experiment = self.experiment.changed(shape=SETTINGS["shape"]["default"])
        return Problem(experiment=experiment, data=self.data, hidden=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    problem: Problem
    #: Every step shown so far, and the place among them of the one on screen.
    steps: tuple[Step, ...]
    cursor: int
    #: The shape error of each step; empty without a true shape.
    errors: tuple[float, ...]
    #: "busy", "ready", "playing", "paused", "finished" or "failed".
    state: str
    #: What keeps the player from showing a step, as a sentence.
    activity: str = ""

    @property
    def step(self) -> Step | None:
        return self.steps[self.cursor] if self.steps else None

    @property
    def rewound(self) -> bool:
        return self.cursor < len(self.steps) - 1

    @property
    def truth(self) -> Curve | None:
        """The true shape, moved onto the outline where the data cannot tell its position."""
        truth, data = self.problem.truth, self.problem.data
        if truth is None or data is None or self.step is None or data.fixes_position:
            return truth
        return moved_onto(truth, self.step.curve)
