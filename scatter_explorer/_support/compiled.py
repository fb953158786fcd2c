"""The one way in which this package calls Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .compiled_cache import CodeCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds are welcome; reassociation would undo the argument reductions.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "nsz", "nnan"},
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,
}


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk.

    The cache lies beside the source, or else in the user's cache folder. Where neither can be
    written, each process compiles for itself.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        dispatcher._cache = CodeCache(dispatcher)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Compile a helper into its callers, so that their loops can be vectorized."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))
