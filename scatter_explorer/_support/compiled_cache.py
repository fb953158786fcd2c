"""Machine code kept on disk between processes.

Each variant of a function is one file, named after everything that went into it and written
atomically. So old code cannot outlive an edit, and any number of processes can share the files.
"""

import contextlib
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from llvmlite import binding as llvm

#: For each argument as an array: its type, its number of axes, and whether it is C-contiguous.
Signature = tuple[tuple[np.dtype[Any], int, bool], ...]


@dataclass(frozen=True)
class Helper:
    """A function that only compiled code calls, by a bare name."""

    function: Callable[..., Any]
    intrinsic: bool


def load(function: Callable[..., Any], signature: Signature) -> bytes | None:
    """The object file, unless it is missing or damaged."""
    name = _name(function, signature)
    for folder in _folders(function):
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return stored[32:]
    return None


def save(function: Callable[..., Any], signature: Signature, code: bytes) -> None:
    """Keep the object file in the first folder that can be written, in place of old ones."""
    name = Path(_name(function, signature))
    for folder in _folders(function):
        partial = folder / f"{os.urandom(16).hex()}.partial"
        with contextlib.suppress(OSError):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(hashlib.sha256(code).digest() + code)
                partial.replace(folder / name)
            finally:
                partial.unlink(missing_ok=True)
            for other in folder.glob(f"{_stem(function)}.*.nbc"):
                if other.suffixes[-3:-2] != name.suffixes[-3:-2]:
                    other.unlink(missing_ok=True)
            return


@cache
def processor() -> tuple[str, str, str]:
    """LLVM's triple, processor and features: this machine's, unless Numba's settings say others."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = ""
        # LLVM cannot list the features of every machine.
        with contextlib.suppress(RuntimeError):
            features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), name or llvm.get_host_cpu_name(), features


def names_in(code: CodeType) -> set[str]:
    """The global names and the attributes that the code uses."""
    inner = (names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _stem(function: Callable[..., Any]) -> str:
    source = Path(function.__code__.co_filename)
    return f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}"


def version_of(function: Callable[..., Any]) -> str:
    """A digest of all that goes into the function's machine code."""
    return _digest(
        [llvm.llvm_version_info, np.__version__, _compiler(), *_ingredients(function, set())]
    )


def _name(function: Callable[..., Any], signature: Signature) -> str:
    """The function, the version of its code, and the argument types and processor."""
    variant = [signature, processor(), object.__basicsize__]
    return f"{_stem(function)}.{version_of(function)}.{_digest(variant)}.nbc"


@cache
def _compiler() -> bytes:
    return hashlib.sha256(Path(__file__).with_name("compiler.py").read_bytes()).digest()


def _folders(function: Callable[..., Any]) -> Iterator[Path]:
    """NUMBA_CACHE_DIR alone if it is set; otherwise beside the source, then the user's own."""
    beside = Path(function.__code__.co_filename).parent
    own = f"scatter-explorer-{_digest([str(beside)])}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / own
        return
    yield beside / "__pycache__"
    from platformdirs import user_cache_path

    yield user_cache_path("numba", appauthor=False) / own


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _ingredients(value: Any, seen: set[Callable[..., Any]]) -> Iterator[object]:
    """What the compiler reads in `value`: its code, and every helper and constant within reach."""
    if isinstance(value, Helper):
        yield from _ingredients(value.function, seen)
    elif isinstance(value, FunctionType):
        if value not in seen:
            seen.add(value)
            reached = _globals(value.__globals__, sorted(names_in(value.__code__)))
            yield from _ingredients((value.__code__, value.__defaults__, *reached), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _ingredients(value.co_consts, seen)
    elif isinstance(value, tuple) and set(map(type, value)) == {float}:
        yield value
    elif isinstance(value, tuple | set | frozenset):
        yield len(value)
        for item in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _ingredients(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, int | float | complex | str | np.generic | np.dtype | type | None):
        yield value


def _globals(namespace: dict[str, Any], names: list[str]) -> Iterator[object]:
    """The values of these names, also as attributes of the same package's modules."""
    package = namespace["__name__"].partition(".")[0]
    for value in (namespace[name] for name in names if name in namespace):
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__.partition(".")[0] == package:
            yield from (vars(value)[name] for name in names if name in vars(value))
