"""Partial apertures: which sources and receivers take part."""

from dataclasses import dataclass, replace

import numpy as np

from .._support.arrays import Array
from .._support.errors import InputError, real_number
from ..forward.stations import Directions, Stations
from .measurements import Frequency, Measurements

# Files round their angles; a station on the edge of an arc is inside it.
_ROUNDING = 1e-6


@dataclass(frozen=True, kw_only=True)
class Aperture:
    """Arcs by their full width and their centre, in radians.

    The incident arc holds directions of travel. With `backscatter`, the receivers' arc follows
    each wave, and its centre counts from the direction back to the source.
    """

    receiver_width: float = 2 * np.pi
    receiver_centre: float = 0.0
    backscatter: bool = False
    incident_width: float = 2 * np.pi
    incident_centre: float = 0.0

    def __post_init__(self) -> None:
        for side in ("receiver", "incident"):
            width = getattr(self, f"{side}_width")
            real_number(f"{side}_width (radians)", width, above=0, at_most=2 * np.pi + _ROUNDING)
            real_number(f"{side}_centre", getattr(self, f"{side}_centre"))

    def admits(self, sources: Stations, receivers: Stations) -> Array:
        """Which pairs of a source (rows) and a receiver (columns) lie within the arcs."""
        travel = bearings(sources)[:, None] + (0 if isinstance(sources, Directions) else np.pi)
        centre = self.receiver_centre + (travel + np.pi if self.backscatter else 0)
        lit = _within(travel - self.incident_centre, self.incident_width)
        return lit & _within(bearings(receivers) - centre, self.receiver_width)

    def restrict(self, data: Measurements) -> Measurements:
        """The measurements within the arcs; sources and receivers left idle are dropped."""
        return Measurements(map(self._restricted, data), notes=data.notes)

    def _restricted(self, frequency: Frequency) -> Frequency:
        kept = self.admits(frequency.sources, frequency.receivers) & frequency.measured
        if not kept.any():
            raise InputError(f"At k = {frequency.wavenumber:g} the aperture leaves no measurement.")
        if kept.all():
            return frequency
        rows, columns = kept.sum(axis=1) > 0, kept.sum(axis=0) > 0
        return replace(
            frequency,
            sources=frequency.sources.some(rows),
            receivers=frequency.receivers.some(columns),
            values=np.where(kept, frequency.values, np.nan)[np.ix_(rows, columns)],
        )


def bearings(stations: Stations) -> Array:
    """The angles of directions, or of positions as seen from the origin."""
    return stations.angles if isinstance(stations, Directions) else np.angle(stations.points)


def _within(offsets: Array, width: float) -> Array:
    return abs((offsets + np.pi) % (2 * np.pi) - np.pi) <= width / 2 + _ROUNDING
