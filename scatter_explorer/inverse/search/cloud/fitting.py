"""Fitting a cloud's densities to the data: Levenberg–Marquardt within bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...._support.arrays import Array
from ...iterate import Iterate
from ...misfit import Comparison
from ...problem import Problem, root_mean_square
from .foldy_lax import Channels, Response, Species
from .lattice import Lattice

# The lattice's own error, as a relative residual. Fitting below it earns little.
_FLOOR = 0.1
# For each frequency: the price of a density, times the root of the number of points, and of its
# squared gradient, by species. Glass fills a body evenly; the others may be thin walls.
_SPARSITY, _SMOOTHNESS = 0.06, np.array([0.015, 0.15, 0.003, 0.003])
# A step must lower the residual by about this fraction for another to follow.
_STALL = 0.015
_MOST_TRIALS, _MOST_ENTERING = 4, 150
# With their gradient and their Hessian, so many channels cost as much as an ordinary solve with few
# values. With so many values, that solve costs twice as much.
_USUAL_CHANNELS, _MANY_VALUES = 130, 1000
#: A cloud that leaves more shows that no such matter explains the data, on any lattice.
IMPOSSIBLE = 0.55


@dataclass(frozen=True, eq=False)
class Cloud:
    """Densities by `Species` and point, and the frequencies and the residual of their last fit."""

    lattice: Lattice
    densities: Array
    indices: tuple[int, ...] = ()
    residual: float = 1.0
    comparisons: tuple[Comparison, ...] = ()
    #: False if its species were too few to explain the data.
    credible: bool = True

    @classmethod
    def empty(cls, lattice: Lattice) -> "Cloud":
        return cls(lattice, np.zeros((len(Species), len(lattice))))

    def on(self, lattice: Lattice) -> "Cloud":
        """About the same cloud on another lattice."""
        moved = np.array([self.lattice.interpolated(row, lattice.points) for row in self.densities])
        moved[Species.SOFT] *= (lattice.spacing / self.lattice.spacing) ** 2
        return replace(self, lattice=lattice, densities=moved * (moved > 0.02))


def fitted(
    cloud: Cloud,
    problem: Problem,
    indices: tuple[int, ...],
    species: Sequence[Species] = tuple(Species),
    *,
    background: Iterate | None = None,
    steps: int = 10,
) -> Cloud:
    """Lower Σ log(‖r‖² + floor²) over the frequencies, with a sparse and smooth prior."""
    lattice, allowed = cloud.lattice, np.isin(list(Species), species)[:, None]
    solutions = background.solutions if background else [None] * len(indices)
    # Beside a solved scene the lattice errs only in what it adds.
    floor = background.subproblem.noise + 1e-3 if background else _FLOOR
    channels = [
        Channels(
            lattice,
            problem.data[i],
            problem.misfit,
            dipoles=Species.HARD in species,
            background=each,
        )
        for i, each in zip(indices, solutions, strict=True)
    ]
    price = _SPARSITY * len(indices) / np.sqrt(len(lattice))
    stiffness = scipy.sparse.block_diag(
        [len(indices) * each * lattice.laplacian for each in _SMOOTHNESS], "csr"
    )

    usual = _USUAL_CHANNELS**2 * (1 + problem.data[0].values.size / _MANY_VALUES)

    def evaluated(x: Array) -> tuple[list[Response], Array, float]:
        responses = [Response(each, x.reshape(len(Species), -1)) for each in channels]
        problem.effort.solves += sum(1 + each.unknowns**2 / usual for each in responses)
        squares = np.array([each.square for each in responses]) + floor**2
        return responses, squares, np.log(squares).sum() + 2 * price * x.sum() + x @ stiffness @ x

    # One missing body takes up little of a lattice.
    entering = _MOST_ENTERING if background else max(_MOST_ENTERING, len(lattice) // 3)
    x, mu = (cloud.densities * allowed).ravel(), 1.0
    responses, squares, objective = evaluated(x)
    for step in range(steps):
        pull = sum(
            each.gradient() / square for each, square in zip(responses, squares, strict=True)
        )
        gradient = (pull * allowed).ravel() - price - stiffness @ x
        free = _free(x, gradient, len(lattice), entering)
        if not len(free):
            break
        kinds, points = np.divmod(free, len(lattice))
        hessian = stiffness[free][:, free].toarray().astype(np.float32)
        for each, square in zip(responses, squares, strict=True):
            hessian += each.hessian(kinds, points) / np.float32(square)
        # Each species is damped on its own scale.
        scales = (np.bincount(kinds, hessian.diagonal()) / np.maximum(np.bincount(kinds), 1))[kinds]
        for _ in range(_MOST_TRIALS):
            trial = x.copy()
            trial[free] = _bounded_step(hessian, mu * scales, gradient[free], x[free])
            trial[trial < 1e-3] = 0
            if (found := evaluated(trial))[2] < objective:
                break
            mu *= 5
        else:
            break
        gain, x, mu = objective - found[2], trial, mu / 4
        responses, squares, objective = found
        rate = gain / (2 * len(indices))
        in_reach = np.log(squares).mean() / 2 - rate * (steps - 1 - step)
        futile = rate < _STALL or in_reach > np.log(IMPOSSIBLE)
        if step > 2 and (futile or problem.effort.exhausted):
            break
    residual = root_mean_square(np.sqrt(np.maximum(squares - floor**2, 0)))
    return Cloud(
        lattice,
        x.reshape(len(Species), -1),
        indices,
        residual,
        tuple(each.comparison for each in responses),
    )


def _free(x: Array, gradient: Array, size: int, most: int) -> Array:
    """The densities that are not zero, and those of each species that most want to grow."""
    wish = np.where(x > 0, 0, gradient).reshape(-1, size)
    least = np.sort(wish)[:, -most, None] if size > most else 0
    return np.flatnonzero((x > 0) | (wish > np.maximum(least, 0)).ravel())


def _bounded_step(hessian: Array, damping: Array, gradient: Array, start: Array) -> Array:
    """The least of the damped quadratic model in [0, 1]ⁿ, roughly, by Beck and Teboulle's FISTA."""
    matrix = hessian + np.diag(damping.astype(np.float32))
    gradient, start = gradient.astype(np.float32), start.astype(np.float32)
    # Row sums bound the matrix from above; a power iteration finds by how much.
    bound, vector = abs(matrix).sum(axis=1), np.ones_like(start)
    for _ in range(6):
        vector = matrix @ (vector / np.linalg.norm(vector)) / bound
    rate = 1 / (1.2 * np.linalg.norm(vector) * bound)
    step = ahead = np.zeros_like(start)
    low, high = -start, 1 - start
    for i in range(60):
        last, step = (
            step,
            np.minimum(np.maximum(ahead + rate * (gradient - matrix @ ahead), low), high),
        )
        ahead = step + i / (i + 3) * (step - last)
    return start + step
