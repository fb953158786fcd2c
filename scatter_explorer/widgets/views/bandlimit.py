"""Why the bandlimit matters: what the data can see of each mode, and what the curve holds."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._support.arrays import Array
from ..._support.threads import blas_threads
from ...data.measurements import Frequency
from ...forward.resolution import counts_needed, points_needed
from ...forward.solution import Discretization, Solution
from ...geometry import fourier
from ...geometry.curve import Curve
from ...inverse.records import Step
from ...scene.scene import Body, Scene
from ...visuals.paths import NOTHING, dots, strokes
from ..state.errands import Errand
from ..state.frames import Frame
from ..toolkit import style
from ..toolkit.plotting import Legend, Plot, decades, heading, logarithm, ruled, trace
from ..toolkit.style import column, note, row

_TOLERANCE = 1e-6
#: The plots' lowest power of ten.
_FLOOR = -4


@dataclass(frozen=True, eq=False)
class Spectra:
    bandlimit: int
    noise: float
    #: Of the Jacobian on more modes than the step used, over the largest.
    singular_values: Array
    found: Array
    truth: Array


def singular_values(step: Step, at: Frequency, modes: int) -> Array:
    """The Jacobian's, on the largest body's modes of arclength up to `modes`, over the first."""
    count = max(4 * modes, len(step.curve), points_needed(step.curve, at.wavenumber, _TOLERANCE))
    curve = step.curve.by_arclength(fourier.fast_size(count))
    scene = Scene([Body(curve, step.boundary), *step.others])
    points = counts_needed(scene, at.wavenumber, _TOLERANCE)
    how, bandlimits = Discretization(tolerance=_TOLERANCE), [modes] + [0] * len(step.others)
    with blas_threads():
        solution = Solution(
            scene, at.wavenumber, how, points=[max(points[0], len(curve)), *points[1:]]
        )
        changes = solution.derivative(at.sources, at.receivers, bandlimits)[: 2 * modes + 1]
        values = np.linalg.svd(at.linearized(step.predicted, changes), compute_uv=False)
    return values / values[0]


def spectrum(curve: Curve, modes: int) -> Array:
    """The amplitudes of modes 1, 2, … in the tangent's angle, less a circle's, by arclength."""
    even = curve.by_arclength(fourier.fast_size(max(2 * len(curve), 4 * modes)))
    turning = np.unwrap(np.angle(even.velocity)) - fourier.grid(len(even))
    return np.sqrt(2) * fourier.amplitudes(turning)[1 : modes + 1]


def _spectra(step: Step, at: Frequency, truth: Scene | None) -> Spectra:
    modes = 10 * math.ceil(max(1.6 * step.bandlimit + 4, 20) / 10)
    return Spectra(
        step.bandlimit,
        step.noise,
        singular_values(step, at, modes),
        spectrum(step.curve, modes),
        spectrum(truth.curve, modes) if truth else np.empty(0),
    )


class BandlimitView:
    def __init__(self, errand: Errand) -> None:
        self._errand = errand
        self._values = values = Plot("singular-values", (8, 22, 46, 58), "Singular value, in order")
        self._modes = modes = Plot("spectrum", (8, 22, 46, 58), "Mode")
        self._beyond = [
            plot.line("transparent", 0, fill="var(--se-beyond)") for plot in (values, modes)
        ]
        self._cuts = [plot.line(style.BAD, 2.5) for plot in (values, modes)]
        self._noise = values.line(style.MEASURED, 1.5, line_style="dashed")
        self._singular = values.line(style.FOUND, 6, apply_clip=False)
        self._truth = modes.line("var(--se-arc)", 9)
        self._found = modes.line(style.FOUND, 3)
        self._legends = Legend(), Legend()
        titles = (
            heading(
                "Singular values",
                "How strongly each pattern of change in the outline shows in the data: "
                "the Jacobian's spectrum.",
            ),
            heading(
                "Spectrum", "The size of each Fourier mode in the angle of the curve's tangent."
            ),
        )
        for plot in (values, modes):
            decades(plot.left, _FLOOR, 0, percent=plot is values)
        ruled(values.bottom, 0, 42)
        ruled(modes.bottom, 0, 21)
        charts = [
            column(row(title, legend, kind="caption"), plot.figure, kind="chart")
            for title, legend, plot in zip(titles, self._legends, (values, modes), strict=True)
        ]
        moral = note(
            "The data hardly see changes past the cliff, so fitting those would only fit the "
            "noise. Each higher frequency moves the cliff, and the cut-off, to the right."
        )
        self.widget = column(charts[0], moral, charts[1], kind="charts")
        self._asked: tuple[object, ...] = (None, None, None)

    def show(self, frame: Frame) -> None:
        step, data, truth = frame.step, frame.problem.data, frame.problem.truth
        asked, self._asked = self._asked, (data, truth, step)
        if asked[:2] != (data, truth) or step is None:
            self._errand.cancel()
            for plot in (self._values, self._modes):
                for mark in plot.figure.marks:
                    trace(mark, NOTHING)
        if step is not None and data is not None and asked != self._asked:
            self._errand.request(partial(_spectra, step, data[step.frequency], truth), self._draw)

    def _draw(self, spectra: Spectra) -> None:
        bandlimit, modes = spectra.bandlimit, len(spectra.found)
        plots = (
            (self._values, 2 * bandlimit + 1, 2 * modes + 2),
            (self._modes, bandlimit, modes + 1),
        )
        for (plot, kept, end), cut, beyond in zip(plots, self._cuts, self._beyond, strict=True):
            ruled(plot.bottom, 0, end, 6, finest=1)
            edge = kept + 0.5 + np.array([1j * _FLOOR, 0])
            trace(cut, edge)
            trace(beyond, np.append(edge, [end, end + 1j * _FLOOR]))
        trace(self._singular, dots(_heights(spectra.singular_values)))
        trace(self._noise, np.array([0, 2 * modes + 2]) + 1j * logarithm(spectra.noise))
        for mark, amplitudes in ((self._truth, spectra.truth), (self._found, spectra.found)):
            tops = _heights(amplitudes)
            trace(mark, strokes(tops.real + 1j * _FLOOR, tops))
        self._truth.stroke_width = min(9, 300 / modes)
        self._found.stroke_width = min(3, 120 / modes)
        cut_off = ("line", style.BAD, f"cut-off: {2 * bandlimit + 1} unknowns")
        self._legends[0].list([("dash", style.MEASURED, "noise"), cut_off])
        key = [("line", style.FOUND, "outline"), ("line", style.BAD, f"bandlimit {bandlimit}")]
        if len(spectra.truth):
            key.insert(1, ("area", style.TRUTH, "true shape"))
        self._legends[1].list(key)


def _heights(values: Array) -> Array:
    """Points at 1, 2, … for the values that reach into the plot."""
    points = np.arange(1, len(values) + 1) + 1j * np.minimum(logarithm(values), 0)
    return points[points.imag > _FLOOR]
