"""What the explorer's charts share with a replay's: their ticks, and a run's history as paths."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Array
from ..inverse.records import Step
from .paths import round_above

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def round_ticks(low: float, high: float, most: int = 5, finest: float = 0) -> dict[float, str]:
    """Round numbers in this range, with their labels."""
    gap = max(round_above((high - low) / most), finest)
    counts = range(math.ceil(low / gap - 1e-9), math.floor(high / gap + 1e-9) + 1)
    values = (float(f"{count * gap:.12g}") for count in counts)
    return {value: f"{value:.8g}".replace("-", "−", value < 0) for value in values}


def decade_ticks(low: int, high: float, *, percent: bool = True) -> dict[float, str]:
    """Fractions from 10^low to 10^high, for paths that hold their logarithms."""
    powers = range(math.floor(high), low - 1, -math.ceil((math.floor(high) - low) / 5))
    if percent and low >= -4 and high < 2:
        return {power: f"{10.0 ** (power + 2):g}%" for power in powers}
    return {power: "10" + str(power).translate(_RAISED) for power in powers}


def logarithm(values: ArrayLike) -> Array:
    return np.log10(np.maximum(np.asarray(values, float), 1e-16))


def frequency_starts(steps: Sequence[Step]) -> list[int]:
    """The places of the steps with which the run turned to other wavenumbers."""
    return [
        place
        for place, step in enumerate(steps)
        if place == 0 or step.wavenumbers != steps[place - 1].wavenumbers
    ]


def history(values: Sequence[float]) -> Array:
    """The logarithm of a value for each step, over the step's place."""
    return np.arange(len(values)) + 1j * logarithm(values)


def residual_history(steps: Sequence[Step]) -> Array:
    """The residual, with its jump at each new frequency."""
    turns = np.array(frequency_starts(steps)[1:], int)
    jumps = turns - 1 + 1j * logarithm([steps[place].residual_before for place in turns])
    return np.insert(history([step.residual for step in steps]), turns, jumps)
