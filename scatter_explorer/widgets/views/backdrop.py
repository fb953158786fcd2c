"""What lies under the stage: steady waves, a pulse, or the indicator behind the first guess."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets

from ..._support.errors import InputError
from ...data.measurements import Frequency
from ...scene.scene import Scene
from ...visuals.glyphs import Window, headings, listeners
from ..state.errands import Errand
from ..state.frames import Frame
from ..toolkit import style
from ..toolkit.style import STATIC, row, set_visible, styled, switch
from .echoes import MOST_TRACES, Echoes
from .rasters import Passage, Picture, indicator_picture, wave_picture
from .stage import Key


class Canvas(anywidget.AnyWidget):
    """The browser runs the time itself, so that the animation costs the kernel nothing."""

    _esm = STATIC / "backdrop.js"
    picture: Any = traitlets.Dict().tag(sync=True)
    #: The stage's left and top edge and its width, in the picture's units.
    window: Any = traitlets.List([0, 1, 1]).tag(sync=True)
    animated = traitlets.Bool(True).tag(sync=True)


class Backdrop:
    def __init__(self, errand: Errand, changed: Callable[[object], None]) -> None:
        self._errand = errand
        self.canvas = styled(Canvas(), "backdrop")
        self.echoes: Echoes | None = None
        self.kind = switch(
            {
                "waves": ("Steady", "Waves of the current frequency alone: a time-harmonic field."),
                "pulse": (
                    "Pulse",
                    "Many frequencies, summed into one short pulse (a Ricker wavelet).",
                ),
            }
        )
        self._part = switch(
            {
                "total": ("Total", "The incident and the scattered wave together."),
                "incident": ("Incident", "The wave as it would be without the obstacle."),
                "scattered": ("Scattered", "The echo alone: what the obstacle adds."),
            }
        )
        self._around = switch(
            {
                "truth": ("True", "The waves around the true obstacle."),
                "found": ("Found", "The waves around the outline found so far."),
            }
        )
        animate = ipywidgets.Checkbox(
            True, description="Animate", indent=False, tooltip="Let the time run."
        )
        ipywidgets.link((animate, "value"), (self.canvas, "animated"))
        for each in (self.kind, self._part, self._around):
            each.observe(changed, "value")
        self.tools = row(self.kind, self._part, self._around, animate, kind="tools")
        self._passage = lru_cache(maxsize=1)(partial(Passage.of, progress=lambda _: errand.check()))
        self._subject: object = None
        self._request: object = None

    def show(self, view: str, frame: Frame, source: int, window: Window) -> Key:
        """Ask for the view's picture, and return its key."""
        set_visible(self.tools, view in ("waves", "pulse"))
        set_visible(self._around, frame.problem.truth is not None)
        corner = window.centre + window.half * (-1 + 1j)
        self.canvas.window = [corner.real, corner.imag, 2 * window.half]
        if view == "pulse" and self.echoes is None:
            self.echoes = Echoes()
        step, data = frame.step, frame.problem.data
        if step is None or data is None or view not in ("waves", "pulse", "guess"):
            self._ask(None, None, None)
            return []
        # Under a moving hand the data are new in each frame, and the last picture is nearly right.
        subject = view, None if frame.state == "following" else data
        if view == "guess":
            start = frame.steps[0].scene
            self._ask(subject, (data, start), partial(indicator_picture, data, start))
            return [
                ("area", "var(--se-glow)", "echoes sent back"),
                ("dash", style.MEASURED, "guess"),
            ]
        truth = frame.truth if self._around.value == "truth" else None
        at, part, scene = data[step.frequency], self._part.value, truth or step.scene
        shape = [(body.curve.points.tobytes(), body.material) for body in scene]
        if view == "pulse":
            self._ask_for_pulse((*subject, truth is None, source), shape, scene, at, source, window)
        else:
            sender = at.sources.some(slice(source, source + 1))
            self._ask(
                (*subject, truth is None),
                (shape, at, source, part, window),
                partial(wave_picture, scene, at.wavenumber, sender, part, window),
            )
        return [("area", style.WAVE, "crest"), ("area", "var(--se-trough)", "trough")]

    def _ask_for_pulse(
        self,
        subject: object,
        shape: object,
        scene: Scene,
        at: Frequency,
        source: int,
        window: Window,
    ) -> None:
        heard, part = listeners(at, source, window), self._part.value
        heard = heard[:: -(-len(heard) // MOST_TRACES) or 1]
        direction = float(headings(at.sources, window)[source])

        def make() -> Picture:
            passage = self._passage(scene, direction, tuple(heard), window)
            traces = passage.times, np.angle(heard - window.centre), passage.traces(part)
            return {**passage.picture(part), "traces": traces}

        self._ask(subject, (shape, direction, heard.tobytes(), part, window), make)

    def _ask(self, subject: object, details: object, make: Callable[[], Picture] | None) -> None:
        """A picture of the same subject stays until the next is ready; any other goes at once."""
        if (subject, details) == self._request:
            return
        if subject != self._subject:
            self._errand.cancel()
            self._deliver({"note": "Computing the picture…"} if make else {})
        self._subject, self._request = subject, (subject, details)
        if make is not None:
            self._errand.request(partial(_or_note, make), self._deliver)

    def _deliver(self, picture: Picture) -> None:
        if self.echoes and "traces" in picture:
            self.echoes.show(*picture.pop("traces"))
        elif self.echoes:
            self.echoes.clear()
        self.canvas.picture = picture


def _or_note(make: Callable[[], Picture]) -> Picture:
    try:
        return make()
    except InputError as error:
        return {"note": str(error)}
