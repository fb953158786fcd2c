"""Paths to draw, as arrays of x + iy."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Array
from ..data.aperture import bearings
from ..data.measurements import Frequency

#: Between two points of a path, this lifts the pen.
GAP = complex(np.nan, np.nan)
NOTHING: Array = np.empty(0, complex)


def round_above(value: float, among: Iterable[float] = (1, 2, 5)) -> float:
    """The least round number from `value` up."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(each * decade for each in (*among, 10) if each * decade >= value * (1 - 1e-9))


def strokes(*corners: ArrayLike) -> Array:
    """Many short paths as one: the first runs through the first element of each argument."""
    return np.column_stack(np.broadcast_arrays(*map(np.atleast_1d, corners), GAP)).ravel()


def dots(points: Array) -> Array:
    """Strokes of no length, which round caps make into dots: far quicker than a Scatter mark."""
    return strokes(points, points)


def joined(paths: Iterable[Array]) -> Array:
    return np.concatenate([NOTHING, *(np.append(path, GAP) for path in paths)])


def best_heard(at: Frequency) -> int:
    """The first of the sources that the most receivers heard."""
    return int(at.measured.sum(axis=1).argmax())


def ceiling(at: Frequency, predicted: Array) -> float:
    """The top of a plot of `magnitudes`. Wild readings stand on it, so as not to flatten all."""
    sizes = abs(at.values[at.measured])
    usual = min(sizes.max(), 3 * np.quantile(sizes, 0.9))
    return 1.05 * max(usual, predicted.imag[np.isfinite(predicted)].max(initial=0)) or 1.0


def magnitudes(at: Frequency, predicted: Array, source: int) -> tuple[Array, Array]:
    """One wave's measured and predicted magnitudes, over the receivers' angles in degrees.

    The predicted path breaks where a partial aperture has no receivers.
    """
    angles = np.degrees(bearings(at.receivers)) % 360
    order = np.argsort(angles)
    order = order[at.measured[source, order]]
    gaps = np.diff(angles[order])
    breaks = np.flatnonzero(gaps > 3 * np.median(gaps if len(gaps) else 0)) + 1
    measured, line = (angles[order] + 1j * abs(u[source, order]) for u in (at.values, predicted))
    return measured, np.insert(line, breaks, GAP)
