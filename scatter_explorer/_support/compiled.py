"""The one way in which this package calls Numba."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds are welcome; reassociation would undo the argument reductions.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "nsz", "nnan"},
    "error_model": "numpy",
    "nogil": True,
}
#: The newest Numba on whose internals compiled_cache.py has been tested: that of the lock.
NEWEST_TESTED = (0, 68)


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk.

    The cache lies beside the source, or else in the user's cache folder. Where neither can be
    written, each process compiles for itself.
    """
    if numba.version_info.short <= NEWEST_TESTED:
        with suppress(ImportError, AttributeError):
            return cast(Function, _with_our_cache(function))
    return cast(Function, _with_numbas_cache(function))


def inlined(function: Function) -> Function:
    """Compile a helper into its callers, so that their loops can be vectorized."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS, **_shortcuts())(function))


def _shortcuts() -> dict[str, Any]:
    """An option outside Numba's documented ones, which spares compiling a wrapper for C."""
    return {"no_cfunc_wrapper": True} if numba.version_info.short <= NEWEST_TESTED else {}


def _with_our_cache(function: Callable[..., Any]) -> Any:
    from .compiled_cache import CodeCache

    dispatcher = numba.njit(**_OPTIONS, **_shortcuts())(function)
    if dispatcher is not function:  # As it is with NUMBA_DISABLE_JIT.
        dispatcher._cache = CodeCache(dispatcher)
    return dispatcher


def _with_numbas_cache(function: Callable[..., Any]) -> Any:
    """On Numba's public interface alone."""
    # Numba watches only the function's own file. It names its files after the function, so with
    # this suffix a change to a helper or a constant elsewhere also makes it compile again.
    package = function.__module__.partition(".")[0]
    function.__qualname__ += f"_{_source_digest(package)}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder can be written.
        return numba.njit(**_OPTIONS)(function)


@cache
def _source_digest(package: str) -> str:
    sources = sorted(Path(sys.modules[package].__path__[0]).rglob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16]
