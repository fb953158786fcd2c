"""The values of a study's settings: read from a specification, labelled, and written back."""

import hashlib
import itertools
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._support.errors import InputError, one_of, shown, whole_number
from .._support.output import printable
from ..experiments.experiment import SETTINGS, checked_setting
from ..geometry.curve import Curve
from ..scene.material import Material
from ..scene.materials import as_material, material_from
from ..scene.scene import Body, Scene

#: The most runs in one study. Their outlines then take 800 MB.
MOST_RUNS = 100_000

#: A value as the result's coordinates show it.
Label = str | float | int | bool


def identity(value: object) -> object:
    """Equal for two values of a setting just when they are the same, curves included."""
    if isinstance(value, Scene):
        return tuple((identity(each.curve), each.material) for each in value)
    return hashlib.sha256(value.points.tobytes()).digest() if isinstance(value, Curve) else value


def alike(first: Any, second: Any) -> bool:
    """Whether two `plain` values are equal. Another version may round an outline otherwise."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(
            (_same_points if key == "points" and is_list(first[key]) else alike)(
                first[key], second[key]
            )
            for key in first
        )
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(alike, first, second))
    return bool(first == second)


def _same_points(first: Any, second: Any) -> bool:
    same_size = np.shape(first) == np.shape(second)
    return same_size and np.allclose(first, second, rtol=0, atol=1e-9 * np.ptp(first, axis=0).max())


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Scene)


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
        if isinstance(value, Curve | Scene):
            return unnamed, checked_setting(name, value)
        if isinstance(value, Mapping):
            return str(value.get("name", unnamed)), checked_setting(name, _shape(name, value))
        if isinstance(value, Path) or (isinstance(value, str) and Path(value).suffix):
            return str(value), checked_setting(name, _read(folder / value))
    checked = checked_setting(name, value)
    return checked, checked


def _read(path: Path) -> Curve | Scene:
    from ..data.files import scene_with_notes

    scene, notes = scene_with_notes(path)
    for note in notes:
        warnings.warn(f"{printable(path.name)}: {note}", stacklevel=2)
    return scene.curve if len(scene) == 1 else scene


def _shape(name: str, table: Mapping[str, Any]) -> Curve | Scene:
    for key in table:
        one_of(f"key of the {name}", key, ("name", "points", "bodies"))
    if ("points" in table) == ("bodies" in table):
        raise InputError(f"As a table, the {name} needs points, a list of [x, y], or else bodies.")
    if "points" in table:
        return _curve(table["points"])
    if isinstance(bodies := table["bodies"], Scene):
        return bodies
    return Scene(map(_body, bodies if is_list(bodies) else [None]))


def _body(table: object) -> Body:
    if not isinstance(table, Mapping) or "points" not in table:
        raise InputError("bodies must be a list of tables, each with points and a material.")
    for key in table:
        one_of("key of a body", key, ("points", "material"))
    return Body(_curve(table["points"]), _material(table.get("material", "soft")))


def _material(given: object) -> Material:
    """By its name, or by a table of its `kind` and whatever differs from the usual."""
    table = {"kind": given} if isinstance(given, str) else given
    if not isinstance(table, Mapping):
        return material_from(table)
    usual = as_material(table.get("kind", "")).with_settings({})
    return material_from({**usual.stored(), **table})


def _curve(points: Any) -> Curve:
    return points if isinstance(points, Curve) else Curve(points)


def plain(value: Any, label: str) -> Any:
    """The value in JSON's types."""
    if isinstance(value, Curve):
        return {"name": label, "points": _points(value)}
    if isinstance(value, Scene):
        bodies = [{"points": _points(b.curve), "material": b.material.stored()} for b in value]
        return {"name": label, "bodies": bodies}
    return value


def _points(curve: Curve) -> list[list[float]]:
    return np.column_stack([curve.x, curve.y]).tolist()
