"""When a value is wild."""

from dataclasses import replace

import numpy as np

from .._support.arrays import Array
from ..data.measurements import Frequency

#: In medians of the error. Complex Gaussian noise passes it once in a million values.
FAR = 4.5
# Noise may grow with the field, so a wild value is also off by this share of the field there.
_OF_VALUE = 0.3
#: Even exact data differ from any model. Errors below this share of the field's root mean square
#: are never wild; a laboratory's data need more.
TAME = 0.1


def gross(errors: Array, model: Array, tame: float) -> Array:
    """Which errors are large beside the field."""
    size = abs(model)
    return errors > np.maximum(_OF_VALUE * size, tame * np.sqrt(np.mean(size**2)))


def errors_of(frequency: Frequency, predicted: Array) -> Array:
    """How far each value is from its prediction; 0 where nothing was measured."""
    seen = abs(predicted) if frequency.phaseless else predicted
    return np.where(frequency.measured, abs(frequency.values - seen), 0)


def wild(frequency: Frequency, predicted: Array, tame: float, far: float = FAR) -> Array:
    """Which values are far further from the prediction than the rest, and than their source's."""
    errors, measured = errors_of(frequency, predicted), frequency.measured
    # Real noise has longer tails, in medians, than complex noise.
    far *= 1.6 if frequency.phaseless else 1
    found = errors > far * median(errors[measured])
    if found.any():
        found &= gross(errors, predicted, tame)
    for source in np.flatnonzero(found.any(axis=1) & (measured.sum(axis=1) > 4)):
        found[source] &= errors[source] > far * median(errors[source, measured[source]])
    return found


def spoilt_by_spikes(frequency: Frequency, predicted: Array, tame: float) -> bool:
    """Whether much of the misfit is in lone values. A wrong outline's is spread over neighbours."""
    errors = errors_of(frequency, predicted)
    beside = np.maximum(np.roll(errors, 1, axis=1), np.roll(errors, -1, axis=1))
    rest = without(frequency, wild(frequency, predicted, tame, far=7) & (errors > 3 * beside))
    left = np.linalg.norm(errors[rest.measured])
    return bool(left < min(0.8 * np.linalg.norm(errors), 0.35 * rest.norm))


def without(frequency: Frequency, which: Array) -> Frequency:
    """The frequency with these values unmeasured, unless that would leave nothing."""
    if not which.any() or not frequency.values[frequency.measured & ~which].any():
        return frequency
    return replace(frequency, values=np.where(which, np.nan, frequency.values))


def median(values: Array) -> float:
    """The upper one, at a tenth of `np.median`'s overhead."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
