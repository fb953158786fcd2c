"""The explorer: controls and views around one player."""

import math
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import ipywidgets

from .._support.errors import InputError, one_of, real_number
from ..data.measurements import Measurements
from ..experiments.experiment import Experiment
from ..geometry.curve import Curve
from ..scene.scene import Scene, as_scene
from ..sharing.addresses import link_to
from ..sharing.links import to_query
from ..sharing.runs import Run
from .panels.advice import Advice
from .panels.controls import SLIDERS
from .panels.settings import FOLDS, SettingsPanel
from .panels.tabs import TABS, Tabs
from .panels.transport import PACES, Transport
from .panels.words import Words
from .state.errands import Errand
from .state.frames import Frame, Problem
from .state.pins import Pin
from .state.player import Player
from .state.questions import QUESTIONS
from .state.steering import Steering, mystery_like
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
        self._drawing_frame = False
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
            truth=problem.true_shape,
            simulated=problem.repeatable,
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
            self._steering.mode = ""
            self._player.load(problem, run.steps, run.earlier)

    def open_data(self, data: Measurements, name: str = "") -> None:
        """Start again on these measurements, which have no true shape.

        Only the boundary carries over: other settings may suit the last obstacle's size alone.
        """
        _require("data", data, Measurements)
        with self._player.lock:
            old = self.experiment
            kept = Experiment(**{name: getattr(old, name) for name in _MATERIAL})
            self._steering.load(Problem.of_file(kept, data, name))

    def open_experiment(self, experiment: Experiment, *, play: bool = False) -> None:
        """Start again on data simulated with these settings."""
        _require("experiment", experiment, Experiment)
        with self._player.lock:
            self._steering.load(Problem.of(experiment), play=play)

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
        self._transport = Transport(player, pace, act)
        self._steering = steering = Steering(player, self.report, self._transport.quicken)
        rerun = partial(steering.load, play=True)
        self._advice = Advice(
            player, self._errand(), rerun=rerun, report=self.report, redraw=self._redraw
        )
        self._shell = Shell(player.lock, unseen=player.pause)
        self._words = Words(act)
        self._settings = SettingsPanel(
            change=self._change,
            open_experiment=self.open_experiment,
            toggle=self._toggle,
            mystery=steering.toggle_mystery,
            suggest=self._advice.suggest,
            ask=self._ask,
            files=self._files,
            act=act,
        )
        self._picture = Picture(
            self._redraw, steering.use_drawing, partial(self._toggle, "drawing"), self._errand, act
        )
        self._tabs = Tabs(self, self._redraw, self._errand, act)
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

        self._advice.uploads = FilesPanel(self, self._steering.use, self._errand(), self._act)
        return self._advice.uploads.widgets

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
            self._picture.set_mode(self._steering.pad(frame))
            self._settings.show(frame.problem)
            self._settings.show_following(self._steering.mode == "following")
            source = self._tabs.far_field.source(frame)
            self._picture.show(frame, self._pin, source, self._advice.suggestion(frame))
            self._tabs.show(frame, self._pin, source, self._picture.echoes)
            self._transport.show(frame)
            self._words.show(frame, self._advice.offer(frame))
            self._shell.hint = status.hint(frame)
            self._show_link(frame)
        finally:
            self._drawing_frame = False
            self._shell.announce(frame.state, frame.cursor)

    def _show_link(self, frame: Frame) -> None:
        problem = frame.problem
        linked = problem.experiment, problem.repeatable and not problem.hidden
        if linked != self._linked and frame.state not in ("busy", "following"):
            self._linked = linked
            try:
                self._shell.link = link_to(to_query(problem.experiment)) if linked[1] else ""
            except InputError:
                self._shell.link = ""

    def _change(self, **settings: Any) -> None:
        try:
            self._steering.change(settings, nearby=settings.keys() <= SLIDERS.keys())
        finally:  # A control that was refused, or that changed nothing, goes back.
            self._settings.show(self._player.problem.public(), again=True)

    def _toggle(self, mode: str) -> None:
        self._steering.toggle(mode)
        self._redraw()

    def _ask(self, question: str) -> None:
        settings, guide, view = QUESTIONS[question]
        self._steering.mode = ""
        self.open_experiment(Experiment(**settings), play=view == "outline")
        for name in (view, "fit"):
            self._open(name)
        self.report(guide)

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
        experiment = mystery_like(Experiment()).experiment if mystery else Experiment()
    _require("experiment", experiment, Experiment)
    if data is None:
        return Problem.of(experiment, hidden=bool(mystery))
    _require("data", data, Measurements)
    if mystery:
        raise InputError("Measurements have no true shape to hide; give data or mystery, not both.")
    return Problem.of_file(experiment, data)
