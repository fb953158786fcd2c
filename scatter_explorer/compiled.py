"""The one way in which this package calls Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds are welcome; reassociation would undo the argument reductions.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "nsz", "nnan"},
    "error_model": "numpy",
    "nogil": True,
}


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk.

    Numba caches beside the source, or else in the user's cache folder. Where neither can be
    written, each process compiles for itself.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a helper into its callers, so that their loops can be vectorized."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))
