"""The large picture: the outline over the true shape, with equal scales on both axes."""

from collections.abc import Sequence
from functools import lru_cache

import ipywidgets

from ...geometry.curve import Curve
from ...inverse.assessment.next_measurement import Suggestion
from ...visuals import glyphs
from ...visuals.glyphs import Window, outline, outlines
from ...visuals.paths import NOTHING, dots
from ..state.frames import Frame
from ..state.pins import Pin
from ..toolkit import style
from ..toolkit.plotting import Legend, Plot, label, ruled, trace
from ..toolkit.style import column

#: Top, right, bottom, left. Both pairs have the same sum, and stage.css repeats them.
_MARGINS = (14, 2, 34, 46)

Key = list[tuple[str, str, str]]


class Stage:
    def __init__(self) -> None:
        self._plot = plot = Plot("outline", _MARGINS)
        plot.left.grid_lines = "none"
        self._truth = plot.line(style.TRUTH, 2, fill="var(--se-body)")
        self._glass = plot.line(style.TRUTH, 2, fill="var(--se-glass)")
        self._unknown = plot.line("var(--se-arc)", 2)
        self._band = plot.line("transparent", 0, fill="var(--se-band)")
        self._receiver_arc = plot.line("var(--se-arc)", 14)
        self._incident_arc = plot.line("var(--se-wave-arc)", 10)
        self._receivers = plot.line(style.MUTED, 7)
        self._sources = plot.line(style.WAVE, 3)
        self._source = plot.line(style.WAVE, 7)
        self._next = plot.line(style.GOOD, 4)
        self._pinned = plot.line(style.PINNED, 3)
        self._origin = plot.line(style.MUTED, 1.5)
        self._trials = plot.line(style.BAD, 2, line_style="dashed")
        self._rivals = plot.line(style.FOUND, 2, line_style="dashed")
        self._found = plot.line(style.FOUND, 4)
        self._update = plot.line(style.MEASURED, 1.6)
        self._band_of = lru_cache(maxsize=1)(glyphs.band)
        self._materials = plot.labels(style.MEASURED)
        self._close = self.window = Window()
        self.legend = Legend()
        self._square = column(plot.figure, kind="square")
        self.widget = column(self._square, kind="stage")

    def add(self, layer: ipywidgets.DOMWidget) -> None:
        """Lay a picture under the plot, or a tool over it; its style says which."""
        self._square.children = (*self._square.children, layer)

    def frame_up(self, frame: Frame, pin: Pin | None, *, afresh: bool = False) -> None:
        """Choose the close view again, if the curves have left it."""
        truth, step = frame.truth, frame.step
        scenes = truth, step and step.scene, pin and pin.scene
        curves = [curve for scene in scenes if scene for curve in scene.curves]
        # An outline that is alone may yet grow; a true shape gives it the room already.
        final = truth is not None or (step is not None and step.verdict is not None)
        at_an_end = frame.cursor == 0 or (final and truth is None)
        if curves and (afresh or at_an_end or not self._close.suits(curves)):
            self._close = Window.round(curves, slack=1 if final else 1.25)

    def step_back(self, factor: float) -> None:
        """Show so many times the width of the close view."""
        centre, half = self._close.centre, factor * self._close.half
        self.window = Window(centre, half)
        for axis, middle in ((self._plot.bottom, centre.real), (self._plot.left, centre.imag)):
            # The margin has no room for half a label.
            ruled(axis, middle - half, middle + half, 7, inset=0.04 * half)

    def show(
        self,
        frame: Frame,
        pin: Pin | None,
        source: int,
        *,
        newton: bool,
        extra: Key,
        suggestion: Suggestion | None,
    ) -> None:
        """`newton` adds the last update; `extra` is the key to whatever lies under the plot."""
        step, truth, data = frame.step, frame.truth, frame.problem.data
        key: Key = [("line", style.FOUND, "outline")] if step else []
        moved = ", moved onto it" * (data is not None and not data.fixes_position)
        opaque = [body.curve for body in truth or () if body.material.medium is None]
        glass = [curve for curve in truth.curves if curve not in opaque] if truth else []
        key += [("area", style.TRUTH, "true shape" + moved)] * bool(opaque)
        key += [("area", "var(--se-glass)", "true glass" + moved * (not opaque))] * bool(glass)
        trace(self._truth, outlines(opaque))
        trace(self._glass, outlines(glass))
        trace(self._found, outlines(step.scene.curves if step else ()))
        trace(self._pinned, outlines(pin.scene.curves if pin else ()))
        self._show_stations(frame, source)
        shapes = len(key)

        plain = not newton and not extra
        band, factor = self._band_of(step, self.window) if step and plain else (NOTHING, 1)
        trace(self._band, band)
        if len(band):
            key.append(("area", "var(--se-band)", "uncertainty ±2σ" + _times(factor)))
        rivals = glyphs.rivals(step) if step and plain else NOTHING
        trace(self._rivals, rivals)
        key += [("dash", style.FOUND, "fits as well")] * bool(len(rivals))
        unknown = _unreached(frame) if plain else ()
        trace(self._unknown, glyphs.hatching(unknown, self.window))
        key += [("hatch", style.TRUTH, "unknown: no wave gets here")] * bool(unknown)
        label(self._materials, glyphs.materials(step.scene, self.window) if step and plain else {})
        key += self._show_update(frame, newton)
        trace(self._next, glyphs.suggested(suggestion, self.window) if suggestion else NOTHING)
        key += [("arrow", style.GOOD, "measure next")] * bool(suggestion)
        if pin:
            key.append(("line", style.PINNED, pin.label(frame.problem)))
        # The rim's symbols give way to newer ones, so that the key keeps to one line.
        rim = [("arrow", style.WAVE, "waves"), ("dot", style.MUTED, "receivers")]
        self.legend.list(key + extra + (rim if len(key) == shapes and not extra else []))

    def _show_stations(self, frame: Frame, source: int) -> None:
        paths = [NOTHING] * 5
        problem, window = frame.problem, self.window
        if frame.step is not None and problem.data is not None:
            at = problem.data[frame.step.frequency]
            paths = [
                *glyphs.apertures(
                    at, source, problem.experiment if problem.simulated else None, window
                ),
                dots(glyphs.listeners(at, source, window)),
                glyphs.incoming(at.sources, window),
                glyphs.incoming(at.sources, window, source),
            ]
            self._receivers.stroke_width = 7 if len(at.receivers) <= 72 else 4
        marks = self._receiver_arc, self._incident_arc, self._receivers, self._sources, self._source
        for mark, path in zip(marks, paths, strict=True):
            trace(mark, path)

    def _show_update(self, frame: Frame, wanted: bool) -> Key:
        step = frame.step if wanted and frame.cursor else None
        arrows, factor = glyphs.update(step, self.window) if step else (NOTHING, 1)
        trace(self._update, arrows)
        trace(self._origin, outline(step.origin) if step and len(arrows) else NOTHING)
        trace(self._trials, glyphs.trials(step) if step else NOTHING)
        key: Key = [("arrow", style.MEASURED, "update" + _times(factor))] if len(arrows) else []
        if step and step.rejected:
            reasons = dict.fromkeys(trial.reason for trial in step.rejected)
            key.append(("dash", style.BAD, "rejected: " + "; ".join(reasons)))
        return key


def _unreached(frame: Frame) -> Sequence[Curve]:
    """A drawing's holes; or, with no true shape to show it, all that lies behind an opaque wall."""
    problem, step = frame.problem, frame.step
    if problem.truth and frame.truth:
        shift = frame.truth.curve.points[0] - problem.truth.curve.points[0]
        return [Curve(hole.points + shift) for hole in problem.holes]
    if step is None or step.verdict is None or step.verdict.outcome == "failed":
        return ()
    return [body.curve for body in step.scene if body.material.medium is None]


def _times(factor: float) -> str:
    return "" if factor == 1 else f" (enlarged {factor:g}×)"
