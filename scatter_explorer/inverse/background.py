"""A background that turns with the source: it depends only on the angle to the receiver.

A laboratory takes the scattered field as a difference of two measurements. What drifts between
them, or belongs to the mount, is left over, most of all where the direct wave meets the receiver.
A disc at the centre would scatter just such a field, so it cannot be fitted freely. It is taken as
random instead, which lowers the weight of the sources' mean at each angle.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._support.arrays import Array
from ..data.aperture import bearings
from ..data.measurements import Frequency
from ..forward.stations import Directions

# With fewer sources at an angle, their mean is mostly the obstacle's own field.
_FEWEST = 6
# Of the mean, this share is ignored straight ahead, and none well past the half-width of a horn's
# beam. That is where the Fresnel files have their background.
_IGNORED, _BEAM = 0.85, np.radians(55)
# Files round their angles.
_ROUNDING = 1e-3


@dataclass(frozen=True, eq=False)
class Background:
    #: For each pair of a source and a receiver, the number of its angle.
    classes: Array
    #: For each angle: each source's receiver there or else −1, and the share of the sources' mean
    #: that is ignored.
    members: Array
    shares: Array

    @classmethod
    def of(cls, frequency: Frequency) -> "Background | None":
        """None if the receivers do not stand alike for all sources."""
        sources, count = frequency.sources, len(frequency.sources)
        if frequency.phaseless or count < _FEWEST:
            return None
        ahead = bearings(sources) + (0 if isinstance(sources, Directions) else np.pi)
        angles = bearings(frequency.receivers) - ahead[:, None]
        angles = (angles + np.pi + _ROUNDING) % (2 * np.pi) - np.pi - _ROUNDING
        distinct = np.sort(angles, axis=None)
        distinct = distinct[np.diff(distinct, prepend=-np.inf) > _ROUNDING]
        if len(distinct) * _FEWEST > angles.size:
            return None
        classes = np.searchsorted(distinct, angles, "right") - 1
        members = np.full((len(distinct), count), -1)
        members[classes, np.arange(count)[:, None]] = np.arange(angles.shape[1])
        # Receivers in one line from the centre do not share a background.
        if (members >= 0).sum() < angles.size:
            return None
        return cls(classes, members, _IGNORED * np.exp(-((distinct / _BEAM) ** 4)))

    def means(self, values: Array, measured: Array) -> Array:
        """Over the sources, at each angle. The last two axes are sources and receivers."""
        sources = np.arange(len(measured))
        present = (self.members >= 0) & measured[sources, self.members]
        sums = np.where(present, values[..., sources, self.members], 0).sum(axis=-1)
        return sums / np.maximum(present.sum(axis=-1), 1)

    def damped(self, values: Array, measured: Array) -> Array:
        """The values less the ignored share of their means; 0 where nothing was measured."""
        ignored = self.shares * self.means(values, measured)
        return np.where(measured, values - ignored[..., self.classes], 0)

    def without(self, frequency: Frequency) -> Frequency:
        """The data as the weights leave them."""
        values = self.damped(frequency.values, frequency.measured)
        return replace(frequency, values=np.where(frequency.measured, values, np.nan))
