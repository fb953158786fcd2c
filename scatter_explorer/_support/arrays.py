"""Array types, and the read-only copies that frozen records hold."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .errors import InputError

Array = NDArray[Any]


def frozen(name: str, values: ArrayLike, dtype: DTypeLike) -> Array:
    """A read-only copy of `values`."""
    try:
        if np.iscomplexobj(values) and np.dtype(dtype).kind != "c":
            raise TypeError("they are complex")
        array = np.array(values, dtype=dtype, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers ({error}).") from None
    return read_only(array)


def read_only(array: Array) -> Array:
    """The array itself, locked so that it can be shared."""
    array.flags.writeable = False
    return array


def plane_points(name: str, values: ArrayLike) -> Array:
    """Read-only points x + iy, from complex numbers or from rows of (x, y)."""
    points = frozen(name, values, complex)
    if points.ndim == 2 and points.shape[1] == 2 and not points.imag.any():
        points = frozen(name, np.ascontiguousarray(points.real).view(complex)[:, 0], complex)
    if points.ndim != 1:
        raise InputError(f"{name} must be numbers x + iy or rows (x, y), not shape {points.shape}.")
    if not np.isfinite(points).all():
        raise InputError(f"{name} must all be finite.")
    return points
