"""One iterate: how well a scene explains a subproblem's data, and the linearization there."""

from functools import cached_property, reduce
from operator import add

import numpy as np

from .._support.arrays import Array
from ..data.measurements import Frequency
from ..forward.resolution import FEWEST_POINTS, counts_wanted, wavelengths_round
from ..forward.solution import Discretization, Solution
from ..geometry import fourier
from ..scene.scene import Scene
from .misfit import Comparison
from .parameters import Parameters
from .problem import Subproblem, root_mean_square

# A misfit beyond the noise is no independent error of each value. However many receivers see
# it, it is worth about this many values: the multipoles of a few sources at a middling size.
_INDEPENDENT = 80


class Iterate:
    """The fields of a scene, whose curves must be sampled by arclength, against the data."""

    def __init__(self, subproblem: Subproblem, scene: Scene) -> None:
        self.subproblem, self.problem, self.scene = subproblem, subproblem.problem, scene
        self.solutions = [self._solve(each) for each in subproblem.frequencies]
        self.comparisons = [
            self.problem.misfit.compare(each, solution.field(each.sources, each.receivers))
            for each, solution in zip(subproblem.frequencies, self.solutions, strict=True)
        ]
        #: ‖measured − predicted‖/‖measured‖, and the number of real values, at each frequency.
        self.residuals = np.sqrt([each.residual @ each.residual for each in self.comparisons])
        self.counts = np.array([len(each.residual) for each in self.comparisons])
        self.residual = root_mean_square(self.residuals)

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.scene, self.subproblem.bandlimits, self.subproblem.wavenumber)

    @property
    def score(self) -> float:
        """The residuals' geometric mean: the likelihood, if each frequency has its own error."""
        return float(np.exp(np.log(np.maximum(self.residuals, self.subproblem.accuracy)).mean()))

    @property
    def misfits_plainly(self) -> bool:
        """Whether most of the residual is the model's error, and not noise."""
        return self.residual > 2 * max(self.subproblem.noise, self.subproblem.floor)

    @property
    def weights(self) -> Array:
        """At each frequency, one over the variance of an entry of the residual.

        With n real values, noise δ and residual r, the variance is δ²/n + (r² − δ²)/80.
        """
        subproblem = self.subproblem
        noises = np.maximum(subproblem.noises, max(subproblem.floor, subproblem.accuracy))
        excess = np.maximum(self.residuals**2 - noises**2, 0)
        return 1 / (noises**2 / self.counts + excess / _INDEPENDENT)

    def normal_equations(self, weights: Array) -> tuple[Array, Array]:
        """JᵀWJ and JᵀWr, with J the Fréchet derivative in `parameters` and a weight a frequency."""
        pairs = list(zip(weights, self._equations, strict=True))
        gram, gradient = (reduce(add, (w * each[part] for w, each in pairs)) for part in (0, 1))
        return gram, gradient

    @property
    def singular_values(self) -> Array:
        """Of the Jacobian of the relative residual with respect to the shapes, falling."""
        shapes = np.ix_(*[self.parameters.of_shape] * 2)
        gram = np.mean([each[shapes] for each, _ in self._equations], axis=0)
        return np.sqrt(np.maximum(np.linalg.eigvalsh(gram)[::-1], 0))

    def _solve(self, frequency: Frequency) -> Solution:
        problem, k = self.problem, frequency.wavenumber
        if callable(problem.points):
            points = [max(FEWEST_POINTS, problem.points(k, each)) for each in self.scene.curves]
        else:
            points = (
                [problem.points] * len(self.scene) if problem.points else self._points(frequency)
            )
        accuracy = self.subproblem.accuracy
        # A user's function may ask for more points than the solver takes.
        how = Discretization(tolerance=accuracy, solver=problem.solver, points=max(points))
        return Solution(self.scene, k, how, points=points)

    def _points(self, frequency: Frequency) -> list[int]:
        subproblem, scene, k = self.subproblem, self.scene, frequency.wavenumber
        wanted = counts_wanted(scene, k, subproblem.accuracy, frequency.positions)
        counts = []
        for curve, count, most, b in zip(
            scene.curves, wanted, subproblem.most_points(scene), subproblem.bandlimits, strict=True
        ):
            # The Jacobian integrates the update's modes against the product of two waves.
            least = b + max(b + 2, 2 * wavelengths_round(curve, k))
            counts.append(fourier.fast_size(max(min(count, most), least)))
        return counts

    @cached_property
    def _equations(self) -> list[tuple[Array, Array]]:
        return list(map(self._linearized, self.comparisons, self.solutions))

    def _linearized(self, comparison: Comparison, solution: Solution) -> tuple[Array, Array]:
        frequency = comparison.frequency

        def derivative(some: slice) -> Array:
            sources = frequency.sources if some == slice(None) else frequency.sources.some(some)
            return solution.derivative(sources, frequency.receivers, self.subproblem.bandlimits)

        return comparison.normal_equations(derivative, self.parameters.size)
