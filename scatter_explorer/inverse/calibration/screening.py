"""Wild values and dead stations, which stand out of the series of multipoles."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Array
from ...data.measurements import Frequency, Measurements
from ...forward.stations import Directions, Stations
from ..multipoles import alike, basis
from ..noise import ASSUMED
from ..outliers import FAR, gross, median, without

# A short series leaves more to check the values with, and a long one reaches higher frequencies.
_SHORT, _LONG, _MOST_TERMS, _FEWEST_RECEIVERS = 0.25, 0.55, 101, 12
# The long one can bend to a cluster of wild values, so it must leave less than this share as much.
_BETTER = 0.75
# A series has not ended if it leaves this share of a typical value, or this many times what it
# left at lower frequencies, and the usual noise.
_LEFT_OVER, _RISE = 0.6, 2.0
# The half-width of the forward peak, where a series fails first.
_PEAK = np.radians(35)
# A station is dead if this share of its readings is wild, and at least so many.
_DEAD, _FEWEST_WILD = 0.5, 5


@dataclass(frozen=True, eq=False)
class Screening:
    #: The data without the values that were found wild, and how many those are.
    data: Measurements
    count: int
    #: The angles or the positions of the dead receivers.
    dead: Array
    #: How many of the frequencies, from the lowest, could be checked.
    checked: int


def screened(data: Measurements, centre: complex, tame: float) -> Screening:
    """`tame` is the share of a typical value below which no error is wild."""
    masks: list[Array] = []
    least = np.inf
    for each in data:
        short, long = (_sifted(each, centre, share, tame) for share in (_SHORT, _LONG))
        level, mask = long if long[0] < _BETTER * short[0] else short
        if level > min(_LEFT_OVER, _RISE * max(least, ASSUMED)) or _in_the_peak(each, centre, mask):
            break
        masks.append(mask)
        least = min(least, level)

    checked = [*zip(data, masks, strict=False)]
    receivers = _dead((each.receivers, each.measured.T, mask.T) for each, mask in checked)
    receivers |= _silent(data)
    sources = _dead((each.sources, each.measured, mask) for each, mask in checked)

    kept = []
    for index, each in enumerate(data):
        # A source that gave nothing but zeros did not fire.
        unfired = np.isin(places(each.sources), [*sources])
        unfired |= ~np.nan_to_num(each.values).any(axis=1)
        unused = unfired[:, None] | np.isin(places(each.receivers), [*receivers])
        if index < len(masks):
            unused |= masks[index]
        kept.append(without(each, each.measured & unused))
    count = sum(int((a.measured != b.measured).sum()) for a, b in zip(data, kept, strict=True))
    dead_places = np.array(sorted(receivers, key=np.angle))
    return Screening(Measurements(kept, notes=data.notes), count, dead_places, len(masks))


def places(stations: Stations) -> Array:
    """What tells a station from the others: its angle, or its position."""
    return stations.angles if isinstance(stations, Directions) else stations.points


def _in_the_peak(frequency: Frequency, centre: complex, mask: Array) -> bool:
    """Whether the values gather straight ahead. Then they are a sharp shadow's, and not wild."""
    sources, receivers = frequency.sources, frequency.receivers
    sent = sources.angles if isinstance(sources, Directions) else np.angle(centre - sources.points)
    heard = places(receivers)
    heard = heard if isinstance(receivers, Directions) else np.angle(heard - centre)
    ahead = np.cos(heard - sent[:, None]) > np.cos(_PEAK)
    mask = mask & frequency.measured
    return bool(mask.any() and 2 * ahead[mask].mean() > 1 + ahead[frequency.measured].mean())


def _dead(readings: Iterable[tuple[Stations, Array, Array]]) -> set[complex]:
    """The stations with mostly wild values; given in rows what each read, and what was wild."""
    read, wrong = Counter[complex](), Counter[complex]()
    for stations, measured, wild in readings:
        for tally, which in ((read, measured), (wrong, measured & wild)):
            tally.update(dict(zip(places(stations), which.sum(axis=1), strict=True)))
    return {at for at, count in wrong.items() if count >= max(_DEAD * read[at], _FEWEST_WILD)}


def _silent(data: Measurements) -> set[complex]:
    """The receivers that read nothing but zeros."""
    asked, heard = set[complex](), set[complex]()
    for each in data:
        asked.update(places(each.receivers)[each.measured.any(axis=0)])
        heard.update(places(each.receivers)[np.nan_to_num(each.values).any(axis=0)])
    return asked - heard


def _sifted(
    frequency: Frequency, centre: complex, share: float, tame: float
) -> tuple[float, Array]:
    """What a series with this share of the terms leaves of a typical value, and the wild ones."""
    mask, levels = np.zeros_like(frequency.measured), {}
    waves = basis(frequency, centre, min(int(share * len(frequency.receivers)) | 1, _MOST_TERMS))
    for sources, kept in alike(frequency.measured):
        if (count := int(kept.sum())) < _FEWEST_RECEIVERS:
            continue
        series = waves[kept][:, : int(share * count) | 1]
        span = np.linalg.qr(series)[0]
        for source in sources:
            if (values := frequency.values[source, kept]).any():
                levels[source], mask[source, kept] = _eliminated(span, values, tame)
    if not levels:
        return np.inf, mask
    # A source whose values are no series, where the others' are, has sent nothing.
    most = max(_LEFT_OVER, FAR * median(np.array(list(levels.values()))))
    mask[[source for source, level in levels.items() if level > most]] = True
    return float(np.sqrt(np.mean([each**2 for each in levels.values() if each <= most]))), mask


def _eliminated(span: Array, values: Array, tame: float) -> tuple[float, Array]:
    """Take out the value with the largest studentized residual, as long as it is wild.

    To take a value out is to give it a column of its own.
    """
    count, terms = span.shape
    left = values - span @ (span.conj().T @ values)
    room = 1 - (abs(span) ** 2).sum(axis=1)
    taken, first_room = np.zeros(count, bool), room
    far = FAR if np.iscomplexobj(values) else 1.6 * FAR
    while True:
        # At the very end of an arc the series may bend to any value, which cannot be checked.
        free = ~taken & (room > 1e-8)
        scores = np.where(free, abs(left) / np.sqrt(np.maximum(room, 1e-8)), 0)
        worst, level = int(np.argmax(scores)), median(scores[free])
        if scores[worst] <= far * level or 2 * taken.sum() >= count - terms:
            break
        column = -span @ span[worst].conj()
        column[worst] += 1
        column /= np.sqrt(room[worst])
        left = left - column * np.vdot(column, left)
        span, room = np.column_stack([span, column]), room - abs(column) ** 2
        taken[worst] = True
    if taken.any():
        # Between two gaps the series bends to a value too, so that must face the model as well.
        taken |= room < 0.2 * first_room
        series = span[:, :terms]
        model = series @ np.linalg.lstsq(series[~taken], values[~taken])[0]
        taken &= gross(abs(values - model), model, tame)
    return level / float(np.sqrt(np.mean(abs(values[~taken]) ** 2)) or np.inf), taken
