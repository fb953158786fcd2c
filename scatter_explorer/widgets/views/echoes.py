"""What the receivers record of a pulse, one trace above another."""

import ipywidgets
import numpy as np

from ..._support.arrays import Array
from ...visuals.paths import NOTHING, joined
from ..toolkit import style
from ..toolkit.plotting import Plot, heading, ruled, span, ticks, trace
from ..toolkit.style import column, styled

#: More traces would run into each other.
MOST_TRACES = 16
#: Degrees of the plot for a trace as high as the pulse.
_GAIN = 26
#: The backdrop's script moves this with the pulse, and the pulse with this.
_CLOCK = (
    '<input type="range" min="0" max="1" step="0.005" value="0" aria-label="Time" '
    'title="Drag to hold the pulse at any moment.">'
)


class Echoes:
    def __init__(self) -> None:
        # side.css repeats the margins.
        self._plot = plot = Plot("echoes", (8, 22, 46, 58), "Time, at wave speed 1")
        plot.left.grid_lines = "none"
        ticks(plot.left, {angle: f"{angle}°" for angle in range(0, 361, 90)})
        span(plot.y, -_GAIN / 2, 360 + _GAIN)
        ruled(plot.bottom, 0, 1)
        self._traces = plot.line(style.FOUND, 2)
        self.heading = heading("At the receivers", "Each receiver's record in time, by its angle.")
        self.widget = column(plot.figure, styled(ipywidgets.HTML(_CLOCK), "clock"), kind="timed")

    def show(self, times: Array, angles: Array, traces: Array) -> None:
        ruled(self._plot.bottom, 0, times[-1], 6)
        heights = np.degrees(angles)[:, None] % 360 + _GAIN * traces
        trace(self._traces, joined(times + 1j * heights))

    def clear(self) -> None:
        trace(self._traces, NOTHING)
