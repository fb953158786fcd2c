"""What a study asks for: fixed settings, varied settings and seeds, checked before any work."""

import hashlib
import itertools
import math
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._support.errors import InputError, one_of, shown, whole_number
from ..experiments.experiment import SETTINGS, Experiment, checked_setting
from ..experiments.presets import PRESETS
from ..geometry.curve import Curve

#: The most runs in one study. Their outlines then take 800 MB.
MOST_RUNS = 100_000
_LARGEST_FILE = 2**20

#: A value as the result's coordinates show it.
Label = str | float | int | bool


@dataclass(frozen=True, eq=False)
class Specification:
    """Runs are numbered as in an array of `shape`: by the varied settings, and last by seed."""

    #: Every setting that is neither varied nor the seed.
    fixed: Mapping[str, Any]
    #: For each varied setting, its values by their labels.
    varied: Mapping[str, Mapping[Label, Any]]
    seeds: tuple[int, ...]
    #: One for each combination of the varied settings.
    experiments: tuple[Experiment, ...]

    @classmethod
    def of(cls, table: Mapping[str, Any], folder: Path = Path()) -> "Specification":
        """From the keys of a study file. Outline files are looked for in `folder`."""
        given = {
            one_of("setting", name, [*SETTINGS, "seeds", "vary", "preset"]): value
            for name, value in table.items()
        }
        vary = given.pop("vary", {})
        if not isinstance(vary, Mapping):
            raise InputError(f"vary must be a table of lists of values, not {shown(vary)}.")
        for name in vary:
            if name in ("seeds", "preset"):
                raise InputError(f"{name} cannot be varied; give it before [vary].")
            if one_of("setting", name, SETTINGS) in given:
                raise InputError(f"{name} is both fixed and varied; give it once.")
        seeds = _seeds(given, vary)
        preset = PRESETS[one_of("preset", given["preset"], PRESETS)] if "preset" in given else {}
        varied = {name: _values(name, vary[name], folder) for name in vary if name != "seed"}
        count = len(seeds) * math.prod(map(len, varied.values()))
        if count > MOST_RUNS:
            raise InputError(f"The study has {count:,} runs, past the limit of {MOST_RUNS:,}.")
        fixed = {
            name: _fixed(name, given.get(name, preset.get(name, accepts["default"])), folder)
            for name, accepts in SETTINGS.items()
            if name != "seed" and name not in varied
        }
        experiments = tuple(
            _experiment(fixed, varied, dict(zip(varied, labels, strict=True)))
            for labels in itertools.product(*varied.values())
        )
        return cls(fixed, varied, seeds, experiments)

    def __len__(self) -> int:
        return len(self.experiments) * len(self.seeds)

    @property
    def shape(self) -> tuple[int, ...]:
        return (*map(len, self.varied.values()), len(self.seeds))

    def experiment(self, run: int) -> Experiment:
        """The settings of one run."""
        cell, place = divmod(run, len(self.seeds))
        return self.experiments[cell].changed(seed=self.seeds[place])

    def table(self) -> dict[str, Any]:
        """The whole specification in JSON's types, outlines included, as `of` reads it."""
        return {
            **{name: _plain(value, name) for name, value in self.fixed.items()},
            "seeds": list(self.seeds),
            "vary": {
                name: [_plain(value, str(label)) for label, value in values.items()]
                for name, values in self.varied.items()
            },
        }


def read_table(path: Path) -> dict[str, Any]:
    """The keys of a study file."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
        if len(content) > _LARGEST_FILE:
            raise InputError(f"{path} is past the limit of 1 MB for a study file.")
        return tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (UnicodeDecodeError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not a TOML file: {error}.") from None


def identity(value: object) -> object:
    """Equal for two values of a setting just when they are the same, curves included."""
    return hashlib.sha256(value.points.tobytes()).digest() if isinstance(value, Curve) else value


def _is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _listed(name: str, values: Any) -> list[Any]:
    # A set has no order of its own, and the order of the values is part of a specification.
    if not _is_list(values) or isinstance(values, set | frozenset):
        raise InputError(f"To be varied, {name} needs a list of values, not {shown(values)}.")
    listed = list(itertools.islice(values, MOST_RUNS + 1))
    if not listed:
        raise InputError(f"The list of values for {name} is empty.")
    whole_number(f"The number of values for {name}", len(listed), at_most=MOST_RUNS)
    return listed


def _seeds(given: Mapping[str, Any], vary: Mapping[str, Any]) -> tuple[int, ...]:
    if "seeds" in given and ("seed" in given or "seed" in vary):
        raise InputError("Give either seed or seeds, not both.")
    if "seed" in given:
        return (_fixed("seed", given["seed"], Path()),)
    if "seed" in vary or _is_list(given.get("seeds")):
        return tuple(_values("seed", vary.get("seed", given.get("seeds")), Path()).values())
    return tuple(range(whole_number("seeds", given.get("seeds", 1), at_least=1, at_most=MOST_RUNS)))


def _fixed(name: str, value: object, folder: Path) -> Any:
    if _is_list(value):
        raise InputError(f"{name} has a list of values; put it under [vary] to try each.")
    return _labelled(name, value, folder, name)[1]


def _values(name: str, given: object, folder: Path) -> dict[Label, Any]:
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


def _plain(value: Any, label: str) -> Any:
    if isinstance(value, Curve):
        return {"name": label, "points": np.column_stack([value.x, value.y]).tolist()}
    return value


def _experiment(
    fixed: Mapping[str, Any], varied: Mapping[str, Mapping[Label, Any]], labels: Mapping[str, Label]
) -> Experiment:
    try:
        return Experiment(**fixed, **{name: varied[name][label] for name, label in labels.items()})
    except InputError as error:
        if not labels:
            raise
        where = ", ".join(f"{name} = {label}" for name, label in labels.items())
        raise InputError(f"With {where}: {error}") from None
