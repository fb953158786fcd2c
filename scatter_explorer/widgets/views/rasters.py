"""The pictures that lie under the stage, in the form that the browser's canvas takes.

A picture has a `kind`, `columns`, `rows`, its `box` (left, bottom, right, top), the `curves` to
draw on it, and `values` as signed bytes from the top row down: a pair for each cell of a complex
field, or for a pulse one frame after another.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage, special

from ..._support.arrays import Array
from ..._support.errors import InputError
from ...data.measurements import Measurements
from ...forward.near_field import wave_field
from ...forward.pulse import incident_pulse, scattered_pulse
from ...forward.stations import Positions, Stations
from ...geometry.curve import Curve
from ...inverse.initial.indicator import indicator
from ...scene.scene import Scene
from ...visuals.glyphs import Window, outline

#: The field's size, against the incident wave's, at which its colour is full.
_FULL = 1.8
_CELLS_PER_WAVELENGTH = 10
_FEWEST_CELLS, _MOST_CELLS = 144, 480
_TOLERANCE = 1e-3
#: In half widths of the stage: the pulse's peak wavenumber, and its times. It enters beyond a
#: corner, and the last direct echo has left by the end.
_PEAK, _TIMES = 17.0, np.linspace(-1.4, 2.3, 371)
#: The shortest waves in the pulse get seven cells, and its middle ones nine frames.
_PULSE_CELLS, _TIMES_A_FRAME = 104, 4

Picture = dict[str, Any]


def wave_picture(
    scene: Scene, wavenumber: float, source: Stations, part: str, window: Window
) -> Picture:
    wavelengths = wavenumber * _densest(scene) * window.half / np.pi
    count = int(np.clip(_CELLS_PER_WAVELENGTH * wavelengths, _FEWEST_CELLS, _MOST_CELLS))
    if 3 * wavelengths > count:
        raise InputError("These waves are too short to draw.")
    grid = window.grid(count)
    field = wave_field(scene, wavenumber, grid, source=source, part=part, tolerance=_TOLERANCE)
    if isinstance(source, Positions):
        distance = abs(source.points[0] - scene.curve.centroid)
        field /= abs(special.hankel1(0, wavenumber * distance)) / 4
    field = _filled(field[None])[0] / _FULL
    return _picture("waves", field / np.maximum(abs(field), 1), grid, _opaque(scene))


def indicator_picture(data: Measurements, start: Scene) -> Picture:
    found = indicator(data, boundary=start.largest.material)
    grid = found.x + 1j * found.y[:, None]
    return _picture("indicator", found.values.astype(complex), grid, [found.curve])


@dataclass(frozen=True, eq=False)
class Passage:
    """A pulse crossing the stage, in the cells of its grid and then at the receivers."""

    scene: Scene
    grid: Array
    times: Array
    incident: Array
    scattered: Array

    @classmethod
    def of(
        cls,
        scene: Scene,
        direction: float,
        receivers: Iterable[complex],
        window: Window,
        progress: Callable[[float], object] | None = None,
    ) -> "Passage":
        grid, peak = window.grid(_PULSE_CELLS), _PEAK / window.half
        points = np.append(grid, list(receivers))
        times = (window.centre * np.exp(-1j * direction)).real + window.half * _TIMES
        incident = incident_pulse(points, times, direction, peak)
        scattered = scattered_pulse(scene, points, times, direction, peak, progress=progress)
        return cls(scene, grid, times - times[0], incident.astype("f4"), scattered.astype("f4"))

    def picture(self, part: str) -> Picture:
        frames = self._part(part, np.s_[::_TIMES_A_FRAME, : self.grid.size])
        # Echoes are a fraction of the pulse, and this keeps them visible beside it.
        shades = np.tanh(2.2 * _filled(frames.reshape(-1, *self.grid.shape)))
        return _picture("pulse", shades, self.grid, _opaque(self.scene))

    def traces(self, part: str) -> Array:
        """What each receiver (rows) records."""
        return self._part(part, np.s_[:, self.grid.size :]).T

    def _part(self, part: str, where: Any) -> Array:
        return (part != "scattered") * self.incident[where] + (part != "incident") * self.scattered[
            where
        ]


def _densest(scene: Scene) -> float:
    return max([1.0, *(each.medium.index.real for each in scene.materials if each.medium)])


def _opaque(scene: Scene) -> list[Curve]:
    return [body.curve for body in scene if body.material.medium is None]


def _filled(frames: Array) -> Array:
    """Cells under a body take their neighbours' values, or its edge would blur into steps."""
    rows, columns = ndimage.distance_transform_edt(
        np.isnan(frames[0]), return_distances=False, return_indices=True
    )
    return frames[:, rows, columns]


def _picture(kind: str, values: Array, grid: Array, curves: list[Curve]) -> Picture:
    margin = (grid[1, 1] - grid[0, 0]) / 2
    low, high = complex(grid[0, 0] - margin), complex(grid[-1, -1] + margin)
    flipped = np.ascontiguousarray(values[..., ::-1, :])
    return {
        "kind": kind,
        "columns": grid.shape[1],
        "rows": grid.shape[0],
        "values": np.round(127 * flipped.view(flipped.real.dtype)).astype(np.int8).tobytes(),
        "box": [low.real, low.imag, high.real, high.imag],
        "curves": [outline(curve).tobytes() for curve in curves],
    }
