"""From what a user has drawn to a scene, or to the reason why it is none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely
from scipy.interpolate import CubicSpline

from ..._support.arrays import Array
from ..._support.errors import InputError
from ...forward.resolution import points_needed
from ...geometry import fourier
from ...geometry.curve import Curve, require_obstacle
from ...geometry.lettering import Lettering, pen_strokes
from ...scene.material import Material
from ...scene.scene import Body, Scene

#: The most points of one outline, and the most bodies, that still feel live.
MOST_POINTS, MOST_BODIES = 200, 12
#: An outline that needs more quadrature points at low frequency would not feel live.
_QUADRATURE = 3000
#: Over a body's size: how closely the spline through its handles follows it, and the least gap.
_CLOSELY, _GAP = 0.012, 0.02


@dataclass(frozen=True, eq=False)
class Piece:
    """A body on the pad. Its curve is kept exactly until one of its handles moves alone."""

    handles: Array
    curve: Curve | None
    material: Material
    holes: tuple[Curve, ...] = ()
    #: The paths of the pen that made it.
    ink: tuple[Array, ...] = ()

    @classmethod
    def of(cls, body: Body, holes: Sequence[Curve] = (), ink: Sequence[Array] = ()) -> "Piece":
        """The body, with those of the holes and of the pen's paths that lie in it."""
        curve = body.curve
        return cls(
            _handles(curve),
            curve,
            body.material,
            tuple(hole for hole in holes if _holds(curve, hole.points[0])),
            tuple(path for path in ink if _holds(curve, path[0])),
        )

    @classmethod
    def through(cls, handles: Array, material: Material) -> "Piece":
        return cls(handles, spline(handles), material)

    @property
    def area(self) -> float:
        return abs(self.curve.area) if self.curve else 0.0

    def dragged(self, handles: Array, rounding: float) -> "Piece":
        """The piece with these handles, which are known to within `rounding`."""
        if len(handles) != len(self.handles) or self.curve is None:
            return Piece.through(handles, self.material)
        shift = (handles - self.handles).mean()
        if abs(handles - self.handles - shift).max() > rounding:
            return Piece.through(handles, self.material)
        if abs(shift) <= rounding:
            return self
        curve, *holes = (Curve(each.points + shift) for each in (self.curve, *self.holes))
        ink = tuple(path + shift for path in self.ink)
        return Piece(self.handles + shift, curve, self.material, tuple(holes), ink)


@dataclass(frozen=True, eq=False)
class Drawing:
    scene: Scene | None
    holes: tuple[Curve, ...] = ()
    #: Why there is no scene, as a sentence, and the spots that are to blame.
    fault: str = ""
    spots: tuple[complex, ...] = ()


def spline(points: Array) -> Curve | None:
    """The closed spline through points x + iy, with its highest modes faded out."""
    points = points[abs(points - np.roll(points, 1)) > 1e-9 * abs(points).max(initial=0)]
    if not 3 <= len(points) <= MOST_POINTS:
        return None
    closed = np.append(points, points[0])
    # Knots spaced by the root of the distance keep the spline from looping between close points.
    knots = np.append(0, np.cumsum(np.sqrt(abs(np.diff(closed)))))
    cubic = CubicSpline(2 * np.pi * knots / knots[-1], closed, bc_type="periodic")
    top = max(24, 1.2 * len(points))
    count = fourier.fast_size(max(256, 6 * top))
    fading = np.exp(-((fourier.modes(count) / top) ** 4))
    return Curve(fourier.multiply_modes(cubic(fourier.grid(count)), fading))


def lettered(made: Lettering, material: Material, ink: Sequence[Array] = ()) -> list[Piece]:
    return [Piece.of(Body(curve, material), made.holes, ink) for curve in made.curves]


def with_piece(pieces: Sequence[Piece], new: Piece) -> list[Piece]:
    """The new piece comes last, and replaces those with which it could not stand."""
    return [*(old for old in pieces if old.curve and not _clash(old, new)), new]


def with_stroke(
    pieces: Sequence[Piece], path: Array, width: float, material: Material
) -> list[Piece]:
    """A stroke of the pen joins the earlier strokes that it meets."""
    line = shapely.LineString(np.append(path, path[-1]).view(float).reshape(-1, 2))
    met = [
        each for each in pieces if each.ink and each.curve and _near(each.curve, line, 0.7 * width)
    ]
    ink = [*(earlier for each in met for earlier in each.ink), path]
    pieces = [each for each in pieces if each not in met]
    for new in lettered(pen_strokes(ink, width), met[0].material if met else material, ink):
        pieces = with_piece(pieces, new)
    return pieces


def with_disc(
    pieces: Sequence[Piece], places: Array, radius: float, material: Material
) -> list[Piece]:
    """A disc more, at the first of the places that is clear of the others, or else the clearest."""
    pieces = [each for each in pieces if each.curve]
    room = np.full(len(places), 2 * radius)
    for curve in (each.curve for each in pieces if each.curve):
        distances = shapely.distance(_inside(curve), shapely.points(places.real, places.imag))
        room = np.minimum(room, distances)
    circle = np.exp(1j * fourier.grid(64))
    disc = Curve(places[room.argmax()] + radius * circle)
    return [*pieces, Piece(disc.points[::8], disc, material)]


def drawing(pieces: Sequence[Piece]) -> Drawing:
    if len(pieces) > MOST_BODIES:
        return Drawing(None, fault=f"A drawing may have at most {MOST_BODIES} bodies.")
    bodies = []
    for piece in pieces:
        if piece.curve is None:
            return Drawing(None, fault="Drag to draw an outline, or click at least three points.")
        if refusal := _outline_fault(piece.curve):
            return refusal
        bodies.append(Body(require_obstacle("The outline", piece.curve), piece.material))
    scene = Scene(bodies)
    for one, other in combinations(scene.curves, 2):
        gap = shapely.shortest_line(one.polygon.exterior, other.polygon.exterior)
        if gap.length < _GAP * min(_size(one), _size(other)):
            fault = "Two bodies overlap or all but touch. Drag them apart."
            return Drawing(None, fault=fault, spots=(complex(*gap.coords[0]),))
    for inner, outer in enumerate(scene.parents):
        if outer is not None and scene[outer].material.medium is None:
            fault = "No wave would reach this body. Drag it out, or make the outer one of glass."
            return Drawing(None, fault=fault, spots=(scene[inner].curve.centroid,))
    opaque = (each for each in pieces if each.material.medium is None)
    return Drawing(scene, tuple(hole for each in opaque for hole in each.holes))


def made_of(pieces: Sequence[Piece], number: int, material: Material) -> list[Piece]:
    return [
        replace(each, material=material) if n == number else each for n, each in enumerate(pieces)
    ]


def _outline_fault(curve: Curve) -> Drawing | None:
    ring = curve.ring(4 * len(curve))
    if not ring.is_simple:
        fault = "The outline crosses itself, so it has no inside. Drag the points apart."
        return Drawing(None, fault=fault, spots=_crossings(ring))
    try:
        obstacle = require_obstacle("The outline", curve)
        if points_needed(obstacle, 1 / obstacle.perimeter, 1e-6) <= _QUADRATURE:
            return None
    except InputError:
        pass
    fault = "The outline is too sharp or too narrow here for the solver. Drag the points apart."
    return Drawing(None, fault=fault, spots=(_tightest(curve),))


def _handles(curve: Curve) -> Array:
    """Few points whose spline follows the curve. They crowd where it bends."""
    fine = curve.resampled(max(len(curve), 1024))
    size, ring = _size(curve), curve.ring(512)
    along = np.cumsum(np.sqrt(abs(fine.curvature) + 1 / size) * fine.speed)
    first = abs(fine.curvature).argmax()
    for count in (8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 64, 80, 100, 128, 160):
        wanted = (along[first] + along[-1] * np.arange(count) / count) % along[-1]
        handles = fine.points[np.searchsorted(along, wanted)]
        through = spline(handles)
        if through and shapely.hausdorff_distance(through.ring(128), ring) < _CLOSELY * size:
            break
    return handles


def _size(curve: Curve) -> float:
    return float(max(np.ptp(curve.x), np.ptp(curve.y)))


def _inside(curve: Curve) -> shapely.Geometry:
    """An outline that is still being drawn may cross itself."""
    return shapely.make_valid(curve.polygon)


def _holds(curve: Curve, point: complex) -> bool:
    return bool(shapely.contains_xy(curve.polygon, point.real, point.imag))


def _near(curve: Curve, other: shapely.Geometry, distance: float) -> bool:
    return bool(shapely.dwithin(_inside(curve), other, distance))


def _clash(one: Piece, other: Piece) -> bool:
    if one.curve is None or other.curve is None:
        return False
    first, second = _inside(one.curve), _inside(other.curve)
    in_glass = (one.material.medium and first.contains(second)) or (
        other.material.medium and second.contains(first)
    )
    return bool(first.intersects(second) and not in_glass)


def _crossings(ring: shapely.LinearRing) -> tuple[complex, ...]:
    """Cut at every crossing, the ring falls into pieces of which more than two end there."""
    pieces = shapely.get_parts(shapely.node(ring))
    ends = [complex(*piece.coords[end]) for piece in pieces for end in (0, -1)]
    spots, counts = np.unique(ends, return_counts=True)
    return tuple(spots[counts > 2])


def _tightest(curve: Curve) -> complex:
    """Where the smallest circle touches the curve twice: a sharp bend, a neck or a gap."""
    chords = curve.points - curve.points[:, None]
    across = abs((chords * (-1j * curve.velocity[:, None]).conj()).real)
    bends = across / np.maximum(curve.speed[:, None] * abs(chords) ** 2, 1e-300)
    return complex(curve.points[bends.max(axis=1).argmax()])
