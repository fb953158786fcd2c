"""Loops in machine code: compiled by Numba once, and from then on loaded without it.

Importing Numba takes longer than a small inversion. So each function is compiled into an object
file that needs nothing of Numba's, and later processes load that with LLVM alone. For this a
compiled function takes numbers, None and C-contiguous arrays, makes no array, raises nothing, calls
no library, and returns a float or nothing. Where a later Numba cannot make such a file, it runs the
function in its ordinary way.
"""

import ctypes
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import binding as llvm

from .compiled_cache import Helper, Signature, load, processor, save

Function = TypeVar("Function", bound=Callable[..., Any])

# The name of the entry in every object file. It takes the tuple of the arguments, all as arrays.
_ENTRY = "scatter_explorer_entry"
# Unlike a PYFUNCTYPE, it lets other threads run meanwhile.
_CALL = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.py_object)
_lock = threading.Lock()
# What a Numba or an llvmlite raises if it has changed in what an object file takes.
_UNFORESEEN = (ImportError, AttributeError, KeyError, TypeError, RuntimeError)


@dataclass(frozen=True)
class _Loaded:
    call: Callable[[tuple[Any, ...]], float]
    #: The owner of the memory that holds the code.
    engine: Any = None


class Compiled:
    """A function with one variant of machine code for each signature, made on first use."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.variants: dict[Signature, _Loaded] = {}
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> float:
        arrays = tuple(map(np.asarray, arguments))
        signature = tuple([(each.dtype, each.ndim, each.flags.c_contiguous) for each in arrays])
        return (self.variants.get(signature) or self._prepare(signature)).call(arrays)

    def _prepare(self, signature: Signature) -> _Loaded:
        if not all(contiguous for _, _, contiguous in signature):
            raise TypeError(f"{self.function.__name__} takes only C-contiguous arrays.")
        with _lock:
            if signature not in self.variants:
                try:
                    self.variants[signature] = _from_object_file(self.function, signature)
                except _UNFORESEEN:
                    from .compiler import plainly_compiled

                    self.variants[signature] = _Loaded(plainly_compiled(self.function))
        return self.variants[signature]


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk."""
    return cast(Function, Compiled(function))


def inlined(function: Function) -> Function:
    """Compile a helper into its callers, so that their loops can be vectorized."""
    return cast(Function, Helper(function, intrinsic=False))


def intrinsic(definition: Callable[..., Any]) -> Any:
    """A helper that writes LLVM's code itself, as for `numba.extending.intrinsic`."""
    return Helper(definition, intrinsic=True)


def _from_object_file(function: Callable[..., Any], signature: Signature) -> _Loaded:
    _start_llvm()
    if (code := load(function, signature)) is None:
        from .compiler import object_code

        code, alone = object_code(function, signature, _ENTRY, _machine())
        if alone:
            save(function, signature, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return _Loaded(_CALL(engine.get_function_address(_ENTRY)), engine)


@cache
def _start_llvm() -> None:
    if int(llvm.llvm_version_info[0]) < 20:  # Later versions start themselves.
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()


def _machine() -> Any:
    """With the settings that Numba gives its own."""
    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )
