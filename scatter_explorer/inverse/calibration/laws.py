"""How well data obey reciprocity and the law of energy, and what would make them obey."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ..._support.arrays import Array
from ...data.measurements import Measurements
from ..problem import root_mean_square
from .series import Series, series_of

#: Data that break reciprocity by more than this are misread, and not just imperfect.
IMPERFECT = 0.5
# The frequencies that are looked at, with more of the low ones, which the receivers resolve.
_SAMPLE = 6
# A series that leaves more than this share of the data tells nothing.
_LEFT_OVER = 0.35
# Past this many times what the lowest frequencies leave, the series is cut short by too few
# receivers, which biases its power.
_RISE = 1.5
# The series' own error, as a share of the data.
_SLACK = 0.01
# A frequency that breaks reciprocity this many times as plainly as any other is not heeded.
_STRAY = 5
# A larger offset in angle is no error of alignment, but another convention.
_LARGEST_TURN = np.radians(20)


class Laws:
    def __init__(self, data: Measurements, centre: complex) -> None:
        self.data, self._centre = data, centre
        self._known: dict[int, Series | None] = {}
        sample = np.unique(np.geomspace(1, len(data), _SAMPLE).round().astype(int)) - 1
        self._sample = _less_a_stray(list(self._series(sample.tolist()).values()))

    @property
    def tested(self) -> bool:
        """Whether the stations allow either law to be put to the test."""
        return self.surrounded or any(len(each.asymmetries()) for each in self._sample)

    @property
    def surrounded(self) -> bool:
        """Whether the receivers catch all the scattered power, at some frequency."""
        return any(each.surrounds for each in self._sample)

    @property
    def left_over(self) -> float:
        """The least share of a frequency's data that no short series holds."""
        return min((each.left_over for each in self._sample), default=0.0)

    @cached_property
    def asymmetry(self) -> float:
        """The share of the data that breaks reciprocity, beyond chance; 0 if none is seen to."""
        return _beyond_chance(self._sample)

    @cached_property
    def surplus(self) -> float:
        """The share of the scattered power that comes from nowhere, beyond chance."""
        made = [
            max(-np.linalg.eigvalsh(each.absorption())[0] - _tolerance(each), 0)
            for each in self._surrounding(self._sample)
        ]
        return root_mean_square(np.minimum(made or [0.0], 1))

    @property
    def broken(self) -> bool:
        return bool(self.asymmetry or self.surplus)

    @cached_property
    def lossless(self) -> bool:
        """Whether the data, as they stand, are seen to be those of bodies that absorb nothing."""
        tested = self._surrounding(self._sample)
        balanced = all(np.linalg.norm(each.absorption()) <= _tolerance(each) for each in tested)
        return len(tested) >= min(2, len(self.data)) and balanced and not self.asymmetry

    def turn(self) -> float:
        """The offset of the receivers that restores reciprocity best; 0 if none helps.

        Far from the origin a few degrees turn a short wave's phase right round, so Newton's method
        takes in one frequency after another.
        """
        if not self.asymmetry:
            return 0.0
        series, turn = [each for each in self._sample if len(each.asymmetries())], 0.0
        for count in range(1, len(series) + 1):
            for _ in range(3):
                left, ahead = (_asymmetries(series[:count], turn + each) for each in (0, 1e-4))
                slope = (ahead - left) / 1e-4
                # A body at the origin looks alike from all sides to long waves: hence the damping.
                turn -= np.vdot(slope, left).real / (np.vdot(slope, slope).real + _LARGEST_TURN**-2)
        before, after = (np.linalg.norm(_asymmetries(series, each)) for each in (0, turn))
        left = np.array([np.linalg.norm(each.asymmetries(turn)) for each in series])
        helps = after < 0.95 * before and root_mean_square(left) <= IMPERFECT
        return float(turn) if helps and abs(turn) <= _LARGEST_TURN else 0.0

    def gains(self) -> dict[float, complex]:
        """By wavenumber, the gains with which no power is lost; none if there are no such."""
        series = self._surrounding(self._series(range(len(self.data))).values())
        gains = {each: gain for each in series if (gain := each.lossless_gain())}
        left = [
            np.linalg.norm(each.absorption(g)) / _tolerance(each, g) for each, g in gains.items()
        ]
        balanced = bool(left) and np.median(left) <= 1 + self.asymmetry / _SLACK
        return {each.wavenumber: gain for each, gain in gains.items()} if balanced else {}

    def errors(self) -> Array:
        """At each frequency, the share of the data that no obstacle can explain."""
        count = len(self.data)
        series = self._series(np.unique(np.linspace(0, count - 1, 12).round().astype(int)).tolist())
        if not series:
            return np.zeros(count)
        squares = [
            each.left_over**2
            + max(np.linalg.norm(each.asymmetries()) ** 2 - each.chance_asymmetry**2, 0)
            for each in series.values()
        ]
        return np.sqrt(np.interp(np.arange(count), list(series), squares))

    def _series(self, indices: Iterable[int]) -> dict[int, Series]:
        found = {}
        for index in indices:
            if index not in self._known:
                self._known[index] = series_of(self.data[index], self._centre)
            if (series := self._known[index]) and series.left_over <= _LEFT_OVER:
                found[index] = series
        return found

    def _surrounding(self, series: Iterable[Series]) -> list[Series]:
        least = max(self.left_over, _SLACK)
        return [each for each in series if each.left_over <= _RISE * least and each.surrounds]


def _less_a_stray(sample: list[Series]) -> list[Series]:
    """A fault of the apparatus shows at several frequencies, and a hidden wild value at one."""
    if len(sample) < 4:
        return sample
    breaches = [float(np.linalg.norm(_asymmetries([each], 0.0))) for each in sample]
    most = _STRAY * max(sorted(breaches)[-2], 1)
    return [each for each, breach in zip(sample, breaches, strict=True) if breach <= most]


def _asymmetries(series: list[Series], turn: float) -> Array:
    """Each frequency's in units of its chance."""
    return np.concatenate(
        [each.asymmetries(turn) / np.hypot(each.chance_asymmetry, _SLACK) for each in series]
    )


def _tolerance(series: Series, gain: complex = 1.0) -> float:
    """For the norm of its `absorption`. With few sources, chance has a long tail."""
    count = len(series.sources)
    return (1.5 + 2 / count) * series.chance_absorption(gain) + _SLACK


def _beyond_chance(sample: list[Series]) -> float:
    series = [each for each in sample if len(each.asymmetries())]
    if not series:
        return 0.0
    squares = np.array([np.linalg.norm(each.asymmetries()) ** 2 for each in series])
    chances = np.array([each.chance_asymmetry**2 for each in series])
    pairs = sum(len(each.asymmetries()) for each in series)
    # Noise that differs from one value to the next can pass its mean's chance by a half or so.
    if np.mean(squares / (chances + (_SLACK / 2) ** 2)) <= 1.7 + 4 / np.sqrt(pairs):
        return 0.0
    return float(np.sqrt(np.maximum(squares - chances, 0).mean()))
