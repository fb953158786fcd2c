"""One iterate: how well a scene explains a subproblem's data, and the linearization there."""

from functools import cached_property, partial, reduce
from operator import add
from typing import Any

import numpy as np

from .._support.arrays import Array, read_only
from .._support.parallel import in_parallel
from ..data.measurements import Frequency
from ..forward.resolution import FEWEST_POINTS, counts_wanted, wavelengths_round
from ..forward.solution import Discretization, Solution, flops_of, unknowns_of
from ..geometry import fourier
from ..scene.scene import Scene
from .bending import bending_energy
from .parameters import Parameters
from .problem import Subproblem, root_mean_square

# A misfit beyond the noise is no independent error of each value. However many receivers see
# it, it is worth about this many values: the multipoles of a few sources at a middling size.
_INDEPENDENT = 80
# Two waves see a displacement's modes up to twice the wavelengths round, and a few more. Beside a
# higher frequency, a lower one has nothing to add past those.
_BEYOND = 20
# The adjoint method puts the sources in the receivers' place, and pays if they are so much fewer.
_FEW = 2


class Iterate:
    """The fields of a scene, whose curves must be sampled by arclength, against the data."""

    def __init__(self, subproblem: Subproblem, scene: Scene) -> None:
        self.subproblem, self.problem, self.scene = subproblem, subproblem.problem, scene
        jobs = [(each, self._points(each)) for each in subproblem.frequencies]
        self.problem.effort.spend(len(jobs), unknowns_of(scene, jobs[-1][1]), len(scene))
        solved = in_parallel(self._solve, jobs, flops_of(scene, jobs[-1][1]))
        self.solutions = [solution for solution, _ in solved]
        self.comparisons = [
            self.problem.misfit.compare(each, field)
            for each, (_, field) in zip(subproblem.frequencies, solved, strict=True)
        ]
        self._inherited: list[tuple[Array, Array]] = []
        self._reuses = False
        #: ‖measured − predicted‖/‖measured‖, and the number of real values, at each frequency.
        self.residuals = np.sqrt([each.residual @ each.residual for each in self.comparisons])
        self.counts = np.array([len(each.residual) for each in self.comparisons])
        self.residual = root_mean_square(self.residuals)

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.scene, self.subproblem.bandlimits, self.subproblem.wavenumber)

    @cached_property
    def bending_energy(self) -> float:
        return sum(map(bending_energy, self.scene.curves))

    @property
    def score(self) -> float:
        """The residuals' geometric mean: the likelihood, if each frequency has its own error."""
        return float(np.exp(np.log(np.maximum(self.residuals, self.subproblem.accuracy)).mean()))

    @property
    def misfits_plainly(self) -> bool:
        """Whether most of the residual is the model's error, and not noise."""
        subproblem = self.subproblem
        return self.residual > max(2 * subproblem.noise, 2 * subproblem.floor, subproblem.apparatus)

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
        return _weighted(weights, self._equations, 0), _weighted(weights, self._equations, 1)

    def information(self) -> Array:
        """Fisher's, JᵀWJ with `weights`. After a very short step, J is that step's."""
        return _weighted(self.weights, self._inherited or self._equations, 0)

    def inherit(self, before: "Iterate") -> None:
        """Let the Jacobian of an iterate that is all but the same serve for `information`.

        Its JᵀJ also serves a second step, but no third. The gradient Jᵀr is always exact.
        """
        self._inherited, self._reuses = before._equations, not before._reuses

    @property
    def singular_values(self) -> Any:
        """Of the Jacobian of the relative residual with respect to the shapes, falling.

        They are seldom looked at, so a small matrix is kept in their place, for `Step` to read.
        """
        gram = reduce(add, (each for each, _ in self._equations)) / len(self._equations)
        if not (shapes := self.parameters.of_shape).all():
            gram = gram[np.ix_(shapes, shapes)]
        return partial(_singular_values, gram) if gram.nbytes <= 2**18 else _singular_values(gram)

    def _solve(self, job: tuple[Frequency, list[int]]) -> tuple[Solution, Array]:
        (frequency, points), accuracy = job, self.subproblem.accuracy
        # A user's function may ask for more points than the solver takes.
        how = Discretization(tolerance=accuracy, solver=self.problem.solver, points=max(points))
        solution = Solution(self.scene, frequency.wavenumber, how, points=points)
        return solution, solution.field(frequency.sources, frequency.receivers)

    def _points(self, frequency: Frequency) -> list[int]:
        subproblem, scene, k = self.subproblem, self.scene, frequency.wavenumber
        if callable(rule := self.problem.points):
            return [max(FEWEST_POINTS, rule(k, each)) for each in scene.curves]
        if rule:
            return [rule] * len(scene)
        wanted = counts_wanted(scene, k, subproblem.accuracy, frequency.positions, outward=True)
        counts = []
        for curve, count, most, b in zip(
            scene.curves, wanted, subproblem.most_points(scene), subproblem.bandlimits, strict=True
        ):
            # The Jacobian integrates the update's modes against the product of two waves.
            waves = 2 * wavelengths_round(curve, k)
            if k < subproblem.wavenumber:
                b = min(b, int(waves) + _BEYOND)
            counts.append(fourier.fast_size(max(min(count, most), b + max(b + 2, waves))))
        return counts

    @cached_property
    def _equations(self) -> list[tuple[Array, Array]]:
        flops = flops_of(self.scene, [len(wall) for wall in self.solutions[-1].walls])
        return in_parallel(self._linearized, range(len(self.solutions)), flops)

    def _linearized(self, place: int) -> tuple[Array, Array]:
        comparison, solution = self.comparisons[place], self.solutions[place]
        frequency, parameters = comparison.frequency, self.parameters
        # The points resolve the fields, which therefore cannot see the modes that they alias.
        bandlimits = [
            min(b, len(wall) // 2 - 1)
            for b, wall in zip(self.subproblem.bandlimits, solution.walls, strict=True)
        ]

        def derivative(some: slice) -> Array:
            sources = frequency.sources if some == slice(None) else frequency.sources.some(some)
            return solution.derivative(sources, frequency.receivers, bandlimits)

        seen = parameters.up_to(bandlimits)
        sources, receivers = frequency.sources, frequency.receivers
        if self._reuses and len(sources) * _FEW <= len(receivers):
            gradient, weights = np.zeros(parameters.size), comparison.adjoint.conj()
            gradient[seen] = solution.gradient(sources, receivers, bandlimits, weights).real
            return self._inherited[place][0], gradient
        equations = comparison.normal_equations(derivative, len(seen))
        if len(seen) == parameters.size:
            return equations
        gram, gradient = np.zeros((parameters.size, parameters.size)), np.zeros(parameters.size)
        gram[np.ix_(seen, seen)], gradient[seen] = equations
        return gram, gradient


def _weighted(weights: Array, equations: list[tuple[Array, Array]], part: int) -> Array:
    return reduce(add, (w * each[part] for w, each in zip(weights, equations, strict=True)))


def _singular_values(gram: Array) -> Array:
    return read_only(np.sqrt(np.maximum(np.linalg.eigvalsh(gram)[::-1], 0)))
