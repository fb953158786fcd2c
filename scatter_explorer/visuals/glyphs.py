"""The paths that the stage draws, worked out from a run. Points are x + iy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from .._support.arrays import Array
from ..data.aperture import bearings
from ..data.measurements import Frequency
from ..experiments.experiment import Experiment
from ..forward.stations import Directions, Stations
from ..geometry.curve import Curve
from ..geometry.distances import band_edges
from ..inverse.assessment.next_measurement import Suggestion
from ..inverse.records import Step
from ..scene.scene import Scene
from .paths import GAP, NOTHING, joined, round_above, strokes

#: The share of the window's half width that curves may take; arrows and receivers have the rest.
_ROOM = 0.76
_RING = 0.965


@dataclass(frozen=True)
class Window:
    """The square that the stage shows."""

    centre: complex = 0j
    half: float = 3.0

    @classmethod
    def round(cls, curves: Iterable[Curve], *, slack: float = 1.0) -> "Window":
        z = np.concatenate([curve.points for curve in curves])
        centre = complex(z.real.min() + z.real.max(), z.imag.min() + z.imag.max()) / 2
        # An obstacle that is nearly centred on the origin is shown so.
        centre = centre if abs(centre) > 0.1 * abs(z - centre).max() else 0j
        return cls(centre, float(slack * abs(z - centre).max() / _ROOM))

    def suits(self, curves: Iterable[Curve]) -> bool:
        """Whether the curves are in view and large enough, so that the window need not jump."""
        reach = max(abs(curve.points - self.centre).max() for curve in curves) / self.half
        return bool(0.42 < reach < 0.92)

    def grid(self, count: int) -> Array:
        """The centres of count × count cells, with y rising from row to row."""
        axis = self.half * (2 * np.arange(count) + 1 - count) / count
        return self.centre + axis + 1j * axis[:, None]


def outline(curve: Curve | None) -> Array:
    if curve is None:
        return NOTHING
    points = curve.resampled(int(np.clip(len(curve), 256, 1024))).points
    return np.append(points, points[0])


def outlines(curves: Iterable[Curve]) -> Array:
    return joined(map(outline, curves))


def hatching(curves: Sequence[Curve], window: Window) -> Array:
    """Slanted strokes that fill the curves."""
    if not curves:
        return NOTHING
    turn = np.exp(0.25j * np.pi) * window.half
    ends = window.centre + turn * (np.array([-2, 2]) + 1j * np.arange(-1.5, 1.5, 0.04)[:, None])
    lines = shapely.linestrings(ends.view(float).reshape(-1, 2, 2))
    region = shapely.union_all([curve.polygon for curve in curves])
    parts = shapely.get_parts(shapely.intersection(lines, region))
    points = shapely.get_coordinates(parts[shapely.get_num_points(parts) == 2]) @ [1, 1j]
    return strokes(points[::2], points[1::2])


def materials(scene: Scene, window: Window) -> dict[complex, str]:
    """What each body is made of, by where to write it. Nothing, while all are sound-soft."""
    if all(material.name == "soft" for material in scene.materials):
        return {}
    words = {}
    for number, body in enumerate(scene):
        inner = [scene[n].curve.polygon for n, outer in enumerate(scene.parents) if outer == number]
        room = body.curve.polygon.difference(shapely.union_all(inner))
        x, y = shapely.maximum_inscribed_circle(room, 0.02 * window.half).coords[0]
        if np.ptp(body.curve.x) < 0.4 * window.half:  # The words would cover it.
            y = body.curve.y.min() - 0.06 * window.half
        words[complex(x, y)] = body.material.describe().removeprefix("penetrable, ")
    return words


def arrows(tails: Array, tips: Array, head: float) -> Array:
    """Arrows with heads of that length, or shorter if they are short themselves."""
    shafts = tips - tails
    barb = -np.minimum(head, 0.45 * abs(shafts)) * np.exp(1j * np.angle(shafts))
    turn = np.exp(0.5j)
    return strokes(tails, tips, GAP, tips + barb * turn, tips, tips + barb / turn)


def headings(sources: Stations, window: Window) -> Array:
    """The angle in which each wave travels across the window's centre."""
    if isinstance(sources, Directions):
        return sources.angles
    return np.angle(window.centre - sources.points)


def incoming(sources: Stations, window: Window, which: int | slice = slice(None)) -> Array:
    """An arrow at the window's rim for each wave, pointing the way it travels."""
    back = -window.half * np.exp(1j * np.atleast_1d(headings(sources, window)[which]))
    tip = 0.8 if len(sources) <= 16 or isinstance(which, int) else 0.86
    return arrows(window.centre + 0.935 * back, window.centre + tip * back, 0.05 * window.half)


def suggested(suggestion: Suggestion, window: Window) -> Array:
    """An arrow for one more direction, or in a corner a few waves of one more frequency."""
    if suggestion.direction is not None:
        back = -window.half * np.exp(1j * np.array([suggestion.direction]))
        return arrows(window.centre + back, window.centre + 0.76 * back, 0.07 * window.half)
    x = window.half * np.linspace(0, 0.5, 200)
    wave = x + 0.04j * window.half * np.sin((suggestion.wavenumber or 0) * x)
    return window.centre + window.half * (-0.97 + 0.93j) + wave


def listeners(at: Frequency, source: int, window: Window) -> Array:
    """The receivers that heard one wave. Those beyond the window stand on its rim."""
    offsets: Array
    if isinstance(at.receivers, Directions):
        offsets = _RING * window.half * np.exp(1j * at.receivers.angles)
    else:
        offsets = at.receivers.points - window.centre
        offsets = np.minimum(abs(offsets), _RING * window.half) * np.exp(1j * np.angle(offsets))
    return window.centre + offsets[at.measured[source]]


def apertures(
    at: Frequency, source: int, experiment: Experiment | None, window: Window
) -> tuple[Array, Array]:
    """The arcs of the receivers and of the incoming waves; nothing for a full circle.

    Without an experiment to tell them, they are what the stations cover.
    """
    behind = bearings(at.sources) + (np.pi if isinstance(at.sources, Directions) else 0)
    if experiment is None:
        heard, lit = _covered(bearings(at.receivers)[at.measured[source]]), _covered(behind)
    else:
        arcs = experiment.aperture
        middle = arcs.receiver_centre + (behind[source] if arcs.backscatter else 0)
        heard, lit = (
            (middle, arcs.receiver_width),
            (arcs.incident_centre + np.pi, arcs.incident_width),
        )
    return _arc(*heard, _RING, window), _arc(*lit, 0.92, window)


def _covered(angles: Array) -> tuple[float, float]:
    """The middle and the width of the circle less one outstanding gap."""
    angles = np.sort(angles % (2 * np.pi))
    gaps = np.diff(angles, append=angles[:1] + 2 * np.pi)
    if len(angles) < 3 or gaps.max() < 2.5 * np.median(gaps):
        return 0.0, 2 * np.pi
    return angles[gaps.argmax()] + gaps.max() / 2 + np.pi, 2 * np.pi - gaps.max()


def _arc(middle: float, width: float, radius: float, window: Window) -> Array:
    if width > 2 * np.pi - 1e-6:
        return NOTHING
    angles = middle + width * np.linspace(-0.5, 0.5, 90)
    return window.centre + radius * window.half * np.exp(1j * angles)


def magnification(size: float, wanted: float) -> float:
    """A round factor from 1 up that brings `size` near `wanted`."""
    return max(1.0, round_above(0.4 * wanted / size)) if size > 0 else 1.0


def update(step: Step, window: Window) -> tuple[Array, float]:
    """The Newton update as arrows from the curve before it, and by how much they are magnified."""
    if not step.update.any():
        return NOTHING, 1.0
    factor = magnification(abs(step.update).max(), 0.14 * window.half)
    count = min(len(step.update), int(np.clip(5 * step.bandlimit, 40, 120)))
    some = np.arange(count) * len(step.update) // count
    tails = step.origin.points[some]
    return arrows(tails, tails + factor * step.update[some], 0.025 * window.half), factor


def trials(step: Step) -> Array:
    return outlines(trial.curve for trial in step.rejected)


def spreads(step: Step) -> tuple[Array, ...]:
    """Each body's uncertainty, if there is one to draw. That of a failed run means nothing."""
    failed = step.verdict is not None and step.verdict.outcome == "failed"
    return () if failed else step.uncertainties or ()


def rivals(step: Step) -> Array:
    """The other outlines that fit the data as well."""
    scenes = step.verdict.rivals if step.verdict else ()
    return outlines(curve for scene in scenes for curve in scene.curves)


def band(step: Step, window: Window) -> tuple[Array, float]:
    """Two standard deviations either side of the outline, and by how much they are magnified."""
    if not (sigmas := spreads(step)):
        return NOTHING, 1.0
    factor = magnification(2 * max(map(np.max, sigmas)), 0.06 * window.half)
    reaches = (np.minimum(2 * factor * each, 0.25 * window.half) for each in sigmas)
    return np.concatenate(list(map(_ribbon, step.scene.curves, reaches))), factor


def _ribbon(curve: Curve, reach: Array) -> Array:
    some = slice(None, None, 1 + len(reach) // 600)
    inner, outer = (edge[some] for edge in band_edges(curve, reach))
    # Triangles that all turn the same way leave no holes where the band overlaps itself.
    a, b = np.tile(outer, 2), np.tile(np.roll(inner, 1), 2)
    c = np.concatenate([inner, np.roll(outer, 1)])
    left = ((b - a).conj() * (c - a)).imag > 0
    return strokes(a, np.where(left, b, c), np.where(left, c, b))
