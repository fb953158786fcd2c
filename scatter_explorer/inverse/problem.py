"""The inverse problem, and the subproblems by which it is solved."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from .._support import limits
from .._support.arrays import Array
from ..data.measurements import Frequency, Measurements
from ..forward.resolution import wavelengths_round
from ..geometry import fourier
from ..scene.scene import Scene
from .initial.backpropagation import support
from .misfit import DataMisfit
from .noise import Noise
from .rules import Damping, Rule


@dataclass
class Effort:
    """A count of the forward problems solved. Unlike a clock, it lets a run repeat exactly."""

    solves: float = 0
    limit: float = np.inf
    #: The unknowns of an ordinary solve. Another counts by its matrix's entries, or its bodies.
    usual: float = np.inf

    def spend(self, solves: int, unknowns: int, bodies: int) -> None:
        self.solves += solves * max(bodies, (unknowns / self.usual) ** 2)

    def allow(self, solves: float, usual: float) -> None:
        self.limit, self.usual = self.solves + solves, usual

    @property
    def exhausted(self) -> bool:
        return self.solves >= self.limit


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """What stays the same through a run. See `steps` for the meaning of the user's choices."""

    data: Measurements
    noise: Noise
    #: Where the back-propagated waves focus.
    centre: complex
    misfit: DataMisfit = field(default_factory=DataMisfit)
    effort: Effort = field(default_factory=Effort)

    bandlimit: Rule | None = None
    roll_off: int = 50
    solver: str = "auto"
    points: int | Rule | None = None
    damping: Damping = field(default_factory=Damping)
    max_steps: int = 30
    tolerance: float = 1e-6

    @property
    def last(self) -> int:
        """The index of the highest frequency."""
        return len(self.data) - 1

    def size(self, scene: Scene, index: int) -> float:
        """The wavelengths round the longest curve, at one of the frequencies."""
        return max(wavelengths_round(each, self.data[index].wavenumber) for each in scene.curves)

    @cached_property
    def support(self) -> shapely.Polygon:
        """A region that holds the bodies, by the look of the data."""
        return support(self.data, self.centre)

    @cached_property
    def stations(self) -> Array:
        """Every line source and point receiver."""
        return np.unique(np.concatenate([each.positions for each in self.data]))

    def objection(self, scene: Scene) -> str | None:
        """Why the scene cannot be the obstacle, if it cannot."""
        if reason := scene.objection():
            return "it crosses itself" if len(scene) == 1 else reason
        k = self.data[-1].wavenumber
        if k * sum(each.perimeter for each in scene.curves) > 2 * np.pi * limits.WAVELENGTHS:
            return (
                f"at k = {k:g} it is past the limit of {limits.WAVELENGTHS} wavelengths round; "
                "k is 2π/wavelength, not a frequency in Hz"
            )
        if len(self.stations) and scene.objection(self.stations):
            return "it swallows a source or a receiver"
        return None


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Frequencies to fit together, by their rising indices in the data, and how finely."""

    problem: Problem
    indices: tuple[int, ...]
    #: For each body: the highest mode of an update, and the highest that the filter passes.
    bandlimits: tuple[int, ...]
    passbands: tuple[int, ...]
    #: The relative accuracy of the forward solver.
    accuracy: float
    #: A relative residual that is small enough for now, even if the noise is smaller.
    floor: float = 0.0
    #: The Tikhonov weight α of the bending energy, in units of χ².
    bending: float = 0.0

    @property
    def frequencies(self) -> list[Frequency]:
        return [self.problem.data[index] for index in self.indices]

    @cached_property
    def wavenumber(self) -> float:
        return self.problem.data[self.indices[-1]].wavenumber

    @cached_property
    def noises(self) -> Array:
        return self.problem.noise.levels[list(self.indices)]

    @cached_property
    def noise(self) -> float:
        return root_mean_square(self.noises)

    @cached_property
    def apparatus(self) -> float:
        """The residual that a laboratory's own errors make; 0 if none were seen."""
        errors = self.problem.noise.apparatus
        return 0.0 if errors is None else root_mean_square(errors[list(self.indices)])

    @cached_property
    def samples(self) -> list[int]:
        """For each body, points enough for its filtered curve."""
        return [fourier.fast_size(3 * (each + self.problem.roll_off)) for each in self.passbands]

    def most_points(self, scene: Scene) -> list[float]:
        """A curve about to pinch wants ever more points; this bounds the cost of a step."""
        factor, k = max(2, -0.6 * math.log10(self.accuracy)), self.wavenumber
        pairs = zip(self.samples, scene.curves, strict=True)
        return [factor * max(samples, 4 * wavelengths_round(each, k)) for samples, each in pairs]


def root_mean_square(values: Array) -> float:
    return math.sqrt(np.vdot(values, values) / np.size(values))
