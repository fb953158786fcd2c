"""A small study as a replay, with a slider for each varied setting."""

from html import escape
from typing import TYPE_CHECKING

import numpy as np

from .._support.arrays import Array
from .._support.errors import InputError
from .._support.words import counted
from ..experiments.experiment import Experiment
from ..geometry.curve import Curve
from ..scene.scene import Scene
from ..sharing.replay import page
from ..sharing.replay.plots import Axis, Plot
from ..sharing.replay.stage import draw_stations, draw_truth
from ..visuals import charts, glyphs, narration
from ..visuals.glyphs import Window
from ..visuals.labels import LABELS, written
from ..visuals.paths import best_heard
from .specification import Specification
from .storage import outlines, specification_of
from .values import Label

if TYPE_CHECKING:
    import xarray

#: Each run's outline takes two kilobytes or so, and each setting a chart.
MOST_RUNS, MOST_SETTINGS = 1_000, 4
#: More labels would overlap on a phone.
_MOST_TICKS = 5


def require_replayable(plan: Specification) -> None:
    """Refuse now what would otherwise fail after the last run."""
    if plan.samples:
        raise InputError("A replay's sliders need lists of values, and this study samples them.")
    for count, limit, what in (
        (len(plan), MOST_RUNS, "runs"),
        (len(plan.varied), MOST_SETTINGS, "varied settings"),
    ):
        if count > limit:
            raise InputError(f"The study has {count:,} {what}, past a replay's limit of {limit:,}.")


def replay_bytes(result: "xarray.Dataset") -> bytes:
    """The page of a study's whole result."""
    plan = specification_of(result)
    require_replayable(plan)
    sliders = [
        page.Slider(LABELS[name], [_worded(name, *pair) for pair in values.items()])
        for name, values in plan.lists.items()
    ]
    errors, found = result.shape_error.values, outlines(result).values
    # A run that ended in an error has no value, and a cell may have only such runs.
    medians = np.ma.median(np.ma.masked_invalid(errors), axis=-1, keepdims=True).filled(np.nan)
    scale = Axis.percentages(charts.logarithm(errors))
    frames = []
    for cell, experiment in zip(np.ndindex(plan.shape[:-1]), plan.experiments, strict=True):
        slices = []
        for axis, slider in enumerate(sliders):
            along = (*cell[:axis], slice(None), *cell[axis + 1 :])
            slices += _slice(slider, cell[axis], errors[along], medians[along][:, 0], scale)
        median = medians[cell].item()
        reading = {} if np.isnan(median) else {"median shape error": narration.percent(median)}
        frames.append(
            page.Frame(
                readings=page.readings(reading),
                stage=_stage(experiment, found[cell]),
                charts=slices,
                status=[escape(_account(result.verdict.values[cell], result.reason.values[cell]))],
            )
        )
    notes = [
        f"Each blue outline is found from the same obstacle's echoes, with other noise: "
        f"{counted(len(plan.seeds), 'seed')} for each position of the sliders.",
        "Each chart varies one setting, and holds the others where their sliders are.",
    ]
    varied = ", ".join(slider.label for slider in sliders) or LABELS["seed"]
    return page.replay_page(f"A study: {varied}", frames, sliders, notes)


def _worded(name: str, label: Label, value: object) -> str:
    """An outline goes by the name that the user gave it."""
    return written(name, value) if label == value else str(label)


def _stage(experiment: Experiment, rings: Array) -> list[str]:
    """`rings` are the outlines by seed, body and vertex, with NaN where there is none."""
    truth, at = experiment.scene, experiment.layout()[0]
    found = [[Curve(ring) for ring in seed if np.isfinite(ring).all()] for seed in rings]
    scenes = [Scene(curves) for curves in found if curves]
    if experiment.phaseless:
        scenes = [each.moved_onto(truth) for each in scenes]
    window = Window.round(truth.curves, slack=1.1)
    plot = Plot.of(window)
    draw_truth(plot, truth)
    draw_stations(plot, window, at, best_heard(at))
    path = glyphs.outlines(curve for scene in scenes for curve in scene.curves)
    label = "outline of each seed" + ", moved onto the true shape" * experiment.phaseless
    plot.draw(path, "line", "found", 0.25 if len(scenes) == 1 else 0.1, label)
    return [*plot.picture("The outline of each seed, over the true shape"), plot.key()]


def _slice(slider: page.Slider, now: int, errors: Array, medians: Array, scale: Axis) -> list[str]:
    places = np.arange(len(slider.values))
    labelled = places[:: -(-len(places) // _MOST_TICKS)].tolist()
    plot = Plot(Axis(-0.4, places[-1] + 0.4, {at: slider.values[at] for at in labelled}), scale)
    seeds = places[:, None] + 1j * charts.logarithm(errors)
    line = places + 1j * charts.logarithm(medians)
    plot.draw(seeds.ravel(), "dot", "truth", 0.35, "seeds")
    plot.draw(line, "line", "good", 0.2, "median")
    plot.draw(line[now : now + 1], "dot", "ink", 0.7)
    heading = f"{slider.label}: shape error"
    return plot.chart(heading, heading)


def _account(verdicts: Array, reasons: Array) -> str:
    fits, failed = (int((verdicts == each).sum()) for each in ("fits", "failed"))
    text = f"The outline fits the data in {fits} of {counted(len(verdicts), 'run')}."
    text += f" {failed} ended in an error." * bool(failed)
    return " ".join([text, *[each for each in reasons.tolist() if each][:1]])
