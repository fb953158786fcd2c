"""Two values of a setting, compared on the same noise."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.errors import InputError, one_of, shown
from ..._support.output import PathLike
from ..storage import as_result, varied_settings
from ..values import is_list
from .selection import CONFIDENCE, measured

if TYPE_CHECKING:
    import xarray


def paired_difference(
    result: "xarray.Dataset | PathLike",
    setting: str,
    values: Sequence[Any] | None = None,
    *,
    measure: str = "shape_error",
    pooled: bool = False,
) -> "xarray.Dataset":
    """The measure at the second of two `values` of a setting, less that at the first.

    Runs are paired by their seed, so the luck that they share cancels. `difference` is the mean
    over the `pairs` in which neither run failed, and `low` to `high` is Student's 95% interval.
    There is one for each combination of the other settings, or with `pooled` one for their mean.
    `values` may be left out if the setting has just two.
    """
    import xarray
    from scipy.special import stdtrit

    study = as_result(result)
    if "sample" in study.dims or not (names := varied_settings(study)):
        raise InputError("A paired comparison needs a study that varies lists of values.")
    labels = study[one_of("varied setting", setting, names)].values.tolist()
    if values is None:
        values = labels
    if not is_list(values) or len(values := list(values)) != 2:
        raise InputError(f"Name two values of {setting} to compare, from {shown(labels)}.")
    runs = measured(study, measure)
    first, second = (runs.isel({setting: _place(each, labels)}, drop=True) for each in values)
    differences = second - first
    if pooled:
        # Runs on one seed share their noise, so only the seeds are independent.
        differences = differences.mean([name for name in names if name != setting])
    pairs, mean = differences.count("seed"), differences.mean("seed")
    freedom = (pairs - 1).where(pairs > 1)
    variance = ((differences - mean) ** 2).sum("seed") / freedom
    half = stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(variance / pairs)
    return xarray.Dataset(
        {"difference": mean, "low": mean - half, "high": mean + half, "pairs": pairs},
        attrs={"measure": measure, "setting": setting, "first": values[0], "second": values[1]},
    )


def _place(value: object, labels: list[Any]) -> int:
    # Where names and numbers are mixed, all labels are text.
    for label in (value, str(value)):
        if label in labels:
            return labels.index(label)
    raise InputError(f"The study has no value {shown(value)}; choose from {shown(labels)}.")
