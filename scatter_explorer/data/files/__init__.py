"""Measurements and outlines in files. The command line, Python and uploads share these readers.

A reader goes from bytes (`source`) to labelled columns (`tables` for text and workbooks, or
`arrays`), to the package's conventions (`quantities`), and to measurements (`records`).
"""

from .outlines import OUTLINE_SUFFIXES, outline_with_notes, read_outline
from .quantities import AmbiguousAngles
from .reading import DATA_SUFFIXES, read_data
from .writing import data_bytes, outline_bytes, write_data, write_outline

__all__ = [
    "DATA_SUFFIXES",
    "OUTLINE_SUFFIXES",
    "AmbiguousAngles",
    "data_bytes",
    "outline_bytes",
    "outline_with_notes",
    "read_data",
    "read_outline",
    "write_data",
    "write_outline",
]
