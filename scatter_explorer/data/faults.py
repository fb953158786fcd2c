"""What a real instrument adds besides noise: a gain at each frequency, and wild values."""

from dataclasses import replace

import numpy as np

from .measurements import Frequency, Measurements

#: The bounds of the two settings. Past a fifth, wild values are no longer the exception.
GAIN_ERROR = {"at_least": 0.0, "at_most": 3.0}
OUTLIERS = {"at_least": 0.0, "at_most": 0.2}


def with_faults(data: Measurements, gain_error: float, outliers: float, seed: int) -> Measurements:
    """Multiply each frequency by exp(`gain_error` ε), with ε complex Gaussian of unit variance.

    Each value is wild with the probability `outliers`: of any phase, and 2 to 10 times the root
    mean square of its frequency.
    """
    if not gain_error and not outliers:
        return data
    # A stream apart from the noise's, so that a slider changes nothing but its own fault.
    random = np.random.default_rng([seed, 1])

    def faulty(each: Frequency) -> Frequency:
        gain = np.exp(gain_error * complex(*random.normal(0, np.sqrt(0.5), 2)))
        chance, size, turn = random.random((3, *each.values.shape))
        wild = (2 + 8 * size) * np.exp(2j * np.pi * turn) * each.norm / np.sqrt(each.measured.sum())
        values = np.where((chance < outliers) & each.measured, wild, each.values)
        return replace(each, values=gain * values)

    return Measurements(map(faulty, data), notes=data.notes)
