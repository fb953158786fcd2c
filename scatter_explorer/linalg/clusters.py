"""Where to cut a set of boundary points in two, and which points stand for the rest."""

from dataclasses import dataclass, replace

import numpy as np

from .._support.arrays import Array
from .entries import Entries

_DIRECTIONS = np.exp(-1j * np.pi * np.arange(8) / 8)


@dataclass(frozen=True)
class Sample:
    """Places in a cluster, and for each the square root of how many points it stands for."""

    places: Array
    weights: Array


@dataclass(frozen=True)
class Cluster:
    """The points on one side of a cut. `indices[rising]` rises, and the rates are in that order.

    From one index to the next, the kernel with the other side oscillates by at most `waves`
    periods, and its singular part changes at the rate `detail`. That rate is high near the cut, and
    infinite where Alpert's band may reach across.
    """

    indices: Array
    detail: Array
    waves: Array
    rising: Array

    def reordered(self, indices: Array) -> "Cluster":
        """The cluster with its indices in another order."""
        return replace(self, indices=indices, rising=np.argsort(indices, kind="stable"))

    def samples(self, density: float, random: np.random.Generator) -> tuple[Sample, Sample]:
        """Two samples with `density` points per unit of detail: one to fit, and one to check.

        The points fall into consecutive strata. Each sample has one point in every stratum, and a
        different one wherever there is a choice.
        """
        # Two points per period are Nyquist's rate, and little more is needed for any accuracy.
        share = density * self.detail + (1.75 + density / 4) * self.waves
        counted = np.floor(np.cumsum(np.minimum(share, 1)) + 1e-6)
        ends = np.flatnonzero(np.diff(counted, prepend=0))
        sizes = np.diff(ends, prepend=-1)
        others = ends - np.ceil(random.random(len(ends)) * (sizes - 1)).astype(int)
        return Sample(self.rising[ends], np.sqrt(sizes)), Sample(
            self.rising[others], np.sqrt(sizes)
        )


def halves(matrix: Entries, indices: Array) -> tuple[Cluster, Cluster]:
    """Cut the points in two equal parts along the straight line that has the fewest near it.

    A cut in the plane keeps the two walls of a thin or folded part together. A cut by index would
    part them, and leave a block of nearly full rank between them.
    """
    points, spacing, middle = matrix.points[indices], matrix.spacing[indices], len(indices) // 2
    along = (_DIRECTIONS[:, None] * points).real
    offsets = along - np.partition(along, middle)[:, middle, None]
    nearness = spacing / (abs(offsets) + spacing)
    best = nearness.sum(axis=1).argmin()
    detail, waves = nearness[best], matrix.waves[indices]
    order = np.argsort(offsets[best], kind="stable")
    first, second = (
        Cluster(
            indices[side],
            detail[side] + _at_ends(indices[side], matrix),
            waves[side],
            np.arange(len(side)),
        )
        for side in (np.sort(order[:middle]), np.sort(order[middle:]))
    )
    return first, second


def _at_ends(indices: Array, matrix: Entries) -> Array:
    """Detail near the ends of each run of consecutive indices within a cycle.

    The band can only leave a run through an end, also where it wraps from a cycle's last index to
    its first. Samples must crowd towards the ends besides, as in any interpolation of high order.
    """
    place = np.arange(len(indices))
    gaps = np.flatnonzero(np.diff(indices) > 1) + 1
    breaks = np.union1d(gaps, np.searchsorted(indices, [*matrix.starts, matrix.size]))
    lengths = np.diff(breaks)
    steps = np.minimum(
        place - np.repeat(breaks[:-1], lengths), np.repeat(breaks[1:] - 1, lengths) - place
    )
    return np.where(steps < matrix.reach, np.inf, 0.5 / (steps + 1))
