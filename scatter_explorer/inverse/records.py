"""What a run reports: one immutable record for each Newton step, and the result."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import cached_property

import numpy as np

from .._support.arrays import Array
from .._support.deferred import deferred
from ..geometry.curve import Curve
from ..scene.material import Material
from ..scene.scene import Body, Scene


class Stop(StrEnum):
    """Why Newton's method left a frequency. Each value completes "Stopped because …"."""

    NOISE = "the residual reached the noise level"
    TOLERANCE = "the residual met its tolerance"
    STALLED = "the residual stopped falling"
    SMALL_UPDATE = "the update became negligible"
    REJECTED = "no trial curve was acceptable"
    STEP_LIMIT = "the limit on steps was reached"


@dataclass(frozen=True, eq=False)
class Trial:
    """A curve that was tried and rejected; `reason` completes "Rejected because …"."""

    curve: Curve
    reason: str


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """What the data told of the apparatus. For most data it is empty."""

    #: The factor from the model's field to the measured values, at each frequency.
    gains: tuple[complex, ...] = ()
    #: Their formula, if they have a simple one.
    law: str = ""
    #: The angle in radians by which the receivers stand further counter-clockwise than stated.
    turn: float = 0.0
    #: The size of a background that turns with the source, relative to the data.
    background: float = 0.0
    #: For each value that was not used, its frequency, source and receiver by their indices.
    set_aside: tuple[tuple[int, int, int], ...] = ()
    #: The same for people. Whole sentences.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Fix:
    """The advice of a verdict, in a form that a program can follow."""

    #: A few words for a button.
    label: str
    #: The options of `read_data` to switch over, and the settings of an `Experiment` to change.
    conventions: tuple[str, ...] = ()
    settings: dict[str, str | float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Whether the outline explains the data to their noise, judged from the data alone."""

    fits: bool
    #: It does not fit, but it explains most of the data and the rest looks like model error.
    approximate: bool = False
    #: The relative residual and noise level, as root mean squares over the frequencies judged.
    residual: float
    noise: float
    #: For a misfit: its likely cause, and what to try. Whole sentences.
    cause: str = ""
    advice: str = ""
    fix: Fix | None = None
    #: What the data cannot tell, even where they are fitted. Whole sentences.
    caveats: tuple[str, ...] = ()
    calibration: Calibration = Calibration()
    #: Other scenes that explain the data as well, and differ from the result.
    rivals: tuple[Scene, ...] = field(default=(), compare=False)

    @property
    def outcome(self) -> str:
        """One of "fits", "approximate" and "failed"."""
        return "fits" if self.fits else "approximate" if self.approximate else "failed"

    def __str__(self) -> str:
        figures = f"(residual {self.residual:.1%}, noise {self.noise:.1%})"
        finding = {
            "fits": f"The outline fits the data to their noise {figures}.",
            "approximate": "The outline explains most of the data, but does not fit them to their "
            f"noise {figures}.",
            "failed": f"The outline does not fit the data {figures}, and means nothing.",
        }[self.outcome]
        parts = [finding, self.cause, self.advice, *self.calibration.notes, *self.caveats]
        return " ".join(filter(None, parts))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Found:
    """Bodies, in order of falling area."""

    #: The largest body's outline, and its material as recovered so far.
    curve: Curve
    boundary: Material
    #: The smaller bodies. With the verdict, they get their uncertainties, and all bodies the
    #: covariances of their materials' unknowns.
    others: tuple[Body, ...] = ()
    other_uncertainties: tuple[Array, ...] = ()
    covariances: tuple[Array, ...] = ()

    @cached_property
    def scene(self) -> Scene:
        """All the bodies."""
        return Scene([Body(self.curve, self.boundary), *self.others])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Step(_Found):
    """The state after one Newton step. The first record of a run is its starting curve."""

    #: The place in the run, from 0.
    index: int
    #: What the run is doing, in a few words: "starting", "climbing", or a way of trying again.
    stage: str
    #: A sentence on what is being tried, or on why a body came or went. Mostly empty.
    remark: str = ""
    #: The wavenumbers fitted together. The highest, `wavenumber`, is `data[frequency]`.
    wavenumbers: tuple[float, ...]
    frequency: int
    #: Newton steps taken on these wavenumbers, this one included.
    iteration: int
    #: The highest mode of the update.
    bandlimit: int
    #: The fraction of the update that was applied, ρλˡ; 0 if the curve stayed.
    damping: float
    #: ‖measured − predicted‖/‖measured‖ after the step and before it, and the noise's share.
    residual: float
    residual_before: float
    noise: float
    #: The curve's complex field at `wavenumber`, shaped like `data[frequency].values`.
    predicted: Array
    #: The largest body's curve before the step, and the displacement x + iy at its points.
    origin: Curve
    update: Array
    rejected: tuple[Trial, ...] = ()
    #: Of the Jacobian on the modes up to the bandlimit, falling; empty if none was formed.
    singular_values: Array = deferred()  # noqa: RUF009
    #: Set on the last step at these wavenumbers.
    stopped: Stop | None = None
    #: Set on the last step of the run only: the verdict, and one standard deviation of the
    #: outline along its normal at each point of `curve`.
    verdict: Verdict | None = None
    uncertainty: Array | None = None

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Step {self.index}: k = {self.wavenumber:g}, residual {self.residual:.3g}>"

    @property
    def wavenumber(self) -> float:
        return self.wavenumbers[-1]

    @property
    def uncertainties(self) -> tuple[Array, ...] | None:
        """The `uncertainty` of each body of the scene."""
        return None if self.uncertainty is None else (self.uncertainty, *self.other_uncertainties)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(_Found):
    """A finished run."""

    verdict: Verdict
    #: One standard deviation of the outline along its normal, at each point of `curve`.
    uncertainty: Array
    steps: tuple[Step, ...]

    @classmethod
    def of(cls, steps: "list[Step] | tuple[Step, ...]") -> "Result":
        """The result of all the steps of a run."""
        last = steps[-1]
        if last.verdict is None or last.uncertainty is None:
            raise ValueError("The run has not reached its last step.")
        return cls(
            **{each.name: getattr(last, each.name) for each in fields(_Found)},
            verdict=last.verdict,
            uncertainty=last.uncertainty,
            steps=tuple(steps),
        )

    @property
    def uncertainties(self) -> tuple[Array, ...]:
        """The `uncertainty` of each body of the scene."""
        return (self.uncertainty, *self.other_uncertainties)

    def __repr__(self) -> str:
        return f"<Result after {len(self.steps) - 1} steps. {self.verdict}>"
