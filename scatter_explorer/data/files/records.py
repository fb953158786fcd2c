"""Measurements as one record for each value: what every reader makes and every writer takes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._support import limits
from ..._support.arrays import Array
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


def by_frequency(source: Source, wavenumbers: Array) -> list[Array]:
    """The indices of the records at each wavenumber, from the lowest."""
    levels, which = _levels(wavenumbers, relative=True)
    if len(levels) > limits.FREQUENCIES:
        raise source.error(
            f"it has {len(levels):,} wavenumbers, past the limit of {limits.FREQUENCIES:,}"
        )
    return np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])


def require(source: Source, place: Callable[[int], str], good: Array, cause: str) -> None:
    """Refuse the first record that is not good."""
    if not good.all():
        raise source.error(cause, place(int(np.argmin(good))))


def to_measurements(source: Source, records: Records) -> Measurements:
    """Sort the records into frequencies. The result does not depend on their order."""
    records = _measured(source, records)
    _require_usable(source, records)
    wavenumbers, frequency = _levels(records.wavenumbers, relative=True)
    if len(wavenumbers) > limits.FREQUENCIES:
        raise source.error(
            f"it has {len(wavenumbers):,} wavenumbers, past the limit of {limits.FREQUENCIES:,}"
        )
    sources, row = _stations(records.sources)
    receivers, column = _stations(records.receivers)
    pair = (frequency * len(sources) + row) * len(receivers) + column
    order = np.argsort(pair, kind="stable")
    order = order[_unrepeated(source, records, pair[order], order)]

    plans, size = [], 0
    groups = np.split(order, np.flatnonzero(np.diff(frequency[order])) + 1)
    for k, group in zip(wavenumbers, groups, strict=True):
        rows, columns = (np.unique(each[group], return_inverse=True) for each in (row, column))
        place = records.place(group.min())
        for role, (used, _) in (("sources", rows), ("receivers", columns)):
            if len(used) > limits.STATIONS:
                cause = f"k = {k:g} has {len(used):,} {role}, past the limit of {limits.STATIONS:,}"
                raise source.error(cause, place)
        if (size := size + len(rows[0]) * len(columns[0])) > limits.VALUES:
            raise source.error(
                f"its sources and receivers pass the limit of {limits.VALUES:,} pairs"
            )
        values = records.values[group]
        if abs(values).max() < _SMALLEST:
            raise source.error(f"all values at k = {k:g} are zero", place)
        plans.append((k, rows, columns, values))

    frequencies = []
    for k, (rows_used, i), (columns_used, j), values in plans:
        grid = np.full((len(rows_used), len(columns_used)), np.nan, values.dtype)
        grid[i, j] = values
        stations = _typed(sources[rows_used]), _typed(receivers[columns_used])
        frequencies.append(Frequency(k, *stations, grid, phaseless=np.isrealobj(values)))
    return Measurements(frequencies, notes=source.notes)


def _measured(source: Source, records: Records) -> Records:
    kept = np.flatnonzero(~np.isnan(records.values))
    if not len(kept):
        raise source.error("every value is empty or NaN")
    if not (gaps := len(records.values) - len(kept)):
        return records
    source.notes.append(f"Counted {counted(gaps, 'empty or NaN value')} as unmeasured.")
    return records.only(kept)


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


def _unrepeated(source: Source, records: Records, pairs: Array, indices: Array) -> Array:
    """Which of the sorted records are the first for their wavenumber, source and receiver."""
    again = np.flatnonzero(np.diff(pairs) == 0)
    first, second = (records.values[indices[each]] for each in (again, again + 1))
    conflicts = again[abs(first - second) > _ROUNDING * abs(first)]
    if len(conflicts):
        earlier, later = sorted(indices[conflicts[0] : conflicts[0] + 2])
        raise source.error(
            f"this duplicates the wavenumber, source and receiver of {records.place(earlier)} "
            "with a conflicting value",
            records.place(later),
        )
    if len(again):
        source.notes.append(f"Left out {counted(len(again), 'exact duplicate')}.")
    return np.diff(pairs, prepend=-1) != 0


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
