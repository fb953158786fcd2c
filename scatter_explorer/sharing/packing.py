"""Records as JSON that points into a block of numbers, and back.

A dataclass is stored as its fields, and read as their annotations say. So a file names no type and
can choose no code, and a field that is added with a default needs nothing here.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np

from .._support import limits
from .._support.arrays import Array
from .._support.errors import InputError, one_of, real_number, shown, whole_number
from ..geometry.curve import Curve
from ..scene.material import Material
from ..scene.materials import material_from

Json = dict[str, Any]

_TYPES = {"real": "<f8", "complex": "<c16", "whole": "<i8", "flag": "|b1"}
_KINDS = {"f": "real", "c": "complex", "i": "whole", "u": "whole", "b": "flag"}
#: JSON has no such numbers, so they are stored as these words.
_NOT_FINITE = ("nan", "inf", "-inf")
# Up to here a double holds every whole number.
_EXACT = 2**53


class Field(NamedTuple):
    annotation: Any
    required: bool


@cache
def stored_fields(kind: type) -> dict[str, Field] | None:
    """The fields of a dataclass or a named tuple; None for any other class."""
    if is_dataclass(kind):
        required = {
            each.name: each.default is each.default_factory is MISSING
            for each in fields(kind)
            if each.init and each.metadata.get("stored", True)
        }
    elif (defaults := getattr(kind, "_field_defaults", None)) is not None:
        required = {name: name not in defaults for name in kind.__annotations__}
    else:
        return None
    annotations = get_type_hints(kind)
    return {name: Field(annotations[name], required[name]) for name in required}


class Packer:
    def __init__(self) -> None:
        self.numbers = bytearray()
        self._offsets: dict[bytes, int] = {}

    def pack(self, value: Any) -> Any:
        kind: type = type(value)
        match value:
            case Enum():
                return value.name.lower()
            case None | bool() | int() | str():
                return value
            case float() if not math.isfinite(value):
                return str(value)
            case float():
                # So that a whole number in a real field gives the same bytes when saved again.
                return int(value) if value.is_integer() and abs(value) < _EXACT else value
            case complex():
                return [self.pack(value.real), self.pack(value.imag)]
            case np.generic():
                return self.pack(value.item())
            case np.ndarray() if value.dtype.kind in _KINDS:
                return self._array(value)
            case Curve():
                return self._array(value.points)
            case Material() if material_from(value.stored()) == value:
                return self.pack(value.stored())
            case Mapping():
                return {name: self.pack(each) for name, each in value.items()}
            case _ if not isinstance(value, Material) and (names := stored_fields(kind)):
                return {name: self.pack(getattr(value, name)) for name in names}
            case tuple() | list():
                return [self.pack(each) for each in value]
        raise InputError(f"A run file cannot hold a {kind.__name__}.")

    def _array(self, values: Array) -> Json:
        kind = _KINDS[values.dtype.kind]
        packed = np.asarray(values, _TYPES[kind]).tobytes()
        # Stations recur at every frequency, and a step's curve is the next one's origin.
        if packed not in self._offsets:
            self._offsets[packed] = len(self.numbers)
            self.numbers += packed
        return {"type": kind, "shape": list(values.shape), "offset": self._offsets[packed]}


class Unpacker:
    """It trusts nothing in what it reads."""

    def __init__(self, numbers: bytes, allowance: int) -> None:
        self._numbers = numbers
        # Arrays may overlap in the file and are copied from it, so its size does not bound theirs.
        self._allowance = allowance
        self._curves: dict[str, Curve] = {}

    def unpack(self, name: str, annotation: Any, stored: Any) -> Any:
        """The value of this annotation that was stored so. `name` is for messages."""
        options = _options(annotation)
        fitting = [each for each in options if _looks_like(each, stored)]
        if not fitting:
            raise InputError(f"{name} cannot be {shown(stored)}.")
        # Of several records, it is the one whose fields are there.
        annotation = max(fitting, key=lambda each: _shared_fields(each, stored))
        kind, inner = get_origin(annotation) or annotation, get_args(annotation)

        if kind in (NoneType, bool, Literal):
            return stored
        if issubclass(kind, Enum):
            return kind[one_of(name, stored, (each.name.lower() for each in kind)).upper()]
        if kind is str:
            # JSON can spell half a surrogate pair, which no message to the browser can carry.
            return stored.encode(errors="replace").decode()
        if kind is int:
            return whole_number(name, stored, at_least=-_EXACT)
        if kind is float:
            return float(stored) if stored in _NOT_FINITE else real_number(name, stored)
        if kind is complex:
            return complex(*self.unpack(name, tuple[float, float], stored))
        if kind is np.ndarray:
            return self._array(name, stored)
        if kind is Curve:
            return self._curve(name, stored)
        if issubclass(kind, Material):
            return material_from(stored)
        if issubclass(kind, Mapping):
            return {key: self.unpack(name, inner[1], each) for key, each in stored.items()}
        if kind is tuple:
            items = inner[:1] * len(stored) if inner[-1] is ... else inner
            if len(items) != len(stored):
                raise InputError(f"{name} must have {len(items)} items, not {len(stored)}.")
            return tuple(self.unpack(name, *pair) for pair in zip(items, stored, strict=True))
        return self._record(name, kind, stored)

    def _record(self, name: str, kind: type, stored: Json) -> Any:
        known = stored_fields(kind) or {}
        for key, field in known.items():
            if field.required and key not in stored:
                raise InputError(f"{key} is missing.")
        values = {
            one_of(f"field of {name}", key, known): self.unpack(key, known[key].annotation, each)
            for key, each in stored.items()
        }
        return kind(**values)

    def _array(self, name: str, place: Json) -> Array:
        dtype = np.dtype(_TYPES[one_of(f"type of {name}", place.get("type"), _TYPES)])
        shape = self.unpack(f"The shape of {name}", tuple[int, ...], place.get("shape"))
        if not 1 <= len(shape) <= 3:
            raise InputError(f"{name} has {len(shape)} dimensions.")
        count = math.prod(whole_number("A size", each, at_most=limits.VALUES) for each in shape)
        offset = whole_number(f"The offset of {name}", place.get("offset"))
        self._allowance -= count * dtype.itemsize
        if offset + count * dtype.itemsize > len(self._numbers) or self._allowance < 0:
            raise InputError(f"{name} asks for more numbers than the file has.")
        return np.frombuffer(self._numbers, dtype, count, offset).reshape(shape).copy()

    def _curve(self, name: str, place: Json) -> Curve:
        """A curve that was stored once is one object again, since curves compare by identity."""
        if (key := repr(place)) not in self._curves:
            curve = Curve(self._array(name, place))
            whole_number(f"The number of points of {name}", len(curve), at_most=10 * limits.POINTS)
            real_number(f"The extent of {name}", abs(curve.points.view(float)).max(), at_most=1e100)
            self._curves[key] = curve
        return self._curves[key]


def _options(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _looks_like(annotation: Any, stored: Any) -> bool:
    """Whether values of this annotation are stored as this type of JSON."""
    kind = get_origin(annotation) or annotation
    if kind is Literal:
        return stored in get_args(annotation)
    if kind is float:
        return type(stored) in (int, float) or stored in _NOT_FINITE
    if kind in (NoneType, bool, int, str):
        return type(stored) is kind
    if kind in (tuple, complex):
        return type(stored) is list
    if issubclass(kind, Enum):
        return type(stored) is str
    if issubclass(kind, np.ndarray | Mapping) or stored_fields(kind) is not None:
        return type(stored) is dict
    raise TypeError(f"A run file cannot hold a field annotated as {annotation}.")


def _shared_fields(annotation: Any, stored: Any) -> int:
    if not isinstance(stored, dict):
        return 0
    kind = get_origin(annotation) or annotation
    if kind in (np.ndarray, Curve):
        return "offset" in stored
    if issubclass(kind, Material):
        return "kind" in stored
    return len(stored.keys() & (stored_fields(kind) or {}))
