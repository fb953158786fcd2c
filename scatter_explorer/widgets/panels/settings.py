"""The column of controls: a few in view, and the rest folded away until asked for."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import attrgetter
from threading import get_ident
from typing import Any

import ipywidgets

from ...experiments.experiment import Experiment
from ...experiments.presets import PRESETS, preset
from ..state.frames import Problem
from ..state.questions import QUESTIONS
from ..toolkit.style import as_text, button, column, row, set_class, set_visible, styled
from .controls import Control, Slider, control

_IN_VIEW = ("noise", "directions", "bandlimit", "rho")
#: Each fold's title, its explanation and its settings.
FOLDS = {
    "questions": ("Things to try", "Experiments of one click, each with a question.", ()),
    "measurements": (
        "Measurements",
        "Frequencies, receivers, an instrument's faults, partial apertures and phaseless data.",
        (
            *(
                "k_first",
                "k_last",
                "k_step",
                "receivers",
                "seed",
                "gain_error",
                "outliers",
                "phaseless",
            ),
            *("receiver_arc", "receiver_centre", "backscatter", "incident_arc", "incident_centre"),
        ),
    ),
    "boundary": (
        "Boundary",
        "What the obstacle is made of (its boundary condition), and what it is taken for.",
        ("boundary", "impedance", "index", "absorption", "density", "gap", "assumed"),
    ),
    "method": (
        "Method",
        "The safeguarded or the paper's plain algorithm, and where it starts.",
        ("method", "start"),
    ),
    "files": ("Your files", "Upload measurements or an outline.", ()),
    "advanced": (
        "Advanced",
        "The paper's examples, the finer rules of the iteration, and the solver.",
        ("shrink", "damping", "roll_off", "max_steps", "tolerance", "solver", "points"),
    ),
}
_FOLLOW = "Drag the obstacle or a slider, and the finished reconstruction keeps up."
_OWN = "None"
_MYSTERY = "A random obstacle, hidden until Reveal."


class Fold:
    """A title that opens its contents. They are built then, which keeps the page quick to load."""

    def __init__(
        self,
        title: str,
        help: str,
        build: Callable[[], Sequence[ipywidgets.Widget]],
        act: Callable[..., Callable[..., None]],
    ) -> None:
        self._build, self.is_open = build, False
        self._title = button(
            title, help, act(lambda: self.set_open(not self.is_open)), "fold-title"
        )
        self._contents: ipywidgets.Box | None = None
        self.widget = column(self._title, kind="fold")

    def set_open(self, is_open: bool) -> None:
        if is_open and self._contents is None:
            self._contents = column(*self._build(), kind="group")
            self.widget.children = (self._title, self._contents)
        if self._contents is not None:
            set_visible(self._contents, is_open)
        self.is_open = is_open
        set_class(self._title, "open", is_open)


class SettingsPanel:
    def __init__(
        self,
        *,
        change: Callable[..., None],
        open_experiment: Callable[[Experiment], None],
        toggle: Callable[[str], None],
        mystery: Callable[[], None],
        suggest: Callable[[], None],
        ask: Callable[[str], None],
        files: Callable[[], list[ipywidgets.Widget]],
        act: Callable[..., Callable[..., None]],
    ) -> None:
        """`change(name=value)` is asked of the explorer, which answers through `show`."""
        self._change, self._open_experiment, self._act = change, open_experiment, act
        self._controls: dict[str, Control] = {}
        self._presets: ipywidgets.Dropdown | None = None
        self._problem: Problem | None = None
        self._setter: int | None = None
        self._source = styled(ipywidgets.HTML(), "source")
        drawing = button(
            "Draw",
            "Change the obstacle, add bodies, or write letters.",
            act(partial(toggle, "drawing")),
        )
        self._follow = button("Follow", _FOLLOW, act(partial(toggle, "following")), "follow")
        self._following = False
        self._hiding = button("Mystery", _MYSTERY, act(mystery))
        self._leaving = button(
            "Simulate",
            "Leave these data, and go back to simulated ones.",
            act(lambda: open_experiment(Experiment())),
        )
        special: dict[str, Any] = {
            "files": files,
            "questions": partial(_questions, act(ask), act(suggest)),
        }
        self.folds = {
            name: Fold(title, help, special.get(name, partial(self._contents, name)), act)
            for name, (title, help, _) in FOLDS.items()
        }
        styled(self.folds["questions"].widget, "questions")
        self.widget = column(
            styled(ipywidgets.HTML("Scatter Explorer"), "title"),
            self._control("shape"),
            self._source,
            row(drawing, self._follow, self._hiding, self._leaving, kind="pair"),
            *map(self._control, _IN_VIEW),
            column(*(fold.widget for fold in self.folds.values()), kind="folds"),
            kind="controls",
        )

    def show(self, problem: Problem, *, again: bool = False) -> None:
        """Set the controls; `again` even if the settings are as before, to undo a refused one."""
        old, self._problem = self._problem, problem
        if old and _shown(old) == _shown(problem) and not again:
            return
        self._show_source(problem)
        experiment, self._setter = problem.experiment, get_ident()
        try:
            for name, each in self._controls.items():
                each.set(None if name == "shape" and problem.hidden else getattr(experiment, name))
                set_visible(each.widget, problem.uses(name))
            if self._presets is not None:
                known = problem.simulated and not problem.hidden
                self._presets.value = _presets().get(experiment, _OWN) if known else _OWN
        finally:
            self._setter = None

    def show_following(self, following: bool) -> None:
        """Sliders then report while they move."""
        self._following = following
        set_class(self._follow, "pressed", following)
        for each in self._controls.values():
            if isinstance(each, Slider):
                each.input.continuous_update = following

    def _show_source(self, problem: Problem) -> None:
        self._source.value = "" if problem.simulated else as_text(problem.name or "Your data")
        for widget in (self._source, self._leaving):
            set_visible(widget, not problem.simulated)
        for widget in (self._follow, self._hiding, self.folds["measurements"].widget):
            set_visible(widget, problem.simulated)
        self._hiding.description = "Reveal" if problem.hidden else "Mystery"
        self._hiding.tooltip = "Show the true shape." if problem.hidden else _MYSTERY
        set_class(self._hiding, "primary", problem.hidden)

    def _control(self, name: str) -> ipywidgets.Widget:
        self._controls[name] = control(name, self._unless_setting(self._changed))
        return self._controls[name].widget

    def _unless_setting(self, action: Callable[..., None]) -> Callable[..., None]:
        """The action, for changes that come from the user and not from `show`."""
        acted = self._act(action)
        return lambda *arguments: None if self._setter == get_ident() else acted(*arguments)

    def _changed(self, name: str, value: Any) -> None:
        if value is not None:
            self._change(**{name: value})

    def _contents(self, fold: str) -> list[ipywidgets.Widget]:
        widgets = [self._control(name) for name in FOLDS[fold][2]]
        if fold == "advanced":
            self._presets = ipywidgets.Dropdown(
                description="Preset",
                options=[_OWN, *PRESETS],
                tooltip="One of the paper's examples; the number counts its directions.",
            )
            self._presets.observe(self._unless_setting(self._preset_chosen), "value")
            widgets.insert(0, self._presets)
        self.show_following(self._following)
        if self._problem is not None:
            self.show(self._problem, again=True)
        return widgets

    def _preset_chosen(self, change: dict[str, str]) -> None:
        self._open_experiment(Experiment() if change["new"] == _OWN else preset(change["new"]))


def _questions(ask: Callable[[str], None], suggest: Callable[[], None]) -> list[ipywidgets.Widget]:
    help = "Set up an experiment that answers this, in place of the current one."
    buttons = [button(each, help, partial(ask, each), "question") for each in QUESTIONS]
    help = "After a run: the wave that would narrow the band most (optimal experimental design)."
    return [*buttons, button("Where should I measure next?", help, suggest, "question")]


_shown = attrgetter("experiment", "hidden", "simulated", "name")


@cache
def _presets() -> dict[Experiment, str]:
    return {preset(name): name for name in PRESETS}
