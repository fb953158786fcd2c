"""bqplot figures whose marks are made once and then changed in place."""

from collections.abc import Iterable
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from ..._support.arrays import Array
from ...visuals.charts import decade_ticks, round_ticks
from ...visuals.charts import logarithm as logarithm
from .style import as_text, styled


class Plot:
    """A figure with linear scales. Paths are arrays of x + iy."""

    def __init__(self, name: str, margins: tuple[int, int, int, int], x_label: str = "") -> None:
        """The margins are in pixels, in the order of CSS."""
        self.x = bqplot.LinearScale(min=0, max=1, allow_padding=False)
        self.y = bqplot.LinearScale(min=0, max=1, allow_padding=False)
        self.bottom = bqplot.Axis(
            scale=self.x, label=x_label, label_offset="2.4em", grid_lines="none"
        )
        self.left = bqplot.Axis(scale=self.y, side="left")
        self.figure = bqplot.Figure(
            axes=[self.bottom, self.left],
            scale_x=self.x,
            scale_y=self.y,
            fig_margin=dict(zip(("top", "right", "bottom", "left"), margins, strict=True)),
            padding_y=0,
            display_toolbar=False,
        )
        styled(self.figure, "plot", name)

    def line(self, colour: str, width: float, *, fill: str = "", **style: Any) -> bqplot.Lines:
        """A new mark, on top of the others."""
        if fill:
            style |= {"fill": "inside", "fill_colors": [fill]}
        scales = {"x": self.x, "y": self.y}
        mark = bqplot.Lines(scales=scales, colors=[colour], stroke_width=width, **style)
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def labels(self, colour: str) -> bqplot.Label:
        """A new mark for words."""
        scales = {"x": self.x, "y": self.y}
        mark = bqplot.Label(scales=scales, colors=[colour], align="middle", text=[])
        self.figure.marks = [*self.figure.marks, mark]
        return mark


def label(mark: bqplot.Label, words: dict[complex, str]) -> None:
    """Let the mark show these words at these points."""
    if words or len(mark.text):
        points = np.array(list(words), complex)
        with mark.hold_sync():
            mark.x, mark.y, mark.text = points.real.copy(), points.imag.copy(), list(words.values())


def trace(mark: bqplot.Lines, path: Array) -> None:
    """Let the mark follow the path. Nothing is sent if it does so already."""
    # bqplot places a label at the last point, which must therefore be a real one.
    path = path[:-1] if len(path) and np.isnan(path[-1]) else path
    x, y = path.real.copy(), path.imag.copy()
    if not (np.array_equal(x, mark.x, equal_nan=True) and np.array_equal(y, mark.y, True)):
        with mark.hold_sync():
            mark.x, mark.y = x, y


def span(scale: bqplot.LinearScale, low: float, high: float) -> None:
    with scale.hold_sync():
        scale.min, scale.max = float(low), float(high)


def ticks(axis: bqplot.Axis, labels: dict[float, str]) -> None:
    # The browser looks a tick up by the number as JavaScript writes it.
    written = {_as_javascript(value): text for value, text in labels.items()}
    if written != axis.tick_labels:
        # In this order, and before the scale moves: bqplot draws a tick later, as it was then.
        if written.keys() == (axis.tick_labels or {}).keys():
            axis.tick_values = np.empty(0)  # New words alone are not drawn.
        axis.tick_labels = written
        axis.tick_values = np.array(list(labels), float)


def _as_javascript(value: float) -> str:
    if value == 0 or 1e-6 <= abs(value) < 1e21:
        return np.format_float_positional(value + 0.0, trim="-")
    return np.format_float_scientific(value, trim="-", exp_digits=1)


def ruled(
    axis: bqplot.Axis, low: float, high: float, most: int = 5, finest: float = 0, inset: float = 0
) -> None:
    """Show this range, with ticks at round numbers that keep `inset` from its ends."""
    ticks(axis, round_ticks(low + inset, high - inset, most, finest))
    span(axis.scale, low, high)


def decades(axis: bqplot.Axis, low: int, high: float, *, percent: bool = True) -> None:
    """Show fractions from 10^low to 10^high, for paths that hold their logarithms."""
    ticks(axis, decade_ticks(low, high, percent=percent))
    span(axis.scale, low, high)


class Legend(ipywidgets.HTML):
    """A figure's key. Each entry is a swatch ("line", "dash", "dot" or "area"), colour and text."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "legend")

    def list(self, entries: Iterable[tuple[str, str, str]]) -> None:
        self.value = "".join(
            f'<span><i class="se-{swatch}" style="color:{colour}"></i>{as_text(text)}</span>'
            for swatch, colour, text in entries
        )


def heading(text: str, help: str) -> ipywidgets.HTML:
    return styled(ipywidgets.HTML(as_text(text), tooltip=help), "heading")
