"""One measure of a result, and the confidence that all intervals share."""

from typing import TYPE_CHECKING

from ..._support.errors import InputError, one_of
from ..measures import MEASURES

if TYPE_CHECKING:
    import xarray

CONFIDENCE = 0.95


def measured(result: "xarray.Dataset", measure: str) -> "xarray.DataArray":
    """A numeric measure of each run, with the seed last; NaN where the run failed."""
    names = [name for name in MEASURES if MEASURES[name].numeric and name in result]
    if measure in MEASURES and measure not in names:
        raise InputError(f"This result has no numbers for {measure}; it has {', '.join(names)}.")
    values = result[one_of("measure", measure, names)].astype(float)
    values = values.where(result.verdict != "failed").transpose(..., "seed")
    if values.isnull().all():
        raise InputError(f"No run of this study has a value for {measure}.")
    return values
