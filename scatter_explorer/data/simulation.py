"""Simulated measurements, with the paper's noise."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._support import limits
from .._support.arrays import Array, frozen
from .._support.errors import InputError, real_number, whole_number
from .._support.parallel import in_parallel, threads_for
from .._support.threads import blas_threads
from ..forward.resolution import counts_needed
from ..forward.solution import Discretization, Solution, flops_of
from ..forward.stations import Directions, Positions, Stations
from ..geometry.curve import Curve
from ..scene.material import Material
from ..scene.scene import Scene, require_scene
from .aperture import Aperture
from .faults import GAIN_ERROR, OUTLIERS, with_faults
from .measurements import Frequency, Measurements

_WAVENUMBERS = np.arange(1, 13) / 2
#: The relative accuracy of the fields to which noise is added.
NOISY_TOLERANCE = 1e-6


def simulate(
    shape: Curve | Scene,
    *,
    wavenumbers: ArrayLike | None = None,
    directions: int | ArrayLike | Stations | None = None,
    receivers: int | ArrayLike | Stations | None = None,
    like: Measurements | None = None,
    aperture: Aperture | None = None,
    phaseless: bool | None = None,
    boundary: str | Material | None = None,
    noise: float = 0.05,
    gain_error: float = 0.0,
    outliers: float = 0.0,
    seed: int = 0,
    solver: str = "auto",
    points: int | None = None,
    progress: Callable[[int], object] | None = None,
) -> Measurements:
    """The waves that `shape` scatters, with noise of relative size `noise` for each source.

    `directions` and `receivers` are a count, a list of angles, or `Positions` of line sources and
    point receivers. The defaults are the paper's first example: k = 0.5, 1, … 6, four directions
    and 32 receivers. A count of directions is spread over the aperture's incident arc. `like`
    takes all three from other measurements instead, with their gaps and their lack of phase.
    A `boundary` is that of every body; without one a curve is sound-soft, and a scene keeps its
    materials. `gain_error` is the relative size of a random complex gain at each frequency, and
    `outliers` the fraction of the values that are wild. `progress` is told how many frequencies
    are done.
    """
    noise = real_number("noise", noise, at_least=0, at_most=10)
    gain_error = real_number("gain_error", gain_error, **GAIN_ERROR)
    outliers = real_number("outliers", outliers, **OUTLIERS)
    seed = whole_number("seed", seed)
    if like is None:
        like = layout(wavenumbers, directions, receivers, aperture or Aperture())
    elif not isinstance(like, Measurements):
        raise InputError(f"like must be Measurements, not {type(like).__name__}.")
    elif any(each is not None for each in (wavenumbers, directions, receivers)):
        raise InputError("like already sets the wavenumbers, the directions and the receivers.")
    elif aperture is not None:
        like = aperture.restrict(like)
    discretization = discretization_for(noise, solver, points)
    clean = []
    for each in exact_fields(shape, like, boundary, discretization):
        clean.append(each)
        if progress:
            progress(len(clean))
    data = with_faults(with_noise(Measurements(clean), noise, seed), gain_error, outliers, seed)
    if phaseless is None:
        phaseless = all(each.phaseless for each in like)
    return data.without_phase() if phaseless else data


def discretization_for(noise: float, solver: str, points: int | None) -> Discretization:
    """Six digits for noisy data, and twelve for data all but free of noise."""
    tolerance = NOISY_TOLERANCE if noise >= 100 * NOISY_TOLERANCE else 1e-12
    return Discretization(tolerance=tolerance, solver=solver, points=points)


def layout(
    wavenumbers: ArrayLike | None,
    directions: int | ArrayLike | Stations | None,
    receivers: int | ArrayLike | Stations | None,
    aperture: Aperture,
) -> Measurements:
    """An experiment's plan: measurements whose values are all one."""
    ks = frozen("wavenumbers", _WAVENUMBERS if wavenumbers is None else wavenumbers, float).ravel()
    if (count := _count("directions", directions, 4)) is None:
        sources = _stations(directions)
    elif aperture.incident_width >= 2 * np.pi:
        sources = Directions(2 * np.pi * np.arange(1, count + 1) / count)
    else:
        offsets = (np.arange(count) - (count - 1) / 2) / max(count - 1, 1)
        sources = Directions(aperture.incident_centre + aperture.incident_width * offsets)
    if (count := _count("receivers", receivers, 32)) is None:
        ring = _stations(receivers)
    else:
        ring = Directions(np.pi * (2 * np.arange(count) + 1) / count)
    whole_number("The number of frequencies", len(ks), at_least=1, at_most=limits.FREQUENCIES)
    whole_number("The number of values", len(ks) * len(sources) * len(ring), at_most=limits.VALUES)
    ones = np.ones((len(sources), len(ring)))
    return aperture.restrict(Measurements(Frequency(k, sources, ring, ones) for k in ks))


def exact_fields(
    shape: Curve | Scene,
    like: Measurements,
    boundary: str | Material | None,
    discretization: Discretization,
) -> Iterator[Frequency]:
    """The noise-free field at one frequency after another, so that a caller can stop between."""
    scene = require_scene("The shape", shape, boundary)
    for role, stations in dict.fromkeys(
        pair for each in like for pair in (("source", each.sources), ("receiver", each.receivers))
    ):
        if isinstance(stations, Positions):
            scene.require_possible(stations.points, role)
    # The highest frequency is the dearest: refuse it before any work is done.
    counts = counts_needed(scene, like[-1].wavenumber, discretization.tolerance, like[-1].positions)
    flops = flops_of(
        scene, [discretization.points] * len(scene) if discretization.points else counts
    )

    def exact(each: Frequency) -> Frequency:
        solution = Solution(scene, each.wavenumber, discretization, stations=each.positions)
        field = solution.field(each.sources, each.receivers)
        return replace(each, values=np.where(each.measured, field, np.nan), phaseless=False)

    together = threads_for(flops)
    for first in range(0, len(like), together):
        with blas_threads():
            done = in_parallel(exact, like.frequencies[first : first + together], flops)
        yield from done


def with_noise(data: Measurements, noise: float, seed: int) -> Measurements:
    """The paper's model: u + δ ‖u‖ ε/‖ε‖ for each wavenumber and source, ε complex Gaussian."""
    random = np.random.default_rng(seed)

    def norms(values: Array) -> Array:
        return np.sqrt(np.nansum(abs(values) ** 2, axis=1, keepdims=True))

    def noisy(each: Frequency) -> Frequency:
        draws = random.standard_normal((*each.values.shape, 2)).view(complex)[..., 0]
        draws = np.where(each.measured, draws, np.nan)
        return replace(each, values=each.values + noise * norms(each.values) * draws / norms(draws))

    with np.errstate(invalid="ignore"):  # A source with no measurement at all stays so.
        return Measurements(map(noisy, data), notes=data.notes)


def _count(name: str, given: object, default: int) -> int | None:
    if given is None:
        return default
    return (
        whole_number(name, given, at_least=1, at_most=limits.STATIONS)
        if np.isscalar(given)
        else None
    )


def _stations(given: ArrayLike | Stations | None) -> Stations:
    return given if isinstance(given, Stations) else Directions(np.asarray(given))
