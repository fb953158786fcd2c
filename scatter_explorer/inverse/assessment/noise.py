"""The level of the noise, from the data alone.

The field of an obstacle of radius R is a series of multipoles that dies out past order kR. What
the receivers hold beyond the end of that series is noise, whatever the shape.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ..._support.arrays import Array
from ...data.measurements import Frequency, Measurements
from ...forward.stations import Directions

#: The level taken where the receivers are too few to tell: the paper's.
ASSUMED = 0.05

_MOST_ORDERS, _MOST_SOURCES, _MOST_FREQUENCIES, _MOST_RECEIVERS = 60, 12, 16, 512
# Neighbouring frequencies are pooled until they hold this many real samples of the noise.
_POOL = 1200


@dataclass(frozen=True, kw_only=True, eq=False)
class Noise:
    """‖noise‖/‖data‖ at each frequency, and the relative standard error of those levels."""

    levels: Array
    error: float = 0.0
    assumed: bool = False
    #: For a laboratory's data: how much of each frequency no obstacle can explain, noise and all.
    apparatus: Array | None = None


def estimate_noise(data: Measurements, centre: complex) -> Noise:
    """Estimate the noise of an obstacle near `centre`.

    Frequencies too high for the receivers to tell inherit the level of the last that could.
    """
    indices = np.unique(np.linspace(0, len(data) - 1, _MOST_FREQUENCIES).round().astype(int))
    found: list[tuple[int, float, float]] = []
    radius = 0.0
    for index in indices:
        k = data[index].wavenumber
        variance, samples, order = _tail(data[index], centre, at_least=1.5 + 0.9 * k * radius)
        # Aliased multipoles look like a sudden rise of the noise.
        ceiling = 9 * max(each[1] for each in found) if found else 0.5
        if order is None or variance > ceiling:
            if not found:
                # The tail still bounds the noise from above.
                level = min(ASSUMED, np.sqrt(variance))
                return Noise(levels=np.full(len(data), level), error=0.2, assumed=level == ASSUMED)
            break
        found.append((index, variance, samples))
        radius = (order - 1.5) / k
    at, variances, counts = np.array(found).T
    pooled = np.empty(len(at))
    for i in range(len(at)):
        nearest = np.argsort(abs(at - at[i]), kind="stable")
        nearest = nearest[: np.searchsorted(np.cumsum(counts[nearest]), _POOL) + 1]
        pooled[i] = np.average(variances[nearest], weights=counts[nearest])
    levels = np.sqrt(np.interp(np.arange(len(data)), at, pooled))
    return Noise(levels=levels, error=float(1 / np.sqrt(2 * min(counts.sum(), _POOL))))


def _tail(frequency: Frequency, centre: complex, at_least: float) -> tuple[float, int, int | None]:
    """The squared level past the series' end, its real samples, and the order where it ends.

    With few samples a weak end passes for noise, so lower frequencies set the least order.
    """
    power, count = _spectrum(frequency, centre)
    # Sums from each multipole on. A quarter of the samples, at least, must be left for the noise.
    powers, counts = (np.cumsum(each[::-1])[::-1] for each in (power, count))
    last = min(len(power) - 4, 2 * _MOST_ORDERS - 7)
    cuts = [cut for cut in range(3, last + 1, 2) if 4 * counts[cut] >= counts[0]]
    cuts = [cut for cut in cuts if cut // 2 >= int(at_least)]
    if not cuts:
        return np.inf, 0, None
    for cut in cuts:
        # F-tests: is any run of the next few multipoles stronger than all that follow it?
        ends = cut + np.array([2, 4, 8, 16, 32])
        ends = ends[ends < len(power) - 1]
        near, far = counts[cut] - counts[ends], counts[ends]
        by_chance = np.exp(3 * np.sqrt(2 / near + 2 / far)) * powers[ends] / far
        if ((powers[cut] - powers[ends]) / near <= by_chance).all():
            # The next few orders hold what was too weak to tell from the noise.
            if (end := cut + 2 * (1 + min(cut // 10, 3))) > len(power) - 4:
                break
            return float(powers[end] / counts[end] * counts[0]), counts[end], cut // 2
    return float(powers[cut] / counts[cut] * counts[0]), counts[cut], None


def _spectrum(frequency: Frequency, centre: complex) -> tuple[Array, Array]:
    """The share of the power that each further multipole explains, and its real samples."""
    stride = -(-len(frequency.receivers) // _MOST_RECEIVERS)
    multipoles = _multipoles(frequency, centre)[::stride]
    rows = frequency.values[:: -(-len(frequency.sources) // _MOST_SOURCES), ::stride]
    power, count = np.zeros((2, len(multipoles)))
    bases: dict[bytes, Array] = {}
    for row in rows:
        kept = ~np.isnan(row)
        values = row[kept]
        if not values.any():
            continue
        if frequency.phaseless:
            # |u|² is the band-limited function, and its noise is 2|u| times that of |u|.
            spread = 2 * np.hypot(values, 0.1 * values.mean())
            basis = linalg.qr(multipoles[kept] / spread[:, None], check_finite=False)[0]
            values = values**2 / spread
        else:
            if (gaps := kept.tobytes()) not in bases:
                bases[gaps] = linalg.qr(multipoles[kept], check_finite=False)[0]
            basis = bases[gaps]
        power[: len(values)] += abs(values.conj() @ basis) ** 2
        count[: len(values)] += 1 if frequency.phaseless else 2
    return power[count > 0] / np.nansum(abs(rows) ** 2), count[count > 0]


def _multipoles(frequency: Frequency, centre: complex) -> Array:
    """Outgoing waves about `centre` at the receivers (rows), of orders 0, 1, −1, 2, …"""
    k, receivers = frequency.wavenumber, frequency.receivers
    place = np.arange(min(2 * _MOST_ORDERS + 1, len(receivers)))
    orders = (place + 1) // 2 * np.where(place % 2, 1, -1)
    if isinstance(receivers, Directions):
        angles = receivers.angles
        radial = np.exp(-1j * k * (np.exp(-1j * angles) * centre).real)[:, None]
    else:
        from scipy import special  # Slow to import, and far fields do without it.

        offsets = receivers.points - centre
        angles, distances = np.angle(offsets), np.maximum(k * abs(offsets), 1e-2)
        radial = special.hankel1(np.arange(abs(orders[-1]) + 1), distances[:, None])
        radial = (radial / abs(radial).max(axis=0))[:, abs(orders)]
    waves = np.exp(1j * np.outer(angles, orders))
    if frequency.phaseless:
        return abs(radial[:, :1]) ** 2 * np.where(orders < 0, waves.imag, waves.real)
    return radial * waves
