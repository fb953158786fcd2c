"""Machine code kept on disk between processes.

Numba's own cache watches only the file that defines a function, so it keeps old code after a change
to a constant or a helper in another file. Its index can also be corrupted by two processes that
compile at once, and it ignores a warm cache in a read-only folder. Here each variant is one file,
named after everything that went into it and written atomically. Loading also skips the compiler's
imports, which are slow.

This builds on Numba's internals. compiled.py does without it where those may differ.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

# Named here, so that a Numba without them is found out on import.
_rebuild, _reduce = CompileResult._rebuild, CompileResult._reduce


class CodeCache(NullCache):
    """The cache of one function, with the interface that Numba's dispatcher expects."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        function = dispatcher.py_func
        self._source = Path(function.__code__.co_filename)
        self._stem = f"{self._source.stem}.{function.__name__}.{sys.implementation.cache_tag}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._name(signature, context)
        for folder in self._folders():
            # A file that is missing or damaged only costs a compilation, which replaces it.
            with contextlib.suppress(Exception):
                stored = (folder / name).read_bytes()
                if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                    # Running needs only the runtime, and not the compiler's slow imports.
                    rtsys.initialize(context)
                    return _rebuild(context, *pickle.loads(stored[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return  # The code holds addresses in this process.
        name, payload = self._name(signature, result.target_context), dumps(_reduce(result))
        for folder in self._folders():
            partial = folder / f"{uuid.uuid4().hex}.partial"
            with contextlib.suppress(OSError):
                try:
                    folder.mkdir(parents=True, exist_ok=True)
                    partial.write_bytes(hashlib.sha256(payload).digest() + payload)
                    partial.replace(folder / name)
                finally:
                    partial.unlink(missing_ok=True)
                for other in folder.glob(f"{self._stem}.*.nbc"):
                    if other.suffixes[-3:-2] != Path(name).suffixes[-3:-2]:
                        other.unlink(missing_ok=True)
                return

    def _name(self, signature: Any, context: Any) -> str:
        """The function, the version of its code, and the argument types and processor."""
        code = [numba.__version__, np.__version__, *_ingredients(self._dispatcher, set())]
        checked = vars(numba.config)["BOUNDSCHECK"]
        variant = [*map(str, signature), context.codegen().magic_tuple(), checked]
        return f"{self._stem}.{_digest(code)}.{_digest(variant)}.nbc"

    def _folders(self) -> list[Path]:
        """NUMBA_CACHE_DIR alone if it is set; otherwise beside the source, then the user's own."""
        own = f"scatter-explorer-{_digest([str(self._source.parent)])}"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            return [Path(chosen) / own]
        return [self._source.parent / "__pycache__", Path(user_cache_dir("numba", False)) / own]


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _ingredients(value: Any, seen: set[Callable[..., Any]]) -> Iterator[object]:
    """What the compiler reads in `value`: its code, and every helper and constant within reach."""
    if hasattr(value, "py_func"):
        yield from _ingredients((value.py_func, *sorted(value.targetoptions.items())), seen)
    elif hasattr(value, "_defn"):  # An intrinsic.
        yield from _ingredients(value._defn, seen)
    elif isinstance(value, FunctionType):
        if value not in seen:
            seen.add(value)
            captured = [cell.cell_contents for cell in value.__closure__ or ()]
            reached = _globals(value.__globals__, sorted(_names(value.__code__)))
            yield from _ingredients((value.__code__, value.__defaults__, *captured, *reached), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _ingredients(value.co_consts, seen)
    elif isinstance(value, tuple | set | frozenset):
        yield len(value)
        for item in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _ingredients(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, int | float | complex | str | np.generic | np.dtype | type | None):
        yield value


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _globals(namespace: dict[str, Any], names: list[str]) -> Iterator[object]:
    """The values of these names, also as attributes of the same package's modules."""
    package = namespace["__name__"].partition(".")[0]
    for value in (namespace[name] for name in names if name in namespace):
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__.partition(".")[0] == package:
            yield from (vars(value)[name] for name in names if name in vars(value))
