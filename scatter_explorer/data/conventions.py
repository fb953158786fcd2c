"""Other conventions that good data may follow, and the way from each to the package's own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from .._support.arrays import Array
from .._support.errors import InputError, one_of
from ..forward.kernels import sites
from ..forward.stations import Directions, Positions
from .aperture import bearings
from .measurements import Frequency, Measurements

# Files round their angles. Sums of two that agree this well, in radians, are one receiver's.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Convention:
    #: Completes "In this file …".
    meaning: str
    #: What reading it so does: as a button says it, and as the data's note records it.
    action: str
    note: str
    #: It raises an InputError for data that cannot follow the convention.
    converted: Callable[[Frequency], Frequency]
    #: Another convention that no data can tell from this one. Whole sentences.
    twin: str = ""


def incident_field(frequency: Frequency) -> Array:
    """What the receivers would measure with nothing in the way; NaN at a source itself."""
    k, sources, receivers = frequency.wavenumber, frequency.sources, frequency.receivers
    if isinstance(receivers, Positions):
        with np.errstate(all="ignore"):
            field = sources.sent(k, sites(receivers.points), 1, 0).T
        if isinstance(sources, Directions):
            return field
        apart = abs(sources.points[:, None] - receivers.points)
        return np.where(apart > 1e-6 * apart.max(), field, np.nan)
    if isinstance(sources, Positions):
        return receivers.received(k, sites(sources.points), 1, 0)
    raise InputError("A plane wave has no far field, so these values cannot be a total field.")


def _from_total(frequency: Frequency) -> Frequency:
    if frequency.phaseless:
        raise InputError("The incident wave cannot be taken from a total field without its phase.")
    return replace(frequency, values=frequency.values - incident_field(frequency))


def _from_conjugate(frequency: Frequency) -> Frequency:
    return replace(frequency, values=frequency.values.conj())


def _from_arrival(frequency: Frequency) -> Frequency:
    if not isinstance(frequency.sources, Directions):
        raise InputError("Arrival angles are for plane waves, and these sources have positions.")
    return replace(frequency, sources=Directions((frequency.sources.angles + np.pi) % (2 * np.pi)))


def _from_clockwise(frequency: Frequency) -> Frequency:
    if not isinstance(frequency.sources, Directions):
        raise InputError("Clockwise angles are for plane waves, and these sources have positions.")
    return replace(frequency, sources=Directions(-frequency.sources.angles % (2 * np.pi)))


def _from_relative(frequency: Frequency) -> Frequency:
    if not isinstance(frequency.receivers, Directions):
        raise InputError("Relative angles are for far fields, and these receivers have positions.")
    rows, columns = np.nonzero(frequency.measured)
    angles = bearings(frequency.sources)[rows] + frequency.receivers.angles[columns]
    angles = (angles + _ROUNDING) % (2 * np.pi) - _ROUNDING
    distinct = np.sort(angles)
    distinct = distinct[np.diff(distinct, prepend=-np.inf) > _ROUNDING]
    values = np.full((len(frequency.sources), len(distinct)), np.nan, frequency.values.dtype)
    values[rows, np.searchsorted(distinct, angles, "right") - 1] = frequency.values[rows, columns]
    return replace(frequency, receivers=Directions(distinct), values=values)


#: By the name of their option, in the order in which they are undone.
CONVENTIONS = {
    "conjugate": Convention(
        "time goes as exp(+iωt), not exp(-iωt)",
        "Conjugate the values",
        "The values were conjugated, from the exp(+iωt) convention.",
        _from_conjugate,
    ),
    "clockwise_sources": Convention(
        "the incident angle counts clockwise, as a turntable's does",
        "Count incident angles clockwise",
        "Incident angles were counted clockwise.",
        _from_clockwise,
        "If it is the receivers' angle that counts clockwise, the obstacle is the mirror image in "
        "the x axis; both fit equally.",
    ),
    "relative_angles": Convention(
        "the receiver's angle is measured from the incident one",
        "Measure receivers from the incident angle",
        "Receivers' angles were measured from the incident angle.",
        _from_relative,
    ),
    "arrival_angles": Convention(
        "the incident angle is where the wave comes from, not where it goes",
        "Turn the incident waves round",
        "Incident angles were turned by 180°, from where the waves come to where they go.",
        _from_arrival,
        "If it is the receivers' angle that is reversed, the obstacle is turned by 180°, a mirror "
        "image through the origin; both fit equally.",
    ),
    "total_field": Convention(
        "the values include the incident wave",
        "Subtract the incident wave",
        "The incident wave was subtracted from the total field.",
        _from_total,
    ),
}


def converted(data: Measurements, conventions: Iterable[str]) -> Measurements:
    """Data that follow the named conventions, in the package's own."""
    names = {one_of("convention", name, CONVENTIONS) for name in conventions}
    for name, each in CONVENTIONS.items():
        if name in names:
            data = Measurements(map(each.converted, data), notes=(*data.notes, each.note))
    return data
