"""Pictures that lie under the stage: the waves, and the indicator behind the first guess."""

from collections.abc import Callable
from functools import partial
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets
from scipy import ndimage, special

from ..._support.arrays import Array
from ..._support.errors import InputError
from ...data.measurements import Measurements
from ...forward.near_field import wave_field
from ...forward.stations import Positions, Stations
from ...geometry.curve import Curve
from ...inverse.initial.indicator import indicator
from ...scene.material import Material
from ...visuals.glyphs import Window, outline
from ..state.errands import Errand
from ..state.frames import Frame
from ..toolkit import style
from ..toolkit.style import STATIC, row, set_visible, styled, switch
from .stage import Key

#: The field's size, against the incident wave's, at which its colour is full.
_FULL = 1.8
_CELLS_PER_WAVELENGTH = 10
_FEWEST_CELLS, _MOST_CELLS = 144, 480
_TOLERANCE = 1e-3

Picture = dict[str, Any]


class Canvas(anywidget.AnyWidget):
    """The browser turns the phase itself, so that the animation costs the kernel nothing.

    A picture has a `kind`, `columns`, `rows`, `values` as pairs of signed bytes from the top row
    down, its `box` (left, bottom, right, top) and a `curve` to draw on it.
    """

    _esm = STATIC / "backdrop.js"
    picture: Any = traitlets.Dict().tag(sync=True)
    #: The stage's left and top edge and its width, in the picture's units.
    window: Any = traitlets.List([0, 1, 1]).tag(sync=True)
    animated = traitlets.Bool(True).tag(sync=True)


class Backdrop:
    def __init__(self, errand: Errand, changed: Callable[[], None]) -> None:
        self._errand = errand
        self.canvas = styled(Canvas(), "backdrop")
        self._part = switch(
            {
                "total": ("Total", "The incident and the scattered wave together."),
                "incident": ("Incident", "The wave as it would be without the obstacle."),
                "scattered": ("Scattered", "The echo alone: what the obstacle adds."),
            }
        )
        self._around = switch(
            {
                "truth": ("True shape", "The waves around the true obstacle."),
                "found": ("Outline", "The waves around the outline found so far."),
            }
        )
        animate = ipywidgets.Checkbox(
            True, description="Animate", indent=False, tooltip="Let the phase run, as time does."
        )
        ipywidgets.dlink((animate, "value"), (self.canvas, "animated"))
        for each in (self._part, self._around):
            each.observe(lambda _: changed(), "value")
        self.tools = row(self._part, self._around, animate, kind="tools")
        self._subject: object = None
        self._request: object = None

    def show(self, view: str, frame: Frame, source: int, window: Window) -> Key:
        """Ask for the view's picture, and return its key."""
        set_visible(self.tools, view == "waves")
        set_visible(self._around, frame.problem.truth is not None)
        corner = window.centre + window.half * (-1 + 1j)
        self.canvas.window = [corner.real, corner.imag, 2 * window.half]
        step, data = frame.step, frame.problem.data
        if step is None or data is None or view not in ("waves", "guess"):
            self._ask(None, None, None)
            return []
        if view == "guess":
            boundary = frame.steps[0].boundary
            self._ask((view, data), boundary, partial(_indicator_picture, data, boundary))
            return [
                ("area", "var(--se-glow)", "echoes sent back"),
                ("dash", style.MEASURED, "guess"),
            ]
        truth = frame.truth if self._around.value == "truth" else None
        boundary = frame.problem.experiment.true_boundary if truth else step.boundary
        at, part, curve = data[step.frequency], self._part.value, truth or step.curve
        sender = at.sources.some(slice(source, source + 1))
        self._ask(
            (view, data, truth is None),
            (curve.points.tobytes(), boundary, at, source, part, window),
            partial(wave_picture, curve, at.wavenumber, sender, boundary, part, window),
        )
        return [("area", style.WAVE, "crest"), ("area", "var(--se-trough)", "trough")]

    def _ask(self, subject: object, details: object, make: Callable[[], Picture] | None) -> None:
        """A picture of the same subject stays until the next is ready; any other goes at once."""
        if (subject, details) == self._request:
            return
        if subject != self._subject:
            self._errand.cancel()
            self.canvas.picture = {"note": "Computing the picture…"} if make else {}
        self._subject, self._request = subject, (subject, details)
        if make is not None:
            self._errand.request(partial(_or_note, make), partial(setattr, self.canvas, "picture"))


def _or_note(make: Callable[[], Picture]) -> Picture:
    try:
        return make()
    except InputError as error:
        return {"note": str(error)}


def wave_picture(
    curve: Curve, wavenumber: float, source: Stations, boundary: Material, part: str, window: Window
) -> Picture:
    wavelengths = wavenumber * window.half / np.pi
    count = int(np.clip(_CELLS_PER_WAVELENGTH * wavelengths, _FEWEST_CELLS, _MOST_CELLS))
    if 3 * wavelengths > count:
        raise InputError("These waves are too short to draw.")
    grid = window.grid(count)
    field = wave_field(
        curve, wavenumber, grid, source=source, boundary=boundary, part=part, tolerance=_TOLERANCE
    )
    if isinstance(source, Positions):
        field /= abs(special.hankel1(0, wavenumber * abs(source.points[0] - curve.centroid))) / 4
    # Cells under the obstacle take their neighbours' values, or its edge would blur into steps.
    nearest = ndimage.distance_transform_edt(
        np.isnan(field), return_distances=False, return_indices=True
    )
    field = field[tuple(nearest)] / _FULL
    return _picture(
        "waves", field / np.maximum(abs(field), 1), grid[0].real, grid[:, 0].imag, curve
    )


def _indicator_picture(data: Measurements, boundary: Material) -> Picture:
    found = indicator(data, boundary=boundary)
    return _picture("indicator", found.values.astype(complex), found.x, found.y, found.curve)


def _picture(kind: str, values: Array, x: Array, y: Array, curve: Curve) -> Picture:
    dx, dy = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    pairs = np.ascontiguousarray(values[::-1], complex).view(float)
    return {
        "kind": kind,
        "columns": len(x),
        "rows": len(y),
        "values": np.round(127 * pairs).astype(np.int8).tobytes(),
        "box": [float(edge) for edge in (x[0] - dx, y[0] - dy, x[-1] + dx, y[-1] + dy)],
        "curve": outline(curve).tobytes(),
    }
