"""What the player hands to the views: one immutable picture of the run."""

from dataclasses import dataclass, replace

from ...data.measurements import Measurements
from ...experiments.experiment import ALSO_FOR_FILES, SETTINGS, Experiment
from ...experiments.runs import placed_truth
from ...geometry.curve import Curve
from ...inverse.records import Step
from ...scene.materials import MATERIALS
from ...scene.scene import Scene


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """The problem being solved."""

    experiment: Experiment
    #: None until they have been simulated.
    data: Measurements | None = None
    simulated: bool = True
    #: Whether measurements were added to those of the experiment.
    extended: bool = False
    truth: Scene | None = None
    #: Hollows in a drawing, which were filled because no wave reaches them.
    holes: tuple[Curve, ...] = ()
    #: A mystery that has not been revealed.
    hidden: bool = False
    #: The file that the data came from.
    name: str = ""

    @classmethod
    def of(cls, experiment: Experiment, *, hidden: bool = False) -> "Problem":
        return cls(experiment=experiment, truth=experiment.scene, hidden=hidden)

    @classmethod
    def of_file(cls, experiment: Experiment, data: Measurements, name: str = "") -> "Problem":
        """Unless the user has said what the bodies are made of, that is found from the data."""
        if (experiment.boundary, experiment.assumed) == ("soft", "same"):
            experiment = experiment.changed(assumed="auto")
        return cls(experiment=experiment, data=data, simulated=False, name=name)

    def uses(self, setting: str) -> bool:
        """Whether the setting has any effect here."""
        if setting == "gap":
            return self.truth is not None and self.truth.parents.count(None) > 1
        if any(setting in each.quantities() for each in MATERIALS.values()):
            experiment = self.experiment
            gallery = (
                experiment.scene.materials
                if self.truth and isinstance(experiment.shape, str)
                else ()
            )
            return any(
                setting in each.quantities() for each in (experiment.true_boundary, *gallery)
            )
        return self.simulated or not SETTINGS[setting]["data"] or setting in ALSO_FOR_FILES

    @property
    def true_shape(self) -> Curve | Scene | None:
        """The truth as a run keeps it: a bare curve, where the settings tell its material."""
        truth = self.truth
        return (
            truth.curve if truth and truth.materials == (self.experiment.true_boundary,) else truth
        )

    @property
    def repeatable(self) -> bool:
        """Whether the settings alone give these data."""
        return self.simulated and not self.extended

    def under(self, experiment: Experiment) -> "Problem":
        """The same shape or file with other settings. Data that they change are dropped."""
        old = self.experiment
        changed = {name for name in SETTINGS if getattr(experiment, name) != getattr(old, name)}
        if not self.simulated or not any(SETTINGS[name]["data"] for name in changed):
            return replace(self, experiment=experiment)
        holes = () if changed & {"gap", "boundary"} else self.holes
        return replace(Problem.of(experiment, hidden=self.hidden), holes=holes)

    def public(self) -> "Problem":
        """The problem as views may know it. A mystery's shape never reaches the browser."""
        if not self.hidden:
            return self
        experiment = self.experiment.changed(shape=SETTINGS["shape"]["default"], gap="auto")
        return Problem(experiment=experiment, data=self.data, extended=self.extended, hidden=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    problem: Problem
    #: Every step shown so far, and the place among them of the one on screen.
    steps: tuple[Step, ...]
    cursor: int
    #: The shape error of each step; empty without a true shape.
    errors: tuple[float, ...]
    #: "busy", "ready", "playing", "paused", "finished", "failed", or "following" for a draft.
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
    def truth(self) -> Scene | None:
        """The true shape, moved onto the outline where the data cannot tell its position."""
        truth, step = self.problem.truth, self.step
        return placed_truth(truth, step.scene, self.problem.data) if step else truth
