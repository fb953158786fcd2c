"""The layouts of measurements in named arrays: lists, a grid, and the Flatiron code's."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ...._support.errors import shown
from ...._support.words import counted
from ..headings import MEASURED, Column, Heading
from ..matching import DATA, Stated
from ..quantities import Conventions, as_wavenumbers, spectral, to_records
from ..records import Band, Records, by_frequency
from ..source import Source
from .archives import Found, as_column, find_arrays, open_arrays
from .stored import Archive, Stored

_AXES = ("k", "sources", "receivers")
#: The orders in which a grid's axes may come, the usual one first.
AXES = tuple(",".join(each) for each in permutations(_AXES))

_FLATIRON = "u_meas"
_FIELDS = ("kh", "tgt", "t_dir", "uscat_tgt")


def array_records(
    source: Source, given: Conventions, band: Band, stated: Stated, axes: str | None
) -> Generator[Records, None, None]:
    """The values within the band, in blocks. Others are passed over as the file is read."""
    reader = _Reader(source, given, band, axes)
    with open_arrays(source) as archive:
        if _FLATIRON in archive.names and not stated:
            yield from reader.flatiron(archive)
        else:
            for found in find_arrays(source, archive, DATA, stated):
                yield from reader.any_layout(found)


@dataclass
class _Reader:
    source: Source
    given: Conventions
    band: Band
    axes: str | None
    #: How many values have been taken.
    count: int = 0

    def any_layout(self, found: Found) -> Iterator[Records]:
        heading, k = found.arrays[spectral(found.arrays)]
        if k.size == 1 and not self._keeps(heading, k.take()).any():
            return
        if found.place:  # One struct of many, which is read in one pass.
            self._require_room(max(each.size for _, each in found.arrays.values()) // 2, add=False)
            held = {name: (h, Stored.holding(a.take())) for name, (h, a) in found.arrays.items()}
            found = replace(found, arrays=held)
        values = [each for name, (_, each) in found.arrays.items() if name in MEASURED]
        kinds = {
            (each.shape, each.by_columns and len(each.shape) > 1)
            for name, (_, each) in found.arrays.items()
            if each.size != 1 or name in MEASURED
        }
        if values[0].size:
            yield from self._lists(found, values[0]) if len(kinds) == 1 else self._grid(found)

    def flatiron(self, archive: Archive) -> Iterator[Records]:
        """One struct for each frequency, with a receiver and a plane wave for each value."""
        if not any(entries := archive.entries(_FLATIRON)):
            cause = f"u_meas must be a cell array of structs with {', '.join(_FIELDS)}"
            raise self.source.error(cause)
        for number, entry in enumerate(entries, 1):
            where = f"{_FLATIRON}{{{number}}}"
            if entry and (lacking := [name for name in _FIELDS if name not in entry]):
                raise self.source.error(f"it has no numeric field {lacking[0]}", where)
            if not entry or not (count := entry["uscat_tgt"].size):
                continue
            k, points, angles = (entry[name] for name in _FIELDS[:3])
            paired = points.size == 2 * count and 2 in points.shape and len(points.shape) < 3
            if k.size != 1 or not paired or angles.size not in (1, count):
                raise self.source.error(
                    f"{counted(count, 'value')} need one kh, tgt of 2 × {count} and t_dir of "
                    f"{count}, not {k.shape}, {points.shape} and {angles.shape}",
                    where,
                )
            if not self.band.keeps(k.take().real).any():
                continue
            self._require_room(count)
            held = {name: each.take() for name, each in entry.items() if name in _FIELDS}
            x, y = held["tgt"] if len(held["tgt"]) == 2 else held["tgt"].T
            columns = {
                Heading("kh", "k"): held["kh"],
                Heading("t_dir", "incident_angle"): held["t_dir"].ravel("F"),
                Heading("tgt", "receiver_x"): x,
                Heading("tgt", "receiver_y"): y,
                Heading("uscat_tgt", "values"): held["uscat_tgt"].ravel("F"),
            }
            yield self._records(
                columns, (count,), lambda at, where=where: f"{where} entry {at + 1}"
            )

    def _lists(self, found: Found, values: Stored) -> Iterator[Records]:
        """Arrays of one shape, or single numbers."""
        flat = {
            heading: each if each.size == 1 else replace(each, shape=(each.size,))
            for heading, each in found.arrays.values()
        }
        heading = found.arrays[spectral(found.arrays)][0]
        kept = None
        if not self.band.is_whole and flat[heading].size > 1:
            kept = flat[heading].where(lambda piece: self._keeps(heading, piece))
        self._require_room(count := values.size if kept is None else len(kept))
        held = {heading: flat.pop(heading).take(kept)}
        k = np.broadcast_to(held[heading].real, count)
        groups = by_frequency(self.source, k) if count else []
        held |= {name: each.take(None if each.size == 1 else kept) for name, each in flat.items()}
        for group in groups:

            def place(index: int, group: Array = group) -> str:
                at = group[index] if kept is None else kept[group[index]]
                return f"{found.place} entry {at + 1}".strip()

            block = {name: each[group] if len(each) > 1 else each for name, each in held.items()}
            yield self._records(block, group.shape, place)

    def _grid(self, found: Found) -> Iterator[Records]:
        """Values by wavenumber, source and receiver, and the coordinates along those axes."""
        sizes: dict[int, int] = {}
        along: dict[Heading, int] = {}
        for name, (heading, each) in found.arrays.items():
            if name not in MEASURED:
                axis = 2 if name.startswith("receiver") else int(name != spectral(found.arrays))
                if len(each.shape) > 1 or sizes.setdefault(axis, each.size) != each.size:
                    cause = f"{shown(heading.text)} has shape {each.shape}, not a list that fits"
                    raise self.source.error(cause, found.place)
                along[heading] = axis
        shape = sizes[0], sizes[1], sizes[2]
        arrays = dict(found.arrays.values())
        orders = {h: self._order(h, each, shape) for h, each in arrays.items() if h not in along}
        self._require_room(max(shape), add=False)
        lists = {heading: arrays[heading].take() for heading in along}
        heading = found.arrays[spectral(found.arrays)][0]
        kept = np.flatnonzero(self._keeps(heading, lists[heading].real))
        self._require_room(len(kept) * shape[1] * shape[2])
        grids = {}
        for part, order in orders.items():
            taken = arrays[part].take(kept, order.index(0)) if 0 in order else arrays[part].take()
            taken = taken.transpose(np.argsort(order)) if order else taken
            grids[part] = taken.reshape(len(kept), *shape[1:])
        for index, at in enumerate(kept.tolist()):

            def place(entry: int, at: int = at) -> str:
                i, j = divmod(entry, shape[2])
                return f"{found.place} entry {at + 1}, {i + 1}, {j + 1}".strip()

            block = {
                name: each[:, None] if along[name] == 1 else each for name, each in lists.items()
            }
            block[heading] = lists[heading][at]
            block |= {part: grid[index] for part, grid in grids.items()}
            yield self._records(block, shape[1:], place)

    def _order(self, heading: Heading, values: Stored, shape: tuple[int, ...]) -> tuple[int, ...]:
        """Which of wavenumbers, sources and receivers each axis of the values is."""
        fitting: dict[tuple[int, ...], str] = {}
        for axes in [self.axes] if self.axes else AXES:
            order = tuple(i for i in map(_AXES.index, axes.split(",")) if shape[i] != 1)
            if tuple(shape[i] for i in order) == values.shape:
                fitting.setdefault(order, axes)
        first, *others = list(fitting.values()) or [""]
        label = f"{shown(heading.text)} has shape {values.shape}"
        if not first:
            cause = f"{label}, but wavenumbers × sources × receivers is {shape}"
            raise self.source.error(cause + f", and --axes is {self.axes}" * bool(self.axes))
        if others and first != AXES[0]:
            options = " or ".join(f"--axes {each}" for each in fitting.values())
            raise self.source.error(f"{label}; say which is meant, {options} (axes= in Python)")
        if others or first != (self.axes or AXES[0]):
            other = f"; if it is not, give --axes {others[0]} (axes= in Python)" if others else ""
            self.source.notes.append(
                f"Took {shown(heading.text)} to be {first.replace(',', ' × ')}{other}."
            )
        return next(iter(fitting))

    def _keeps(self, heading: Heading, values: Array) -> Array:
        return self.band.keeps(as_wavenumbers(self.source, heading, values.real, self.given))

    def _require_room(self, count: int, *, add: bool = True) -> None:
        if self.count + count > limits.VALUES:
            raise self.source.error(
                f"it is past the limit of {limits.VALUES:,} values; take some of the wavenumbers "
                "with --k FIRST:LAST (wavenumbers= in Python)"
            )
        self.count += count * add

    def _records(
        self, arrays: dict[Heading, Array], shape: tuple[int, ...], place: Callable[..., str]
    ) -> Records:
        columns: dict[str, Column] = {
            each.quantity: as_column(self.source, each, np.broadcast_to(values, shape).ravel())
            for each, values in arrays.items()
        }
        return to_records(self.source, columns, place, self.given)
