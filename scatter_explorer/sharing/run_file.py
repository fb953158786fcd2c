"""The run file: a ZIP archive of `run.json`, and of `numbers.bin` into which that points.

It holds data only, so opening one runs nobody's code. docs/sharing.md describes the format.
"""

import io
import json
import lzma
import math
import zipfile
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .._support import limits
from .._support.arrays import Array
from .._support.errors import InputError, one_of, real_number, shown, whole_number
from ..data.measurements import Frequency, Measurements
from ..experiments.experiment import SETTINGS, Experiment
from ..experiments.runs import Leg, Recording
from ..forward.stations import Directions, Positions, Stations
from ..geometry.curve import Curve
from ..inverse.records import Step, Stop, Trial, Verdict
from ..scene.impedance import Impedance
from ..scene.material import Material
from ..scene.soft import SoundSoft

FORMAT = "scatter-explorer run"
VERSION = 1
SUFFIX = ".scatter"
#: Bytes of numbers, and of JSON, once unpacked. The paper's aircraft takes about 1% or less.
LARGEST = 1_000_000_000
_LARGEST_JSON = 50_000_000

_TYPES = {"real": np.dtype("<f8"), "complex": np.dtype("<c16")}
# What `zipfile` and `json` raise on bytes that they cannot make sense of.
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    KeyError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)

Json = dict[str, Any]
Kind = TypeVar("Kind", bound=Recording)


def run_bytes(run: Recording) -> bytes:
    """The file's content. It has no date, so the same run always gives the same bytes."""
    writer = _Writer()
    text = json.dumps(writer.run(run), separators=(",", ":"), allow_nan=False)
    if len(writer.numbers) > LARGEST or len(text) > _LARGEST_JSON:
        raise InputError(f"The run's {len(run.steps):,} steps are more than a run file can hold.")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (("run.json", text.encode()), ("numbers.bin", writer.numbers)):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return packed.getvalue()


def unpacked(kind: type[Kind], content: bytes, name: str) -> Kind:
    """The run in a file's content; `name` is for messages."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            record = json.loads(_member(archive, "run.json", _LARGEST_JSON))
            if not isinstance(record, dict) or record.get("format") != FORMAT:
                raise InputError("it is of another kind.")
            if (version := _field(record, "version", int)) != VERSION:
                raise InputError(
                    f"it has format version {shown(version)}, and this release reads version "
                    f"{VERSION}; update Scatter Explorer."
                )
            numbers = _member(archive, "numbers.bin", LARGEST)
    except InputError as error:
        raise InputError(f"{shown(name)} cannot be opened as a run: {error}") from None
    except _UNREADABLE:
        raise InputError(
            f"{shown(name)} is not a run file ({SUFFIX}), or it is damaged or cut short."
        ) from None
    try:
        return _Reader(numbers).run(kind, record)
    except InputError as error:
        raise InputError(f"The run file {shown(name)} is damaged: {error}") from None


def _member(archive: zipfile.ZipFile, name: str, largest: int) -> bytes:
    size = archive.getinfo(name).file_size
    if size > largest:
        raise InputError(f"its {name} has {size:,} bytes, past the limit of {largest:,}.")
    with archive.open(name) as member:
        return member.read(size + 1)


class _Writer:
    def __init__(self) -> None:
        self.numbers = bytearray()
        self._places: dict[bytes, int] = {}

    def array(self, values: Array) -> Json:
        kind = "complex" if np.iscomplexobj(values) else "real"
        packed = np.asarray(values, _TYPES[kind]).tobytes()
        # Stations recur at every frequency, and a step's curve is the next one's origin.
        if packed not in self._places:
            self._places[packed] = len(self.numbers)
            self.numbers += packed
        return {"type": kind, "shape": list(values.shape), "offset": self._places[packed]}

    def run(self, run: Recording) -> Json:
        return {
            "format": FORMAT,
            "version": VERSION,
            "name": run.name,
            "simulated": bool(run.simulated),
            "hidden": bool(run.hidden),
            "settings": self.settings(run.experiment),
            "earlier": [
                {"settings": self.settings(experiment), "last": int(last)}
                for experiment, last in run.earlier
            ],
            "truth": None if run.truth is None else self.array(run.truth.points),
            "notes": list(run.data.notes),
            "data": [self.frequency(each) for each in run.data],
            "steps": [self.step(each) for each in run.steps],
        }

    def settings(self, experiment: Experiment) -> Json:
        """All of them, so that a file keeps its meaning when a default changes."""
        values = {name: getattr(experiment, name) for name in SETTINGS}
        return {
            name: self.array(value.points) if isinstance(value, Curve) else value
            for name, value in values.items()
        }

    def frequency(self, frequency: Frequency) -> Json:
        return {
            "wavenumber": frequency.wavenumber,
            "sources": self.stations(frequency.sources),
            "receivers": self.stations(frequency.receivers),
            "values": self.array(frequency.values),
        }

    def stations(self, stations: Stations) -> Json:
        return self.array(stations.angles if isinstance(stations, Directions) else stations.points)

    def step(self, step: Step) -> Json:
        return {
            **{name: int(getattr(step, name)) for name in _WHOLE},
            **{name: _finite_or_null(getattr(step, name)) for name in _REAL},
            "stage": step.stage,
            "stopped": step.stopped and step.stopped.name.lower(),
            "wavenumbers": [float(each) for each in step.wavenumbers],
            "boundary": self.boundary(step.boundary),
            "curve": self.array(step.curve.points),
            "origin": self.array(step.origin.points),
            "update": self.array(step.update.astype(complex)),
            "predicted": self.array(step.predicted.astype(complex)),
            "singular_values": self.array(step.singular_values),
            "rejected": [
                {"curve": self.array(each.curve.points), "reason": each.reason}
                for each in step.rejected
            ],
            "verdict": step.verdict and self.verdict(step.verdict),
            "uncertainty": None if step.uncertainty is None else self.array(step.uncertainty),
        }

    def boundary(self, boundary: Material) -> Json:
        if type(boundary) is Impedance:
            return {"kind": "impedance", "value": boundary.value, "unknown": boundary.unknown}
        if type(boundary) is SoundSoft:
            return {"kind": "soft"}
        raise InputError(f"A run file cannot hold the boundary {type(boundary).__name__}.")

    def verdict(self, verdict: Verdict) -> Json:
        return {
            "fits": bool(verdict.fits),
            "residual": _finite_or_null(verdict.residual),
            "noise": _finite_or_null(verdict.noise),
            "cause": verdict.cause,
            "advice": verdict.advice,
            "caveats": list(verdict.caveats),
        }


_WHOLE = ("index", "frequency", "iteration", "bandlimit")
_REAL = ("damping", "residual", "residual_before", "noise")


def _finite_or_null(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


class _Reader:
    """Each method reads the part of `record` that has this `name`, and trusts nothing in it."""

    def __init__(self, numbers: bytes) -> None:
        self._numbers = numbers
        # Arrays may overlap in the file and are copied from it, so its size does not bound theirs.
        self._allowance = 2 * LARGEST

    def array(self, record: Json, name: str, *kinds: str) -> Array:
        place = _field(record, name, dict)
        dtype = _TYPES[one_of(f"type of {name}", place.get("type"), kinds or _TYPES)]
        shape = [
            whole_number(f"The size of {name}", each, at_most=limits.VALUES)
            for each in _field(place, "shape", list)
        ]
        offset = whole_number(f"The offset of {name}", place.get("offset"))
        if not 1 <= len(shape) <= 2:
            raise InputError(f"{name} has {len(shape)} dimensions.")
        size = math.prod(shape) * dtype.itemsize
        self._allowance -= size
        if offset + size > len(self._numbers) or self._allowance < 0:
            raise InputError(f"{name} asks for more numbers than the file has.")
        return np.frombuffer(self._numbers, dtype, math.prod(shape), offset).reshape(shape).copy()

    def curve(self, record: Json, name: str) -> Curve:
        curve = Curve(self.array(record, name, "complex"))
        whole_number(f"The number of points of {name}", len(curve), at_most=10 * limits.POINTS)
        real_number(f"The extent of {name}", abs(curve.points.view(float)).max(), at_most=1e100)
        return curve

    def run(self, kind: type[Kind], record: Json) -> Kind:
        frequencies = [self.frequency(each) for each in _items(record, "data", dict)]
        return kind(
            data=Measurements(frequencies, notes=_items(record, "notes", str)),
            steps=tuple(self.step(each) for each in _items(record, "steps", dict)),
            experiment=self.settings(record),
            earlier=tuple(
                Leg(self.settings(each), _field(each, "last", int))
                for each in _items(record, "earlier", dict)
            ),
            truth=_optional(self.curve, record, "truth"),
            simulated=_field(record, "simulated", bool),
            hidden=_field(record, "hidden", bool),
            name=_field(record, "name", str),
        )

    def settings(self, record: Json) -> Experiment:
        given = _field(record, "settings", dict)
        values: Json = {
            one_of("setting", name, SETTINGS): (
                self.curve(given, name) if isinstance(value, dict) else value
            )
            for name, value in given.items()
        }
        return Experiment(**values)

    def frequency(self, record: Json) -> Frequency:
        values = self.array(record, "values")
        return Frequency(
            real_number("wavenumber", record.get("wavenumber")),
            self.stations(record, "sources"),
            self.stations(record, "receivers"),
            values,
            phaseless=not np.iscomplexobj(values),
        )

    def stations(self, record: Json, name: str) -> Stations:
        values = self.array(record, name)
        return Positions(values) if np.iscomplexobj(values) else Directions(values)

    def step(self, record: Json) -> Step:
        scalars: Json = {
            **{name: whole_number(name, record.get(name)) for name in _WHOLE},
            **{name: _real(record, name) for name in _REAL},
        }
        ks = _field(record, "wavenumbers", list)
        return Step(
            **scalars,
            stage=_field(record, "stage", str),
            stopped=_optional(self.stop, record, "stopped"),
            wavenumbers=tuple(real_number("A step's wavenumber", k, above=0) for k in ks),
            boundary=self.boundary(_field(record, "boundary", dict)),
            curve=self.curve(record, "curve"),
            origin=self.curve(record, "origin"),
            update=self.array(record, "update", "complex"),
            predicted=self.array(record, "predicted", "complex"),
            singular_values=self.reals(record, "singular_values"),
            rejected=tuple(
                Trial(self.curve(each, "curve"), _field(each, "reason", str))
                for each in _items(record, "rejected", dict)
            ),
            verdict=_optional(self.verdict, record, "verdict"),
            uncertainty=_optional(self.reals, record, "uncertainty"),
        )

    def reals(self, record: Json, name: str) -> Array:
        return self.array(record, name, "real").ravel()

    def stop(self, record: Json, name: str) -> Stop:
        return Stop[one_of("stop", record[name], (each.name.lower() for each in Stop)).upper()]

    def boundary(self, record: Json) -> Material:
        if one_of("boundary", record.get("kind"), ("soft", "impedance")) == "soft":
            return SoundSoft()
        value = real_number("impedance", record.get("value"))
        return Impedance(value, unknown=_field(record, "unknown", bool))

    def verdict(self, record: Json, name: str) -> Verdict:
        verdict = _field(record, name, dict)
        return Verdict(
            fits=_field(verdict, "fits", bool),
            residual=_real(verdict, "residual"),
            noise=_real(verdict, "noise"),
            cause=_field(verdict, "cause", str),
            advice=_field(verdict, "advice", str),
            caveats=tuple(_items(verdict, "caveats", str)),
        )


def _field(record: Json, name: str, kind: type) -> Any:
    if name not in record:
        raise InputError(f"{name} is missing.")
    return _typed(name, record[name], kind)


def _items(record: Json, name: str, kind: type) -> list[Any]:
    return [_typed(f"an item of {name}", each, kind) for each in _field(record, name, list)]


def _typed(name: str, value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise InputError(f"{name} must be {kind.__name__}, not {type(value).__name__}.")
    # JSON can spell half a surrogate pair, which no message to the browser can carry.
    return value.encode(errors="replace").decode() if isinstance(value, str) else value


def _real(record: Json, name: str) -> float:
    value = record.get(name, "nothing")
    return math.nan if value is None else real_number(name, value, at_least=0)


def _optional(read: Callable[[Json, str], Any], record: Json, name: str) -> Any:
    return None if record.get(name) is None else read(record, name)
