"""What a worker does. All that it needs arrives with the job: it opens no file of the study's."""

import time
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from .._support.arrays import Array
from .._support.errors import InputError
from ..data.measurements import Measurements
from ..data.simulation import exact_fields
from ..experiments.experiment import Experiment
from ..geometry.distances import shape_error
from ..inverse.run import steps
from ..warmup import warm_up_inversion
from .jobs import DATA_SETS, Job, SharedData
from .measures import MEASURES, Finished
from .versions import source_digest

#: Every outline is kept at this many equal steps of arclength.
VERTICES = 512


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is kept of one run."""

    #: A value for each of `MEASURES`.
    values: dict[str, Any]
    #: The shape error at each of the run's wavenumbers, after the last step there.
    error_by_frequency: Array = field(default_factory=lambda: np.empty(0))
    #: x + iy: the vertices of one body after another, from the largest down.
    outlines: Array = field(default_factory=lambda: np.empty(0, complex))

    @classmethod
    def failure(cls, reason: str) -> "Outcome":
        return cls({**{name: each.missing for name, each in MEASURES.items()}, "reason": reason})


def perform(job: Job, source: str) -> Outcome:
    """Do the job, if this process has the code whose digest is `source`."""
    if source != source_digest():
        raise InputError(
            "A worker has another version of Scatter Explorer than this program; "
            "install the same one everywhere, and restart both."
        )
    # So that no run's `seconds` include the loading of compiled code.
    warm_up_inversion()
    try:
        clean = noise_free(SharedData.of(job.experiment))
    except Exception as error:
        return Outcome.failure(f"The data could not be simulated. {described(error)}")
    try:
        return _outcome(job.experiment.changed(seed=job.seed), clean)
    except Exception as error:
        return Outcome.failure(described(error))


@lru_cache(DATA_SETS)
def noise_free(shared: SharedData) -> Measurements:
    experiment = shared.experiment
    how = experiment.discretization
    return Measurements(exact_fields(experiment.scene, experiment.layout(), None, how))


def _outcome(experiment: Experiment, clean: Measurements) -> Outcome:
    """Add the noise, recover the shape, and only then compare it with the true one."""
    data, reached = experiment.measured(clean), {}
    began = time.perf_counter()
    for last in steps(data, **experiment.options()):
        reached[last.frequency] = last.scene
    seconds = time.perf_counter() - began
    assert last.verdict is not None
    run = Finished(experiment.scene, last, last.verdict, not data.fixes_position, seconds)
    errors = np.full(len(data), np.nan)
    for index, found in reached.items():
        errors[index] = shape_error(run.truth, found, align=run.align)
    values = {name: measure.of(run) for name, measure in MEASURES.items()}
    outlines = [each.by_arclength(VERTICES).points for each in last.scene.curves]
    return Outcome(values, errors, np.concatenate(outlines))


def described(error: BaseException) -> str:
    """An error on one line."""
    text = " ".join(str(error).split())[:500]
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"
