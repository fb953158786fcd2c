"""What the heading of a column, or the name of an array, says: a quantity, a name and a unit."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from ..._support.arrays import Array

#: "ø" and "¡" are the degree sign of other code pages.
DEGREES = {"deg", "degs", "degree", "degrees", "o", "ø", "¡", "degre", "degres"}
RADIANS = {"rad", "rads", "radian", "radians"}
ANGULAR = {*DEGREES, *RADIANS, "gon", "grad", "mrad", "turns", "cycles", "pi", "π"}
#: In metres.
LENGTHS = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "nm": 1e-9}
LENGTHS |= {"in": 0.0254, "inch": 0.0254, "ft": 0.3048}
#: In hertz.
FREQUENCIES = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_UNITS = {*ANGULAR, *LENGTHS, *FREQUENCIES, "db", "dbm", "dbv", "dbsm", "db20"}
_UNITS |= {"px", "v", "mv", "v/m", "pa", "au"}

#: The parts of a complex value, and the quantities that hold values.
_PARTS = ("re", "im", "phase", "abs")
MEASURED = (*_PARTS, "values")

_KINDS = {
    "k": "k k0 kh wavenumber wavenumbers",
    "frequency": "f freq freqs frequency frequencies",
    "wavelength": "wavelength wavelengths",
    "re": "re real",
    "im": "im imag imaginary",
    "abs": "abs absolute modulus magnitude mag amplitude ampl amp",
    "phase": "phase phs arg argument",
    "field": "u us uinf uscat value values field complex",
    "incident": "incident incidence inc",
    "source": "source sources src tx transmitter emitter",
    "receiver": "receiver receivers rec recv rcv rx observation obs detector sensor",
    "scattered": "scattered scattering scat",
    "angle": "angle angles ang cang",
    "bearing": "theta phi θ φ azimuth direction directions dir",
    "x": "x xs",
    "y": "y ys",
    "body": "body",
    "filler": "of the in part far pattern coord coordinate pos position lin linear log",
    # A column with one of these is about a quantity, and does not hold it.
    "about": "err error std stdev sd sigma var variance uncertainty noise snr index idx id count "
    "step max min squared ln log10 angular speed velocity",
}
_KIND = {word: kind for kind, words in _KINDS.items() for word in words.split()}
_ANY = "|".join(
    sorted({*_KIND, *FREQUENCIES, "deg", "rad", "db"} - {"f", "in"}, key=lambda w: (-len(w), w))
)
#: Slow to compile, and the usual headings never need it.
_GLUED = f"({_ANY})({_ANY})({_ANY})?"
_SEAM = re.compile(r"(?<=\d)(?=[A-Za-z])|(?<=[a-z])(?=[A-Z])")
_LENGTH = "|".join(sorted(LENGTHS, key=len, reverse=True))
_PER_LENGTH = re.compile(
    rf"(?<![^\W_])(?:(?:(?:1|rad) ?/ ?|per[ _]?)({_LENGTH})|({_LENGTH}) ?\^?[-−]1)(?![^\W_])", re.I
)
_ASIDE = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]|[/,](.*)")
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_EQUALS = re.compile(rf"""=\s*['"]?{_NUMBER} ?\[?((?:1/)?[^\W\d_]+(?![\w=]))?\]?['"]?""", re.I)
_AN_ANGLE = re.compile(rf"(?<![\w.]){_NUMBER} *(deg|rad)[a-z]*", re.I)


@dataclass(frozen=True)
class Heading:
    """`text` is as the file has it. `quantity` is empty for a column that is not ours.

    The quantity "angle" does not say of what, a "bearing" of which station, and "about" is an
    error, a count or the like. `name` holds the words that mean nothing to us, such as S21.
    """

    text: str
    quantity: str = ""
    unit: str = ""
    name: str = ""
    #: The coordinates that hold for the whole column, as in "u at k = 2".
    at: tuple[tuple["Heading", float], ...] = ()


@dataclass(frozen=True, eq=False)
class Column:
    heading: Heading
    values: Array


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """Parse a heading whose words come in any order and case, with any separators.

    >>> each = heading("S21 Log Mag(dB)")
    >>> each.quantity, each.name, each.unit
    ('abs', 's21', 'db')
    """
    text, at = text.strip(), []
    rest = _plain(text[:200])
    for found in reversed(list(_EQUALS.finditer(rest))):
        before = rest[: found.start()]
        # The fewest words before the sign that name a coordinate.
        for word in reversed(list(re.finditer(r"[^\W_]+", before))[-4:]):
            fixed = _parsed(f"{before[word.start() :]} [{found[2] or ''}]")
            if fixed.quantity in ("k", "frequency", "wavelength") or "_" in fixed.quantity:
                at.append((replace(fixed, text=text), float(found[1])))
                rest = before[: word.start()] + rest[found.end() :]
                break
    if not at and (angle := _AN_ANGLE.search(rest.replace("_", " "))):
        at.append((Heading(text, "angle", angle[2].lower()), float(angle[1])))
        rest = rest[: angle.start()] + rest[angle.end() :]
    return replace(_parsed(re.sub(r"\bat\b", " ", rest)), text=text, at=tuple(at))


def unit_of(text: str) -> str:
    """A unit without its brackets. One over a length is spelled "1/m"."""
    if per := _PER_LENGTH.search(plain := _plain(text).lower()):
        return f"1/{per[1] or per[2]}"
    return re.sub(r"^\W*in |[()\[\]{}\s.]", "", plain)


def _parsed(text: str) -> Heading:
    text = re.sub(r"(?i)(wave|k)[ _-](number|length|0)", r"\1\2", text)
    text = re.sub(r"\|([^|]*)\|", r" abs \1 ", re.sub(r"(?<=[|)])\^?2|\^2|\*\*2", " squared", text))
    units = [unit_of(each[0]) for each in _PER_LENGTH.finditer(text)]
    text = _PER_LENGTH.sub("", text)
    words, doubtful = _words(_ASIDE.sub(" ", text)), []
    # What stands in brackets, or after a slash, is a unit, more words, a symbol or unknown.
    for aside in map("".join, _ASIDE.findall(text)):
        inner = _words(aside)
        if unit_of(aside) in _UNITS:
            units.append(unit_of(aside))
        elif any(word in _UNITS or (word in _KIND and len(word) > 1) for word in inner):
            words += inner
        elif inner and not (len(inner) == 1 and inner[0] in _KIND):
            doubtful.append(unit_of(aside))
    words = [word for word in words[:-1] if word != "in"] + words[-1:]
    units += [word for word in words if word in _UNITS and word != "o"]
    names = [word for word in words if word not in _KIND and word not in units]
    unit = units[0] if units else ""
    quantity = _quantity([word for word in words if word in _KIND], unit, bool(names))
    if "log" in words:  # A network analyser's "log mag" is in decibels.
        quantity, unit = ("abs", "db") if quantity == "abs" else ("about", "")
    if quantity in _PARTS or (quantity == "angle" and unit):
        return Heading(text, quantity, unit, " ".join(names + doubtful))
    return Heading(text, quantity, unit or "".join(doubtful[-1:]), " ".join(names))


def _quantity(words: list[str], unit: str, named: bool) -> str:
    kinds = {_KIND[word] for word in words} - {"filler"}
    if kinds and kinds <= {"body", "about"}:
        return "body" if "body" in kinds else "about"
    if "about" in kinds or {"re", "im"} <= kinds:
        return "about"
    of_source = kinds & {"incident", "source"}
    if part := next((each for each in _PARTS if each in kinds), ""):
        return "" if of_source else part
    if kinds <= {"field", "scattered"} and unit not in ANGULAR:
        return "abs" if unit.startswith("db") else "values" if kinds and not named else ""
    if kinds & {"angle", "bearing"} or unit in ANGULAR:
        role = kinds - {"angle", "bearing"}
        if role == {"incident"} or (not named and words in (["direction"], ["directions"])):
            return "incident_angle"
        if role and role <= {"receiver", "scattered"}:
            return "receiver_angle"
        return "angle" if kinds <= {"angle", "field", "scattered"} else "bearing"
    if len(axes := kinds & {"x", "y"}) == 1 and kinds - axes in (set(), {"source"}, {"receiver"}):
        return "_".join([*(kinds - axes), *axes])
    if kinds in ({"k"}, {"frequency"}, {"wavelength"}):
        return kinds.pop()
    if not named and (kinds == {"incident"} or words == ["observation"]):
        return "incident_angle" if of_source else "receiver_angle"
    return ""


def _words(text: str) -> list[str]:
    """In lower case. Words that are run together are parted, by their meaning or their capitals."""
    words = []
    for token in re.findall(r"[^\W_]+", text):
        if (word := token.lower()) in _KIND or word in _UNITS:
            words.append(word)
        elif len(word) > 2 and (glued := re.fullmatch(_GLUED, word)):
            words += filter(None, glued.groups())
        elif len(parts := _SEAM.split(token, maxsplit=1)) > 1:
            words += _words(" ".join(parts))
        else:
            words.append(word)
    return words


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", re.sub("[˚º°](?![CFK]\\b)", " deg ", text))
    return "".join(c for c in letters if not unicodedata.combining(c)).strip()
