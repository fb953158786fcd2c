"""Where to measure next: one step of sequential, locally optimal experimental design.

Each candidate's Fisher information is computed on the recovered scene and added to that of the
data. The best is the one that leaves the band narrowest on average (nearly A-optimality).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._support.arrays import Array, frozen
from ..._support.errors import InputError, whole_number
from ..._support.threads import blas_threads
from ...data.aperture import bearings
from ...data.measurements import Frequency, Measurements
from ...forward.stations import Directions, Positions, Stations
from ...scene.scene import Scene
from ..discrepancy import FLOOR
from ..noise import Noise
from ..problem import Problem
from ..records import Result, Step
from ..schedule import JOINT_FIT, judged
from .information import information
from .uncertainty import uncertainty

_DIRECTIONS = np.radians(np.arange(0, 360, 15))
# As multiples of the highest wavenumber. Further up, the outline is no longer a safe start.
_HIGHER = (1.125, 1.25)
# Each holds a square matrix of the unknowns.
_MOST_CANDIDATES = 360


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Suggestion:
    """One more wave at all the frequencies, or all the waves at one more frequency."""

    #: The wave's direction of travel in radians, or else the wavenumber.
    direction: float | None = None
    wavenumber: float | None = None
    #: The share by which the band's mean width is expected to shrink.
    shrink: float
    _data: Measurements
    _scene: Scene

    def __repr__(self) -> str:
        return f"<Suggestion: {self}>"

    def __str__(self) -> str:
        what = (
            f"Add the wavenumber {self.wavenumber:g}"
            if self.direction is None
            else f"Send a wave towards {math.degrees(self.direction) % 360:.4g}°"
        )
        return f"{what}: the band should narrow by {self.shrink:.0%}."

    def measure(self, instrument: Callable[..., Measurements]) -> Measurements:
        """The data with this measurement added; the old values stay as they are.

        `instrument(like=layout)` measures a layout that holds both: `Experiment.simulate` does.
        """
        if self.direction is not None:
            angles = np.array([self.direction])
            layout = [_joined(each, _lit(each, angles, self._scene)) for each in self._data]
        else:
            assert self.wavenumber is not None
            layout = [*self._data, _tuned(self._data, self.wavenumber)]
        old = {each.wavenumber: each.values for each in self._data}
        merged = []
        for each in instrument(like=Measurements(layout)):
            kept = old.get(each.wavenumber, each.values[:0])
            merged.append(replace(each, values=np.vstack([kept, each.values[len(kept) :]])))
        return Measurements(merged, notes=self._data.notes)


def next_measurement(
    result: Result | Step,
    data: Measurements,
    *,
    directions: ArrayLike | None = None,
    wavenumbers: ArrayLike | None = None,
) -> Suggestion:
    """The direction or the frequency that would shrink a finished run's uncertainty most.

    `directions` (of travel, in radians) and `wavenumbers` are the candidates; either may be empty.
    By default they are every 15°, and wavenumbers up to a quarter above the highest. New values
    are taken to be as noisy as the old, and to be heard by the same receivers.
    """
    return ranked_measurements(result, data, directions=directions, wavenumbers=wavenumbers)[0]


def ranked_measurements(
    result: Result | Step,
    data: Measurements,
    *,
    directions: ArrayLike | None = None,
    wavenumbers: ArrayLike | None = None,
) -> list[Suggestion]:
    """All the candidates of `next_measurement`, the best first."""
    if not isinstance(result, Result | Step) or result.verdict is None:
        raise InputError("A suggestion needs a run that has reached its last step.")
    if result.verdict.outcome == "failed":
        raise InputError("This run failed, so its outline cannot tell where to measure next.")
    if not isinstance(data, Measurements):
        raise InputError(f"The data must be Measurements, not {type(data).__name__}.")
    angles = _candidates("directions", _DIRECTIONS if directions is None else directions)
    if wavenumbers is None:
        wavenumbers = [float(f"{each * data[-1].wavenumber:.3g}") for each in _HIGHER]
    ks = np.setdiff1d(_candidates("wavenumbers", wavenumbers), data.wavenumbers).tolist()

    # Whatever the outline leaves unexplained counts as noise.
    level = max(result.verdict.residual, FLOOR / 10)
    noise = Noise(levels=np.full(len(data), level))
    problem = Problem(data=data, noise=noise, centre=result.curve.centroid)
    # A modulus has only one of the two parts of its value's noise.
    variance = level**2 * (1 + data[-1].phaseless)
    with blas_threads():
        iterate = judged(problem, result.scene, regularization=JOINT_FIT)
        scene, bandlimits = iterate.scene, iterate.subproblem.bandlimits
        known, *by_direction = np.zeros((1 + len(angles), *[iterate.parameters.size] * 2))
        for each in iterate.subproblem.frequencies:
            both = _joined(each, _lit(each, angles, scene))
            rows = np.flatnonzero(both.measured.any(axis=1)) - len(each.sources)
            for row, gram in zip(rows, information(scene, both, bandlimits), strict=True):
                total = known if row < 0 else by_direction[row]
                total += gram

        def width(added: Array | int) -> float:
            bands = uncertainty(iterate, (known + added) / variance).bands
            lengths = [each.perimeter for each in scene.curves]
            return float(np.average([each.mean() for each in bands], weights=lengths))

        offers = [
            ({"direction": angle}, gram)
            for angle, gram in zip(angles.tolist(), by_direction, strict=True)
            if gram.any()
        ]
        for k in ks:
            offers.append(({"wavenumber": k}, sum(information(scene, _tuned(data, k), bandlimits))))
        now = width(0)
        found = [
            Suggestion(**where, shrink=1 - width(gram) / now, _data=data, _scene=scene)
            for where, gram in offers
        ]
    if not found:
        raise InputError("There is no new direction or wavenumber to choose from.")
    return sorted(found, key=lambda each: -each.shrink)


def _candidates(name: str, given: ArrayLike) -> Array:
    values = frozen(name, given, float).ravel()
    whole_number(f"The number of {name} to choose from", len(values), at_most=_MOST_CANDIDATES)
    if not np.isfinite(values).all():
        raise InputError(f"The {name} must be finite.")
    return values


def _tuned(data: Measurements, wavenumber: float) -> Frequency:
    """The stations of the nearest frequency, at this one."""
    return replace(data[int(abs(data.wavenumbers - wavenumber).argmin())], wavenumber=wavenumber)


def _lit(at: Frequency, angles: Array, scene: Scene) -> tuple[Array, Array]:
    """Sources like those of `at` whose waves travel in these directions, and who hears each.

    Where each source has its own arc of receivers, the nearest source's arc is turned along.
    """
    if isinstance(at.sources, Directions):
        new, travel, possible = angles, at.sources.angles, np.ones(len(angles), bool)
    else:
        centre = scene.curve.centroid
        new = centre - np.median(abs(at.sources.points - centre)) * np.exp(1j * angles)
        travel = np.angle(centre - at.sources.points)
        possible = np.array([scene.objection(new[i : i + 1]) is None for i in range(len(new))])
    # A file has no room for one source twice.
    fresh = abs(np.exp(1j * angles[:, None]) - np.exp(1j * travel)).min(axis=1) > 1e-3
    ring = np.exp(1j * bearings(at.receivers))
    heard = np.ones((len(angles), len(ring)), bool)
    if not at.measured.all():
        spacing = np.median(np.diff(np.sort(np.angle(ring)), append=np.inf))
        for row, angle in enumerate(angles):
            nearest = np.cos(travel - angle).argmax()
            arc = ring[at.measured[nearest]] * np.exp(1j * (angle - travel[nearest]))
            heard[row] = abs(ring[:, None] - arc).min(axis=1, initial=np.inf) <= 0.51 * spacing
    return new, heard & np.logical_and(possible, fresh)[:, None]


def _joined(at: Frequency, lit: tuple[Array, Array]) -> Frequency:
    new, heard = lit
    sources: Stations
    if isinstance(at.sources, Directions):
        sources = Directions(np.append(at.sources.angles, new))
    else:
        sources = Positions(np.append(at.sources.points, new))
    return replace(at, sources=sources, values=np.vstack([at.values, np.where(heard, 1, np.nan)]))
