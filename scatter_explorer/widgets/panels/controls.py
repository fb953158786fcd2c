"""One control for each setting of an experiment."""

from collections.abc import Callable
from typing import Any

import ipywidgets

from ...experiments.experiment import SETTINGS
from ...visuals.labels import FRACTIONS, LABELS, TERMS, written
from ..toolkit.style import column, set_visible, styled

#: The least value, the greatest and the step. A value from outside widens the range.
SLIDERS = {
    "noise": (0, 50, 1),
    "gain_error": (0, 100, 5),
    "outliers": (0, 20, 1),
    "directions": (1, 12, 1),
    "rho": (0.05, 1, 0.05),
    "shrink": (0.05, 0.95, 0.05),
    "receiver_arc": (30, 360, 10),
    "receiver_centre": (-180, 180, 15),
    "incident_arc": (10, 360, 10),
    "incident_centre": (-180, 180, 15),
}
#: The number first offered where a rule gives way to a fixed number.
_FIXED = {"bandlimit": 8, "points": 512, "gap": 0.5}
_STEPS = {
    "k_first": 0.5,
    "k_last": 0.5,
    "k_step": 0.1,
    "impedance": 0.1,
    "index": 0.1,
    "absorption": 0.05,
    "density": 0.1,
    "gap": 0.1,
}

Change = Callable[[str, Any], None]


class Control:
    """`change(name, value)` is called when the user sets it, and when `set` moves it."""

    def __init__(self, name: str, change: Change) -> None:
        self.name, self._change = name, change
        help = SETTINGS[name]["help"]
        tooltip = f"{help[:-1]} ({TERMS[name]})." if name in TERMS else help
        self._labelled = {"description": LABELS[name], "tooltip": tooltip}
        self.input = self.widget = self._make()
        self.input.observe(lambda _: change(name, self.get()), "value")

    def _make(self) -> ipywidgets.DOMWidget:
        if isinstance(SETTINGS[self.name]["default"], bool):
            return ipywidgets.Checkbox(indent=False, **self._labelled)
        if "whole" in SETTINGS[self.name]:
            # IntText would cut 2.5 to 2 in silence.
            return ipywidgets.FloatText(step=1, **self._labelled)
        return ipywidgets.FloatText(step=_STEPS.get(self.name), **self._labelled)

    def get(self) -> Any:
        return self.input.value

    def set(self, value: Any) -> None:
        self.input.value = value


class Slider(Control):
    def _make(self) -> ipywidgets.DOMWidget:
        low, high, step = SLIDERS[self.name]
        self._scale = 100 if self.name in FRACTIONS else 1
        slider = ipywidgets.FloatSlider(
            min=low,
            max=high,
            step=step,
            readout_format=".4",
            continuous_update=False,
            **self._labelled,
        )
        angle = self.name.endswith(("_arc", "_centre"))
        return styled(slider, *["degrees"] * angle, *["percent"] * (self._scale == 100))

    def get(self) -> float:
        return float(f"{self.input.value / self._scale:.12g}")

    def set(self, value: float) -> None:
        slider, value = self.input, float(f"{value * self._scale:.12g}")
        with slider.hold_sync():
            slider.min, slider.max = min(slider.min, value), max(slider.max, value)
            slider.value = value


class Choice(Control):
    """A list of names. It keeps the user's own curve on offer once there has been one."""

    def _make(self) -> ipywidgets.DOMWidget:
        self._options = {written(self.name, each): each for each in SETTINGS[self.name]["choices"]}
        return ipywidgets.Dropdown(options=list(self._options), **self._labelled)

    def get(self) -> Any:
        return self._options.get(self.input.value)

    def set(self, value: Any) -> None:
        """None stands for a mystery."""
        name = "Mystery" if value is None else written(self.name, value)
        if value is not None:
            self._options[name] = value
        if (names := tuple({**self._options, name: value})) != self.input.options:
            self.input.options = names
        self.input.value = name


class RuleOrNumber(Choice):
    def __init__(self, name: str, change: Change) -> None:
        self._number = ipywidgets.FloatText(
            _FIXED[name],
            step=_STEPS.get(name, 1),
            description="Fixed at",
            tooltip="The number to use in place of a rule.",
        )
        super().__init__(name, change)
        self._number.observe(lambda _: change(name, self.get()), "value")
        self.widget = column(self.input, self._number, kind="group")

    def _make(self) -> ipywidgets.DOMWidget:
        dropdown = super()._make()
        dropdown.options = (*dropdown.options, "Fixed")
        return dropdown

    def get(self) -> Any:
        return self._options.get(self.input.value, self._number.value)

    def set(self, value: Any) -> None:
        fixed = not isinstance(value, str)
        if fixed:
            self._number.value = value
        self.input.value = "Fixed" if fixed else written(self.name, value)
        set_visible(self._number, fixed)


def control(name: str, change: Change) -> Control:
    if name in _FIXED:
        return RuleOrNumber(name, change)
    if "choices" in SETTINGS[name]:
        return Choice(name, change)
    return (Slider if name in SLIDERS else Control)(name, change)
