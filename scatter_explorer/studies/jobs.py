"""The inversions that a study's runs need, and the order in which they are done."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ..experiments.experiment import SETTINGS, Experiment
from .specification import Specification
from .values import identity

#: A worker keeps so many sets of noise-free data, and a study is done so many sets at a time.
DATA_SETS = 64

# These act on the noise-free field only after it is computed.
_AFTERWARDS = ("noise", "seed", "phaseless", "gain_error", "outliers")


@dataclass(frozen=True)
class SharedData:
    """Equal for experiments that have the same noise-free data."""

    key: tuple[object, ...]
    experiment: Experiment = field(compare=False)

    @classmethod
    def of(cls, experiment: Experiment) -> "SharedData":
        names = [name for name in SETTINGS if SETTINGS[name]["data"] and name not in _AFTERWARDS]
        settings = (identity(getattr(experiment, name)) for name in names)
        return cls((*settings, experiment.discretization), experiment)


@dataclass(frozen=True)
class Job:
    """One inversion, and all the runs that it serves."""

    experiment: Experiment
    seed: int
    runs: tuple[int, ...]


@dataclass(frozen=True)
class Tick:
    """Nothing has arrived for a moment."""

    #: How many runs the workers can do at once.
    threads: int


#: Seconds between Ticks.
PATIENCE = 0.2


def jobs(specification: Specification, missing: Iterable[int]) -> Iterator[Job]:
    """The missing runs, seed by seed, so that the first to arrive are a fair sample of all.

    Runs share a job if a sample repeats their settings, or if nothing in their data is random.
    """
    wanted, seeds = set(missing), specification.seeds
    repeats: dict[object, list[int]] = {}
    for cell, labels in enumerate(specification.cells):
        repeats.setdefault(labels, []).append(cell)
    sharing: dict[SharedData, list[list[int]]] = {}
    for cells in repeats.values():
        sharing.setdefault(SharedData.of(specification.experiments[cells[0]]), []).append(cells)
    groups = list(sharing.values())
    for start, first in itertools.product(range(0, len(groups), DATA_SETS), range(len(seeds))):
        for cells in itertools.chain(*groups[start : start + DATA_SETS]):
            experiment = specification.experiments[cells[0]]
            served = [first] if _is_random(experiment) else range(len(seeds) if first == 0 else 0)
            runs = (cell * len(seeds) + each for cell in cells for each in served)
            if missed := tuple(run for run in runs if run in wanted):
                yield Job(experiment, seeds[first], missed)


def _is_random(experiment: Experiment) -> bool:
    return bool(experiment.noise or experiment.gain_error or experiment.outliers)
