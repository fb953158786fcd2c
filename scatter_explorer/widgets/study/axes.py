"""The controls that choose a setting for a study to vary, and its values."""

import re
from typing import Any

import ipywidgets

from ..._support.errors import InputError, one_of, shown
from ...experiments.experiment import SETTINGS
from ...scene.materials import MATERIALS
from ...studies.specification import Specification
from ...visuals.labels import LABELS, written
from ..toolkit.style import row, set_visible, styled

#: More would not be legible on the panel's axes.
MOST_VALUES = 10

_SUGGESTED = {
    "shape": "ellipse, star, kite",
    "gap": "0.1, 0.25, 0.5, 1",
    "index": "1.1, 1.3, 1.5, 1.8",
    "absorption": "0, 0.05, 0.2, 0.5",
    "density": "0.5, 1, 2",
    "gain_error": "0%, 5%, 20%, 50%",
    "outliers": "0%, 1%, 3%, 10%",
    "noise": "1%, 5%, 10%, 20%, 40%",
    "directions": "1, 2, 4, 8",
    "receivers": "8, 16, 32, 64",
    "k_first": "0.5, 1, 2, 3",
    "k_last": "3, 4, 6, 8",
    "k_step": "0.25, 0.5, 1, 2",
    "impedance": "0.25, 0.5, 1, 2, 4",
    "receiver_arc": "60, 120, 180, 360",
    "receiver_centre": "0, 90, 180, 270",
    "incident_arc": "45, 90, 180, 360",
    "incident_centre": "0, 90, 180, 270",
    "rho": "0.1, 0.25, 0.5, 1",
    "shrink": "0.25, 0.5, 0.75",
    "roll_off": "10, 25, 50, 100",
    "max_steps": "1, 2, 5, 30",
    "tolerance": "0.01, 0.1, 0.2, 0.5",
    "points": "64, 128, 256, 512",
}
_SWITCH = {"off": False, "on": True, "false": False, "true": True}


class Axis:
    """A setting, and its values as a line of text."""

    def __init__(self, label: str, help: str, name: str, *, optional: bool = False) -> None:
        names = [(LABELS[each], each) for each in SETTINGS if each != "seed"]
        self.setting = ipywidgets.Dropdown(
            options=[("Nothing else", "")] * optional + names,
            value=name,
            description=label,
            tooltip=help,
        )
        self.values = ipywidgets.Text(description="over")
        self.widget = row(self.setting, styled(self.values, "study-values"), kind="study-axis")
        self.setting.observe(lambda _: self._suggest(), "value")
        self._suggest()

    def _suggest(self) -> None:
        set_visible(self.values, bool(name := self.setting.value))
        if name:
            choices = ", ".join(SETTINGS[name].get("choices", ("off", "on")))
            self.values.value = _SUGGESTED.get(name, choices)
            self.values.tooltip = f"The values to try, between commas. {SETTINGS[name]['help']}"


def varied(axes: list[Axis]) -> dict[str, list[Any]]:
    """What the controls ask to vary."""
    vary: dict[str, list[Any]] = {}
    for axis in axes:
        if (name := axis.setting.value) in vary:
            raise InputError("Choose two different settings to vary.")
        if name:
            vary[name] = parsed(name, axis.values.value)
    return vary


def require_effect(specification: Specification) -> None:
    """Refuse to vary a property that the obstacle does not have."""
    scenes = [each.scene for each in specification.experiments]
    if "gap" in specification.varied and all(each.parents.count(None) < 2 for each in scenes):
        raise InputError("Gap changes nothing until the obstacle has two bodies.")
    present = {name for each in scenes for made in each.materials for name in made.quantities()}
    for kind, material in MATERIALS.items():
        for name in material.quantities().keys() & specification.varied.keys() - present:
            boundary = written("boundary", kind)
            raise InputError(f"{LABELS[name]} changes nothing until the boundary is {boundary}.")


def parsed(name: str, text: str) -> list[Any]:
    """The values in a line of text; numbers come in rising order."""
    words = re.findall(r"[^\s,;]+", re.sub(r"\s+%", "%", text).lower())
    if not 1 <= len(words) <= MOST_VALUES:
        raise InputError(f"Give 1 to {MOST_VALUES} values for {LABELS[name]}, not {len(words)}.")
    values = [_value(name, word) for word in words]
    return sorted(values) if all(isinstance(each, float) for each in values) else values


def _value(name: str, word: str) -> Any:
    accepts = SETTINGS[name]
    if isinstance(accepts["default"], bool):
        return _SWITCH[one_of(f"value for {LABELS[name]}", word, _SWITCH)]
    if "whole" in accepts or "real" in accepts:
        try:
            number = float(word.removesuffix("%").removesuffix("°").replace("−", "-"))
        except ValueError:
            if "choices" not in accepts:
                raise InputError(f"{LABELS[name]} needs numbers, not {shown(word)}.") from None
        else:
            return float(f"{number / 100:.12g}") if word.endswith("%") else number
    # Only names: a visitor's text must never be taken for a file on the server.
    return one_of(name, word, accepts["choices"])
