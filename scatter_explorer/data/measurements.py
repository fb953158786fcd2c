"""What was measured. Simulated and laboratory data share these types, which hold no shape."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from .._support import limits
from .._support.arrays import Array, frozen
from .._support.errors import InputError, real_number, whole_number
from ..forward.stations import Directions, Positions, Stations


@dataclass(frozen=True, eq=False, repr=False)
class Frequency:
    """The scattered field at one wavenumber: a row for each source, a column for each receiver.

    NaN marks a pair that was not measured. Phaseless values are the field's moduli.
    """

    wavenumber: float
    sources: Stations
    receivers: Stations
    values: Array
    _: KW_ONLY
    phaseless: bool = False

    def __post_init__(self) -> None:
        k = real_number("The wavenumber", self.wavenumber, above=0)
        if not isinstance(self.sources, Stations) or not isinstance(self.receivers, Stations):
            raise InputError("Sources and receivers must be Directions or Positions.")
        values = frozen("The values", self.values, float if self.phaseless else complex)
        object.__setattr__(self, "wavenumber", k)
        object.__setattr__(self, "values", values)
        if values.shape != (shape := (len(self.sources), len(self.receivers))):
            raise InputError(f"At k = {k:g} the values have shape {values.shape}, not {shape}.")
        if np.isinf(values).any():
            raise InputError(f"At k = {k:g} some values are infinite.")
        if not values[self.measured].any():
            raise InputError(f"At k = {k:g} all values are zero or unmeasured.")
        if self.phaseless and (values[self.measured] < 0).any():
            raise InputError(f"At k = {k:g} some moduli are negative.")

    def __repr__(self) -> str:
        return f"<Frequency k = {self.wavenumber:g}, {self.measured.sum()} values>"

    @cached_property
    def measured(self) -> Array:
        """Which pairs were measured."""
        return frozen("measured", ~np.isnan(self.values), bool)

    @cached_property
    def norm(self) -> float:
        """The Euclidean norm of the measured values."""
        return float(np.linalg.norm(self.values[self.measured]))

    @cached_property
    def positions(self) -> Array:
        """The line sources and point receivers, as x + iy. No obstacle can hold them."""
        both = (self.sources, self.receivers)
        points = [each.points for each in both if isinstance(each, Positions)]
        return frozen("positions", np.concatenate([[], *points]), complex)

    def misfit(self, predicted: Array) -> Array:
        """Measured less predicted, as a real vector relative to `norm`."""
        seen = abs(predicted) if self.phaseless else predicted
        return (self.values - seen)[self.measured].view(float) / self.norm

    def linearized(self, predicted: Array, changes: Array, some: slice = slice(None)) -> Array:
        """For each change of the field along the first axis, the row by which `misfit` falls.

        The changes may be those of `some` sources only.
        """
        if self.phaseless:
            changes = (changes * np.exp(-1j * np.angle(predicted[some])).astype(changes.dtype)).real
        rows = changes.reshape(len(changes), -1)
        if not self.measured[some].all():
            rows = rows.compress(self.measured[some].ravel(), axis=1)
        rows = np.ascontiguousarray(rows).view(rows.real.dtype).astype(float)
        rows *= 1 / self.norm
        return rows


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Measurements:
    """Frequencies in rising order. `notes` tell the user what reading them involved."""

    frequencies: tuple[Frequency, ...]
    notes: tuple[str, ...]

    def __init__(self, frequencies: Iterable[Frequency], *, notes: Iterable[str] = ()) -> None:
        given = list(frequencies)
        if not all(isinstance(each, Frequency) for each in given):
            raise InputError("Measurements are made from a list of Frequency objects.")
        whole_number(
            "The number of frequencies", len(given), at_least=1, at_most=limits.FREQUENCIES
        )
        pairs = sum(each.values.size for each in given)
        whole_number("The number of values", pairs, at_most=limits.VALUES)
        given.sort(key=lambda each: each.wavenumber)
        object.__setattr__(self, "frequencies", tuple(given))
        object.__setattr__(self, "notes", tuple(notes))
        if len(repeated := self.wavenumbers[1:][np.diff(self.wavenumbers) == 0]):
            raise InputError(f"The wavenumber {repeated[0]:g} is given twice.")

    def __len__(self) -> int:
        return len(self.frequencies)

    def __iter__(self) -> Iterator[Frequency]:
        return iter(self.frequencies)

    def __getitem__(self, index: int) -> Frequency:
        return self.frequencies[index]

    def __repr__(self) -> str:
        count = sum(int(each.measured.sum()) for each in self)
        low, high = self.wavenumbers[[0, -1]]
        return f"<Measurements: {count} values at {len(self)} wavenumbers, {low:g} to {high:g}>"

    @property
    def wavenumbers(self) -> Array:
        return np.array([each.wavenumber for each in self])

    @property
    def fixes_position(self) -> bool:
        """False for moduli of plane waves' far fields, which no shift of the obstacle changes."""
        return not all(
            each.phaseless
            and isinstance(each.sources, Directions)
            and isinstance(each.receivers, Directions)
            for each in self
        )

    def without_phase(self) -> "Measurements":
        """The moduli alone."""
        moduli = (replace(each, values=abs(each.values), phaseless=True) for each in self)
        return Measurements(moduli, notes=self.notes)
