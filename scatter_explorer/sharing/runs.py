"""A run, with all that is needed to show it again."""

from dataclasses import dataclass, field
from os import PathLike
from typing import NamedTuple

from ..data.measurements import Measurements
from ..errors import InputError
from ..experiment import SETTINGS, Experiment
from ..geometry.curve import Curve
from ..inverse.records import Result, Step

# A mystery's shape may be drawn from its seed.
_BETRAYING = ("shape", "seed", "points")


class Leg(NamedTuple):
    """Settings that were changed in mid-run, and the index of the last step made with them."""

    experiment: Experiment
    last: int


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Run:
    """Measurements, and the steps of their inversion so far."""

    data: Measurements
    steps: tuple[Step, ...]
    #: The settings of the newest steps.
    experiment: Experiment = field(default_factory=Experiment)
    #: The true shape, where it is known and may be shown.
    truth: Curve | None = None
    #: Whether `experiment.simulate()` made the data.
    simulated: bool = False
    #: An unrevealed mystery. Its shape is dropped here, so that nothing made from the run has it.
    hidden: bool = False
    #: The name of the file that the data came from.
    name: str = ""
    earlier: tuple[Leg, ...] = ()

    def __post_init__(self) -> None:
        for name, kind in (("data", Measurements), ("experiment", Experiment), ("name", str)):
            if not isinstance(value := getattr(self, name), kind):
                raise InputError(f"{name} must be {kind.__name__}, not {type(value).__name__}.")
        if not isinstance(self.truth, Curve | None):
            raise InputError(f"truth must be a Curve, not {type(self.truth).__name__}.")
        try:
            steps = tuple(self.steps)
        except TypeError:
            steps = (self.steps,)  # type: ignore[assignment]
        if not all(isinstance(each, Step) for each in steps):
            raise InputError("steps must be a list of Step records, such as result.steps.")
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

    def save(self, path: str | PathLike[str]) -> None:
        """Write a run file, which the explorer opens with its timeline."""
        from .run_file import write_run

        write_run(path, self)

    @staticmethod
    def load(path: str | PathLike[str]) -> "Run":
        """Read a run file."""
        from .run_file import read_run

        return read_run(path)


def _concealed(experiment: Experiment) -> Experiment:
    return experiment.changed(**{name: SETTINGS[name]["default"] for name in _BETRAYING})


def changed_settings(experiment: Experiment) -> dict[str, object]:
    """The settings that differ from their defaults."""
    values = {name: getattr(experiment, name) for name in SETTINGS}
    return {name: value for name, value in values.items() if value != SETTINGS[name]["default"]}
