"""Matplotlib figures that belong to no pyplot window, and their files.

Matplotlib takes a while to import, so only those who ask for a figure wait for it.
"""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from .._support.errors import InputError, one_of, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")


def new_figure(width: float, height: float) -> "Figure":
    """A white figure of this size in inches, which a notebook shows when it is last in a cell."""
    from matplotlib.figure import Figure

    class Inline(Figure):
        def _repr_png_(self) -> bytes:
            """Notebooks show a bare Figure only after pyplot has been used."""
            return rendered(self, "png", dpi=100)

    return Inline(figsize=(width, height), facecolor="white", layout="constrained")


def rendered(figure: "Figure", format: str, dpi: int = 200) -> bytes:
    """The content of a PNG, SVG or PDF file."""
    file = io.BytesIO()
    figure.savefig(file, format=one_of("figure format", format, FORMATS), dpi=dpi)
    return file.getvalue()


def picture_format(name: str) -> str:
    """The format that the name given to `--plot` asks for."""
    suffix = Path(name).suffix.lower()[1:]
    if suffix not in FORMATS:
        raise InputError(f"--plot takes a name ending in .png, .svg or .pdf, not {shown(name)}.")
    return suffix
