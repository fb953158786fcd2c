"""The panel that runs a small study on the explorer's settings."""

import threading
import time
from collections.abc import Callable
from contextlib import closing

import ipywidgets
from tqdm import tqdm

from ..._support.errors import InputError, whole_number
from ..._support.threads import usable_cores
from ...experiments.experiment import SETTINGS
from ...studies.analysis.findings import figure_of
from ...studies.jobs import Tick
from ...studies.replay import replay_bytes
from ...studies.results import Results
from ...studies.specification import Specification
from ...studies.storage import result_bytes
from ...studies.sweep import sweep
from ...visuals.labels import LABELS, written
from ..state.host import Host
from ..toolkit.download import Download
from ..toolkit.style import (
    STATIC,
    as_text,
    button,
    close_all,
    column,
    note,
    row,
    set_visible,
    styled,
)
from .axes import Axis, require_effect, varied
from .conclusions import BOUND, Conclusion, conclusion, offered
from .view import CurveView, StudyView, view_of

_MOST_SEEDS = 100
# Each takes about 200 MB, and a server may have many visitors.
_MOST_WORKERS = 4
_REDRAW_SECONDS = 0.25
_INVITATION = (
    "How much does a setting matter? A study repeats the experiment for each of its values, "
    "with fresh noise each time. The other settings are those of the main view."
)
_OUTCOMES = {
    "fits": "fits the data",
    "approximate": "explains most of the data",
    "failed": "does not fit the data",
}


class StudyPanel(ipywidgets.Box):
    """One thread owns the running study; everything else reads its results under the lock."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._lock = threading.RLock()
        self._cancelled = threading.Event()
        self._thread: threading.Thread | None = None
        self._view: StudyView | None = None
        self._results: Results | None = None
        self._chosen: int | None = None
        self._closed = False
        #: By measure; None while it is being worked out.
        self._conclusions: dict[str, Conclusion | None] = {}
        self._offering = False

        self._axes = [
            Axis("Vary", "The setting along the horizontal axis.", "noise"),
            Axis("and", "A second setting makes a heat map.", "", optional=True),
        ]
        self._seeds = ipywidgets.FloatText(
            5, step=1, description="Seeds", tooltip="How many times each is tried, with new noise."
        )
        self._run = button(
            "Run study",
            "Start the study, or go on with it if nothing has changed since it was cancelled.",
            host.guarded(self.start),
            "primary",
        )
        self._cancel = button("Cancel", "Stop the study, and keep its finished runs.", self.cancel)
        self._cancel.disabled = True
        self._bar = ipywidgets.FloatProgress(0, max=1, tooltip="The share of runs that are done.")
        self._status = styled(note(_INVITATION), "study-status")
        self._caution = styled(note(), "study-caution")
        self._measure = ipywidgets.Dropdown(tooltip="What the figure shows of the runs.")
        self._measure.observe(host.guarded(lambda _: self._draw()), "value")
        self._chart = column(kind="study-chart")
        self._picked = styled(note(), "study-picked")
        self._downloads = row(
            Download(host, "Table (.csv)", "Save a row for each run.", self._file(".csv")),
            Download(host, "Dataset (.nc)", "Save all results, for xarray.", self._file(".nc")),
            Download(host, "Page (.html)", "Save a replay with sliders.", self._file(".html")),
        )
        for widget in (self._bar, self._caution, self._downloads):
            set_visible(widget, False)
        css = (STATIC / "study.css").read_text(encoding="utf-8")
        super().__init__(
            [
                styled(ipywidgets.HTML(f"<style>{css}</style>"), "study-style"),
                *(axis.widget for axis in self._axes),
                row(self._seeds, self._run, self._cancel, self._bar, kind="study-start"),
                self._caution,
                self._status,
                self._chart,
                self._picked,
                self._downloads,
            ]
        )
        styled(self, "column", "study")
        self.refresh()

    def refresh(self) -> None:
        """Say so if the main view shows something that a study cannot be of."""
        try:
            run = self._host.snapshot()
        except InputError:
            return
        shape = written("shape", self._host.experiment.shape)
        what = "the mystery" if run.hidden else "your measurements"
        self._caution.value = as_text(
            f"A study simulates a known obstacle ({shape}), not {what}. "
            f"Replaying a run replaces {what} in the main view."
        )
        set_visible(self._caution, run.hidden or not run.simulated)

    def start(self) -> None:
        """Start the study that the controls describe, unless one is running."""
        experiment = self._host.experiment
        vary = varied(self._axes)
        seeds = whole_number("Seeds", self._seeds.value, at_least=1, at_most=_MOST_SEEDS)
        fixed = {name: getattr(experiment, name) for name in SETTINGS.keys() - {"seed", *vary}}
        specification = Specification.of({**fixed, "seeds": seeds, "vary": vary})
        require_effect(specification)
        with self._lock:
            if self._thread or self._closed:
                return
            results = self._results
            if not results or not results.specification.same_as(specification):
                results = self._begin(specification)
            self._cancelled.clear()
            self._thread = threading.Thread(
                target=self._host.guarded(self._sweep),
                args=(results,),
                name="scatter-explorer-study",
                daemon=True,
            )
            self._set_running(True)
            self._say("Starting the workers…")
            self._thread.start()

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        with self._lock:
            if self._closed:
                return
            self._closed = True
        self.cancel()
        close_all(self)
        self._measure.close()
        super().close()

    def _begin(self, specification: Specification) -> Results:
        old, self._chosen = self._view, None
        self._results, self._conclusions = Results(specification), {}
        self._view = view = view_of(self._results, self._host.guarded(self._replay))
        self._chart.children = [row(self._measure, view.legend, kind="study-key"), view.figure]
        if old:
            for widget in (old.figure, old.legend):
                close_all(widget)
                widget.close()
        what = (
            "point to replay its run"
            if len(specification.varied) == 1
            else "cell to replay its median run"
        )
        self._picked.value = as_text(f"Click a {what} in the main view.")
        self._draw()
        return self._results

    def _sweep(self, results: Results) -> None:
        total, before = len(results.done), int(results.done.sum())
        began = drawn = time.monotonic()
        shown = before
        try:
            with closing(sweep(results, workers=min(usable_cores(), _MOST_WORKERS))) as events:
                for event in events:
                    if self._cancelled.is_set():
                        break
                    if isinstance(event, Tick) and not event.threads and shown == before:
                        began = time.monotonic()  # The workers' start tells nothing of the rest.
                    done, now = int(results.done.sum()), time.monotonic()
                    if done > shown and now - drawn > _REDRAW_SECONDS:
                        left = tqdm.format_interval(
                            (now - began) * (total - done) / (done - before)
                        )
                        self._say(f"{done} of {total} runs, {left} left.")
                        self._draw()
                        shown, drawn = done, now
        finally:
            with self._lock:
                self._thread = None
                if not self._closed:
                    self._set_running(False)
                    self._say(_summary(results))
                    self._draw()

    def _set_running(self, running: bool) -> None:
        self._run.disabled, self._cancel.disabled = running, not running
        set_visible(self._bar, running)
        set_visible(self._downloads, self._results is not None and bool(self._results.done.all()))

    def _say(self, text: str) -> None:
        self._status.value = as_text(text)

    def _draw(self) -> None:
        with self._lock:
            view, results = self._view, self._results
            if not view or not results or self._closed or self._offering:
                return
            self._bar.value = float(results.done.mean())
            measure = self._offer(offered(results))
            found = self._concluded(results, measure) if results.done.all() else None
            set_visible(self._picked, measure != BOUND)
            if measure != BOUND:
                view.show(measure, self._chosen)
            elif found and found.lines and isinstance(view, CurveView):
                view.show_bound(*found.lines)

    def _offer(self, choices: list[tuple[str, str]]) -> str:
        """List these measures, and keep to the chosen one if it is among them."""
        if list(self._measure.options) != choices:
            chosen, self._offering = self._measure.value, True
            self._measure.options = choices
            names = [name for _, name in choices]
            self._measure.value = chosen if chosen in names else names[0]
            self._offering = False
        return str(self._measure.value)

    def _concluded(self, results: Results, measure: str) -> Conclusion | None:
        """Say what the study shows of this measure, once a thread has worked that out."""
        known = self._conclusions

        def work() -> None:
            known[measure] = conclusion(results, measure)
            self._draw()

        if measure not in known:
            known[measure] = None
            threading.Thread(target=self._host.guarded(work), daemon=True).start()
        found = known[measure]
        waiting = "Computing the bound…" * (measure == BOUND)
        self._say(f"{_summary(results)} {found.text if found else waiting}")
        return found

    def _replay(self, run: int) -> None:
        with self._lock:
            if not self._results or not self._results.done[run]:
                return
            self._chosen = run
            self._picked.value = as_text(_described(self._results, run))
            self._draw()
            experiment = self._results.specification.experiment(run)
        self._host.open_experiment(experiment, play=True)

    def _file(self, suffix: str) -> Callable[[], tuple[str, bytes]]:
        def make() -> tuple[str, bytes]:
            results = self._results
            if not results or not results.done.all():
                raise InputError("The study has not finished yet.")
            result = results.dataset()
            content = replay_bytes(result) if suffix == ".html" else result_bytes(result, suffix)
            return f"study{suffix}", content

        return make


def _summary(results: Results) -> str:
    done, total = int(results.done.sum()), len(results.done)
    if done < total:
        return f"Stopped at {done} of {total} runs. Run study goes on from here."
    counts = [f"{results.count('fits')} fit their data"]
    for verdict, words in (("misfit", "do not"), ("failed", "failed")):
        counts += [f"{results.count(verdict)} {words}"] * bool(results.count(verdict))
    return f"Finished {total} runs: {', '.join(counts)}."


def _described(results: Results, run: int) -> str:
    experiment = results.specification.experiment(run)
    settings = ", ".join(
        f"{LABELS[name]} {written(name, getattr(experiment, name))}"
        for name in results.specification.varied
    )
    verdict, outcome, error, reason = (
        results.scalars[name][run] for name in ("verdict", "outcome", "shape_error", "reason")
    )
    if verdict == "failed":
        return f"{settings}, seed {experiment.seed} failed. {reason}"
    figure = figure_of("shape_error", error)
    return f"{settings}, seed {experiment.seed}: shape error {figure}, {_OUTCOMES[outcome]}."
