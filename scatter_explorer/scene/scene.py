"""Bodies, and the scene that they make together."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely

from .._support import limits
from .._support.arrays import Array
from .._support.errors import InputError
from ..geometry.curve import Curve, require_obstacle
from .material import BACKGROUND, Material, Medium
from .materials import as_material


@dataclass(frozen=True, init=False)
class Body:
    """A curve and what it is made of: a name, an `Impedance` or a `Penetrable`."""

    curve: Curve
    material: Material

    def __init__(self, curve: Curve, material: str | Material = "soft") -> None:
        if not isinstance(curve, Curve):
            raise InputError(f"A body's outline must be a Curve, not {type(curve).__name__}.")
        object.__setattr__(self, "curve", curve)
        object.__setattr__(self, "material", as_material(material))


@dataclass(frozen=True, init=False, repr=False)
class Scene:
    """Bodies that lie apart, or inside a penetrable one. A bare curve is a sound-soft body.

    Making a scene checks no geometry; `objection` does.

    >>> from scatter_explorer import Penetrable, shapes
    >>> scene = Scene([shapes.disc(), Body(shapes.disc(radius=2), Penetrable(1.5))])
    >>> scene.parents, scene.objection()
    ((1, None), None)
    """

    bodies: tuple[Body, ...]

    def __init__(self, bodies: Iterable[Body | Curve]) -> None:
        if not isinstance(bodies, Iterable):
            raise InputError(f"A scene takes a list of bodies, not {type(bodies).__name__}.")
        checked = tuple(each if isinstance(each, Body) else Body(each) for each in bodies)
        if not 1 <= len(checked) <= limits.BODIES:
            raise InputError(f"A scene holds 1 to {limits.BODIES} bodies, not {len(checked)}.")
        object.__setattr__(self, "bodies", checked)

    def __len__(self) -> int:
        return len(self.bodies)

    def __iter__(self) -> Iterator[Body]:
        return iter(self.bodies)

    def __getitem__(self, number: int) -> Body:
        return self.bodies[number]

    def __repr__(self) -> str:
        return f"<Scene: {'; '.join(each.describe() for each in self.materials)}>"

    @property
    def curves(self) -> tuple[Curve, ...]:
        return tuple(each.curve for each in self)

    @property
    def materials(self) -> tuple[Material, ...]:
        return tuple(each.material for each in self)

    @property
    def largest(self) -> Body:
        """The body of the largest area."""
        return max(self, key=lambda each: abs(each.curve.area)) if len(self) > 1 else self[0]

    @property
    def curve(self) -> Curve:
        """The largest body's curve."""
        return self.largest.curve

    @cached_property
    def parents(self) -> tuple[int | None, ...]:
        """For each body, the place in `bodies` of the smallest that holds it, or None."""
        parents: list[int | None] = [None] * len(self)
        if len(self) > 1:
            first = np.array([each.points[0] for each in self.curves])
            areas = np.array([abs(each.area) for each in self.curves])
            for outer in np.argsort(-areas).tolist():
                inside = shapely.contains_xy(self[outer].curve.polygon, first.real, first.imag)
                for inner in np.flatnonzero(inside & (areas < areas[outer])):
                    parents[inner] = outer
        return tuple(parents)

    def outside(self, number: int) -> Medium:
        """The medium round a body."""
        parent = self.parents[number]
        return BACKGROUND if parent is None else self[parent].material.medium or BACKGROUND

    def made_of(self, material: str | Material) -> "Scene":
        """The same curves, all of one material."""
        return Scene(Body(curve, material) for curve in self.curves)

    def moved_onto(self, other: "Scene") -> "Scene":
        """The scene, shifted so that the union of its bodies has the other's centroid."""
        shift = _centroid(other) - _centroid(self)
        return Scene(Body(Curve(each.curve.points + shift), each.material) for each in self)

    def label(self, number: int) -> str:
        """What a message calls a body. People count from one."""
        return f"body {number + 1}" if len(self) > 1 else "the obstacle"

    def objection(self, stations: Array | None = None, role: str = "station") -> str | None:
        """Why the scene is impossible, with stations at these points x + iy; or None."""
        for number, curve in enumerate(self.curves):
            if not curve.is_simple():
                return f"{self.label(number)} crosses itself"
        rings = [curve.polygon.exterior for curve in self.curves] if len(self) > 1 else []
        for (i, one), (j, other) in combinations(enumerate(rings), 2):
            if one.intersects(other):
                return f"bodies {i + 1} and {j + 1} overlap or touch"
        for inner, outer in enumerate(self.parents):
            if outer is not None and self[outer].material.medium is None:
                return f"body {inner + 1} lies inside body {outer + 1}, which waves cannot enter"
        if stations is not None and len(stations):
            for number, curve in enumerate(self.curves):
                inside = shapely.intersects_xy(curve.polygon, stations.real, stations.imag)
                for z in stations[inside][:1]:
                    where = f"({z.real:g}, {z.imag:g})"
                    return f"the {role} at {where} lies inside {self.label(number)}"
        return None

    def require_possible(self, stations: Array | None = None, role: str = "station") -> None:
        """Raise the `objection`, if there is one."""
        if reason := self.objection(stations, role):
            raise InputError(f"{reason[0].upper()}{reason[1:]}.")


def _centroid(scene: Scene) -> complex:
    outermost = [c for c, parent in zip(scene.curves, scene.parents, strict=True) if parent is None]
    return sum(c.area * c.centroid for c in outermost) / sum(c.area for c in outermost)


def as_scene(shape: Curve | Scene, material: str | Material | None = None) -> Scene:
    """The shape as a scene, unchecked. A material, if one is given, is that of every body."""
    scene = shape if isinstance(shape, Scene) else Scene([shape])
    return scene if material is None else scene.made_of(material)


def require_scene(name: str, shape: object, material: str | Material | None = None) -> Scene:
    """`as_scene` with every curve turned counter-clockwise, if such a scene is possible."""
    if not isinstance(shape, Curve | Scene):
        raise InputError(f"{name} must be a Curve or a Scene, not {type(shape).__name__}.")
    given, bodies = as_scene(shape, material), []
    for number, body in enumerate(given):
        curve = require_obstacle(f"Body {number + 1}" if len(given) > 1 else name, body.curve)
        bodies.append(body if curve is body.curve else Body(curve, body.material.reversed()))
    scene = given if tuple(bodies) == given.bodies else Scene(bodies)
    scene.require_possible()
    return scene
