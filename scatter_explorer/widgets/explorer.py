"""The explorer: controls and views around one player."""

import math
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import ipywidgets
import numpy as np

from .._support.errors import InputError, one_of, real_number
from ..data.conventions import converted
from ..data.measurements import Measurements
from ..experiments.experiment import SETTINGS, Experiment
from ..geometry.curve import Curve
from ..inverse.records import Fix
from ..scene.scene import Scene, as_scene
from ..sharing.addresses import link_to
from ..sharing.links import to_query
from ..sharing.runs import Run
from .panels.controls import SLIDERS
from .panels.settings import FOLDS, SettingsPanel
from .panels.tabs import TABS, Tabs
from .panels.transport import PACES, Transport
from .panels.words import Offer, Words
from .state.errands import Errand
from .state.frames import Frame, Problem
from .state.mystery import random_obstacle
from .state.pins import Pin
from .state.player import Player
from .state.questions import QUESTIONS
from .state.resolving import resolving, settings_for
from .toolkit.shell import Shell
from .toolkit.style import (
    button,
    close_all,
    column,
    styled,
    stylesheet,
)
from .views import status
from .views.picture import VIEWS, Picture

if TYPE_CHECKING:
    from .panels.files import FilesPanel
    from .state.drawing import Drawing

_MATERIAL = ("boundary", "impedance", "index", "absorption", "density", "assumed")
_PIN = "Keep this run on screen, to compare the next one with it."
_COLAB = (
    "The explorer is untested on Colab, which may hold back its updates. If it stands still, use "
    "se.plot(se.reconstruct(data)), or run it on Binder or your own computer."
)


class Explorer(ipywidgets.Box):
    """The interactive explorer. Show it as the last line of a notebook's cell.

    `experiment` holds the settings; by default, those of the star. `data` are measurements to
    invert in place of simulated ones. `mystery` hides the obstacle until Reveal: the
    experiment's if one is given, and else a random one. `pace` is in steps a second, with
    `math.inf` for full speed. `show` names what is open at first, one name or several:

    - on the stage: "outline", "waves", "pulse", "update" or "guess";
    - beside it: "fit", "bandlimit", "share" or "study";
    - among the controls: "questions", "measurements", "boundary", "method", "files" and "advanced".

    Every method may be called from any thread, and only `wait` waits for a computation.
    """

    def __init__(
        self,
        experiment: Experiment | None = None,
        *,
        data: Measurements | None = None,
        show: str | Iterable[str] = (),
        mystery: bool = False,
        pace: float = PACES["Class"],
    ) -> None:
        self._parts_made = False
        problem = _first_problem(experiment, data, mystery)
        pace = pace if pace == math.inf else real_number("pace", pace, at_least=0.01)
        names = show if isinstance(show, Iterable) and not isinstance(show, str) else [show]
        opened = [one_of("view", name, (*VIEWS, "pulse", *TABS, *FOLDS)) for name in names]
        super().__init__()
        self._player = player = Player(
            problem, show=self._draw, fail=self._fail, keeping_up=self._keeping_up, pace=pace
        )
        self._errands: list[Errand] = []
        self._pin: Pin | None = None
        self._uploads: FilesPanel | None = None
        self._drawing_frame = self._following = False
        self._linked: tuple[Experiment, bool] | None = None
        self._lay_out(pace)
        self._parts_made = True
        for name in opened:
            self._open(name)
        self._shell.watch(self)
        player.load(problem)
        if "google.colab" in sys.modules:
            self.report(_COLAB)

    def __repr__(self) -> str:
        return "<Scatter Explorer: run this cell in JupyterLab to see it>"

    @property
    def experiment(self) -> Experiment:
        """The current settings; without the shape, while that is a mystery."""
        return self._player.problem.public().experiment

    def play(self) -> None:
        """Press Play."""
        self._player.play()

    def pause(self) -> None:
        """Press Pause."""
        self._player.pause()

    def wait(self, timeout: float | None = None) -> None:
        """Return when the explorer has nothing left to compute or to play."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            with self._player.lock:
                if self._player.idle and all(errand.idle for errand in self._errands):
                    return
            if time.monotonic() > deadline:
                raise TimeoutError(f"The explorer is still at work after {timeout:g} s.")
            time.sleep(0.005)

    def snapshot(self) -> Run:
        """The run as far as it has been shown."""
        with self._player.lock:
            frame, legs = self._player.frame, self._player.legs
        problem = frame.problem
        if problem.data is None:
            raise InputError("The data have not been simulated yet.")
        return Run(
            data=problem.data,
            steps=frame.steps,
            experiment=problem.experiment,
            truth=cast(Any, problem.true_shape),
            simulated=problem.simulated,
            hidden=problem.hidden,
            name=problem.name,
            earlier=legs,
            cursor=frame.cursor if frame.steps else -1,
        )

    def open_run(self, run: Run) -> None:
        """Show a saved run, with its timeline."""
        _require("run", run, Run)
        problem = Problem(
            experiment=run.experiment,
            data=run.data,
            simulated=run.simulated and not run.hidden,
            truth=_truth_of(run),
            name="A mystery" if run.hidden else run.name,
        )
        with self._player.lock:
            self._set_following(False)
            self._player.load(problem, run.steps, run.earlier)

    def open_data(self, data: Measurements, name: str = "") -> None:
        """Start again on these measurements, which have no true shape.

        Only the boundary carries over: other settings may suit the last obstacle's size alone.
        """
        _require("data", data, Measurements)
        with self._player.lock:
            old = self.experiment
            kept = Experiment(**{name: getattr(old, name) for name in _MATERIAL})
            self._load(Problem.of_file(kept, data, name))

    def open_experiment(self, experiment: Experiment, *, play: bool = False) -> None:
        """Start again on data simulated with these settings."""
        _require("experiment", experiment, Experiment)
        with self._player.lock:
            self._load(Problem(experiment=experiment, truth=experiment.scene))
            if play:
                self.play()

    def report(self, text: str, *, error: bool = False) -> None:
        """Show one message, as plain text, until the user does something else."""
        with self._player.lock:
            self._words.report(text, error)

    def guarded(self, callback: Callable[..., Any]) -> Callable[..., None]:
        """The callback, with its exceptions shown on screen instead of lost in a log."""

        def call(*arguments: Any, **keywords: Any) -> None:
            try:
                callback(*arguments, **keywords)
            except Exception as error:
                self._fail(error)

        return call

    def close(self) -> None:
        """Stop all work, and free every widget."""
        if self._parts_made:
            with self._player.lock:
                self._parts_made = False
                self._player.close()
                for errand in self._errands:
                    errand.cancel()
            close_all(self)
        if self.comm is not None:
            super().close()

    def _lay_out(self, pace: float) -> None:
        act, player = self._act, self._player
        self._shell = Shell(player.lock, unseen=player.pause)
        self._words = Words(act)
        self._settings = SettingsPanel(
            change=self._change,
            open_experiment=self.open_experiment,
            draw=self._begin_drawing,
            mystery=self._toggle_mystery,
            follow=self._toggle_following,
            ask=self._ask,
            files=self._files,
            act=act,
        )
        self._picture = Picture(self._redraw, self._use_drawing, self._errand, act)
        self._tabs = Tabs(self, self._redraw, self._errand, act)
        self._transport = Transport(player, pace, act)
        self._pinning = button("Pin", _PIN, act(self._toggle_pin), "pin")
        self._transport.widget.children = (*self._transport.widget.children, self._pinning)

        panels = self._settings, self._picture, self._tabs, self._transport, self._words
        layout = column(*(each.widget for each in panels), self._shell, kind="layout")
        self.children = (stylesheet(), layout)
        styled(self, "explorer")

    def _open(self, name: str) -> None:
        if name in (*VIEWS, "pulse"):
            self._picture.open(name)
        elif name in TABS:
            self._tabs.choice.value = name
        else:
            self._settings.folds[name].set_open(True)

    def _files(self) -> list[ipywidgets.Widget]:
        from .panels.files import FilesPanel

        self._uploads = FilesPanel(self, self._use, self._errand(), self._act)
        return self._uploads.widgets

    def _errand(self) -> Errand:
        self._errands.append(Errand(self._player.lock, self._fail))
        return self._errands[-1]

    def _act(self, action: Callable[..., Any]) -> Callable[..., None]:
        """What a control does: alone, with the last message gone and any failure on screen."""

        def call(*arguments: Any, **keywords: Any) -> None:
            with self._player.lock:
                self.report("")
                self.guarded(action)(*arguments, **keywords)

        return call

    def _fail(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.report(str(error), error=True)
        else:
            self.log.error("The explorer met an error.", exc_info=error)
            self.report(f"Something went wrong. {type(error).__name__}: {error}", error=True)

    def _keeping_up(self) -> bool:
        return self._shell.keeping_up()

    def _redraw(self) -> None:
        with self._player.lock:
            # Drawing a frame may move a control, which then asks for the frame again.
            if self._parts_made and not self._drawing_frame:
                self.guarded(self._draw)(self._player.on_screen)

    def _draw(self, frame: Frame) -> None:
        self._drawing_frame = True
        try:
            if self._following:
                self._picture.set_mode("following" if frame.problem.truth else "")
            elif frame.state == "playing":
                self._picture.set_mode("")
            self._settings.show(frame.problem)
            source = self._tabs.far_field.source(frame)
            self._picture.show(frame, self._pin, source)
            self._tabs.show(frame, self._pin, source, self._picture.echoes)
            self._transport.show(frame)
            self._words.show(frame, self._offer(frame))
            self._shell.hint = status.hint(frame)
            self._show_link(frame)
        finally:
            self._drawing_frame = False
            self._shell.announce(frame.state, frame.cursor)

    def _offer(self, frame: Frame) -> Offer | None:
        fix = frame.step and frame.step.verdict and frame.step.verdict.fix
        if fix and not (fix.conventions and frame.problem.simulated):
            return Offer(fix.label, "Follow this advice, and run again.", partial(self._fix, fix))
        return None

    def _fix(self, fix: Fix) -> None:
        problem = self._player.problem
        experiment, data = problem.experiment.changed(**fix.settings), problem.data
        if problem.simulated and any(SETTINGS[name]["data"] for name in fix.settings):
            self._rerun(problem.simulating(experiment))
        elif not fix.conventions or data is None:
            self._rerun(replace(problem, experiment=experiment))
        else:
            problem = replace(problem, experiment=experiment)
            if self._uploads and self._uploads.gave(data):
                self._uploads.switch(
                    fix.conventions, lambda new: self._rerun(replace(problem, data=new))
                )
            else:
                self._rerun(replace(problem, data=converted(data, fix.conventions)))

    def _rerun(self, problem: Problem) -> None:
        self._load(problem)
        self.play()

    def _show_link(self, frame: Frame) -> None:
        problem = frame.problem
        linked = problem.experiment, problem.simulated and not problem.hidden
        if linked != self._linked and frame.state not in ("busy", "following"):
            self._linked = linked
            try:
                self._shell.link = link_to(to_query(problem.experiment)) if linked[1] else ""
            except InputError:
                self._shell.link = ""

    def _load(self, problem: Problem, *, nearby: bool = False) -> None:
        """`nearby` says that the user has only dragged something."""
        if self._following and problem.simulated:
            self._player.follow(problem, nearby=nearby)
        else:
            self._set_following(False)
            self._player.load(problem)

    def _change(self, **settings: Any) -> None:
        """Other data start the run again; other rules take it on from the step on screen."""
        problem = self._player.problem
        if "shape" in settings:
            settings["gap"] = "auto"
        if "boundary" in settings and not problem.simulated:
            settings["assumed"] = "same"
        try:
            experiment = problem.experiment.changed(**settings)
        except InputError:
            self._settings.show(problem.public(), again=True)
            raise
        if "shape" in settings:
            self.open_experiment(experiment)
        elif experiment == problem.experiment:
            self._settings.show(problem.public(), again=True)
        elif problem.simulated and any(SETTINGS[name]["data"] for name in settings):
            self._load(problem.simulating(experiment), nearby=settings.keys() <= SLIDERS.keys())
        elif "start" in settings or self._following:
            self._load(replace(problem, experiment=experiment))
        else:
            self._player.adjust(experiment)
            if place := self._player.frame.cursor:
                self.report(f"The run goes on from step {place} with the new setting.")

    def _use(self, purpose: str, shape: Curve | Scene) -> None:
        """Take an uploaded or a random shape as the "shape", as a "mystery" or as the "start"."""
        if purpose == "mystery":
            experiment = self.experiment.changed(shape=shape, gap="auto")
            self._load(Problem(experiment=experiment, truth=experiment.scene, hidden=True))
        else:
            self._change(**{purpose: shape})

    def _use_drawing(self, purpose: str, drawn: "Drawing") -> None:
        """The purposes are those of the `Sketch`."""
        assert drawn.scene is not None
        settings = settings_for(drawn.scene)
        if purpose == "start":
            self._change(start=settings["shape"])
            return
        experiment, said = self.experiment.changed(**settings), ""
        if purpose != "drag":
            experiment, said = resolving(experiment)
        hidden = purpose == "mystery"
        problem = Problem(
            experiment=experiment, truth=experiment.scene, holes=drawn.holes, hidden=hidden
        )
        self._load(problem, nearby=purpose == "drag")
        if said:
            self.report(said)

    def _begin_drawing(self) -> None:
        self._set_following(False)
        self.pause()
        self._picture.set_mode("drawing")
        self._redraw()

    def _toggle_following(self) -> None:
        self._set_following(not self._following)
        if self._following and self._player.frame.state != "finished":
            self._load(self._player.problem)
        self._redraw()

    def _set_following(self, following: bool) -> None:
        """This puts the pad away. While following, the next frame brings it out."""
        self._following = following
        self._settings.show_following(following)
        self._picture.set_mode("")

    def _ask(self, question: str) -> None:
        settings, guide, view = QUESTIONS[question]
        self._set_following(False)
        self.open_experiment(Experiment(**settings), play=view == "outline")
        for name in (view, "fit"):
            self._open(name)
        self.report(guide)

    def _toggle_mystery(self) -> None:
        if self._player.problem.hidden:
            self._player.reveal()
        else:
            self._use("mystery", random_obstacle(np.random.default_rng()))

    def _toggle_pin(self) -> None:
        frame = self._player.frame
        self._pin = Pin.of(frame) if self._pin is None and frame.steps else None
        self._pinning.description = "Unpin" if self._pin else "Pin"
        self._pinning.tooltip = "Take the pinned run off the screen." if self._pin else _PIN
        self._redraw()


def _require(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, not {type(value).__name__}.")


def _truth_of(run: Run) -> Scene | None:
    if isinstance(run.truth, Curve):
        return as_scene(run.truth, run.experiment.true_boundary)
    return run.truth


def _first_problem(
    experiment: Experiment | None, data: Measurements | None, mystery: bool
) -> Problem:
    if experiment is None:
        experiment = Experiment(
            shape=random_obstacle(np.random.default_rng()) if mystery else "star"
        )
    _require("experiment", experiment, Experiment)
    if data is None:
        return Problem(experiment=experiment, truth=experiment.scene, hidden=bool(mystery))
    _require("data", data, Measurements)
    if mystery:
        raise InputError("Measurements have no true shape to hide; give data or mystery, not both.")
    return Problem.of_file(experiment, data)
