"""Institut Fresnel's measurements of 2001 and 2005.

The apparatus is from Belkebir and Saillard, Inverse Problems 17, 1565, and from Geffrin, Sabouroux
and Eyraud, Inverse Problems 21, S117.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from ...._support.arrays import Array
from ...._support.words import counted
from ..records import Records, by_frequency, require
from ..source import Source
from .cells import real_cell
from .table import Table

COLUMNS = ("source", "receiver", "GHz", "total re", "total im", "incident re", "incident im")

_LIGHT = 299_792_458.0
#: The receiver's arm stays within so many degrees of the point opposite the source.
_REACH = 120
#: How many receivers from the opposite one the horn's beam is still level enough to calibrate on.
_NEAR = 2
#: An incident field is wild if it is off by this share of the beam's peak. In the laboratory's
#: sound files the sources agree to 0.02.
_WILD = 0.1


@dataclass(frozen=True)
class _Apparatus:
    """Sources and receivers at equal steps round two circles, numbered from 1 at the x axis."""

    year: int
    sources: int
    source_radius: float
    receivers: int
    receiver_radius: float

    def steps_from_opposite(self, i: Array, j: Array) -> Array:
        turned = j - 1 - (i - 1) * (self.receivers // self.sources)
        return turned % self.receivers - self.receivers // 2

    def could_measure(self, i: Array, j: Array) -> Array:
        reached = abs(self.steps_from_opposite(i, j)) * 360 <= _REACH * self.receivers
        return reached & (i <= self.sources) & (j <= self.receivers)


_APPARATUSES = (
    _Apparatus(2001, 36, 0.72, 72, 0.76),
    _Apparatus(2005, 8, 1.67, 360, 1.67),
    _Apparatus(2005, 18, 1.67, 360, 1.67),
)


def is_fresnel_row(cells: list[str]) -> bool:
    numbers = [real_cell(cell) or 0.0 for cell in cells[:2]]
    return len(cells) == len(COLUMNS) and all(each >= 1 and each.is_integer() for each in numbers)


def fresnel_records(source: Source, table: Table) -> Records:
    """The scattered fields of line sources of unit strength, in metres and e^{−iωt}.

    Which pairs were measured tells the apparatus. Each horn is a line source whose strength, at
    each frequency, matches the incident field at the receiver opposite.
    """
    from scipy.special import hankel1

    i, j, gigahertz, *fields = (table.columns[name].values for name in COLUMNS)
    rig = max(_APPARATUSES, key=lambda each: each.could_measure(i, j).sum())
    for role, number, count in (("source", i, rig.sources), ("receiver", j, rig.receivers)):
        cause = f"this Fresnel file numbers each {role} from 1 to {count}; others need a header"
        require(source, table.place, np.isin(number, np.arange(1, count + 1)), cause)
    require(source, table.place, gigahertz > 0, "the frequency must be above 0")
    require(source, table.place, gigahertz < 1000, "the frequency is past the limit of 1000 GHz")
    require(source, table.place, np.isinf(fields).sum(axis=0) == 0, "a field is infinite")

    k = 2 * np.pi * 1e9 * gigahertz / _LIGHT
    horns = rig.source_radius * np.exp(2j * np.pi * (i - 1) / rig.sources)
    receivers = rig.receiver_radius * np.exp(2j * np.pi * (j - 1) / rig.receivers)
    total, incident = fields[0] - 1j * fields[1], fields[2] - 1j * fields[3]
    ratio = incident / (0.25j * hankel1(0, k * abs(receivers - horns)))

    row, column = i.astype(int) - 1, rig.steps_from_opposite(i, j).astype(int) + rig.receivers // 2
    strength, wild = np.empty_like(ratio), np.empty(len(k), bool)
    for here in by_frequency(source, k):
        grid = np.full((rig.sources, rig.receivers), np.nan, complex)
        grid[row[here], column[here]] = ratio[here]
        strengths, beam = _strengths_and_beam(grid)
        strength[here] = strengths[row[here]]
        off = abs(ratio[here] / strength[here] - beam[column[here]])
        wild[here] = off > max(_WILD, 8 * _median(off).real)
    cause = "this source and frequency have no incident field at the receiver opposite"
    require(source, table.place, abs(strength) > 0, cause)

    source.notes.append(
        f"Read as Institut Fresnel {rig.year} data, in metres; metal is sound-soft in TM files and "
        "sound-hard in TE files."
    )
    if wild.any():
        source.notes.append(
            f"Left out {counted(int(wild.sum()), 'row')} with a wild incident field, from "
            f"{table.place(int(wild.argmax()))}."
        )
    values = (total - incident) / strength
    records = Records(
        wavenumbers=k, sources=horns, receivers=receivers, values=values, place=table.place
    )
    return records.only(np.flatnonzero(~wild))


def _strengths_and_beam(ratios: Array) -> tuple[Array, Array]:
    """Split the incident fields over a line source's into a factor for each row and each column.

    Rows are sources, and the middle column is the receiver opposite, where the beam is 1. One horn
    serves as every source, so medians along both axes leave no single reading a say.
    """
    middle = ratios.shape[1] // 2
    near = ratios[:, middle - _NEAR : middle + _NEAR + 1]
    near = np.where(abs(near) > 0, near, np.nan)
    usual = _median(near, axis=1)
    apart = abs(near - usual[:, None])
    # At the top of a smooth beam the opposite reading is no further out than most of the others.
    sound = apart[:, _NEAR] <= 4 * _median(apart, axis=1).real
    rough = np.where(sound, near[:, _NEAR], usual)
    beam = _median(ratios / rough[:, None], axis=0)
    lobe = abs(beam) > 0.5
    strengths = _median(ratios[:, lobe] / beam[lobe], axis=1)
    return np.where(np.isnan(rough), np.nan, strengths), beam


def _median(values: Array, axis: int | None = None) -> Array:
    """Of the real and the imaginary parts, without the NaNs."""
    values = np.where(np.isfinite(values), values, complex(np.nan, np.nan))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of a row or a column with nothing in it.
        return np.nanmedian(values.real, axis) + 1j * np.nanmedian(values.imag, axis)
