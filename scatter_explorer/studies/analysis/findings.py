"""A result's findings in sentences, for the command line and the explorer."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..._support.errors import InputError
from ..measures import CLAIMED_COVERAGE, MEASURES, SIGMAS
from ..storage import varied_settings
from .indices import sobol_indices
from .pairs import paired_difference
from .selection import CONFIDENCE

if TYPE_CHECKING:
    import xarray


def figure_of(measure: str, value: float, sign: str = "") -> str:
    """A measure's value in a few characters."""
    scale, unit = (100, "%") if MEASURES[measure].fraction else (1, "")
    digits = 3 if isinstance(MEASURES[measure].missing, int) else 2
    return f"{float(f'{scale * value:.{digits}g}'):{sign}g}{unit}"


def findings(result: "xarray.Dataset", measure: str = "shape_error") -> list[str]:
    """All that the result has enough runs to tell."""
    said = []
    if len(varied_settings(result)) > 1:
        with suppress(InputError):
            said.append(ranking(sobol_indices(result, measure=measure)))
    return [*said, *comparisons(result, measure), *band_coverage(result)]


def ranking(indices: "xarray.Dataset") -> str:
    shares = []
    for name in indices.setting.values:
        each = indices.sel(setting=name)
        interval = f" ({each.total_low:.2f} to {each.total_high:.2f})"
        shares.append(f"{name} {each.total:.2f}" + interval * bool(each.total_low.notnull()))
    omitted = f" {indices.left_out} without a value are left out." * bool(indices.left_out)
    return f"Total Sobol indices of {analysed(indices)}: {', '.join(shares)}.{omitted}"


def analysed(indices: "xarray.Dataset") -> str:
    return "the " + "logarithm of the " * indices.log + MEASURES[indices.measure].meaning


def comparisons(
    result: "xarray.Dataset", measure: str, worded: Callable[[str, Any], str] = "{} = {}".format
) -> list[str]:
    """A sentence for each setting that has two values. `worded` names a setting with its value."""
    said, names = [], varied_settings(result)
    others = ", over the other settings" * (len(names) > 1)
    for name in names:
        with suppress(InputError):
            pair = paired_difference(result, name, measure=measure, pooled=True)
            if pair.pairs < 2:
                continue
            mean, low, high = (
                figure_of(measure, float(pair[each]), "+") for each in ("difference", "low", "high")
            )
            mean = mean.replace("%", " percentage points")
            first, second = (worded(name, pair.attrs[each]) for each in ("first", "second"))
            said.append(
                f"From {first} to {second}, the mean change in {MEASURES[measure].meaning} is "
                f"{mean} on the same {int(pair.pairs)} seeds{others} "
                f"({CONFIDENCE:.0%} interval {low} to {high})"
                + (", which may be chance." if pair.low <= 0 <= pair.high else ".")
            )
    return said


def band_coverage(result: "xarray.Dataset") -> list[str]:
    if "coverage" not in result:
        return []
    covered = result.coverage.where(result.verdict == "fits")
    if not covered.count():
        return []
    return [
        f"In the runs that fit, the ±{SIGMAS}σ band reaches the true outline along "
        f"{covered.mean():.0%} of its length; it claims {CLAIMED_COVERAGE:.0%}."
    ]
