"""The gallery of obstacles."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from .._support.errors import one_of, real_number
from . import fourier
from .curve import Curve

__all__ = [
    "aircraft",
    "airliner",
    "cavity",
    "disc",
    "ellipse",
    "kite",
    "named",
    "star",
    "submarine",
]

_T = fourier.grid(256)


def disc(*, radius: float = 1.0, centre: complex = 0j) -> Curve:
    """A circle; by default the unit circle."""
    return Curve(centre + real_number("radius", radius, above=0) * np.exp(1j * _T))


def ellipse() -> Curve:
    """(1.6 cos t, 0.8 sin t)."""
    return Curve(1.6 * np.cos(_T) + 0.8j * np.sin(_T))


def star() -> Curve:
    """The paper's first example, (2 + 0.2 cos 7t)(cos t, sin t)."""
    return Curve((2 + 0.2 * np.cos(7 * _T)) * np.exp(1j * _T))


def kite() -> Curve:
    """Colton and Kress's kite, (cos t + 0.65 cos 2t − 0.65, 1.5 sin t)."""
    return Curve(np.cos(_T) + 0.65 * np.cos(2 * _T) - 0.65 + 1.5j * np.sin(_T))


def aircraft() -> Curve:
    """An aircraft from above, whose swept wings defeat the paper's plain algorithm."""
    return _stored("aircraft")


def airliner() -> Curve:
    """An airliner from above, after the paper's second example."""
    return _stored("airliner")


def submarine() -> Curve:
    """A submarine from the side, after the paper's third example."""
    return _stored("submarine")


def cavity() -> Curve:
    """A thick letter C, whose hollow is wider than its mouth."""
    return _stored("cavity")


GALLERY: dict[str, Callable[[], Curve]] = {
    shape.__name__: shape
    for shape in (disc, ellipse, star, kite, airliner, aircraft, submarine, cavity)
}


def named(name: str) -> Curve:
    """The gallery's shape of that name."""
    return _made(one_of("shape", name, GALLERY))


@cache
def _made(name: str) -> Curve:
    """One copy serves all, since a study may hold many thousands of experiments."""
    return GALLERY[name]()


def _stored(name: str) -> Curve:
    path = Path(__file__).parent / "outlines" / f"{name}.csv"
    return Curve(np.loadtxt(path, delimiter=",", skiprows=1))
