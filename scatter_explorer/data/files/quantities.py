"""From labelled columns to the package's own conventions: wavenumbers, radians and e^{−iωt}."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError, one_of, real_number, shown
from .headings import DEGREES, FREQUENCIES, LENGTHS, MEASURED, RADIANS, Column, Heading
from .matching import DATA
from .records import Records, require
from .source import Source

Columns = Mapping[str, Column]

_CHOICE = "say which with --degrees or --radians (angles='degrees' or 'radians' in Python)"


class AmbiguousAngles(InputError):
    """The file's angles may be degrees or radians, and the reader's `angles` must say which."""


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """What the user says about a file; see `read_data`."""

    angles: str | None = None
    wave_speed: float | None = None
    #: Names in `conventions.CONVENTIONS`.
    others: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.angles is not None:
            one_of("unit of angles", self.angles, ("degrees", "radians"))
        if self.wave_speed is not None:
            real_number("The wave speed", self.wave_speed, above=0)


def look_like_degrees(angles: Array) -> bool:
    """Whether these run past two turns in radians, or past one in whole numbers."""
    largest = np.nanmax(abs(angles), initial=0)
    return bool(largest > 4 * np.pi + 0.01 or (largest >= 7 and not np.nansum(angles % 1)))


def to_records(
    source: Source, columns: Columns, place: Callable[[int], str], given: Conventions
) -> Records:
    """The measurements in columns of equal length, which `match` has chosen."""
    gaps = np.any([np.isnan(columns[name].values) for name in MEASURED if name in columns], axis=0)
    for column in columns.values():
        label = shown(column.heading.text)
        require(source, place, ~np.isinf(column.values), f"{label} is infinite")
        require(source, place, gaps | ~np.isnan(column.values), f"{label} is empty or NaN")
    wavenumbers, metres = _wavenumbers(source, columns, place, given)
    angles = {
        quantity: _radians(source, column, place, given, columns)
        for quantity, column in columns.items()
        if _is_angle(quantity)
    }
    lengths = _lengths(source, columns, metres)

    def stations(angle: str, role: str) -> Array:
        return (
            angles[angle] if angle in angles else lengths[f"{role}_x"] + 1j * lengths[f"{role}_y"]
        )

    values = _values(source, columns, place, angles.get("phase"))
    return Records(
        wavenumbers=wavenumbers,
        sources=stations("incident_angle", "source"),
        receivers=stations("receiver_angle", "receiver"),
        values=values,
        place=place,
    )


def _is_angle(quantity: str) -> bool:
    return quantity.endswith("_angle") or quantity == "phase"


def spectral(columns: Collection[str]) -> str:
    """Which of the quantities gives the wavenumbers."""
    return next(name for (name,) in DATA[0] if name in columns)


def as_wavenumbers(source: Source, heading: Heading, values: Array, given: Conventions) -> Array:
    """Wavenumbers, wavelengths or frequencies as the first."""
    if heading.quantity == "wavelength":
        return 2 * np.pi / values
    if not _is_frequency(heading):
        return values
    if given.wave_speed is None:
        raise source.error(
            f"{shown(heading.text)} is a frequency, so give the wave's speed in m/s with "
            "--wave-speed (wave_speed= in Python), or a column k = 2π/wavelength"
        )
    if heading.unit and heading.unit not in FREQUENCIES:
        raise source.error(f"the unit of {shown(heading.text)} is none of Hz, kHz, MHz, GHz, THz")
    return 2 * np.pi * FREQUENCIES.get(heading.unit, 1) * values / given.wave_speed


def _is_frequency(heading: Heading) -> bool:
    return heading.quantity == "frequency" or heading.unit in FREQUENCIES


def _wavenumbers(
    source: Source, columns: Columns, place: Callable[[int], str], given: Conventions
) -> tuple[Array, float | None]:
    """The wavenumbers, and their unit of length in metres if the file names it."""
    quantity = spectral(columns)
    values, heading = columns[quantity].values, columns[quantity].heading
    if len(wrong := np.flatnonzero(values <= 0)):
        cause = f"{quantity} must be above 0, not {values[wrong[0]]:g}"
        raise source.error(cause, place(wrong[0]))
    wavenumbers = as_wavenumbers(source, heading, values, given)
    if _is_frequency(heading):
        unit = "" if heading.unit else ", taken to be in Hz,"
        source.notes.append(f"Frequencies{unit} became wavenumbers at {given.wave_speed:.9g} m/s.")
        return wavenumbers, 1.0
    if given.wave_speed is not None:
        source.notes.append("The wave speed was not used, since the file gives no frequencies.")
    if quantity == "k" and not heading.unit and (values >= 1e4).any():
        source.notes.append(
            "k passes 10,000, so the obstacle comes out tiny; k is 2π/wavelength, not a frequency "
            "in Hz."
        )
    return wavenumbers, LENGTHS.get(heading.unit.removeprefix("1/"))


def _radians(
    source: Source,
    column: Column,
    place: Callable[[int], str],
    given: Conventions,
    columns: Columns,
) -> Array:
    values, unit, label = column.values, column.heading.unit, shown(column.heading.text)
    if unit in DEGREES | RADIANS:
        own = "degrees" if unit in DEGREES else "radians"
        if given.angles not in (None, own):
            source.notes.append(f"{label} was read in {own}, as the file says.")
        return np.radians(values) if unit in DEGREES else values
    if given.angles:
        return np.radians(values) if given.angles == "degrees" else values
    if look_like_degrees(values):
        index = int(np.nanargmax(abs(values)))
        cause = f"{label} runs to {values[index]:g}, which looks like degrees, not radians"
        raise AmbiguousAngles(*source.error(f"{cause}; {_CHOICE}", place(index)).args)
    if unit.strip("-") and np.nan_to_num(values).any():
        cause = f"it is unclear whether {label} is in degrees or radians"
        raise AmbiguousAngles(*source.error(f"{cause}; {_CHOICE}").args)
    if any(each.heading.unit in DEGREES for each in columns.values()):
        source.notes.append(f"{label} has no unit, and was read in radians.")
    return values


def _lengths(source: Source, columns: Columns, metres: float | None) -> dict[str, Array]:
    """The coordinates in the wavenumbers' unit of length."""
    found = {name: each for name, each in columns.items() if name.endswith(("_x", "_y"))}
    units = {each.heading.unit for each in found.values()}
    if metres and units <= LENGTHS.keys():
        factors = {name: LENGTHS[each.heading.unit] / metres for name, each in found.items()}
        if set(factors.values()) - {1}:
            source.notes.append("Positions were converted to the length unit of 1/k.")
        return {name: each.values * factors[name] for name, each in found.items()}
    if len(units - {""}) > 1 or (
        metres and {LENGTHS.get(each, metres) for each in units} - {metres}
    ):
        raise source.error("the positions and k are in different units; label every one, or none")
    if units - {"", "m"}:
        source.notes.append(f"k was taken to be per {shown(max(units))}, the positions' unit.")
    return {name: each.values for name, each in found.items()}


def _values(
    source: Source, columns: Columns, place: Callable[[int], str], phase: Array | None
) -> Array:
    if decibels := [
        columns[name].heading.text
        for name in ("re", "im", "values")
        if name in columns and columns[name].heading.unit.startswith("db")
    ]:
        raise source.error(f"{shown(decibels[0])} is in decibels, which only a modulus can be")
    if "re" in columns:
        return columns["re"].values + 1j * columns["im"].values
    if "values" in columns:
        values = columns["values"].values.astype(complex)
        if np.nan_to_num(values).any() and not np.nan_to_num(values.imag).any():
            label = shown(columns["values"].heading.text)
            raise source.error(f"{label} has no imaginary parts; call it abs if it holds moduli")
        return values
    moduli = columns["abs"].values
    if columns["abs"].heading.unit.startswith("db"):
        moduli = 10 ** (moduli / 20)
    require(source, place, ~(moduli < 0), "the modulus is negative; label decibels as abs (dB)")
    return moduli if phase is None else moduli * np.exp(1j * phase)
