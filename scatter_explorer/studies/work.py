"""What a worker does. All that it needs arrives as arguments: it opens no file of the study's."""

import math
import time
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from .._support.arrays import Array
from .._support.errors import InputError
from ..data.measurements import Measurements
from ..data.simulation import exact_fields
from ..experiments.experiment import SETTINGS, Experiment
from ..geometry.curve import Curve
from ..geometry.distances import hausdorff_distance, shape_error
from ..inverse.run import steps
from ..scene.impedance import Impedance
from .specification import identity
from .versions import source_digest

#: Every outline is kept at this many equal steps of arclength.
VERTICES = 512

# These act on the noise-free field only after it is computed, or through another part of its key.
_AFTERWARDS = ("noise", "seed", "phaseless", "boundary", "impedance")


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """What is kept of one run. The defaults are those of a run that failed."""

    #: "fits", "misfit" or "failed", and for the last two, why.
    verdict: str = "failed"
    reason: str = ""
    shape_error: float = math.nan
    hausdorff_distance: float = math.nan
    residual: float = math.nan
    recovered_impedance: float = math.nan
    steps: int = 0
    seconds: float = math.nan
    #: The shape error at each of the run's wavenumbers, after the last step there.
    error_by_frequency: Array = field(default_factory=lambda: np.empty(0))
    #: x + iy.
    outline: Array = field(default_factory=lambda: np.empty(0, complex))


def data_key(experiment: Experiment) -> tuple[object, ...]:
    """Equal for experiments that share their noise-free data."""
    names = [name for name, accepts in SETTINGS.items() if accepts["data"]]
    settings = (identity(getattr(experiment, name)) for name in names if name not in _AFTERWARDS)
    return (*settings, experiment.true_boundary, experiment.discretization)


def noise_free_data(experiment: Experiment, source: str) -> Measurements | Outcome:
    """The field without noise, or else the outcome of every run that needs it."""
    _prepare(source)
    try:
        how = experiment.discretization
        return Measurements(
            exact_fields(experiment.curve, experiment.layout(), experiment.true_boundary, how)
        )
    except Exception as error:
        return Outcome(reason=f"The data could not be simulated. {_reason(error)}")


def invert(
    experiment: Experiment, seed: int, clean: Measurements | Outcome, source: str
) -> Outcome:
    """Add this seed's noise, recover the shape, and only then compare it with the true one."""
    _prepare(source)
    if isinstance(clean, Outcome):
        return clean
    try:
        return _outcome(experiment, seed, clean)
    except Exception as error:
        return Outcome(reason=_reason(error))


def _outcome(experiment: Experiment, seed: int, clean: Measurements) -> Outcome:
    data = experiment.changed(seed=seed).measured(clean)
    curves: dict[int, Curve] = {}
    began = time.perf_counter()
    for last in steps(data, **experiment.options()):
        curves[last.frequency] = last.curve
    seconds = time.perf_counter() - began
    verdict, truth, align = last.verdict, experiment.curve, not data.fixes_position
    assert verdict is not None
    errors = np.full(len(data), np.nan)
    for place, curve in curves.items():
        errors[place] = shape_error(truth, curve, align=align)
    boundary = last.boundary
    return Outcome(
        verdict="fits" if verdict.fits else "misfit",
        reason=verdict.cause,
        shape_error=float(errors[last.frequency]),
        hausdorff_distance=hausdorff_distance(truth, last.curve, align=align),
        residual=float(verdict.residual),
        recovered_impedance=(
            boundary.value if isinstance(boundary, Impedance) and boundary.unknown else math.nan
        ),
        steps=last.index,
        seconds=seconds,
        error_by_frequency=errors,
        outline=last.curve.by_arclength(VERTICES).points,
    )


def _reason(error: Exception) -> str:
    text = " ".join(str(error).split())[:500]
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"


def _prepare(source: str) -> None:
    if source != source_digest():
        raise InputError(
            "A worker has another version of Scatter Explorer than this program; "
            "install the same one everywhere, and restart both."
        )
    warm_up()


@cache
def warm_up() -> None:
    """Load the compiled kernels, so that no run's `seconds` include that."""
    for _ in Experiment(k_last=1, max_steps=2).steps():
        pass
