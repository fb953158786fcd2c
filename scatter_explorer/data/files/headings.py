"""What the heading of a column, or the name of an array, says: a quantity and its unit."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from ..._support.arrays import Array

DEGREES = {"deg", "degs", "degree", "degrees", "°", "o", "ø", "¡", "degre", "degres"}
RADIANS = {"rad", "rads", "radian", "radians"}
#: In metres.
LENGTHS = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "nm": 1e-9}
LENGTHS |= {"in": 0.0254, "inch": 0.0254, "ft": 0.3048}
#: In hertz.
FREQUENCIES = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_UNITS = {*DEGREES, *RADIANS, *LENGTHS, *FREQUENCIES, "db"} - {"o"}


def _spellings(**quantities: str) -> dict[str, str]:
    """From each spelling, without its separators, to the quantity."""
    return {
        spelling: quantity
        for quantity, others in quantities.items()
        for spelling in (quantity.replace("_", ""), *others.split())
    }


def _joined(first: str, second: str) -> str:
    """Every pair of a word from each list, in both orders."""
    return " ".join(f"{a}{b} {b}{a}" for a in first.split() for b in second.split())


_SOURCE = "source src tx transmitter emitter"
_RECEIVER = "receiver rec recv rcv rx observation obs detector sensor"
_ANGLE = "angle angles theta phi θ φ direction dir"
_FIELD = "u us uinf uscat value values field farfield scattered scatteredfield"

DATA = _spellings(
    k="wavenumber wavenumbers kh k0 wavenumberk",
    frequency="freq frequencies f",
    wavelength="wavelengths",
    incident_angle="incident incidence direction directions angleofincidence "
    + _joined("incident incidence inc", _ANGLE),
    receiver_angle="observation " + _joined(_RECEIVER + " scattering scat", _ANGLE),
    source_x=_joined(_SOURCE, "x"),
    source_y=_joined(_SOURCE, "y"),
    receiver_x=_joined(_RECEIVER, "x"),
    receiver_y=_joined(_RECEIVER, "y"),
    re="real realpart " + _joined("re real", _FIELD),
    im="imag imaginary imagpart imaginarypart " + _joined("im imag imaginary", _FIELD),
    abs="modulus magnitude mag amplitude amp " + _joined("abs", _FIELD),
    phase="arg " + _joined("arg phase", _FIELD),
    values=_FIELD + " complex",
)
OUTLINE = _spellings(
    x="xs " + _joined("x", "coord coordinate pos position"),
    y="ys " + _joined("y", "coord coordinate pos position"),
)


@dataclass(frozen=True)
class Heading:
    """`quantity` is empty for a column that is not ours; `text` is as the file has it."""

    text: str
    quantity: str = ""
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Column:
    heading: Heading
    values: Array


def heading(text: str, vocabulary: Mapping[str, str]) -> Heading:
    """Recognize a heading in any case, with any separators, and with a unit after it.

    >>> heading("Incident Angle [deg]", DATA)
    Heading(text='Incident Angle [deg]', quantity='incident_angle', unit='deg')
    """
    text = text.strip()
    plain = _plain(text[:200])
    name, unit = re.split(r"[(\[{/,]|\bin\b|(?=°)|$", plain + " ", maxsplit=1)
    words = re.findall(r"[^\W_]+", name)
    readings = [(plain, ""), (name, unit_of(unit))]
    if words and words[-1] in _UNITS:
        readings.append(("".join(words[:-1]), words[-1]))
    if readings[1][1] in DEGREES:
        del readings[0]
    for spelling, unit in readings:
        if quantity := vocabulary.get(re.sub(r"[\W_]", "", spelling)):
            is_modulus = quantity == "values" and plain.startswith("|")
            return Heading(text, "abs" if is_modulus else quantity, unit)
    return Heading(text)


def unit_of(text: str) -> str:
    """A unit without its brackets."""
    return re.sub(r"[()\[\]{}\s.]", "", _plain(text).removeprefix("in "))


def closest(found: list[Heading]) -> list[Heading]:
    """Of headings for one quantity, those that use its own name; all of them if none does."""
    own = [each for each in found if _plain(each.text).replace(" ", "_").startswith(each.quantity)]
    exact = [each for each in own if _plain(each.text) == each.quantity]
    return exact or own or found


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("˚", "°").replace("º", "°").lower())
    return "".join(c for c in letters if not unicodedata.combining(c)).strip()
