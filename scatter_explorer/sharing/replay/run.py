"""A run as a replay: the stage, the far field, the convergence and the narration of each step."""

from collections.abc import Sequence
from html import escape
from pathlib import PureWindowsPath

import numpy as np

from ..._support.errors import InputError
from ...data.measurements import Frequency
from ...experiments.runs import Recording, changed_settings, evenly, placed_truth
from ...forward.stations import Directions
from ...geometry.distances import shape_error
from ...inverse.records import Step
from ...visuals import charts, glyphs, narration
from ...visuals.glyphs import Window
from ...visuals.labels import LABELS, written
from ...visuals.paths import best_heard, ceiling, magnitudes, round_above
from . import page
from .plots import Axis, Plot
from .stage import draw_stations, draw_truth

#: A frame takes a few kilobytes.
MOST_FRAMES = 500
# In milliseconds: a step lasts so long that all of them take `_WHOLE`, within these bounds. The
# longest is the explorer's pace for a class.
_WHOLE, _SHORTEST, _LONGEST = 20_000, 60, 670
_BEARINGS = Axis(0, 360, {angle: f"{angle}°" for angle in range(0, 361, 90)})


def replay_bytes(run: Recording, title: str | None = None) -> bytes:
    """The page. Without a `title`, it is named after the obstacle or the data's file."""
    if not isinstance(title, str | None):
        raise InputError(f"title must be text, not {type(title).__name__}.")
    steps = run.require_steps()
    places = evenly(len(steps), MOST_FRAMES)
    errors = {}
    if run.truth is not None:
        align = not run.data.fixes_position
        errors = {at: shape_error(run.truth, steps[at].scene, align=align) for at in places}
    convergence = _Convergence(steps, errors)
    frames = []
    for place in places:
        step = steps[place]
        at = run.data[step.frequency]
        source = best_heard(at)
        frames.append(
            page.Frame(
                readings=page.readings(narration.readings(step, errors.get(place))),
                stage=_stage(run, step, source),
                charts=_field(at, step, source) + convergence.up_to(place),
                status=_status(run, place),
            )
        )
    notes = [narration.INTRODUCTION, _settings(run)]
    if len(places) < len(steps):
        notes.append(f"Of {len(steps):,} steps, {len(places):,} are shown.")
    timeline = page.Slider("Timeline", [f"step {steps[place].index}" for place in places])
    interval = min(max(_WHOLE // len(places), _SHORTEST), _LONGEST)
    return page.replay_page(title or _title(run), frames, [timeline], notes, interval=interval)


def _title(run: Recording) -> str:
    if run.hidden:
        return "A mystery obstacle"
    if run.simulated:
        shape = run.experiment.shape
        return written("shape", shape) if isinstance(shape, str) else "An obstacle"
    # The folders are nobody else's business.
    return PureWindowsPath(run.name).name or "Measured data"


def _settings(run: Recording) -> str:
    if not run.simulated:
        return narration.summary(run.data, "The data")
    experiment = run.experiment
    names = dict.fromkeys(["noise", "directions", *changed_settings(experiment)])
    names.pop("shape", None)
    words = (f"{LABELS[name]}: {written(name, getattr(experiment, name))}" for name in names)
    return "; ".join(words) + "."


def _stage(run: Recording, step: Step, source: int) -> list[str]:
    truth, last = placed_truth(run.truth, step.scene, run.data), run.steps[-1]
    # The window stands still on where the run will end, unless this step lies outside it.
    ends = (placed_truth(run.truth, last.scene, run.data) or last.scene).curves
    curves = [*ends, *step.scene.curves, *(truth.curves if truth else ())]
    window = Window.round(ends)
    if not window.suits(curves):
        window = Window.round(curves)
    plot = Plot.of(window)
    draw_truth(plot, truth, moved=not run.data.fixes_position)
    band, factor = glyphs.band(step, window)
    enlarged = f" (enlarged {factor:g}×)" * (factor != 1)
    plot.draw(band, "area", "band", 0, f"uncertainty ±2σ{enlarged}")
    draw_stations(plot, window, run.data[step.frequency], source)
    plot.draw(glyphs.outlines(step.scene.curves), "line", "found", 0.3, "outline")
    plot.draw(glyphs.rivals(step), "dash", "found", 0.14, "fits as well")
    plot.write(glyphs.materials(step.scene, window))
    return [*plot.picture("The outline, the waves and the receivers"), plot.key()]


def _field(at: Frequency, step: Step, source: int) -> list[str]:
    measured, predicted = magnitudes(at, step.predicted, source)
    top = round_above(ceiling(at, predicted), (1, 1.5, 2, 3, 4, 6, 8))
    measured = measured.real + 1j * np.minimum(measured.imag, top)
    plot = Plot(_BEARINGS, Axis.ruled(0, top, 4))
    plot.draw(predicted, "line", "found", 0.2, "predicted")
    plot.draw(measured, "dot", "ink", 0.5 if len(measured) <= 72 else 0.3, "measured")
    heading = "Far field" if isinstance(at.receivers, Directions) else "Received field"
    return plot.chart(heading, "The echo of the bold wave: its magnitude at each receiver's angle")


class _Convergence:
    """The whole history is in every frame, faded where it is yet to come."""

    def __init__(self, steps: Sequence[Step], errors: dict[int, float]) -> None:
        self._steps, self._errors = steps, errors
        self._residual = charts.residual_history(steps)
        self._error = np.array(list(errors)) + 1j * charts.logarithm(list(errors.values()))
        noise = charts.history([step.noise for step in steps])
        reached = np.append(self._residual, self._error).imag
        # The noise of exact data would squash the rest.
        self._noise = np.where(noise.imag > np.nanmin(reached, initial=0) - 3, noise, np.nan)
        self._y = Axis.percentages(np.append(reached, self._noise.imag))
        self._x = Axis.ruled(steps[0].index, steps[0].index + max(len(steps) - 1, 1), 6, 1)

    def up_to(self, place: int) -> list[str]:
        plot, first = Plot(self._x, self._y), self._x.low
        plot.draw(first + self._residual, "line", "found", 0.2, "residual")
        plot.draw(first + self._noise, "dash", "ink", 0.1, "noise")
        plot.draw(first + self._error, "line", "good", 0.2, "shape error")
        plot.veil(first + place)
        now = [self._steps[place].residual, self._errors.get(place, np.nan)]
        plot.draw(first + place + 1j * charts.logarithm(now), "dot", "ink", 0.6)
        return plot.chart(
            "Convergence by step", "The residual and the noise level at each Newton step"
        )


def _status(run: Recording, place: int) -> list[str]:
    step = run.steps[place]
    text = narration.sentence(step, run.data, mystery=run.hidden)
    if step.verdict is not None:
        return [page.badge(*narration.badge(step.verdict)), escape(text)]
    attempt = "" if step.remark else narration.attempt(run.steps, place)
    ending = "The run was saved here, before its end." * (step is run.steps[-1])
    return [escape(f"{attempt} {text} {ending}".strip())]
