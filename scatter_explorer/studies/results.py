"""The outcomes of a study as they fill in, and as an xarray Dataset."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array
from .measures import MEASURES
from .specification import Specification
from .versions import fingerprint, versions
from .work import VERTICES, Outcome

if TYPE_CHECKING:
    import xarray

TITLE = "Scatter Explorer study"
#: The version of the Dataset's layout. Version 2 only adds to version 1.
FORMAT = 2
_TYPES: dict[type, type] = {float: float, int: np.int32, str: object}


class Results:
    """Arrays with a row for each run, which are all the memory that a study's size costs."""

    def __init__(self, specification: Specification) -> None:
        self.specification = specification
        count = len(specification)
        self.done = np.zeros(count, bool)
        self.scalars: dict[str, Array] = {
            name: np.full(count, measure.missing, _TYPES[type(measure.missing)])
            for name, measure in MEASURES.items()
        }
        # A sample from a range of wavenumbers shares none with the next.
        self._ladders = (
            [] if specification.samples else [e.wavenumbers for e in specification.experiments]
        )
        self._wavenumbers = np.unique(np.concatenate([[], *self._ladders]))
        self._errors = np.full((count, len(self._wavenumbers)), np.nan)
        self._outlines = np.full((2, count, VERTICES), np.nan)
        self._other_bodies: dict[int, Array] = {}

    def add(self, runs: Iterable[int], outcome: Outcome) -> None:
        bodies = outcome.outlines.reshape(-1, VERTICES)
        for run in runs:
            for name, column in self.scalars.items():
                column[run] = outcome.values[name]
            if len(bodies):
                self._outlines[:, run] = bodies[0].real, bodies[0].imag
            if len(bodies) > 1:
                self._other_bodies[run] = bodies[1:].astype(np.complex64)
            if len(bodies) and self._ladders:
                ladder = self._ladders[run // len(self.specification.seeds)]
                self._errors[run, self._wavenumbers.searchsorted(ladder)] = (
                    outcome.error_by_frequency
                )
            self.done[run] = True

    def missing(self) -> list[int]:
        return np.flatnonzero(~self.done).tolist()

    def count(self, verdict: str) -> int:
        return int((self.done & (self.scalars["verdict"] == verdict)).sum())

    def dataset(self) -> "xarray.Dataset":
        import xarray

        specification = self.specification

        def variable(values: Array, meaning: str, *inner: str) -> tuple[Any, ...]:
            shaped = values.reshape(*specification.shape, *values.shape[1:])
            return (*specification.sizes, *inner), shaped, {"long_name": meaning}

        variables = {
            name: variable(self.scalars[name], MEASURES[name].meaning) for name in MEASURES
        }
        coordinates: dict[str, Any]
        if specification.samples:
            columns = zip(specification.varied, zip(*specification.cells, strict=True), strict=True)
            coordinates = {"sample": np.arange(len(specification.cells))}
            coordinates |= {name: ("sample", list(labels)) for name, labels in columns}
            coordinates["seed"] = list(specification.seeds)
        else:
            coordinates = {name: list(values) for name, values in specification.lists.items()}
            coordinates |= {"seed": list(specification.seeds), "wavenumber": self._wavenumbers}
            variables["error_by_frequency"] = variable(self._errors, "shape error", "wavenumber")
        for axis, values in zip("xy", self._outlines, strict=True):
            variables[f"outline_{axis}"] = variable(values, axis, "vertex")
        if self._other_bodies:
            for axis, values in zip("xy", self._all_bodies(), strict=True):
                variables[f"body_{axis}"] = variable(values, axis, "body", "vertex")
        attributes = {
            "title": TITLE,
            "format": FORMAT,
            "specification": json.dumps(specification.table()),
            "versions": json.dumps(versions()),
            "fingerprint": fingerprint(specification),
        }
        return xarray.Dataset(variables, coordinates, attributes)

    def _all_bodies(self) -> Array:
        most = 1 + max(map(len, self._other_bodies.values()))
        bodies = np.full((2, len(self.done), most, VERTICES), np.nan, np.float32)
        bodies[:, :, 0] = self._outlines
        for run, others in self._other_bodies.items():
            bodies[:, run, 1 : 1 + len(others)] = others.real, others.imag
        return bodies
