"""The one owner of the step generator.

Commands may come from any thread, and only change the state under `lock`. One worker thread does
all the computing, outside the lock, and ends whenever it has nothing to do. Each run has a tape of
its own, so a result that arrives after the run was replaced goes onto a tape that nobody shows.

While it follows the user's hand, a draft stands in on screen until the ordinary run has finished.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from ..._support.compiling import compilation_progress
from ..._support.errors import InputError
from ...experiments.experiment import Experiment
from ...experiments.runs import Leg
from ...geometry.distances import shape_error
from ...inverse.records import Step
from ...inverse.run import steps
from .drafts import draft
from .errands import Abandoned
from .frames import Frame, Problem

#: Seconds between frames at least. Jupyter's server drops messages that come much faster.
_SHORTEST_FRAME = 1 / 30
#: Seconds for which a draft may hide the ordinary run. A longer one is shown as it goes.
_DRAFT_STANDS = 1.5
#: Seconds without a change before the ordinary run begins. It would only hold up the next draft.
_AT_REST = 0.12


@dataclass(eq=False)
class _Tape:
    problem: Problem
    steps: list[Step] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)
    legs: tuple[Leg, ...] = ()
    generator: Iterator[Step] | None = None
    #: The step reached, the step on screen, and the furthest that has been on screen.
    cursor: int = 0
    shown: int = 0
    furthest: int = 0
    activity: str = ""
    failed: bool = False
    #: Whether its one step is that of a new run, which the generator will give again.
    restarted: bool = False
    #: Whether it runs to its end at full speed.
    hurried: bool = False
    #: The last finished run or draft of a problem nearby, and whether to make a new draft from it.
    guide: Frame | None = None
    undrafted: bool = False
    made: float = field(default_factory=time.monotonic)

    @property
    def ready(self) -> bool:
        return bool(self.steps) and len(self.errors) == len(self.steps)

    @property
    def at_end(self) -> bool:
        return bool(self.steps) and self.steps[self.cursor].verdict is not None


class Player:
    """`show` and `fail` are called under the lock; `keeping_up` says if the screen can take more.

    `pace` is in steps a second. At infinite pace, steps that the screen cannot take are skipped.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        show: Callable[[Frame], None],
        fail: Callable[[Exception], None],
        keeping_up: Callable[[], bool] = lambda: True,
        pace: float = math.inf,
    ) -> None:
        self.lock = threading.Condition()
        self._show, self._fail, self._keeping_up = show, fail, keeping_up
        self._tape, self._pace = _Tape(problem), pace
        self._playing, self._steps_owed, self._frequencies_owed = False, 0, 0
        self._began = self._drawn = -math.inf
        self._draft: Frame | None = None
        self._worker: threading.Thread | None = None
        self._closed = False

    @property
    def problem(self) -> Problem:
        return self._tape.problem

    @property
    def legs(self) -> tuple[Leg, ...]:
        return self._tape.legs

    @property
    def idle(self) -> bool:
        return self._worker is None

    @property
    def frame(self) -> Frame:
        """The run as far as it has been shown."""
        with self.lock:
            tape = self._tape
            problem, count = tape.problem.public(), tape.furthest + 1 if tape.ready else 0
            return Frame(
                problem=problem,
                steps=tuple(tape.steps[:count]),
                cursor=tape.shown,
                errors=tuple(tape.errors[:count]) if problem.truth else (),
                state=self._state(),
                activity=tape.activity,
            )

    @property
    def on_screen(self) -> Frame:
        """The frame, or the draft that stands in for it, with the newest settings."""
        with self.lock:
            if self._draft is None:
                return self.frame
            newest = replace(self.problem, data=self._draft.problem.data)
            return replace(self._draft, problem=newest.public())

    def follow(self, problem: Problem, *, nearby: bool) -> None:
        """Run another problem to its end. If it is `nearby` the last, show a draft of it first."""
        with self.lock:
            shown = self.frame
            guide = shown if shown.state == "finished" else self._tape.guide
            if nearby and guide:
                self._draft = replace(guide, state="following")
                self._tape = _Tape(problem, hurried=True, guide=guide, undrafted=True)
            else:
                self._halt()
                self._tape = _Tape(problem, hurried=True)
            self._playing = True
            self._changed()

    def load(self, problem: Problem, steps: Sequence[Step] = (), legs: Sequence[Leg] = ()) -> None:
        """Stop, and turn to another problem; at the last of its steps, if it has any."""
        with self.lock:
            self._halt()
            self._tape = _Tape(
                problem, list(steps), legs=tuple(legs), cursor=max(len(steps) - 1, 0)
            )
            self._changed()

    def adjust(self, experiment: Experiment) -> None:
        """Go on from the step on screen with other settings; from either end, start again."""
        with self.lock:
            old = self._tape
            old.cursor = place = old.shown
            self._tape = new = _Tape(replace(old.problem, experiment=experiment))
            if old.ready and place > 0 and not old.at_end:
                new.steps, new.errors = old.steps[: place + 1], old.errors[: place + 1]
                new.legs = _legs_until(old, old.steps[place].index)
                new.cursor = place
            self._changed()

    def reveal(self) -> None:
        with self.lock:
            self._tape.problem = replace(self.problem, hidden=False)
            self._changed()

    def set_pace(self, pace: float) -> None:
        with self.lock:
            self._pace = pace
            self.lock.notify_all()

    def play(self) -> None:
        """Run on; from the end, replay."""
        with self.lock:
            if self._tape.at_end:
                self._tape.cursor = 0
            elif not self._playing:
                self._began = -math.inf
            self._playing = True
            self._proceed()

    def pause(self) -> None:
        with self.lock:
            self._halt()
            if self._tape.ready:
                self._tape.cursor = self._tape.shown
            self._changed()

    def step(self) -> None:
        with self.lock:
            if self._playing:
                self.pause()
            self._steps_owed += 1
            self._proceed()

    def next_frequency(self) -> None:
        """Go to the first step at other wavenumbers."""
        with self.lock:
            if self._playing:
                self.pause()
            self._frequencies_owed += 1
            self._proceed()

    def reset(self) -> None:
        """The first step stays, so that the answer need not wait for a step under way."""
        with self.lock:
            old = self._tape
            self._halt()
            self._tape = new = _Tape(old.problem)
            if old.ready and not old.legs:
                new.steps, new.errors, new.restarted = old.steps[:1], old.errors[:1], True
            self._changed()

    def seek(self, place: int) -> None:
        """Stop, and show one of the steps that have been shown before."""
        with self.lock:
            self._halt()
            if self._tape.ready:
                self._tape.cursor = min(max(place, 0), self._tape.furthest)
            self._changed()

    def close(self) -> None:
        with self.lock:
            self._halt()
            self._closed, self._tape = True, _Tape(self.problem)
            self.lock.notify_all()

    @property
    def _moving(self) -> bool:
        return self._playing or self._steps_owed > 0 or self._frequencies_owed > 0

    @property
    def _paced(self) -> bool:
        return self._playing and self._pace < math.inf and not self._tape.hurried

    def _state(self) -> str:
        tape = self._tape
        if tape.failed:
            return "failed"
        if not tape.ready:
            return "busy"
        if self._moving:
            return "playing"
        return "finished" if tape.at_end else "paused" if tape.cursor else "ready"

    def _halt(self) -> None:
        self._playing, self._steps_owed, self._frequencies_owed = False, 0, 0
        self._draft, self._tape.hurried, self._tape.undrafted = None, False, False

    def _proceed(self) -> None:
        self._tape.failed = False
        if self._tape.at_end:
            self._halt()
        self._changed()

    def _changed(self) -> None:
        if self._closed:
            return
        if self._draft is None:
            self._publish()
        self.lock.notify_all()
        if self._worker is None and (self._moving or not self._tape.ready):
            self._worker = threading.Thread(target=self._work, name="scatter-player", daemon=True)
            self._worker.start()

    def _publish(self) -> None:
        tape = self._tape
        tape.shown, tape.furthest = tape.cursor, max(tape.furthest, tape.cursor)
        self._began = time.monotonic()
        try:
            self._show(self.on_screen)
        except Exception as error:
            self._halt()
            self._fail(error)
        self._drawn = time.monotonic()

    def _work(self) -> None:
        with compilation_progress(self._compiling):
            while job := self._next_job():
                tape, compute = job
                try:
                    compute(tape)
                except Abandoned:
                    pass
                except Exception as error:
                    self._failed(tape, error)

    def _next_job(self) -> tuple[_Tape, Callable[[_Tape], None]] | None:
        """Show the steps that are at hand, each in its time, until one must be computed."""
        with self.lock:
            while not self._closed and not (tape := self._tape).failed:
                if tape.undrafted:
                    if self._keeping_up():
                        return tape, self._make_draft
                    self.lock.wait(0.005)
                    continue
                if self._draft and (wait := tape.made + _AT_REST - time.monotonic()) > 0:
                    self.lock.wait(wait)
                    continue
                if tape.problem.data is None:
                    return tape, self._simulate
                if len(tape.errors) < len(tape.steps):
                    return tape, self._measure
                if tape.steps and not self._moving:
                    break
                if tape.cursor + 1 >= len(tape.steps):
                    return tape, self._advance
                if self._paced and (wait := self._wait(self._pace)):
                    self.lock.wait(wait)
                else:
                    self._move(tape)
            self._worker = None
            if self._tape.activity:  # Another thread's compilation, which no step followed.
                self._tape.activity = ""
                self._publish()
            return None

    def _wait(self, pace: float) -> float:
        """Seconds until the screen should have the next frame."""
        # However long drawing takes, the lock is free for a moment between frames.
        due = max(self._began + max(1 / pace, _SHORTEST_FRAME), self._drawn + 0.005)
        return max(due - time.monotonic(), 0.0 if self._keeping_up() else 0.005)

    def _move(self, tape: _Tape) -> None:
        tape.cursor += 1
        before, after = tape.steps[tape.cursor - 1 : tape.cursor + 1]
        if self._frequencies_owed:
            self._frequencies_owed -= before.wavenumbers != after.wavenumbers
        elif self._steps_owed:
            self._steps_owed -= 1
        if tape.at_end:
            self._halt()
        if time.monotonic() - self._drawn > _DRAFT_STANDS:
            self._draft = None
        if self._paced or not self._moving or not (self._draft or self._wait(math.inf)):
            self._publish()

    def _make_draft(self, tape: _Tape) -> None:
        """It is shown even if the hand has moved on meanwhile, or a moving hand would see none."""
        tape.undrafted = False
        assert tape.guide and tape.guide.step
        try:
            problem, step = draft(tape.problem, tape.guide.step.scene)
        except InputError:  # The ordinary run will say why, if the problem is to blame.
            return
        errors = (_error(problem, step),) if problem.public().truth else ()
        with self.lock:
            if self._draft is not None:
                self._draft = self._tape.guide = Frame(
                    problem=problem, steps=(step,), cursor=0, errors=errors, state="following"
                )
                self._publish()

    def _simulate(self, tape: _Tape) -> None:
        experiment, began = tape.problem.experiment, time.monotonic()
        count = len(experiment.wavenumbers)

        def progress(done: int) -> None:
            with self.lock:
                if tape is not self._tape:
                    raise Abandoned
                if not self._draft and time.monotonic() - max(began, self._drawn) > 0.25:
                    tape.activity = f"Simulating the data: {done} of {count} frequencies…"
                    self._publish()

        data = experiment.simulate(progress=progress)
        with self.lock:
            tape.problem = replace(tape.problem, data=data)

    def _measure(self, tape: _Tape) -> None:
        """The shape errors of a run that was opened."""
        errors = [_error(tape.problem, step) for step in tape.steps]
        with self.lock:
            tape.errors = errors
            if tape is self._tape:
                self._proceed()

    def _advance(self, tape: _Tape) -> None:
        if tape.generator is None:
            options = tape.problem.experiment.options()
            if tape.steps and not tape.restarted:
                options["start"] = tape.steps[-1]
            assert tape.problem.data is not None
            tape.generator = steps(tape.problem.data, **options)
        step = next(tape.generator)
        error = _error(tape.problem, step)
        with self.lock:
            if tape.restarted:
                tape.steps, tape.errors, tape.restarted = [], [], False
            tape.steps.append(step)
            tape.errors.append(error)
            announced, tape.activity = tape.activity, ""
            if tape is self._tape and not self._draft and (announced or len(tape.steps) == 1):
                self._publish()

    def _failed(self, tape: _Tape, error: Exception) -> None:
        with self.lock:
            if tape is self._tape:
                tape.failed, tape.generator, tape.activity = True, None, ""
                self._halt()
                self._publish()
                self._fail(error)

    def _compiling(self, sentence: str) -> None:
        # Numba's own lock is held here, and whoever holds ours may be waiting for that one.
        if self.lock.acquire(timeout=0.2):
            try:
                if self._worker and not self._closed:
                    self._tape.activity = sentence
                    self._publish()
            finally:
                self.lock.release()


def _error(problem: Problem, step: Step) -> float:
    if problem.truth is None or problem.data is None:
        return math.nan
    return shape_error(problem.truth, step.scene, align=not problem.data.fixes_position)


def _legs_until(tape: _Tape, last: int) -> tuple[Leg, ...]:
    """The settings that made the steps up to index `last`."""
    legs = [leg for leg in tape.legs if leg.last < last]
    later = (leg.experiment for leg in tape.legs if leg.last >= last)
    return (*legs, Leg(next(later, tape.problem.experiment), last))
