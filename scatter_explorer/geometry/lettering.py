"""Obstacles from the strokes of a thick pen, and from typed letters."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import affinity

from .._support.arrays import plane_points
from .._support.errors import InputError, real_number, shown
from .curve import Curve
from .smoothing import smooth_outline

#: More would need waves too short for a live run.
MOST_LETTERS = 4
#: DejaVu Sans Bold, in ems: the height of its capitals, and the thickness of their bars.
_CAPITAL, _BAR = 0.729, 0.142
#: In strokes: the radius of corners, which also closes any gap of twice that, and the Gaussian
#: that then makes the outline analytic. Sharper corners cost points, and no wave resolves them.
_ROUNDING, _SMOOTHING = 0.2, 0.15
#: The share of its area that a shape may lose to a disc as wide as its strokes. Corners take 5%.
_THINNER = 0.1


@dataclass(frozen=True)
class Lettering:
    """Separate bodies, and the holes that were filled in them because no wave gets there."""

    curves: tuple[Curve, ...]
    holes: tuple[Curve, ...] = ()


def pen_strokes(paths: Iterable[ArrayLike], width: float) -> Lettering:
    """What a round pen of this width covers along paths of points. Strokes that meet are one."""
    width = real_number("The pen's width", width, above=0)
    strokes = []
    for path in paths:
        xy = plane_points("A stroke's points", path).view(float).reshape(-1, 2)
        if len(xy):
            strokes.append(shapely.LineString([*xy, xy[-1]]).buffer(width / 2))
    return _bodies(shapely.union_all(strokes), width)


def letters(text: str, height: float = 3.0) -> Lettering:
    """The text in Matplotlib's bold font, with capitals so high, centred on the origin.

    >>> [len(part) for part in vars(letters("Oi")).values()]    # bodies, holes
    [3, 1]
    """
    em = real_number("The letters' height", height, above=0) / _CAPITAL
    text = "".join(text.split())
    if len(text) > MOST_LETTERS:
        raise InputError(f"Type at most {MOST_LETTERS} letters, not {len(text)}.")
    if not text:
        return Lettering(())
    glyphs, right = [], 0.0
    for glyph in map(_glyph, text):
        # The font sets some pairs so close that no wave would pass between them.
        glyphs.append(affinity.translate(glyph, right - glyph.bounds[0]))
        right = glyphs[-1].bounds[2] + 1.5 * _BAR
    word = shapely.union_all(glyphs)
    x, y = word.envelope.centroid.coords[0]
    return _bodies(affinity.affine_transform(word, [em, 0, 0, em, -em * x, -em * y]), em * _BAR)


def stroke_width(curve: Curve) -> float:
    """The thickness of a shape's thin parts: the widest disc that sweeps nearly all its inside."""
    shape = shapely.Polygon(curve.ring(max(len(curve), 256))).simplify(curve.perimeter / 5000)
    low, high = 0.0, np.sqrt(shape.area / np.pi)
    for _ in range(9):
        radius = (low + high) / 2
        if shape.buffer(-radius).buffer(radius).area > (1 - _THINNER) * shape.area:
            low = radius
        else:
            high = radius
    return float(low + high)


def _glyph(character: str) -> shapely.Geometry:
    """The character's ink, in ems."""
    import matplotlib
    from matplotlib.font_manager import FontProperties, get_font
    from matplotlib.path import Path as Outline
    from matplotlib.textpath import text_to_path

    file = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf")
    known = get_font(file).get_char_index(ord(character))
    points, codes = text_to_path.get_text_path(FontProperties(fname=file), character * bool(known))
    if not len(points):
        raise InputError(f"The font has no letter {shown(character)}.")
    # Matplotlib flattens curves to within a fixed distance, so the glyph is made large.
    large = Outline(10 * np.array(points), codes).to_polygons()
    rings = [np.array(ring) / (10 * text_to_path.FONT_SCALE) for ring in large]
    return reduce(shapely.symmetric_difference, (shapely.Polygon(ring).buffer(0) for ring in rings))


def _bodies(ink: shapely.Geometry, stroke: float) -> Lettering:
    radius = _ROUNDING * stroke
    rounded = shapely.get_parts(ink.buffer(radius).buffer(-2 * radius).buffer(radius))
    parts = [part for part in rounded if not part.is_empty]
    # Filling a hole also swallows whatever lies in it.
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in parts])
    outer = sorted(shapely.get_parts(filled), key=lambda part: part.bounds)
    holes = [ring for part in parts for ring in part.interiors]
    return Lettering(
        tuple(_smooth(part.exterior, stroke) for part in outer),
        tuple(_smooth(ring, stroke) for ring in holes),
    )


def _smooth(ring: shapely.LinearRing, stroke: float) -> Curve:
    width = np.clip(_SMOOTHING * stroke, ring.length / 4000, ring.length / 20)
    return smooth_outline(np.array(ring.coords), width=float(width)).curve
