"""The gallery of scenes, beside that of single shapes."""

from collections.abc import Callable

import numpy as np

from .._support.errors import one_of
from ..geometry import fourier, shapes
from ..geometry.curve import Curve
from .scene import Body, Scene

_T = fourier.grid(128)


def _pebble(centre: complex, radius: float, lobes: int, depth: float, tilt: float) -> Curve:
    return Curve(centre + radius * (1 + depth * np.cos(lobes * _T)) * np.exp(1j * (_T + tilt)))


def pair() -> Scene:
    """Two equal discs, for the resolution limit."""
    return Scene(_pebble(centre, 0.7, 0, 0, 0) for centre in (-1.2, 1.2))


def trio() -> Scene:
    """A rounded triangle, an oval and a rounded square."""
    return Scene(
        [
            _pebble(-1.3 - 0.7j, 0.85, 3, 0.13, 0.4),
            _pebble(1.4 - 0.6j, 0.7, 2, 0.2, 1.0),
            _pebble(0.1 + 1.4j, 0.6, 4, 0.07, 0.3),
        ]
    )


def mixed() -> Scene:
    """A rounded triangle beside an oval of glass."""
    return Scene(
        [_pebble(-1.3, 0.8, 3, 0.13, 0.0), Body(_pebble(1.3, 0.85, 2, 0.15, 1.2), "penetrable")]
    )


def core() -> Scene:
    """A rounded triangle, off centre in an oval of glass."""
    return Scene(
        [Body(_pebble(0, 1.4, 2, 0.08, 0.0), "penetrable"), _pebble(0.3 + 0.1j, 0.55, 3, 0.1, 1.0)]
    )


SCENES: dict[str, Callable[[], Scene]] = {
    scene.__name__: scene for scene in (pair, trio, mixed, core)
}
#: Every shape and scene.
NAMES = (*shapes.GALLERY, *SCENES)


def named(name: str) -> Scene:
    """The shape or scene of that name."""
    if one_of("shape", name, NAMES) in SCENES:
        return SCENES[name]()
    return Scene([shapes.named(name)])
