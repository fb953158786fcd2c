"""The layouts of named arrays in .npz and .mat files: ours, and the Flatiron code's."""

from collections.abc import Mapping

import numpy as np

from ...._support.arrays import Array
from ...._support.errors import shown
from ...._support.words import counted
from .. import headings
from ..headings import Column, Heading, closest, heading
from ..quantities import MEASURED, Conventions, choose, to_records
from ..records import Records
from ..source import Source

#: Of our layout. A file without `format_version` is taken to be of version 1.
VERSION = 1

_FLATIRON = "u_meas"
_FIELDS = ("kh", "tgt", "t_dir", "uscat_tgt")


def named_arrays(
    source: Source, vocabulary: Mapping[str, str]
) -> tuple[list[str], dict[str, Array]]:
    """All the names in the file, and the arrays among them that could be wanted.

    The fields of a cell array of structs have names such as "u_meas/0/kh".
    """

    def select(names: list[str]) -> list[str]:
        if _FLATIRON in names and vocabulary is headings.DATA:
            return [_FLATIRON]
        known = [name for name in names if heading(name, vocabulary).quantity]
        return known + [name for name in names if name == "format_version" or len(names) == 1]

    kind = source.kind()
    if kind == "mat":
        from .matlab import read_matlab

        names, arrays = read_matlab(source, select, _FIELDS)
    elif kind == "hdf5":
        from .hdf5 import read_hdf5

        names, arrays = read_hdf5(source, select, _FIELDS)
    else:
        from .npz import read_numpy

        names, arrays = read_numpy(source, select)
    version = arrays.pop("format_version", np.array(VERSION))
    if version.size != 1 or version.item() != VERSION:
        raise source.error(f"its format_version is not {VERSION}; a newer release may read it")
    return names, arrays


def labelled(
    source: Source, arrays: Mapping[str, Array], vocabulary: Mapping[str, str], wanted: list[str]
) -> dict[str, Column]:
    """The array for each of the wanted quantities."""
    columns, found = {}, [heading(name, vocabulary) for name in arrays]
    for quantity in wanted:
        first, *others = closest([each for each in found if each.quantity == quantity])
        if others:
            names = f"{shown(first.text)} and {shown(others[0].text)}"
            raise source.error(f"both {names} could be {quantity}; rename one")
        values = next(arrays[name] for name in arrays if name.strip() == first.text)
        columns[quantity] = _column(source, first, values)
    return columns


def array_records(source: Source, given: Conventions) -> Records:
    names, arrays = named_arrays(source, headings.DATA)
    if _FLATIRON in names:
        return _flatiron(source, arrays, given)
    wanted, lacking = choose({heading(name, headings.DATA).quantity for name in arrays})
    if lacking:
        raise source.error(f"it has no array {lacking}, nor u_meas, among {shown(names)}")
    columns = labelled(source, arrays, headings.DATA, wanted)
    values = columns[wanted[-1]].values
    if all(each.values.squeeze().ndim <= 1 for each in columns.values()) and all(
        each.values.size in ((values.size,) if name in MEASURED else (1, values.size))
        for name, each in columns.items()
    ):
        shape: tuple[int, ...] = (values.size,)
        shaped = {name: each.values.ravel() for name, each in columns.items()}
    else:
        shape, shaped = _grid(source, columns)

    def place(index: int) -> str:
        return "entry " + ", ".join(str(each + 1) for each in np.unravel_index(index, shape))

    flat = {
        name: Column(columns[name].heading, np.broadcast_to(each, shape).ravel())
        for name, each in shaped.items()
    }
    return to_records(source, flat, place, given)


def _grid(source: Source, columns: dict[str, Column]) -> tuple[tuple[int, ...], dict[str, Array]]:
    """Values by wavenumber, source and receiver, and the coordinates along those axes."""
    sizes: dict[int, int] = {}
    shaped = {}
    for name, column in columns.items():
        values, label = column.values, shown(column.heading.text)
        if name in MEASURED:
            shape = (sizes[0], sizes[1], sizes[2])
            # MATLAB drops axes of length one.
            if values.squeeze().shape != tuple(size for size in shape if size != 1):
                raise source.error(
                    f"{label} has shape {values.shape}, but wavenumbers × sources × receivers "
                    f"is {shape}"
                )
            shaped[name] = values.reshape(shape)
            continue
        axis = 2 if name.startswith("receiver") else int(name.startswith(("source", "incident")))
        if values.squeeze().ndim > 1 or sizes.setdefault(axis, values.size) != values.size:
            raise source.error(f"{label} has shape {values.shape}, which is not a list that fits")
        shaped[name] = values.reshape([-1 if each == axis else 1 for each in range(3)])
    return shape, shaped


def _flatiron(source: Source, arrays: dict[str, Array], given: Conventions) -> Records:
    """One struct for each frequency, with a receiver and a plane wave for each value."""
    cells = sorted({int(name.split("/")[1]) for name in arrays if name.count("/") == 2})
    parts, kept = [], []
    for cell in cells:
        where = f"u_meas{{{cell + 1}}}"
        found = {name: arrays.get(f"{_FLATIRON}/{cell}/{name}") for name in _FIELDS}
        if lacking := [name for name, values in found.items() if values is None]:
            raise source.error(f"it has no numeric field {lacking[0]}", where)
        k, points, angles, values = (np.asarray(each) for each in found.values())
        if not (count := values.size):
            continue
        points = points.T if points.shape == (count, 2) and count != 2 else points
        if k.size != 1 or points.shape != (2, count) or angles.size not in (1, count):
            raise source.error(
                f"{counted(count, 'value')} need one kh, tgt of 2 × {count} and t_dir of {count}, "
                f"not {k.shape}, {points.shape} and {angles.shape}",
                where,
            )
        lists = (k.ravel(), angles.ravel("F"), *points, values.ravel("F"))
        parts.append([np.broadcast_to(each, count) for each in lists])
        kept.append(cell)
    if not parts:
        raise source.error(f"u_meas must be a cell array of structs with {', '.join(_FIELDS)}")
    starts = np.cumsum([0] + [len(part[0]) for part in parts])
    source.require_rows(int(starts[-1]))

    def place(index: int) -> str:
        part = int(np.searchsorted(starts, index, side="right")) - 1
        return f"u_meas{{{kept[part] + 1}}} entry {index - starts[part] + 1}"

    names = {"k": "kh", "incident_angle": "t_dir", "receiver_x": "tgt", "receiver_y": "tgt"}
    names["values"] = "uscat_tgt"
    columns = {
        quantity: _column(source, Heading(text, quantity), np.concatenate(lists))
        for (quantity, text), lists in zip(names.items(), zip(*parts, strict=True), strict=True)
    }
    return to_records(source, columns, place, given)


def _column(source: Source, heading: Heading, values: Array) -> Column:
    source.require_rows(values.size)
    if heading.quantity == "values":
        return Column(heading, values.astype(complex))
    if np.iscomplexobj(values) and np.nan_to_num(values.imag).any():
        raise source.error(f"{shown(heading.text)} must be real, not complex")
    return Column(heading, values.real.astype(float))
