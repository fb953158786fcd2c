"""What the Study tab offers to show of a study, and what it concludes, in plain words."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array
from ..._support.errors import InputError
from ...studies.analysis.findings import band_coverage, comparisons
from ...studies.analysis.indices import sobol_indices
from ...studies.analysis.precision import scatter_and_bound
from ...studies.measures import MEASURES
from ...studies.results import Results
from ...visuals.labels import LABELS, written

#: Stands among the measures for the scatter over the seeds, beside its bound.
BOUND = "bound"
# A scatter within this factor of its bound leaves a better method little to gain.
_NEAR = 2


class Conclusion(NamedTuple):
    text: str
    #: For `BOUND`: the scatter and the bound.
    lines: tuple[Array, Array] | None = None


def offered(results: Results) -> list[tuple[str, str]]:
    """The label and name of each choice. What is missing or 1 in every run has nothing to show."""
    ran, plan = results.scalars["verdict"] != "failed", results.specification
    choices = [
        (measure.label, name)
        for name, measure in MEASURES.items()
        if measure.label
        and (name == "shape_error" or (abs(results.scalars[name][ran] - 1) > 0).any())
    ]
    if results.done.all() and len(plan.varied) == 1 and len(plan.seeds) > 1:
        choices.append(("Scatter and bound", BOUND))
    return choices


def conclusion(results: Results, measure: str) -> Conclusion:
    """Of a finished study. It may take seconds."""
    study, lists = results.dataset(), results.specification.lists
    if measure == BOUND:
        found = scatter_and_bound(study)
        lines = found.scatter.values, found.bound.values
        return Conclusion(_limit(*lines), lines)
    if measure == "coverage":
        return Conclusion(" ".join(band_coverage(study)))
    if len(lists) == 1:
        said = comparisons(study, measure, lambda name, label: written(name, lists[name][label]))
        return Conclusion(" ".join(said))
    with suppress(InputError):
        totals = sobol_indices(study, measure=measure).total
        if totals.any():
            shares = zip(totals.setting.values, totals.values, strict=True)
            listed = ", ".join(f"{LABELS[name]} {share:.0%}" for name, share in shares)
            return Conclusion(f"The share of the variation that involves each: {listed}.")
    return Conclusion("")


def _limit(scatter: Array, bound: Array) -> str:
    if not (known := (bound > 0) & np.isfinite(scatter)).any():
        return "A scatter needs noise, and two runs that find every body."
    worst = (scatter[known] / bound[known]).max()
    if worst < _NEAR:
        return (
            "The outlines scatter little more than they must (Cramér–Rao): the data are the limit."
        )
    return (
        f"The outlines scatter up to {worst:.0f} times what they must (Cramér–Rao): "
        "there, the method is the limit."
    )
