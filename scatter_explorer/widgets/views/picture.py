"""The middle of the explorer: the stage, with the choice of what it shows."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import ipywidgets

from ...geometry.curve import Curve
from ..state.errands import Errand
from ..state.frames import Frame
from ..state.pins import Pin
from ..toolkit.style import column, row, set_class, styled, switch
from .stage import Stage
from .status import readings

if TYPE_CHECKING:
    from .backdrop import Backdrop
    from .sketch import Sketch

VIEWS = {
    "outline": ("Outline", "The outline found so far."),
    "waves": ("Waves", "The waves around the obstacle, at the current frequency."),
    "update": ("Update", "Newton's update as arrows, and any trial curves that were rejected."),
    "guess": ("First guess", "The picture, straight from the data, that places the first curve."),
}


class Picture:
    def __init__(
        self,
        redraw: Callable[[], None],
        use: Callable[[str, Curve], None],
        errand: Callable[[], Errand],
        act: Callable[..., Callable[..., None]],
    ) -> None:
        """`use(purpose, curve)` receives a drawing, and `errand()` makes a background worker."""
        self._redraw, self._use, self._errand, self._act = redraw, use, errand, act
        self._stage = Stage()
        self.view = switch(VIEWS)
        self.view.observe(act(lambda _: self._view_chosen()), "value")
        self._readings = styled(ipywidgets.HTML(), "readings")
        self._backdrop: Backdrop | None = None
        self._sketch: Sketch | None = None
        self._foot = column(self._stage.legend, kind="foot")
        self._top = row(self.view, self._readings, kind="caption")
        self.widget = column(self._top, self._stage.widget, self._foot, kind="picture")
        self.drawing = False

    def show(self, frame: Frame, pin: Pin | None, source: int) -> None:
        view, stage = self.view.value, self._stage
        if not self.drawing:
            stage.frame_up(frame, pin)
        under = "outline" if self.drawing else view
        extra = self._backdrop.show(under, frame, source, stage.window) if self._backdrop else []
        scrubbing = view == "outline" and frame.rewound and frame.state != "playing"
        stage.show(frame, pin, source, newton=view == "update" or scrubbing, extra=extra)
        set_class(self.widget, "pictured", bool(extra))
        self._readings.value = readings(frame)

    def begin_drawing(self, frame: Frame) -> None:
        if self._sketch is None:
            from .sketch import Sketch

            self._sketch = sketch = Sketch(self._errand(), self._use, self.end_drawing, self._act)
            self._stage.add(sketch.pad)
            self._top.children = (*self._top.children, styled(sketch.tools, "for-drawing"))
            self._foot.children = (*self._foot.children, styled(sketch.remark, "for-drawing"))
        self._sketch.begin(frame, self._stage.window)
        self._set_drawing(True)

    def end_drawing(self) -> None:
        if self.drawing:
            self._set_drawing(False)

    def _set_drawing(self, drawing: bool) -> None:
        self.drawing = drawing
        set_class(self.widget, "drawing", drawing)
        self._redraw()

    def _view_chosen(self) -> None:
        if self._backdrop is None and self.view.value in ("waves", "guess"):
            from .backdrop import Backdrop

            self._backdrop = Backdrop(self._errand(), self._redraw)
            self._stage.add(self._backdrop.canvas)
            self._foot.children = (self._backdrop.tools, *self._foot.children)
        self._redraw()
