"""What a study records of each run.

A function under `@_measure` becomes a variable of the result and a column of its table. Add new
ones at the end: programs may read the table's columns by position.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..geometry import distances
from ..geometry.curve import Curve
from ..inverse.records import Step, Verdict
from ..scene.impedance import Impedance

#: The band's half width in standard deviations, and the share of a Gaussian that it holds.
SIGMAS = 2
CLAIMED_COVERAGE = math.erf(SIGMAS / math.sqrt(2))


@dataclass(frozen=True)
class Finished:
    """An inversion that has ended, beside the truth that it never saw."""

    truth: Curve
    last: Step
    verdict: Verdict
    #: Whether the data leave the position open, so that the centroids are aligned first.
    align: bool
    seconds: float


@dataclass(frozen=True)
class Measure:
    of: Callable[[Finished], Any]
    meaning: str
    #: The value for a run that ended in an error. Its type is the measure's.
    missing: float | int | str
    #: Whether it is shown in percent.
    fraction: bool
    #: Whether it spans decades, so that its ratios matter and not its differences.
    logarithmic: bool

    @property
    def numeric(self) -> bool:
        return not isinstance(self.missing, str)


MEASURES: dict[str, Measure] = {}


def _measure(
    meaning: str,
    *,
    missing: float | int | str = math.nan,
    fraction: bool = False,
    logarithmic: bool = False,
) -> Callable[[Callable[[Finished], Any]], None]:
    def register(of: Callable[[Finished], Any]) -> None:
        MEASURES[of.__name__] = Measure(of, meaning, missing, fraction, logarithmic)

    return register


@_measure("shape error", fraction=True, logarithmic=True)
def shape_error(run: Finished) -> float:
    return distances.shape_error(run.truth, run.last.curve, align=run.align)


@_measure("Hausdorff distance", logarithmic=True)
def hausdorff_distance(run: Finished) -> float:
    return distances.hausdorff_distance(run.truth, run.last.curve, align=run.align)


@_measure("relative residual", fraction=True, logarithmic=True)
def residual(run: Finished) -> float:
    return float(run.verdict.residual)


@_measure("fits, misfit or failed", missing="failed")
def verdict(run: Finished) -> str:
    return "fits" if run.verdict.fits else "misfit"


@_measure("Newton steps", missing=0)
def steps(run: Finished) -> int:
    return run.last.index


@_measure("seconds of inversion")
def seconds(run: Finished) -> float:
    return run.seconds


@_measure("recovered impedance")
def recovered_impedance(run: Finished) -> float:
    boundary = run.last.boundary
    return boundary.value if isinstance(boundary, Impedance) and boundary.unknown else math.nan


@_measure("cause of a misfit or a failure", missing="")
def reason(run: Finished) -> str:
    return run.verdict.cause


@_measure("coverage of the band", fraction=True)
def coverage(run: Finished) -> float:
    """The share of the recovered outline whose band reaches the true one."""
    found, spread = run.last.curve, run.last.uncertainty
    assert spread is not None
    if run.align:
        found = distances.moved_onto(found, run.truth)
    gaps = shapely.distance(shapely.points(found.x, found.y), run.truth.ring(1024))
    return float(np.average(gaps <= SIGMAS * spread, weights=found.speed))
