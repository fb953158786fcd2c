"""Measurements and outlines in files. The command line, Python and uploads share these readers.

A reader goes from bytes (`source`) through a family of formats (`tables`, `arrays`, `pictures`).
Columns are known by their `headings` and chosen by `matching`, put in the package's conventions
(`quantities`), and sorted into measurements (`records`).
"""

from .arrays.layouts import AXES
from .matching import UnknownColumns
from .outlines import (
    OUTLINE_SUFFIXES,
    outline_with_notes,
    read_outline,
    read_scene,
    scene_with_notes,
)
from .quantities import AmbiguousAngles
from .reading import DATA_SUFFIXES, read_data
from .writing import data_bytes, outline_bytes, write_data, write_outline

__all__ = [
    "AXES",
    "DATA_SUFFIXES",
    "OUTLINE_SUFFIXES",
    "AmbiguousAngles",
    "UnknownColumns",
    "data_bytes",
    "outline_bytes",
    "outline_with_notes",
    "read_data",
    "read_outline",
    "read_scene",
    "scene_with_notes",
    "write_data",
    "write_outline",
]
