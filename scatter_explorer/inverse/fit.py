"""How well one curve explains the data at some frequencies, and how that changes with the curve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from .._support import limits
from .._support.arrays import Array
from ..data.measurements import Frequency, Measurements
from ..forward.resolution import FEWEST_POINTS, points_wanted, wavelengths_round
from ..forward.solution import Discretization, Solution
from ..geometry import fourier
from ..geometry.curve import Curve
from ..scene.material import Material
from ..scene.scene import as_scene
from .noise import Noise
from .options import Options

# Entries of the largest block of a Jacobian that is held at once.
_BLOCK = 2**22


@dataclass(frozen=True, eq=False)
class Problem:
    """What stays the same through a run."""

    data: Measurements
    noise: Noise
    options: Options
    #: Where the waves focus when they are sent back.
    focus: complex

    @property
    def last(self) -> int:
        """The place of the highest frequency."""
        return len(self.data) - 1

    def size(self, curve: Curve, place: int) -> float:
        """The wavelengths round the curve at one of the frequencies."""
        return wavelengths_round(curve, self.data[place].wavenumber)

    @cached_property
    def _positions(self) -> Array:
        return np.unique(np.concatenate([each.positions for each in self.data]))

    def objection(self, curve: Curve) -> str | None:
        """Why the curve cannot be the obstacle, if it cannot."""
        if not curve.is_simple():
            return "it crosses itself"
        if self.data[-1].wavenumber * curve.perimeter > 2 * np.pi * limits.WAVELENGTHS:
            return (
                f"at k = {self.data[-1].wavenumber:g} it is past the limit of {limits.WAVELENGTHS} "
                "wavelengths round; k is 2π/wavelength, not a frequency in Hz"
            )
        if len(z := self._positions):
            obstacle = shapely.Polygon(curve.ring(len(curve)))
            if shapely.intersects_xy(obstacle, z.real, z.imag).any():
                return "it swallows a source or a receiver"
        return None


@dataclass(frozen=True, eq=False)
class Task:
    """Frequencies to fit together, by their rising places in the data."""

    problem: Problem
    places: tuple[int, ...]
    #: The highest mode of an update, and the highest that the curve's filter leaves untouched.
    bandlimit: int
    passband: int
    #: The relative accuracy of the forward solver.
    accuracy: float
    #: A relative residual that is small enough for now, even if the noise is smaller.
    floor: float = 0.0
    #: The weight α of the bending energy, in units of χ².
    bending: float = 0.0

    @property
    def frequencies(self) -> list[Frequency]:
        return [self.problem.data[place] for place in self.places]

    @property
    def wavenumber(self) -> float:
        return self.frequencies[-1].wavenumber

    @property
    def noises(self) -> Array:
        return self.problem.noise.levels[list(self.places)]

    @property
    def noise(self) -> float:
        return root_mean_square(self.noises)

    @property
    def samples(self) -> int:
        """Points enough for a filtered curve."""
        return fourier.fast_size(3 * (self.passband + self.problem.options.roll_off))

    def most_points(self, curve: Curve) -> float:
        """A curve about to pinch wants ever more points; this bounds the cost of a step."""
        usual = max(self.samples, 4 * wavelengths_round(curve, self.wavenumber))
        return usual * max(2, -0.6 * np.log10(self.accuracy))


class Fit:
    """The fields of a curve, which must be sampled by arclength, against a task's data."""

    def __init__(self, task: Task, curve: Curve, boundary: Material) -> None:
        self.task, self.curve, self.boundary = task, curve, boundary
        self._solutions = [self._solve(each.wavenumber) for each in task.frequencies]
        pairs = zip(task.frequencies, self._solutions, strict=True)
        self.fields = [solution.field(each.sources, each.receivers) for each, solution in pairs]
        self.misfits = list(map(Frequency.misfit, task.frequencies, self.fields))
        #: ‖measured − predicted‖/‖measured‖, and the number of real values, at each frequency.
        self.residuals = np.array([np.linalg.norm(each) for each in self.misfits])
        self.counts = np.array([len(each) for each in self.misfits])
        self.residual = root_mean_square(self.residuals)

    @property
    def score(self) -> float:
        """The residuals' geometric mean: the likelihood, if each frequency has its own error."""
        return float(np.exp(np.log(np.maximum(self.residuals, self.task.accuracy)).mean()))

    @property
    def misfits_plainly(self) -> bool:
        """Whether most of the residual is the model's error, and not noise."""
        return self.residual > 2 * max(self.task.noise, self.task.floor)

    def _solve(self, wavenumber: float) -> Solution:
        task, options = self.task, self.task.problem.options
        points = options.points
        if callable(points):
            points = max(FEWEST_POINTS, points(wavenumber, self.curve))
        elif points is None:
            wanted = points_wanted(self.curve, wavenumber, task.accuracy)
            wanted = min(wanted, task.most_points(self.curve))
            # The Jacobian integrates the update's modes against the product of two waves.
            waves = 2 * wavelengths_round(self.curve, wavenumber)
            points = fourier.fast_size(max(wanted, task.bandlimit + max(task.bandlimit + 2, waves)))
        how = Discretization(tolerance=task.accuracy, solver=options.solver, points=points)
        return Solution(as_scene(self.curve, self.boundary), wavenumber, how)

    @cached_property
    def _equations(self) -> list[tuple[Array, Array]]:
        """JᵀJ and Jᵀr at each frequency, with J the Jacobian and r the misfit."""
        return [self._normal_equations(i) for i in range(len(self.fields))]

    def _normal_equations(self, i: int) -> tuple[Array, Array]:
        frequency, bandlimit = self.task.frequencies[i], self.task.bandlimit
        count, receivers = frequency.values.shape
        stride = max(1, _BLOCK // (receivers * (2 * bandlimit + 1)))
        unknowns = 2 * bandlimit + 1 + len(self.boundary.unknown_scales())
        gram, slope, done = np.zeros((unknowns, unknowns)), np.zeros(unknowns), 0
        for first in range(0, count, stride):
            some = slice(first, first + stride)
            sources = frequency.sources.some(some) if stride < count else frequency.sources
            changes = self._solutions[i].derivative(sources, frequency.receivers, [bandlimit])
            rows = frequency.linearized(self.fields[i], changes, some).astype(float)
            gram += rows @ rows.T
            slope += rows @ self.misfits[i][done : done + rows.shape[1]]
            done += rows.shape[1]
        return gram, slope

    def weighted_equations(self, weights: Array) -> tuple[Array, Array]:
        """JᵀWJ and JᵀWr, with one weight for each frequency.

        The unknowns are the coefficients of the normal displacement in `fourier.real_basis`,
        followed by the boundary condition's own.
        """
        grams, slopes = zip(*self._equations, strict=True)
        return np.tensordot(weights, grams, axes=1), np.tensordot(weights, slopes, axes=1)

    @property
    def singular_values(self) -> Array:
        """Of the Jacobian of the relative misfit with respect to the shape, falling."""
        modes = 2 * self.task.bandlimit + 1
        gram = np.mean([each[:modes, :modes] for each, _ in self._equations], axis=0)
        return np.sqrt(np.maximum(np.linalg.eigvalsh(gram)[::-1], 0))


def root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
