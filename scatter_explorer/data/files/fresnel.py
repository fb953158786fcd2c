"""Institut Fresnel's 2001 measurements (Belkebir and Saillard, Inverse Problems 17, 1565)."""

import numpy as np

from ..._support.arrays import Array
from .cells import real_cell
from .records import Records, require
from .source import Source
from .table import Table

COLUMNS = ("source", "receiver", "GHz", "total re", "total im", "incident re", "incident im")

_LIGHT = 299_792_458.0
_SOURCES, _SOURCE_RADIUS = 36, 0.72
_RECEIVERS, _RECEIVER_RADIUS = 72, 0.76
#: How many receivers from the opposite one the horn's beam is still level enough to calibrate on.
_NEAR = 2


def is_fresnel_row(cells: list[str]) -> bool:
    numbers = [real_cell(cell) or 0.0 for cell in cells[:2]]
    return len(cells) == len(COLUMNS) and all(each >= 1 and each.is_integer() for each in numbers)


def fresnel_records(source: Source, table: Table) -> Records:
    """The scattered fields of line sources of unit strength, in metres and e^{−iωt}.

    Each horn is a line source whose strength, at each frequency, matches the incident field at
    the receiver opposite.
    """
    from scipy.special import hankel1

    i, j, gigahertz, *fields = (table.columns[name].values for name in COLUMNS)
    for role, number, count in (("source", i, _SOURCES), ("receiver", j, _RECEIVERS)):
        cause = f"a Fresnel 2001 file numbers each {role} from 1 to {count}; others need a header"
        require(source, table.place, np.isin(number, np.arange(1, count + 1)), cause)
    require(source, table.place, gigahertz > 0, "the frequency must be above 0")
    require(source, table.place, gigahertz < 1000, "the frequency is past the limit of 1000 GHz")
    require(source, table.place, np.isinf(fields).sum(axis=0) == 0, "a field is infinite")

    k = 2 * np.pi * 1e9 * gigahertz / _LIGHT
    horns = _SOURCE_RADIUS * np.exp(2j * np.pi * (i - 1) / _SOURCES)
    receivers = _RECEIVER_RADIUS * np.exp(2j * np.pi * (j - 1) / _RECEIVERS)
    total, incident = fields[0] - 1j * fields[1], fields[2] - 1j * fields[3]

    offset = abs((j - 1 - (i - 1) * (_RECEIVERS // _SOURCES)) % _RECEIVERS - _RECEIVERS // 2)
    offset[~(abs(incident) > 0)] = np.inf
    chosen, which = _nearest(np.unique(k, return_inverse=True)[1] * _SOURCES + i, offset, j)
    cause = "this source and frequency have no incident field at the receiver opposite"
    require(source, table.place, offset[chosen][which] <= _NEAR, cause)
    modelled = 0.25j * hankel1(0, (k * abs(receivers - horns))[chosen])
    strength = incident[chosen] / modelled

    source.notes.append(
        "Read as Institut Fresnel 2001 data, in metres; metal is sound-soft in TM files and "
        "sound-hard in TE files."
    )
    return Records(
        wavenumbers=k,
        sources=horns,
        receivers=receivers,
        values=(total - incident) / strength[which],
        place=table.place,
    )


def _nearest(groups: Array, offsets: Array, ties: Array) -> tuple[Array, Array]:
    """The row with the least offset in each group, and each row's group."""
    order = np.lexsort((ties, offsets, groups))
    names, first = np.unique(groups[order], return_index=True)
    return order[first], np.searchsorted(names, groups)
