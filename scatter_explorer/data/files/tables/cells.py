"""Numbers as people and programs spell them."""

import math
import re

import numpy as np

_MISSING = {"", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "null", "none"}
_MISSING |= {"-", "--", "---", "?", ".", "missing", "\\n", "nan(ind)", "-nan(ind)", "nat", "nil"}
_SAME = str.maketrans({"−": "-", "–": "-", "—": "-", "\u200b": None, "\ufeff": None})
_SAME |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # East Asian full width.
_EXPONENT = re.compile(r"(?<=[\d.,])(?:[dfq]|\*\^|\s*[×x*]\s*10\^)(?=[-+]?\d)")
_REAL = re.compile(r"[-+]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:e[-+]?\d+)?")
# Thousands are grouped beyond doubt if the mark is not a decimal one, or another mark follows.
_GROUPED = re.compile(
    r"[-+]?\d{1,3}(?:(['’ \xa0\u202f])\d{3}(?:\1\d{3})*(?:[.,]\d+)?"
    r"|([.,])\d{3}(?:(?:\2\d{3})+|(?:\2\d{3})*(?!\2)[.,]\d+))"
)
_PART = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)"
_COMPLEX = re.compile(rf"(?:([-+]?{_PART})(?=[-+]))?([-+]?)(?:({_PART})\*?[ij]|[ij]\*?({_PART})?)")
_PAIR = re.compile(rf"(?:complex)?[(\[]([-+]?{_PART}),([-+]?{_PART})[)\]]")
_POLAR = re.compile(rf"({_PART})∠([-+]?{_PART})(?:°|deg)?")
# NumPy's repr of a number, and Julia's and Scilab's names for i.
_WRAPPED = re.compile(r"np\.\w+\((.*)\)")
_UNIT = re.compile(r"im\b|%i|ⅈ")
_LONGEST = 200
#: What nearly every cell holds.
PLAIN = re.compile(r" *[-+]?[0-9]{1,99}(?:\.[0-9]{0,99})?(?:[eE][-+]?[0-9]{1,9})? *")


def _tidy(cell: str) -> str:
    text = _EXPONENT.sub("e", cell.translate(_SAME).strip().lstrip("'").lower())
    return wrapped[1] if (wrapped := _WRAPPED.fullmatch(text)) else text


def real_cell(cell: str) -> float | None:
    """The cell's number: NaN for an empty cell or a mark of one, None for anything else.

    >>> real_cell("1.0D-03"), real_cell("−0,5"), real_cell("1.234,5"), real_cell("1 May")
    (0.001, -0.5, 1234.5, None)
    """
    if PLAIN.fullmatch(cell):
        return float(cell)
    if len(cell := cell.strip()) > _LONGEST:
        return None
    text = _tidy(cell)
    if _REAL.fullmatch(text):
        return float(text.replace(",", "."))
    if text in _MISSING:
        return math.nan
    if text.lstrip("+-") in ("inf", "infinity"):
        return math.inf
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1] or grouped[2], "").replace(",", "."))
    return None


def complex_cell(cell: str) -> complex | None:
    """The same for complex numbers, as MATLAB, NumPy, Julia, Excel and Fortran write them.

    >>> complex_cell("0.1 - 0.2i"), complex_cell("(1e-1+2e-1j)"), complex_cell("(0.1,0.2)")
    ((0.1-0.2j), (0.1+0.2j), (0.1+0.2j))
    """
    if (real := real_cell(cell)) is not None or len(cell.strip()) > _LONGEST:
        return real
    text = _UNIT.sub("i", "".join(_tidy(cell).split()))
    if polar := _POLAR.fullmatch(text):
        return complex(float(polar[1]) * np.exp(1j * np.radians(float(polar[2]))))
    if pair := _PAIR.fullmatch(text):
        return complex(float(pair[1]), float(pair[2]))
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    parts = _COMPLEX.fullmatch(text.replace(",", ".").replace("+-", "-"))
    if not parts:
        return None
    return complex(float(parts[1] or 0), float(parts[2] + (parts[3] or parts[4] or "1")))


def is_number(cell: str) -> bool:
    """Whether the cell holds a number written in digits."""
    if PLAIN.fullmatch(cell):
        return True
    return any(map(str.isdigit, cell[:_LONGEST])) and complex_cell(cell.rstrip("° ")) is not None


def is_complex(cell: str) -> bool:
    return is_number(cell) and real_cell(cell.rstrip("° ")) is None
