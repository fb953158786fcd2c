"""The level of the noise, from the data alone.

The field of an obstacle of radius R is a series of multipoles that dies out past order kR. What
the receivers hold beyond the end of that series is noise, whatever the shape.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._support.arrays import Array, read_only
from ..data.measurements import Frequency, Measurements
from ..forward.stations import Directions
from .multipoles import alike, basis, orders

#: The level taken where the receivers are too few to tell: the paper's.
ASSUMED = 0.05
#: Levels that differ by more than this factor do not differ by chance.
UNLIKE = 3

_MOST_ORDERS, _MOST_SOURCES, _MOST_FREQUENCIES, _MOST_RECEIVERS = 60, 12, 16, 512
# Neighbouring frequencies are pooled until they hold this many real samples of the noise.
_POOL = 1200


@dataclass(frozen=True, kw_only=True, eq=False)
class Noise:
    """‖noise‖/‖data‖ at each frequency, and the relative standard error of those levels."""

    levels: Array
    error: float = 0.0
    assumed: bool = False
    #: For a laboratory's data: the residual that its errors make at each frequency, noise and all.
    apparatus: Array | None = None


def estimate_noise(data: Measurements, centre: complex, count: int | None = None) -> Noise:
    """Estimate the noise of an obstacle near `centre`, from the first `count` frequencies.

    Frequencies too high for the receivers to tell inherit the level of the last that could.
    """
    indices = np.linspace(0, (count or len(data)) - 1, _MOST_FREQUENCIES).round().astype(int)
    found: list[tuple[int, float, float]] = []
    radius = 0.0
    for index in np.unique(indices):
        k, spectrum = data[index].wavenumber, _spectrum(data[index], centre)
        variance, samples, order = _tail(*spectrum, at_least=1.5 + 0.9 * k * radius)
        if not found and (order is None or variance > 0.5):
            # The tail still bounds the noise from above.
            level = min(ASSUMED, np.sqrt(variance))
            return Noise(levels=np.full(len(data), level), error=0.2, assumed=level == ASSUMED)
        if order is None:
            # On a narrow arc few frequencies show the series' end, and their samples are few. The
            # last multipoles of the next are still noise, if they are no stronger than that.
            variance, samples = _last(*spectrum, share=0.3)
            _, variances, counts = np.array(found).T
            if counts.sum() >= _POOL or variance > 1.2 * np.average(variances, weights=counts):
                break
        elif found and variance > UNLIKE**2 * max(each[1] for each in found):
            # Aliased multipoles look like a sudden rise of the noise, so it counts only where the
            # frequency just below leaves the receivers many orders to spare.
            close = k <= 1.5 * data[found[-1][0]].wavenumber
            if not close or len(spectrum[0]) // 2 < 1.5 * k * radius + 6:
                break
        else:
            radius = (order - 1.5) / k
        found.append((index, variance, samples))
    at, variances, counts = np.array(found).T
    pooled = np.empty(len(at))
    for i in range(len(at)):
        nearest = np.argsort(abs(at - at[i]), kind="stable")
        low, high = variances[i] / UNLIKE**2, variances[i] * UNLIKE**2
        nearest = nearest[(low <= variances[nearest]) & (variances[nearest] <= high)]
        nearest = nearest[: np.searchsorted(np.cumsum(counts[nearest]), _POOL) + 1]
        pooled[i] = np.average(variances[nearest], weights=counts[nearest])
    levels = np.sqrt(np.interp(np.arange(len(data)), at, pooled))
    return Noise(levels=levels, error=float(1 / np.sqrt(2 * min(counts.sum(), _POOL))))


def noise_left(fits: Iterable[tuple[Frequency, Array]], centre: complex) -> tuple[float, float]:
    """A bound on the noise of complex values, given their predictions; and its standard error.

    A prediction takes most of the series away, so the higher multipoles of what is left show the
    noise even at frequencies too high for the receivers.
    """
    tails = [_last(*_spectrum(each, centre, predicted), share=0.5) for each, predicted in fits]
    variances, counts = np.array(tails).T
    return float(np.sqrt(variances.mean())), float(1 / np.sqrt(2 * counts.sum()))


def _last(power: Array, count: Array, share: float) -> tuple[float, int]:
    """The squared level in the last multipoles, and their real samples."""
    cut = int(np.searchsorted(np.cumsum(count), (1 - share) * count.sum(), "right"))
    return float(power[cut:].sum() / count[cut:].sum() * count.sum()), int(count[cut:].sum())


def _tail(power: Array, count: Array, at_least: float) -> tuple[float, int, int | None]:
    """The squared level past the series' end, its real samples, and the order where it ends.

    With few samples a weak end passes for noise, so lower frequencies set the least order.
    """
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


def _spectrum(
    frequency: Frequency, centre: complex, predicted: Array | None = None
) -> tuple[Array, Array]:
    """The share of the data's power that each further multipole explains, and its real samples."""
    stride = -(-len(frequency.receivers) // _MOST_RECEIVERS)
    terms, stations = min(2 * _MOST_ORDERS + 1, len(frequency.receivers)), frequency.receivers
    # A far field's multipoles differ with k and the centre only by a factor that they all share.
    far = isinstance(stations, Directions) and not frequency.phaseless
    waves = basis(frequency, centre, 1 if far else terms)[::stride]
    some = np.s_[:: -(-len(frequency.sources) // _MOST_SOURCES), ::stride]
    rows = frequency.values[some]
    left = rows if predicted is None else rows - predicted[some]
    power, count = np.zeros((2, len(waves)))
    for sources, kept in alike(
        frequency.measured[some] & np.nan_to_num(rows).any(axis=1, keepdims=True)
    ):
        values = left[sources][:, kept]
        if frequency.phaseless:
            # |u|² is the band-limited function, and its noise is 2|u| times that of |u|.
            spreads = 2 * np.hypot(values, 0.1 * values.mean(axis=1, keepdims=True))
            pairs = zip(values**2 / spreads, spreads, strict=True)
            parts = np.array([row @ _unitary(waves[kept] / each[:, None]) for row, each in pairs])
        elif isinstance(stations, Directions):
            angles = stations.angles[::stride][kept]
            parts = values.conj() * waves[kept, 0] @ _far_unitary(angles.tobytes(), terms)
        else:
            parts = values.conj() @ _unitary(waves[kept])
        power[: parts.shape[1]] += (abs(parts) ** 2).sum(axis=0)
        count[: parts.shape[1]] += len(parts) * (1 if frequency.phaseless else 2)
    return power[count > 0] / np.nansum(abs(rows) ** 2), count[count > 0]


@lru_cache(maxsize=_MOST_SOURCES)
def _far_unitary(angles: bytes, terms: int) -> Array:
    return read_only(_unitary(np.exp(1j * np.outer(np.frombuffer(angles), orders(terms)))))


def _unitary(columns: Array) -> Array:
    """A square matrix whose first columns span the first of these."""
    return np.linalg.qr(columns, "complete")[0]
