"""One frequency's data as multipoles, and two laws that they obey for every obstacle.

About a centre, let source i send Σ aᵢₘ Jₘ exp(imθ), and the obstacle answer Σ cᵢₘ Hₘ exp(imθ).

- Reciprocity: Uᵢⱼ = Σ (−1)ᵐ cᵢₘ aⱼ,₋ₘ, which is source i's field as source j would receive it, is
  symmetric. No gain changes that, but a wrong angle does.
- Energy: with E = c aᴴ and P = c cᴴ, the absorbed power is −(E + Eᴴ + 2P). It is never negative,
  and without losses it is zero: the generalized optical theorem. E is linear in the data and P is
  quadratic, so this tells the gain.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._support.arrays import Array
from ...data.measurements import Frequency
from ...forward.stations import Directions, Positions, Stations
from ..multipoles import alike, multipoles, orders

# A series takes at most this share of a source's receivers, and this many terms and sources.
_SHARE, _MOST_TERMS, _MOST_SOURCES = 0.65, 61, 40
# What is taken from it may have at most this many times the variance of a measured value.
_LEVERAGE = 2.0


@dataclass(frozen=True, eq=False)
class Series:
    """Each source is scaled to unit strength at the centre, and so is the monopole's reading."""

    wavenumber: float
    sources: Stations
    centre: complex
    #: c, by source and order; and for each source the F with cov(c) = F Fᴴ for unit noise.
    coefficients: Array
    factors: Array
    #: The root mean square of the values, and that of their noise.
    size: float
    noise: float

    @property
    def left_over(self) -> float:
        """The share of the data that is no obstacle's field."""
        return self.noise / self.size

    def asymmetries(self, turn: float = 0.0) -> Array:
        """Uᵢⱼ − Uⱼᵢ for the pairs within reach, if the receivers stand further round by `turn`.

        Their norm is relative, like a residual's.
        """
        # Only the angle between the two sets of stations matters.
        incident = self._waves(turned(self.sources, -turn)) if turn else self._incident
        mutual = self.coefficients @ _reversed(incident).T
        pairs = self._leverages[0]
        return (mutual - mutual.T)[pairs] / (self.size * np.sqrt(2 * max(pairs.sum(), 1)))

    @property
    def chance_asymmetry(self) -> float:
        """The norm of the asymmetries that noise alone makes."""
        pairs, leverages = self._leverages
        return self.left_over * float(np.sqrt(leverages[pairs].sum() / max(pairs.sum(), 1)))

    @cached_property
    def surrounds(self) -> bool:
        """Whether the receivers catch all the scattered power, as the law of energy needs."""
        return bool((abs(self.factors) ** 2).sum(axis=(1, 2)).max() <= _LEVERAGE)

    def absorption(self, gain: complex = 1.0) -> Array:
        """The absorbed power over the scattered, as a matrix, if the data carry this gain."""
        extinction = np.conj(gain) * self._extinction
        return -(extinction + extinction.conj().T + self._power) / np.linalg.norm(self._power)

    def chance_absorption(self, gain: complex = 1.0) -> float:
        """The norm of the `absorption` that noise alone makes."""
        weights = np.conj(gain * self._incident + 2 * self.coefficients)
        variances = (abs(weights @ self.factors) ** 2).sum()
        return self.noise * float(np.sqrt(2 * variances) / np.linalg.norm(self._power))

    def lossless_gain(self) -> complex | None:
        """The gain with which least is absorbed; None if the sources are too alike to tell."""
        e = self._extinction
        columns = np.array([e + e.conj().T, -1j * (e - e.conj().T)]).reshape(2, -1).view(float)
        gain, _, rank, _ = np.linalg.lstsq(columns.T, -self._power.ravel().view(float), rcond=0.05)
        return complex(*gain) if rank == 2 else None

    @cached_property
    def _incident(self) -> Array:
        return self._waves(self.sources)

    def _waves(self, sources: Stations) -> Array:
        waves = incident_waves(sources, self.wavenumber, self.centre, self.coefficients.shape[1])
        return waves / abs(waves[:, :1])

    @cached_property
    def _leverages(self) -> tuple[Array, Array]:
        each = (abs(_reversed(self._incident) @ self.factors) ** 2).sum(axis=2)
        return np.triu(np.maximum(each, each.T) <= _LEVERAGE, 1), (each + each.T) / 2

    @cached_property
    def _extinction(self) -> Array:
        return self.coefficients @ self._incident.conj().T

    @cached_property
    def _power(self) -> Array:
        """2P, less what the noise adds to it."""
        added = self.noise**2 * (abs(self.factors) ** 2).sum(axis=(1, 2))
        return 2 * (self.coefficients @ self.coefficients.conj().T - np.diag(added))


def series_of(frequency: Frequency, centre: complex) -> Series | None:
    """The shortest series that leaves only noise; None without phase, or with few receivers."""
    counts = frequency.measured.sum(axis=1)
    kept = np.flatnonzero(2 * counts >= counts.max())
    kept = kept[:: -(-len(kept) // _MOST_SOURCES)]
    most = min(int(_SHARE * counts[kept].min() - 1) // 2 * 2 + 1, _MOST_TERMS)
    if frequency.phaseless or most < 5:
        return None
    k, sources = frequency.wavenumber, frequency.sources.some(kept)
    waves = multipoles(frequency.receivers, k, centre, most)
    unit, scales = np.sqrt(np.mean(abs(waves[:, 0]) ** 2)), abs(waves).max(axis=0)
    if not scales.all():
        return None
    values = frequency.values[kept] / abs(incident_waves(sources, k, centre, 1)) / unit
    triangles, parts = (
        np.empty((len(kept), most, most), complex),
        np.empty((len(kept), most), complex),
    )
    for rows, columns in alike(frequency.measured[kept]):
        q, triangles[rows] = np.linalg.qr(waves[columns] / scales)
        parts[rows] = values[rows][:, columns] @ q.conj()

    total, terms = np.nansum(abs(values) ** 2), np.arange(1, most + 1)
    left = np.maximum(total - np.cumsum((abs(parts) ** 2).sum(axis=0)), 1e-14 * total)
    variances = left / (counts[kept].sum() - terms * len(kept))
    count = min(2 * int(np.argmax(variances[::2] <= 1.15 * variances[-1])) + 3, most)
    if not np.diagonal(triangles, axis1=1, axis2=2)[:, :count].all() or not total:
        return None
    factors = np.linalg.inv(triangles[:, :count, :count]) * (unit / scales[:count, None])
    coefficients = (factors @ parts[:, :count, None])[..., 0]
    size = float(np.sqrt(total / counts[kept].sum()))
    return Series(
        k, sources, centre, coefficients, factors, size, float(np.sqrt(variances[count - 1]))
    )


def incident_waves(sources: Stations, k: float, centre: complex, count: int) -> Array:
    """a, by source and order. By reciprocity it is what a receiver in the source's place reads."""
    if isinstance(sources, Positions):
        return 0.25j * _reversed(multipoles(sources, k, centre, count))
    far = multipoles(Directions(sources.angles + np.pi), k, centre, count)
    return _reversed(far) * np.sqrt(np.pi * k / 2) * np.exp(0.25j * np.pi)


def turned(stations: Stations, angle: float) -> Stations:
    """About the origin, counter-clockwise."""
    if isinstance(stations, Directions):
        return Directions(stations.angles + angle)
    return Positions(stations.points * np.exp(1j * angle))


def _reversed(series: Array) -> Array:
    """(−1)ᵐ times the term of order −m."""
    m = orders(series.shape[1])
    return series[:, np.arange(len(m)) + np.sign(m)] * (-1.0) ** m
