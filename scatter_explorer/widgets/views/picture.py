"""The middle of the explorer: the stage, with the choice of what it shows."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import ipywidgets

from ...inverse.assessment.next_measurement import Suggestion
from ..state.errands import Errand
from ..state.frames import Frame
from ..state.pins import Pin
from ..toolkit.style import column, row, set_class, styled, switch
from .stage import Stage
from .status import readings

if TYPE_CHECKING:
    from ..state.drawing import Drawing
    from .backdrop import Backdrop
    from .echoes import Echoes
    from .sketch import Sketch

VIEWS = {
    "outline": ("Outline", "The outline found so far: the current iterate."),
    "waves": ("Waves", "The waves around the obstacle (the near field), steady or as a pulse."),
    "update": (
        "Update",
        "The Gauss–Newton update as arrows, and any trial curves that were rejected.",
    ),
    "guess": (
        "First guess",
        "The echoes sent back (back-propagation), which place the first curve.",
    ),
}
#: How far the stage steps back: for a shadow and an echo, and for another body.
_FOR_WAVES, _FOR_DRAWING = 1.8, 1.2


class Picture:
    def __init__(
        self,
        redraw: Callable[[], None],
        use: Callable[[str, "Drawing"], None],
        leave: Callable[[], None],
        errand: Callable[[], Errand],
        act: Callable[..., Callable[..., None]],
    ) -> None:
        """`use` and `leave` are the `Sketch`'s, and `errand()` makes a background worker."""
        self._redraw, self._use, self._errand, self._act = redraw, use, errand, act
        self._leave, self._stage = leave, Stage()
        self.view = switch(VIEWS)
        self.view.observe(act(lambda _: self._view_chosen()), "value")
        self._readings = styled(ipywidgets.HTML(), "readings")
        self._backdrop: Backdrop | None = None
        self._sketch: Sketch | None = None
        self._foot = column(self._stage.legend, kind="foot")
        self._top = row(self.view, self._readings, kind="caption")
        self.widget = column(self._top, self._stage.widget, self._foot, kind="picture")
        #: What the pad is out for: "drawing" in place of the run, "following" over it, or "".
        self.mode = ""
        self._fresh = False

    @property
    def echoes(self) -> "Echoes | None":
        """The receivers' traces, while the pulse is on the stage."""
        return self._backdrop.echoes if self._backdrop and self._under == "pulse" else None

    @property
    def _under(self) -> str:
        view = "outline" if self.mode == "drawing" else self.view.value
        return self._backdrop.kind.value if self._backdrop and view == "waves" else view

    def open(self, name: str) -> None:
        """One of `VIEWS`, or "pulse"."""
        self.view.value = "waves" if name == "pulse" else name
        if self._backdrop and self.view.value == "waves":
            self._backdrop.kind.value = name

    def show(
        self, frame: Frame, pin: Pin | None, source: int, suggestion: Suggestion | None
    ) -> None:
        under, stage = self._under, self._stage
        sketch = self._sketch if self.mode else None
        # The window holds still under the hand, until the obstacle is changed from elsewhere.
        replaced = sketch and sketch.live and not sketch.made(frame.problem.truth)
        afresh, self._fresh = bool(self._fresh or replaced), False
        if afresh or not sketch:
            stage.frame_up(frame, pin, afresh=afresh)
        stage.step_back(
            _FOR_WAVES if under in ("waves", "pulse") else _FOR_DRAWING if sketch else 1
        )
        if sketch and afresh:
            sketch.begin(frame, stage.window)
        elif sketch:
            sketch.look_through(stage.window)
        extra = self._backdrop.show(under, frame, source, stage.window) if self._backdrop else []
        set_class(self.widget, "pictured", bool(extra))
        scrubbing = under == "outline" and frame.rewound and frame.state != "playing"
        stage.show(
            frame,
            pin,
            source,
            newton=under == "update" or scrubbing,
            extra=extra,
            suggestion=suggestion,
        )
        self._readings.value = "" if under == "pulse" else readings(frame)

    def set_mode(self, mode: str) -> None:
        """It takes effect with the next frame."""
        if mode == self.mode:
            return
        if self._sketch is None:
            from .sketch import Sketch

            self._sketch = sketch = Sketch(self._errand(), self._use, self._leave, self._act)
            self._stage.add(sketch.pad)
            self._top.children = (*self._top.children, styled(sketch.endings, "endings"))
            tools = (styled(each, "for-drawing") for each in (sketch.tools, sketch.remark))
            self._foot.children = (*self._foot.children, *tools)
        self._sketch.forget()
        self._sketch.live, self.mode, self._fresh = mode == "following", mode, True
        for each in ("drawing", "following"):
            set_class(self.widget, each, each == mode)

    def _view_chosen(self) -> None:
        if self._backdrop is None and self.view.value in ("waves", "guess"):
            from .backdrop import Backdrop

            self._backdrop = Backdrop(self._errand(), self._act(lambda _: self._redraw()))
            self._stage.add(self._backdrop.canvas)
            self._foot.children = (self._backdrop.tools, *self._foot.children)
        self._redraw()
