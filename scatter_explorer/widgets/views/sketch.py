"""Drawing an obstacle on the stage."""

from collections.abc import Callable
from functools import partial
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets

from ..._support.arrays import Array, plane_points
from ..._support.errors import InputError
from ...geometry import fourier
from ...geometry.curve import Curve
from ...visuals.glyphs import Window, outline
from ..state.drawing import MOST_POINTS, Drawing, drawing
from ..state.errands import Errand
from ..state.frames import Frame
from ..toolkit.style import STATIC, as_text, button, row, set_class, set_visible, styled

_HELP = (
    "Drag the points, or draw a new outline in one stroke. "
    "A click adds a point, and a double click removes one."
)
_USES = {
    "shape": ("Use as obstacle", "Simulate data for this outline, and recover it."),
    "mystery": ("Use as mystery", "The same, with the outline hidden until Reveal."),
    "start": ("Use as start", "Keep the data, and begin Newton's method from this outline."),
}


class Pad(anywidget.AnyWidget):
    """Its coordinates run from −1 to 1 across the stage."""

    _esm = STATIC / "sketch.js"
    points: Any = traitlets.List().tag(sync=True)
    most = traitlets.Int(MOST_POINTS).tag(sync=True)
    #: The smooth `curve` through the points, whether it is `valid`, and the `spots` at fault.
    preview: Any = traitlets.Dict().tag(sync=True)


class Sketch:
    def __init__(
        self,
        errand: Errand,
        use: Callable[[str, Curve], None],
        leave: Callable[[], None],
        act: Callable[..., Callable[..., None]],
    ) -> None:
        self._errand, self._use, self._window = errand, use, Window()
        self.pad = styled(Pad(), "pad")
        self.pad.observe(act(lambda _: self._moved()), "points")
        self.remark = styled(ipywidgets.HTML(), "remark")
        self._uses = {
            purpose: button(name, help, act(partial(self._finish, purpose)))
            for purpose, (name, help) in _USES.items()
        }
        styled(self._uses["shape"], "primary")
        clear = button("Clear", "Remove every point.", act(lambda: self._place(np.empty(0))))
        cancel = button("Cancel", "Leave everything as it was.", act(leave))
        self.tools = row(*self._uses.values(), clear, cancel, kind="tools")
        self._made: Curve | None = None

    def begin(self, frame: Frame, window: Window) -> None:
        """Offer the last drawing if it is the obstacle, and else a circle to pull into shape."""
        problem = frame.problem
        for purpose in ("shape", "mystery"):
            set_visible(self._uses[purpose], problem.simulated)
        if self._made is not None and self._made in (problem.truth, problem.experiment.start):
            old = self._window
            self._place((old.centre + old.half * self._points() - window.centre) / window.half)
        else:
            self._place(0.55 * np.exp(1j * fourier.grid(10)))
        self._window = window

    def _points(self) -> Array:
        return plane_points("The points", self.pad.points) if self.pad.points else np.empty(0)

    def _place(self, points: Array) -> None:
        self.pad.points = _pairs(points)
        self._moved()

    def _moved(self) -> None:
        self._errand.request(partial(drawing, self._points()), self._preview)

    def _preview(self, drawn: Drawing) -> None:
        self.pad.preview = {
            "curve": _pairs(outline(drawn.curve)),
            "valid": not drawn.fault,
            "spots": _pairs(np.array(drawn.spots)),
        }
        self.remark.value = as_text(drawn.fault or _HELP)
        set_class(self.remark, "error", bool(drawn.spots))
        for each in self._uses.values():
            each.disabled = bool(drawn.fault)

    def _finish(self, purpose: str) -> None:
        drawn = drawing(self._points())
        if drawn.fault or drawn.curve is None:
            raise InputError(drawn.fault)
        self._made = Curve(self._window.centre + self._window.half * drawn.curve.points)
        self._use(purpose, self._made)
        if purpose == "mystery":
            self._made = None
            self._place(np.empty(0))


def _pairs(points: Array) -> list[list[float]]:
    return np.column_stack([points.real, points.imag]).round(4).tolist()
