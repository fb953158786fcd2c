"""The outcomes of a study as they fill in, and as an xarray Dataset."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array
from .specification import Specification
from .versions import fingerprint, versions
from .work import VERTICES, Outcome

if TYPE_CHECKING:
    import xarray

#: The version of the Dataset's layout.
FORMAT = 1
#: What a run yields one of, with its type and its meaning.
SCALARS: dict[str, tuple[type, str]] = {
    "shape_error": (float, "shape error"),
    "hausdorff_distance": (float, "Hausdorff distance"),
    "residual": (float, "relative residual"),
    "verdict": (object, "fits, misfit or failed"),
    "steps": (np.int32, "Newton steps"),
    "seconds": (float, "seconds of inversion"),
    "recovered_impedance": (float, "recovered impedance"),
    "reason": (object, "cause of a misfit or a failure"),
}


class Results:
    """Arrays with a row for each run, which are all the memory that a study's size costs."""

    def __init__(self, specification: Specification) -> None:
        self.specification = specification
        count = len(specification)
        self.done = np.zeros(count, bool)
        self.scalars: dict[str, Array] = {
            name: np.full(count, getattr(Outcome, name), kind)
            for name, (kind, _) in SCALARS.items()
        }
        self._ladders = [each.wavenumbers for each in specification.experiments]
        self._wavenumbers = np.unique(np.concatenate(self._ladders))
        self._errors = np.full((count, len(self._wavenumbers)), np.nan)
        self._outlines = np.full((2, count, VERTICES), np.nan)

    def add(self, run: int, outcome: Outcome) -> None:
        for name, column in self.scalars.items():
            column[run] = getattr(outcome, name)
        if outcome.verdict != "failed":
            ladder = self._ladders[run // len(self.specification.seeds)]
            self._errors[run, self._wavenumbers.searchsorted(ladder)] = outcome.error_by_frequency
            self._outlines[:, run] = outcome.outline.real, outcome.outline.imag
        self.done[run] = True

    def missing(self) -> list[int]:
        return np.flatnonzero(~self.done).tolist()

    def count(self, verdict: str) -> int:
        return int((self.done & (self.scalars["verdict"] == verdict)).sum())

    def dataset(self) -> "xarray.Dataset":
        import xarray

        specification = self.specification
        dimensions = (*specification.varied, "seed")

        def variable(values: Array, meaning: str, *inner: str) -> tuple[Any, ...]:
            shaped = values.reshape(*specification.shape, *values.shape[1:])
            return (*dimensions, *inner), shaped, {"long_name": meaning}

        return xarray.Dataset(
            {
                **{name: variable(self.scalars[name], SCALARS[name][1]) for name in SCALARS},
                "error_by_frequency": variable(self._errors, "shape error", "wavenumber"),
                "outline_x": variable(self._outlines[0], "x", "vertex"),
                "outline_y": variable(self._outlines[1], "y", "vertex"),
            },
            coords={
                **{name: list(values) for name, values in specification.varied.items()},
                "seed": list(specification.seeds),
                "wavenumber": self._wavenumbers,
            },
            attrs={
                "title": "Scatter Explorer study",
                "format": FORMAT,
                "specification": json.dumps(specification.table()),
                "versions": json.dumps(versions()),
                "fingerprint": fingerprint(specification),
            },
        )
