"""Play, Pause, Step, Next frequency and Reset, with the timeline and the pace."""

import math
from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets
import traitlets

from ...visuals.charts import frequency_starts
from ..state.frames import Frame
from ..state.player import Player
from ..toolkit.style import STATIC, button, row, styled

#: Steps a second.
PACES = {"Slow": 0.5, "Class": 1.5, "Brisk": 5.0, "Fast": 20.0, "Full speed": math.inf}


class Timeline(anywidget.AnyWidget):
    """A slider over the steps so far. ipywidgets' own would be rebuilt each time it grew."""

    _esm = STATIC / "timeline.js"
    place = traitlets.Int(0).tag(sync=True)
    last = traitlets.Int(0).tag(sync=True)
    #: The places where the frequency changed, a trial was rejected, and an attempt began.
    starts: Any = traitlets.List().tag(sync=True)
    rejections: Any = traitlets.List().tag(sync=True)
    attempts: Any = traitlets.List().tag(sync=True)


class Transport:
    def __init__(
        self, player: Player, pace: float, act: Callable[..., Callable[..., None]]
    ) -> None:
        """`act` wraps what a control does."""
        actions = {
            "Play": (
                "Run Newton's method, one frequency after another: recursive linearization.",
                player.play,
            ),
            "Pause": ("Hold the step on screen.", player.pause),
            "Step": ("Take one step: a damped Gauss–Newton iteration.", player.step),
            "Next frequency": (
                "Finish this frequency and begin the next: continuation.",
                player.next_frequency,
            ),
            "Reset": ("Go back to the first guess, with the same data.", player.reset),
        }
        buttons = [
            button(name, help, act(action), name.split()[0].lower())
            for name, (help, action) in actions.items()
        ]
        styled(buttons[0], "primary")
        self._timeline = styled(Timeline(), "timeline")
        self._timeline.on_msg(act(lambda _, message, buffers: self._seek(player, message)))
        paces = PACES if pace in PACES.values() else {**PACES, f"{pace:g} a second": pace}
        self._pace = chooser = ipywidgets.Dropdown(
            description="Pace", options=paces, value=pace, tooltip="How fast Play takes its steps."
        )
        chooser.observe(lambda change: player.set_pace(change["new"]), "value")
        self.widget = row(*buttons, self._timeline, styled(chooser, "pace"), kind="transport")

    def quicken(self) -> str:
        """Leave the default pace for a long run. Returns a sentence if it did."""
        if self._pace.value != PACES["Class"]:
            return ""
        self._pace.value = PACES["Brisk"]
        return "The run may be long, so the pace is Brisk."

    def _seek(self, player: Player, message: dict[str, int]) -> None:
        try:
            player.seek(int(message["seek"]))
        finally:
            self._timeline.send("sought")

    def show(self, frame: Frame) -> None:
        if frame.state == "following":
            return
        timeline = self._timeline
        with timeline.hold_sync():
            timeline.place, timeline.last = frame.cursor, max(len(frame.steps) - 1, 0)
            timeline.starts = frequency_starts(frame.steps)
            timeline.rejections = [place for place, step in enumerate(frame.steps) if step.rejected]
            timeline.attempts = [place for place, step in enumerate(frame.steps) if step.remark]
