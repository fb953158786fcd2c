"""What a study asks for: fixed settings, varied settings and seeds, checked before any work."""

import itertools
import math
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .._support.errors import InputError, one_of, shown, whole_number
from ..experiments.experiment import SETTINGS, Experiment
from ..experiments.presets import PRESETS
from .sampling import Range, blocks, saltelli_design
from .values import MOST_RUNS, Label, alike, fixed_value, is_list, labelled_values, plain

_LARGEST_FILE = 2**20
_OWN_KEYS = ("seeds", "samples", "preset")
_SAMPLES = 64

#: For each varied setting, its range, or its values by their labels.
Varied = Mapping[str, Range | Mapping[Label, Any]]


@dataclass(frozen=True, eq=False)
class Specification:
    """Runs are numbered as in an array of `shape`: by cell, and last by seed."""

    #: Every setting that is neither varied nor the seed.
    fixed: Mapping[str, Any]
    varied: Varied
    #: The length of the Sobol sequence; 0 for a grid of all combinations.
    samples: int
    seeds: tuple[int, ...]
    #: The combinations to run, as a label for each varied setting, and their experiments.
    cells: tuple[tuple[Label, ...], ...]
    experiments: tuple[Experiment, ...]

    @classmethod
    def of(cls, table: Mapping[str, Any], folder: Path = Path()) -> "Specification":
        """From the keys of a study file. Outline files are looked for in `folder`."""
        given = {
            one_of("setting", name, [*SETTINGS, *_OWN_KEYS, "vary"]): value
            for name, value in table.items()
        }
        vary = given.pop("vary", {})
        if not isinstance(vary, Mapping):
            raise InputError(f"vary must be a table of lists or ranges, not {shown(vary)}.")
        for name in vary:
            if name in _OWN_KEYS:
                raise InputError(f"{name} cannot be varied; give it before [vary].")
            if one_of("setting", name, SETTINGS) in given:
                raise InputError(f"{name} is both fixed and varied; give it once.")
        seeds = _seeds(given, vary)
        preset = PRESETS[one_of("preset", given["preset"], PRESETS)] if "preset" in given else {}
        varied: Varied = {
            name: Range.of(name, values)
            if isinstance(values, Mapping)
            else labelled_values(name, values, folder)
            for name, values in vary.items()
            if name != "seed"
        }
        samples = _samples(given, varied)
        count = len(seeds) * math.prod(_sizes(varied, samples).values())
        if count > MOST_RUNS:
            raise InputError(f"The study has {count:,} runs, past the limit of {MOST_RUNS:,}.")
        fixed = {
            name: fixed_value(name, given.get(name, preset.get(name, accepts["default"])), folder)
            for name, accepts in SETTINGS.items()
            if name != "seed" and name not in varied
        }
        cells = _cells(varied, samples)
        made = {labels: _experiment(fixed, varied, labels) for labels in dict.fromkeys(cells)}
        return cls(fixed, varied, samples, seeds, cells, tuple(made[each] for each in cells))

    def __len__(self) -> int:
        return len(self.cells) * len(self.seeds)

    @property
    def sizes(self) -> dict[str, int]:
        """The result's dimensions."""
        return {**_sizes(self.varied, self.samples), "seed": len(self.seeds)}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    @property
    def lists(self) -> dict[str, Mapping[Label, Any]]:
        """The varied settings that have no range: in a grid, all."""
        return _lists(self.varied)

    def experiment(self, run: int) -> Experiment:
        """The settings of one run."""
        cell, index = divmod(run, len(self.seeds))
        return self.experiments[cell].changed(seed=self.seeds[index])

    def table(self) -> dict[str, Any]:
        """The whole specification in JSON's types, outlines included, as `of` reads it."""
        return {
            **{name: plain(value, name) for name, value in self.fixed.items()},
            "seeds": list(self.seeds),
            **({"samples": self.samples} if self.samples else {}),
            "vary": {
                name: asdict(values)
                if isinstance(values, Range)
                else [plain(value, str(label)) for label, value in values.items()]
                for name, values in self.varied.items()
            },
        }

    def same_as(self, other: "Specification") -> bool:
        """Whether both ask for the same runs, in the same order."""
        return list(self.varied) == list(other.varied) and alike(self.table(), other.table())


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


def _seeds(given: Mapping[str, Any], vary: Mapping[str, Any]) -> tuple[int, ...]:
    if "seeds" in given and ("seed" in given or "seed" in vary):
        raise InputError("Give either seed or seeds, not both.")
    if "seed" in given:
        return (fixed_value("seed", given["seed"], Path()),)
    if "seed" in vary or is_list(given.get("seeds")):
        return tuple(labelled_values("seed", vary.get("seed", given.get("seeds")), Path()).values())
    return tuple(range(whole_number("seeds", given.get("seeds", 1), at_least=1, at_most=MOST_RUNS)))


def _samples(given: Mapping[str, Any], varied: Varied) -> int:
    if "samples" not in given:
        return 0 if len(_lists(varied)) == len(varied) else _SAMPLES
    if not varied:
        raise InputError("samples needs a setting under [vary] to sample.")
    samples = whole_number("samples", given["samples"], at_least=4, at_most=MOST_RUNS)
    if samples & (samples - 1):
        above = 1 << samples.bit_length()
        raise InputError(f"samples must be a power of two, such as {above // 2} or {above}.")
    return samples


def _lists(varied: Varied) -> dict[str, Mapping[Label, Any]]:
    return {name: values for name, values in varied.items() if not isinstance(values, Range)}


def _sizes(varied: Varied, samples: int) -> dict[str, int]:
    if samples:
        return {"sample": samples * blocks(len(varied))}
    return {name: len(values) for name, values in _lists(varied).items()}


def _cells(varied: Varied, samples: int) -> tuple[tuple[Label, ...], ...]:
    if not samples:
        return tuple(itertools.product(*_lists(varied).values()))
    columns: list[list[Label]] = []
    design = saltelli_design(samples, len(varied))
    for values, quantiles in zip(varied.values(), design.T.tolist(), strict=True):
        if isinstance(values, Range):
            columns.append([values.at(each) for each in quantiles])
        else:
            labels = list(values)
            columns.append([labels[int(each * len(labels))] for each in quantiles])
    return tuple(zip(*columns, strict=True))


def _experiment(fixed: Mapping[str, Any], varied: Varied, cell: tuple[Label, ...]) -> Experiment:
    labels = dict(zip(varied, cell, strict=True))
    listed = {name: values[labels[name]] for name, values in _lists(varied).items()}
    try:
        return Experiment(**{**fixed, **labels, **listed})
    except InputError as error:
        if not labels:
            raise
        where = ", ".join(f"{name} = {label}" for name, label in labels.items())
        raise InputError(f"With {where}: {error}") from None
