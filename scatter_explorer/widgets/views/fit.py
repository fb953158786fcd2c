"""How well the outline explains the data: the field at the receivers, and the convergence."""

import math
from collections.abc import Callable

import bqplot
import ipywidgets
import numpy as np

from ..._support.arrays import Array
from ...data.aperture import bearings
from ...data.measurements import Frequency
from ...forward.stations import Directions
from ...visuals.charts import frequency_starts, history, logarithm, residual_history
from ...visuals.paths import NOTHING, ceiling, dots, magnitudes, round_above, strokes
from ..state.frames import Frame
from ..state.pins import Pin
from ..toolkit import style
from ..toolkit.plotting import Legend, Plot, decades, heading, ruled, span, ticks, trace
from ..toolkit.style import as_text, column, row, styled


class FarField:
    """Measured against predicted magnitude, for the one wave that the user has chosen."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._plot = plot = Plot("far-field", (8, 22, 28, 58))
        span(plot.x, 0, 360)
        ruled(plot.left, 0, 1, 4)
        ticks(plot.bottom, {angle: f"{angle}°" for angle in range(0, 361, 90)})
        self._predicted = plot.line(style.FOUND, 3, interpolation="cardinal")
        self._measured = plot.line(style.MEASURED, 7)
        self._set_aside = plot.line(style.BAD, 11, apply_clip=False)
        self._heading = heading("Far field", "The echo's magnitude at each receiver, by its angle.")
        self.chooser = ipywidgets.Dropdown(
            description="Wave", tooltip="The incident wave whose echo is shown: the bold arrow."
        )
        self.chooser.observe(lambda _: changed(), "value")
        self._bearings: Array = np.empty(0)
        self._legend = legend = Legend()
        top = row(self._heading, legend, styled(self.chooser, "wave"), kind="caption")
        self.widget = column(top, plot.figure, kind="chart")

    def source(self, frame: Frame) -> int:
        """The chosen wave's place among the sources. Where they change, the nearest takes over."""
        if frame.step is None or frame.problem.data is None:
            return 0
        sources = frame.problem.data[frame.step.frequency].sources
        angles, place = bearings(sources), self.chooser.value
        if not np.array_equal(angles, self._bearings):
            before = 0 if place is None else self._bearings[place]
            self._bearings, place = angles, int(np.cos(angles - before).argmax())
            way = "towards" if isinstance(sources, Directions) else "from"
            names = [f"{way} {round(angle, 1) % 360:g}°" for angle in np.degrees(angles)]
            self.chooser.options = [(name, each) for each, name in enumerate(names)]
            self.chooser.value = place
        return int(place)

    def show(self, frame: Frame, source: int) -> None:
        key = [("dot", style.MEASURED, "measured"), ("line", style.FOUND, "predicted")]
        if frame.step is None or frame.problem.data is None:
            for mark in (self._measured, self._predicted, self._set_aside):
                trace(mark, NOTHING)
            self._legend.list(key)
            return
        at: Frequency = frame.problem.data[frame.step.frequency]
        far = isinstance(at.receivers, Directions)
        self._heading.value = as_text("Far field" if far else "Received field")
        measured, predicted = magnitudes(at, frame.step.predicted, source)
        top = ceiling(at, predicted)
        if not top <= self._plot.y.max <= 2 * top or frame.cursor == 0:
            ruled(self._plot.left, 0, round_above(top, (1, 1.5, 2, 3, 4, 6, 8)), 4)
        verdict, here = frame.step.verdict, (frame.step.frequency, source)
        unused = (
            [each[2] for each in verdict.calibration.set_aside if each[:2] == here]
            if verdict
            else []
        )
        wild = np.degrees(bearings(at.receivers)[unused]) % 360 + 1j * abs(
            at.values[source, unused]
        )
        for mark, points in ((self._measured, measured), (self._set_aside, wild)):
            trace(mark, dots(points.real + 1j * np.minimum(points.imag, self._plot.y.max)))
        self._measured.stroke_width = 7 if len(measured) <= 72 else 4
        trace(self._predicted, predicted)
        self._legend.list(key + [("dot", style.BAD, "set aside")] * bool(unused))


class Convergence:
    """The residual against the noise level, and the shape error, step by step."""

    def __init__(self) -> None:
        self._plot = plot = Plot("convergence", (26, 22, 46, 58), "Newton step")
        self._top = bqplot.Axis(scale=plot.x, side="top", grid_lines="none", visible=False)
        plot.figure.axes = [*plot.figure.axes, self._top]
        self._frequencies = plot.line(style.RULE, 1)
        self._cursor = plot.line(style.MUTED, 2)
        self._pinned_residual = plot.line(style.PINNED, 2, line_style="dotted")
        self._pinned_error = plot.line(style.PINNED, 2.5)
        self._noise = plot.line(style.MEASURED, 1.5, line_style="dashed")
        self._error = plot.line(style.GOOD, 3)
        self._residual = plot.line(style.FOUND, 3)
        self._now = plot.line(style.MEASURED, 8, apply_clip=False)
        self._legend = Legend()
        title = heading(
            "Convergence",
            "Residual: the share of the data left unexplained. Noise: as estimated from the data. "
            "Shape error: the share of wrong area.",
        )
        self.widget = column(row(title, self._legend, kind="caption"), plot.figure, kind="chart")

    def show(self, frame: Frame, pin: Pin | None) -> None:
        residual, error = _histories(frame)
        now = [step.residual for step in frame.steps], frame.errors
        pinned = _histories(pin.frame) if pin else (NOTHING, NOTHING)
        noise = history([step.noise for step in frame.steps])
        heights = np.concatenate([residual, error, *pinned]).imag
        noise = noise if (noise.imag > heights.min(initial=0) - 3).any() else NOTHING
        heights = np.concatenate([heights, noise.imag[noise.imag > -15]])
        low, high = math.floor(heights.min(initial=-2)), math.ceil(4 * heights.max(initial=0)) / 4
        width = max(len(frame.steps) - 1, len(pin.frame.steps) - 1 if pin else 0, 5)
        if not (frame.steps and frame.steps[-1].verdict):
            # Room to grow, so that the axis moves seldom.
            expected = 1.5 * len(frame.problem.data or ())
            width = round(round_above(max(width, expected, 10), (1, 1.5, 2, 3, 5, 7)))
        ruled(self._plot.bottom, 0, width, 6, finest=1)
        decades(self._plot.left, low, high)

        # A frequency begins where its first step sets out.
        starts = {max(place - 1, 0): place for place in frequency_starts(frame.steps)}
        # On a long run the lines would merge into a wash.
        marked = np.array(_spaced(list(starts), width / 80))
        trace(self._frequencies, strokes(marked + 1j * low, marked + 1j * high))
        names = {at: f"{frame.steps[place].wavenumber:.3g}" for at, place in starts.items()}
        # The axis is some 48 characters long, and the first label has a prefix.
        room = (max(map(len, names.values()), default=0) + 4) / 48
        labels: dict[float, str] = {at: names[at] for at in _spaced(list(names), width * room)}
        if labels:
            ticks(self._top, {**labels, 0: f"k = {labels[0]}"})
        self._top.visible = bool(labels)
        place = frame.cursor
        trace(self._cursor, place + 1j * np.array([low, high]) if frame.rewound else NOTHING)
        trace(self._pinned_residual, pinned[0])
        trace(self._pinned_error, pinned[1])
        trace(self._noise, np.append(noise, width + 1j * noise[-1:].imag))
        trace(self._error, error)
        trace(self._residual, residual)
        trace(self._now, dots(place + 1j * logarithm([each[place] for each in now if each])))
        entries = [("line", style.FOUND, "residual"), ("dash", style.MEASURED, "noise")]
        if frame.problem.truth:
            entries.append(("line", style.GOOD, "shape error"))
        if pin:
            entries.append(("line", style.PINNED, "pinned"))
        self._legend.list(entries)


def _histories(frame: Frame) -> tuple[Array, Array]:
    return residual_history(frame.steps), history(frame.errors)


def _spaced(places: list[int], gap: float) -> list[int]:
    kept = places[:1]
    for place in places:
        if place - kept[-1] >= gap:
            kept.append(place)
    return kept
