"""The values of a study's settings: read from a specification, labelled, and written back."""

import hashlib
import itertools
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._support.errors import InputError, one_of, shown, whole_number
from ..experiments.experiment import SETTINGS, checked_setting
from ..geometry.curve import Curve

#: The most runs in one study. Their outlines then take 800 MB.
MOST_RUNS = 100_000

#: A value as the result's coordinates show it.
Label = str | float | int | bool


def identity(value: object) -> object:
    """Equal for two values of a setting just when they are the same, curves included."""
    return hashlib.sha256(value.points.tobytes()).digest() if isinstance(value, Curve) else value


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _listed(name: str, values: Any) -> list[Any]:
    # A set has no order of its own, and the order of the values is part of a specification.
    if not is_list(values) or isinstance(values, set | frozenset):
        raise InputError(f"To be varied, {name} needs a list of values, not {shown(values)}.")
    listed = list(itertools.islice(values, MOST_RUNS + 1))
    if not listed:
        raise InputError(f"The list of values for {name} is empty.")
    whole_number(f"The number of values for {name}", len(listed), at_most=MOST_RUNS)
    return listed


def fixed_value(name: str, value: object, folder: Path) -> Any:
    if is_list(value):
        raise InputError(f"{name} has a list of values; put it under [vary] to try each.")
    if isinstance(value, Mapping) and "min" in value:
        raise InputError(f"{name} has a range; put it under [vary] to sample it.")
    return _labelled(name, value, folder, name)[1]


def labelled_values(name: str, given: object, folder: Path) -> dict[Label, Any]:
    values: dict[Label, Any] = {}
    for place, each in enumerate(_listed(name, given), 1):
        label, value = _labelled(name, each, folder, f"outline {place}")
        if label in values:
            raise InputError(f"The values for {name} hold {shown(label)} twice.")
        values[label] = value
    if any(isinstance(label, str) for label in values):
        # A coordinate has one type.
        return {str(label): value for label, value in values.items()}
    return values


def _labelled(name: str, value: Any, folder: Path, unnamed: str) -> tuple[Label, Any]:
    """The checked value, and what to call it."""
    if SETTINGS[name].get("curve"):
        if isinstance(value, Curve):
            return unnamed, checked_setting(name, value)
        if isinstance(value, Mapping):
            return str(value.get("name", unnamed)), checked_setting(name, _outline(name, value))
        if isinstance(value, Path) or (isinstance(value, str) and Path(value).suffix):
            from ..data.files import read_outline

            return str(value), checked_setting(name, read_outline(folder / value))
    checked = checked_setting(name, value)
    return checked, checked


def _outline(name: str, table: Mapping[str, Any]) -> Curve:
    for key in table:
        one_of(f"key of the {name}", key, ("name", "points"))
    if "points" not in table:
        raise InputError(f"As a table, the {name} needs points: a list of [x, y].")
    points = table["points"]
    return points if isinstance(points, Curve) else Curve(points)


def plain(value: Any, label: str) -> Any:
    """The value in JSON's types."""
    if isinstance(value, Curve):
        return {"name": label, "points": np.column_stack([value.x, value.y]).tolist()}
    return value
