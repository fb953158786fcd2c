"""What a study records of each run.

A function under `@_measure` becomes a variable of the result, a column of its table and a choice
in the explorer. Add new ones at the end: programs may read the table's columns by position.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..geometry import distances
from ..inverse.records import Step, Verdict
from ..scene.scene import Body, Scene

#: The band's half width in standard deviations, and the share of a Gaussian that it holds.
SIGMAS = 2
CLAIMED_COVERAGE = math.erf(SIGMAS / math.sqrt(2))


@dataclass(frozen=True)
class Finished:
    """An inversion that has ended, beside the truth that it never saw."""

    truth: Scene
    last: Step
    verdict: Verdict
    #: Whether the data leave the position open, so that the centroids are aligned first.
    align: bool
    seconds: float

    @cached_property
    def found(self) -> Scene:
        return self.last.scene.moved_onto(self.truth) if self.align else self.last.scene

    @cached_property
    def pairs(self) -> list[tuple[Body, Body]]:
        """The true bodies that were found, each with its counterpart."""
        both = zip(self.truth, counterparts(self.truth, self.found), strict=True)
        return [(true, found) for true, found in both if found is not None]


def counterparts(truth: Scene, found: Scene) -> list[Body | None]:
    """For each true body, one of `found` with which it shares over half of their joint area."""
    true, other = (shapely.make_valid([c.polygon for c in each.curves]) for each in (truth, found))
    shared = shapely.area(shapely.intersection(true[:, None], other))
    overlaps = shared / (shapely.area(true)[:, None] + shapely.area(other) - shared)
    matched: list[Body | None] = [None] * len(truth)
    while overlaps.max() > 0.5:
        i, j = divmod(int(overlaps.argmax()), len(found))
        matched[i], overlaps[i], overlaps[:, j] = found[j], 0, 0
    return matched


@dataclass(frozen=True)
class Measure:
    of: Callable[[Finished], Any]
    meaning: str
    #: What the explorer calls it; empty if it does not offer it.
    label: str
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
    label: str = "",
    *,
    missing: float | int | str = math.nan,
    fraction: bool = False,
    logarithmic: bool = False,
) -> Callable[[Callable[[Finished], Any]], None]:
    def register(of: Callable[[Finished], Any]) -> None:
        MEASURES[of.__name__] = Measure(of, meaning, label, missing, fraction, logarithmic)

    return register


@_measure("shape error", "Shape error", fraction=True, logarithmic=True)
def shape_error(run: Finished) -> float:
    return distances.shape_error(run.truth, run.last.scene, align=run.align)


@_measure("Hausdorff distance", "Hausdorff distance", logarithmic=True)
def hausdorff_distance(run: Finished) -> float:
    return distances.hausdorff_distance(run.truth, run.last.scene, align=run.align)


@_measure("relative residual", "Residual", fraction=True, logarithmic=True)
def residual(run: Finished) -> float:
    return float(run.verdict.residual)


@_measure("fits, misfit or failed", missing="failed")
def verdict(run: Finished) -> str:
    return "fits" if run.verdict.fits else "misfit"


@_measure("Newton steps", "Newton steps", missing=0)
def steps(run: Finished) -> int:
    return run.last.index


@_measure("seconds of inversion", "Seconds")
def seconds(run: Finished) -> float:
    return run.seconds


@_measure("recovered impedance", "Impedance found")
def recovered_impedance(run: Finished) -> float:
    return _recovered("impedance", run.found)


@_measure("cause of a misfit or a failure", missing="")
def reason(run: Finished) -> str:
    return run.verdict.cause


@_measure("coverage of the band", "Truth within band", fraction=True)
def coverage(run: Finished) -> float:
    """The share of the recovered outlines whose band reaches a true one."""
    if run.verdict.outcome == "failed":
        return math.nan  # Such a run is shown with no band.
    true = shapely.MultiLineString([each.ring(1024) for each in run.truth.curves])
    covered = 0.0
    for curve, spread in zip(run.found.curves, run.last.uncertainties or (), strict=True):
        gaps = shapely.distance(shapely.points(curve.x, curve.y), true)
        covered += curve.perimeter * np.average(gaps <= SIGMAS * spread, weights=curve.speed)
    return covered / sum(each.perimeter for each in run.found.curves)


@_measure("number of bodies found", "Bodies found", missing=0)
def bodies(run: Finished) -> int:
    return len(run.found)


@_measure("share of the bodies that are right", "Bodies right", fraction=True)
def bodies_right(run: Finished) -> float:
    return len(run.pairs) / max(len(run.truth), len(run.found))


@_measure("materials found", missing="")
def materials(run: Finished) -> str:
    return " ".join(each.name for each in run.found.materials)


@_measure("share of the materials that are right", "Materials right", fraction=True)
def materials_right(run: Finished) -> float:
    right = sum(true.material.name == found.material.name for true, found in run.pairs)
    return right / max(len(run.truth), len(run.found))


@_measure("recovered index", "Index found")
def recovered_index(run: Finished) -> float:
    return _recovered("index", run.found)


@_measure("fits, approximate or failed; empty after an error", missing="")
def outcome(run: Finished) -> str:
    return run.verdict.outcome


def _recovered(quantity: str, scene: Scene) -> float:
    """Of the largest body whose material has this quantity, and was not given."""
    for material in scene.materials:
        if material.unknown_scales() and quantity in (quantities := material.quantities()):
            return float(quantities[quantity].value)
    return math.nan
