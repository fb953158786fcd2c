"""Measurements as one record for each value: what every reader makes and every writer takes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..._support import limits
from ..._support.arrays import Array
from ..._support.errors import InputError, real_number, shown
from ..._support.words import counted
from ...forward.stations import Directions, Positions, Stations
from ..measurements import Frequency, Measurements
from .source import Source

#: Numbers that differ by this fraction are one number, computed in two ways.
_ROUNDING = 1e-13
#: Outside this range, the squares in a norm overflow or vanish.
_SMALLEST, _LARGEST = 1e-100, 1e100
_NOT_HERTZ = "k is 2π/wavelength, not a frequency in Hz"


@dataclass(frozen=True, kw_only=True, eq=False)
class Records:
    """Arrays of equal length. Real stations are angles, and complex ones positions.

    Real values are moduli, and NaN was not measured. `place` says where a record is in its file.
    """

    wavenumbers: Array
    sources: Array
    receivers: Array
    values: Array
    place: Callable[[int], str]

    def only(self, indices: Array) -> "Records":
        return Records(
            wavenumbers=self.wavenumbers[indices],
            sources=self.sources[indices],
            receivers=self.receivers[indices],
            values=self.values[indices],
            place=lambda index: self.place(indices[index]),
        )


class Band:
    """The wavenumbers to keep. It remembers what it was shown, to say so if it kept none."""

    def __init__(self, ends: tuple[float, float] | None = None) -> None:
        if ends is not None and np.shape(ends) != (2,):
            raise InputError(f"wavenumbers must be the lowest and the highest, not {shown(ends)}.")
        self.is_whole, self._seen = ends is None, [np.inf, -np.inf]
        self._low, self._high = 0.0, np.inf
        if ends is not None:
            self._low, self._high = (real_number("A wavenumber", each) for each in ends)

    def keeps(self, k: Array) -> Array:
        """Impossible wavenumbers are kept too, to be refused by their place."""
        low, high = self._seen
        self._seen = [np.fmin.reduce(k, initial=low), np.fmax.reduce(k, initial=high)]
        # Wavenumbers are typed with the six digits that messages show.
        return ~((k > self._high * (1 + 1e-5)) | ((k > 0) & (k < self._low * (1 - 1e-5))))

    def __str__(self) -> str:
        lowest, highest = self._seen
        asked = f"--k {self._low:g}:{self._high:g}"
        return f"{asked} holds none of the wavenumbers, {lowest:g} to {highest:g}"


@dataclass(frozen=True, eq=False)
class _Grid:
    """A `Frequency` that a later block of records may add to."""

    wavenumber: float
    sources: Array
    receivers: Array
    values: Array
    place: str

    def with_records(self, later: Records) -> Records:
        i, j = np.nonzero(~np.isnan(self.values))
        return Records(
            wavenumbers=np.full(len(i) + len(later.values), self.wavenumber),
            sources=np.concatenate([self.sources[i], later.sources]),
            receivers=np.concatenate([self.receivers[j], later.receivers]),
            values=np.concatenate([self.values[i, j], later.values]),
            place=lambda at: "an earlier entry" if at < len(i) else later.place(at - len(i)),
        )


def by_frequency(source: Source, wavenumbers: Array) -> list[Array]:
    """The indices of the records at each wavenumber, from the lowest."""
    levels, which = _levels(wavenumbers, relative=True)
    _require_few(source, len(levels))
    order = np.argsort(which, kind="stable").astype(np.int32)
    return np.split(order, np.cumsum(np.bincount(which))[:-1])


def require(source: Source, place: Callable[[int], str], good: Array, cause: str) -> None:
    """Refuse the first record that is not good."""
    if not good.all():
        raise source.error(cause, place(int(np.argmin(good))))


def to_measurements(source: Source, blocks: Iterable[Records], band: Band) -> Measurements:
    """Sort the records into frequencies. The result does not depend on their order.

    Each block is let go before the next is read, so that little is held but the result.
    """
    grids: dict[str, _Grid] = {}
    gaps = repeats = pairs = 0
    for block in blocks:
        wanted, measured = band.keeps(block.wavenumbers), ~np.isnan(block.values)
        gaps += int((wanted & ~measured).sum())
        if not (kept := wanted & measured).any():
            continue
        block = block if kept.all() else block.only(np.flatnonzero(kept))
        _require_usable(source, block)
        for group in by_frequency(source, block.wavenumbers):
            records = block.only(group)
            if earlier := grids.get(key := f"{records.wavenumbers.min():.12e}"):
                records, pairs = earlier.with_records(records), pairs - earlier.values.size
            grids[key] = grid = _gridded(source, records, limits.VALUES - pairs)
            pairs += grid.values.size
            repeats += len(records.values) - int((~np.isnan(grid.values)).sum())
        _require_few(source, len(grids))
    if not grids:
        raise source.error("every value is empty or NaN" if gaps or band.is_whole else str(band))
    places = [each.place for each in grids.values()]
    wavenumbers = np.array([each.wavenumber for each in grids.values()])
    require_wavenumbers(source, wavenumbers, places.__getitem__)
    if gaps:
        source.notes.append(f"Counted {counted(gaps, 'empty or NaN value')} as unmeasured.")
    if repeats:
        source.notes.append(f"Left out {counted(repeats, 'exact duplicate')}.")
    frequencies = [_frequency(source, grids.pop(key)) for key in list(grids)]
    return Measurements(frequencies, notes=dict.fromkeys(source.notes))


def _require_few(source: Source, count: int) -> None:
    if count > limits.FREQUENCIES:
        raise source.error(
            f"it has {count:,} wavenumbers, past the limit of {limits.FREQUENCIES:,}"
        )


def _gridded(source: Source, records: Records, room: int) -> _Grid:
    """The records of one wavenumber, with a row for each source and a column for each receiver."""
    k, place = records.wavenumbers.min(), records.place(0)
    (sources, i), (receivers, j) = _stations(records.sources), _stations(records.receivers)
    for role, count in (("sources", len(sources)), ("receivers", len(receivers))):
        if count > limits.STATIONS:
            cause = f"k = {k:g} has {count:,} {role}, past the limit of {limits.STATIONS:,}"
            raise source.error(cause, place)
    if len(sources) * len(receivers) > room:
        raise source.error(f"its sources and receivers pass the limit of {limits.VALUES:,} pairs")
    values = np.full((len(sources), len(receivers)), np.nan, records.values.dtype)
    values[i, j] = records.values
    differs = abs(values[i, j] - records.values) > _ROUNDING * abs(records.values)
    if len(conflicts := np.flatnonzero(differs)):
        same = np.flatnonzero((i == i[conflicts[0]]) & (j == j[conflicts[0]]))
        raise source.error(
            f"this duplicates the wavenumber, source and receiver of {records.place(conflicts[0])} "
            "with a conflicting value",
            records.place(same[-1]),
        )
    return _Grid(k, sources, receivers, values, place)


def _frequency(source: Source, grid: _Grid) -> Frequency:
    if np.nanmax(abs(grid.values)) < _SMALLEST:
        raise source.error(f"all values at k = {grid.wavenumber:g} are zero", grid.place)
    stations = _typed(grid.sources), _typed(grid.receivers)
    return Frequency(grid.wavenumber, *stations, grid.values, phaseless=np.isrealobj(grid.values))


def require_wavenumbers(source: Source, k: Array, place: Callable[[int], str]) -> None:
    """Refuse positive wavenumbers that are past a limit."""
    highest, lowest = int(np.argmax(k)), int(np.argmin(k))
    if k[highest] > limits.WAVENUMBER:
        cause = f"k = {k[highest]:g} is past the limit of {limits.WAVENUMBER:g}; {_NOT_HERTZ}"
        raise source.error(cause, place(highest))
    if k[lowest] < 1 / limits.WAVENUMBER:
        cause = f"k = {k[lowest]:g} is below the limit of {1 / limits.WAVENUMBER:g}"
        raise source.error(f"{cause}; use a larger unit of length", place(lowest))
    if k[highest] > limits.WAVENUMBER_RATIO * k[lowest]:
        raise source.error(
            f"k = {k[highest]:g} is past the limit of {limits.WAVENUMBER_RATIO:g} times the "
            f"lowest, {k[lowest]:g}; {_NOT_HERTZ}",
            place(highest),
        )


def _require_usable(source: Source, records: Records) -> None:
    k, place = records.wavenumbers, records.place
    require_wavenumbers(source, k, place)
    for role, stations in (("source", records.sources), ("receiver", records.receivers)):
        if np.iscomplexobj(stations):
            cause = f"k times the {role}'s distance is past the limit of {limits.PHASE:g}"
            require(source, place, k * abs(stations) <= limits.PHASE, f"{cause}; {_NOT_HERTZ}")
        else:
            cause = f"the {role}'s angle is past the limit of {limits.PHASE:g}"
            require(source, place, abs(stations) <= limits.PHASE, cause)
    cause = f"the value is past the limit of {_LARGEST:g}"
    require(source, place, ~(abs(records.values) > _LARGEST), cause)


def _levels(values: Array, *, relative: bool = False, scale: float = 0) -> tuple[Array, Array]:
    """The distinct values in rising order, and which of them each value is."""
    distinct = np.unique(values)
    gap = _ROUNDING * (distinct[1:] if relative else max(scale, abs(distinct).max()))
    levels = distinct[np.concatenate([[True], np.diff(distinct) > gap])]
    return levels, np.searchsorted(levels, values, side="right") - 1


def _stations(values: Array) -> tuple[Array, Array]:
    """The same for angles, or for positions in their order round the origin."""
    if np.isrealobj(values):
        return _levels(values)
    (x, i), (y, j) = (_levels(part, scale=abs(values).max()) for part in (values.real, values.imag))
    codes, which = np.unique(i * len(y) + j, return_inverse=True)
    points = x[codes // len(y)] + 1j * y[codes % len(y)]
    order = np.lexsort((abs(points), (np.angle(points) + 1e-9) % (2 * np.pi)))
    return points[order], np.argsort(order)[which]


def _typed(stations: Array) -> Stations:
    return Directions(stations) if np.isrealobj(stations) else Positions(stations)
