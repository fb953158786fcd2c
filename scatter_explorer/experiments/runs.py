"""A run, with all that is needed to show it again."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import PureWindowsPath
from typing import NamedTuple

import numpy as np

from .._support.errors import InputError
from ..data.measurements import Measurements
from ..geometry.curve import Curve
from ..inverse.records import Result, Step
from ..scene.scene import Scene, as_scene
from .experiment import SETTINGS, Experiment

# A mystery's shape may be drawn from its seed.
_BETRAYING = ("shape", "gap", "seed", "points")
# These are part of the answer too, unless the inversion is told them.
_MATERIAL = ("boundary", "impedance", "index", "absorption", "density")


class Leg(NamedTuple):
    """Settings that were changed in mid-run, and the index of the last step made with them."""

    experiment: Experiment
    last: int


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Recording:
    """What a `Run` holds. Files and pictures are made from this, and `Run` offers them."""

    data: Measurements
    steps: tuple[Step, ...]
    #: The settings of the newest steps.
    experiment: Experiment = field(default_factory=Experiment)
    #: The true shape, where it is known and may be shown.
    truth: Curve | Scene | None = None
    #: Whether `experiment.simulate()` made the data.
    simulated: bool = False
    #: An unrevealed mystery. Its shape is dropped here, so that nothing made from the run has it.
    hidden: bool = False
    #: The name of the file that the data came from.
    name: str = ""
    earlier: tuple[Leg, ...] = ()
    #: The place in `steps` of the one on screen.
    cursor: int = field(default=-1, metadata={"stored": False})

    def __post_init__(self) -> None:
        for name, kind in (("data", Measurements), ("experiment", Experiment), ("name", str)):
            if not isinstance(value := getattr(self, name), kind):
                raise InputError(f"{name} must be {kind.__name__}, not {type(value).__name__}.")
        if not isinstance(self.truth, Curve | Scene | None):
            raise InputError(f"truth must be a Curve or a Scene, not {type(self.truth).__name__}.")
        try:
            steps = tuple(self.steps)
        except TypeError:
            steps = (self.steps,)  # type: ignore[assignment]
        if not all(isinstance(each, Step) for each in steps):
            raise InputError("steps must be a list of Step records, such as result.steps.")
        _require_coherent(steps, self.data, [last for _, last in self.earlier])
        conceal = _concealed if self.hidden else lambda experiment: experiment
        legs = tuple(Leg(conceal(experiment), last) for experiment, last in self.earlier)
        object.__setattr__(self, "steps", steps)
        object.__setattr__(self, "earlier", legs)
        object.__setattr__(self, "experiment", conceal(self.experiment))
        if self.hidden:
            object.__setattr__(self, "truth", None)
            object.__setattr__(self, "name", "")
            object.__setattr__(self, "data", Measurements(self.data))

    def __repr__(self) -> str:
        return f"<Run of {len(self.steps)} records, {'' if self.result else 'not '}finished>"

    @property
    def result(self) -> Result | None:
        """The result, once the run has reached its last step."""
        return Result.of(self.steps) if self.steps and self.steps[-1].verdict else None

    @property
    def can_be_simulated(self) -> bool:
        """Whether the settings that the run still holds make its data."""
        return self.simulated and not self.hidden

    def require_steps(self) -> tuple[Step, ...]:
        if not self.steps:
            raise InputError("There is no curve yet; wait for the first one, or press Step.")
        return self.steps

    def up_to_cursor(self) -> tuple[Step, ...]:
        """The steps as far as the one on screen, which is not the last after a rewind."""
        return self.require_steps()[: self.cursor + 1 or None]

    def truth_beside(self, curve: Curve | Scene) -> Curve | Scene | None:
        """The true shape, moved on to `curve` if the data cannot tell its position."""
        placed = placed_truth(self.truth, as_scene(curve), self.data)
        return placed.curve if placed and isinstance(self.truth, Curve) else placed

    def file_name(self, ending: str) -> str:
        """A name such as "kite-data.csv" that is safe on any system and in any shell."""
        if self.hidden:
            stem = "mystery"
        elif self.simulated:
            stem = self.experiment.shape if isinstance(self.experiment.shape, str) else "obstacle"
        else:
            stem = PureWindowsPath(self.name).stem.removesuffix("-data")
        stem = re.sub(r"\W+", "-", stem)[:50].strip("-")
        return f"{stem or 'obstacle'}-{ending}"


def _require_coherent(steps: tuple[Step, ...], data: Measurements, lasts: list[int]) -> None:
    """Refuse steps that could not be shown with these data."""
    if any(second.index != first.index + 1 for first, second in pairwise(steps)):
        raise InputError("The steps are not numbered one after another.")
    if any(first > second for first, second in pairwise([0, *lasts])):
        raise InputError("The changes of settings are out of order.")
    for step in steps:
        sizes = (step.index, step.frequency, step.iteration, step.bandlimit, step.damping)
        levels = (step.residual, step.residual_before, step.noise)
        if any(each < 0 for each in sizes + levels) or not all(k > 0 for k in step.wavenumbers):
            raise InputError(f"Step {step.index} has a number that is out of its range.")
        spreads = step.uncertainties or ()
        reals = (step.singular_values, *spreads)
        if any(each.ndim != 1 or np.iscomplexobj(each) for each in reals):
            raise InputError(f"Step {step.index} has an array of the wrong kind.")
        if not step.wavenumbers or step.update.shape != step.origin.points.shape:
            raise InputError(f"Step {step.index} lacks its wavenumbers or its update.")
        matching = list(map(len, spreads)) == list(map(len, step.scene.curves))
        if (step.verdict or spreads) and not matching:
            raise InputError(f"Step {step.index} lacks the uncertainty of its curve.")
        if step.frequency >= len(data) or step.predicted.shape != data[step.frequency].values.shape:
            raise InputError(f"Step {step.index} was not made from these data.")


def _concealed(experiment: Experiment) -> Experiment:
    if (
        experiment.assumed == "same"
        and experiment.options()["boundary"] != experiment.true_boundary
    ):
        # The materials were the scene's own, and go with it.
        experiment = experiment.changed(assumed="auto")
    names = _BETRAYING + _MATERIAL * (experiment.assumed != "same")
    return experiment.changed(**{name: SETTINGS[name]["default"] for name in names})


def placed_truth(
    truth: Curve | Scene | None, found: Scene, data: Measurements | None
) -> Scene | None:
    """The true scene, moved on to the one found if the data cannot tell its position."""
    if truth is None:
        return None
    scene = as_scene(truth)
    return scene if data is None or data.fixes_position else scene.moved_onto(found)


def evenly(count: int, most: int) -> list[int]:
    """The places of all steps, or of an even selection that has the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def changed_settings(experiment: Experiment) -> dict[str, object]:
    """The settings that differ from their defaults."""
    values = {name: getattr(experiment, name) for name in SETTINGS}
    return {name: value for name, value in values.items() if value != SETTINGS[name]["default"]}
