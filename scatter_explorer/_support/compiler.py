"""From a Python function to an object file that stands alone. The only module that needs Numba."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import event
from numba.extending import intrinsic

from .compiled_cache import Helper, Signature, names_in, version_of
from .compiling import announce

# Fused multiply-adds are welcome; reassociation would undo the argument reductions.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "nsz", "nnan"}, "error_model": "numpy"}
# Options outside Numba's documented ones. Without its runtime, a function that makes an array does
# not compile; and wrappers that nothing calls would only take time.
_NO_RUNTIME: dict[str, Any] = {"_nrt": False}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# LLVM's own functions, and one of C's that every Python has loaded.
_EVERYWHERE = ("llvm.", "sqrt")
_BYTES = ir.IntType(8).as_pointer()
_WORD = tuple.__itemsize__
# Where a tuple's items begin, and the fields `data` and `dimensions` of NumPy's PyArrayObject.
_ITEMS, _DATA, _SHAPE = tuple.__basicsize__, object.__basicsize__, object.__basicsize__ + 2 * _WORD


class _Progress(event.Listener):
    def on_start(self, _: object) -> None:
        announce()

    def on_end(self, _: object) -> None:
        pass


def object_code(
    function: Callable[..., Any], signature: Signature, name: str, machine: Any
) -> tuple[bytes, bool]:
    """The function for these arguments behind a C function of that name, and if it stands alone.

    Code that does not, as when it can raise an exception, runs only where Numba is loaded.
    """
    announce(new_part=True)
    inner, unpacked = _jitted(Helper(function, intrinsic=False), True), _unpacker(signature)
    as_float: Any = intrinsic(_as_float)

    def entry(arguments: Any) -> float:
        return as_float(inner(*unpacked(arguments)))

    try:
        with event.install_listener("numba:compile", _Progress()):
            outer = numba.cfunc(types.float64(types.voidptr), **_OPTIONS, **_NO_RUNTIME)(entry)
    except numba.NumbaError as error:
        raise RuntimeError(f"Numba cannot make an object file of {function.__name__}.") from error
    module = llvm.parse_assembly(outer.inspect_llvm())
    module.get_function(outer.native_name).name = name
    needs = [each.name for each in module.functions if each.is_declaration]
    return bytes(machine.emit_object(module)), all(each.startswith(_EVERYWHERE) for each in needs)


def plainly_compiled(function: Callable[..., Any]) -> Callable[[tuple[Any, ...]], float]:
    """The function on a tuple of arrays, through Numba's documented interface and own cache."""
    copy = _with_helpers(function, bare=False)
    # Numba watches only the function's own file, but names its files after the function.
    copy.__qualname__ += f"_{version_of(function)}"
    try:
        jitted = numba.njit(cache=True, nogil=True, **_OPTIONS)(copy)
    except RuntimeError:  # No folder can be written.
        jitted = numba.njit(nogil=True, **_OPTIONS)(copy)

    def call(arrays: tuple[Any, ...]) -> float:
        with event.install_listener("numba:compile", _Progress()):
            return float(jitted(*(each if each.ndim else each.item() for each in arrays)) or 0)

    return call


@cache
def _jitted(helper: Helper, bare: bool) -> Any:
    if helper.intrinsic:
        return intrinsic(helper.function)
    more = {**_NO_RUNTIME, **_NO_WRAPPERS} if bare else {}
    return numba.njit(forceinline=True, **_OPTIONS, **more)(_with_helpers(helper.function, bare))


def _with_helpers(function: Any, bare: bool) -> Any:
    """A copy of the function that calls Numba's versions of its helpers."""
    known = dict(function.__globals__)
    for name in names_in(function.__code__):
        if isinstance(known.get(name), Helper):
            known[name] = _jitted(known[name], bare)
    return FunctionType(function.__code__, known, function.__name__, function.__defaults__)


def _unpacker(signature: Signature) -> Any:
    """An intrinsic that reads a tuple of arrays. One without axes is a number, or else None."""
    from numba.np.arrayobj import populate_array

    elements = [
        types.none if dtype.kind == "O" else numba.from_dtype(dtype) for dtype, *_ in signature
    ]
    kinds: list[Any] = [
        types.Array(element, axes, "C") if axes else element
        for element, (_, axes, _) in zip(elements, signature, strict=True)
    ]

    def emit(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
        size = context.get_value_type(types.intp)

        def read(address: Any, offset: int, kind: Any) -> Any:
            place = builder.gep(address, [size(offset)])
            return builder.load(builder.bitcast(place, kind.as_pointer()))

        values = []
        for place, (element, kind) in enumerate(zip(elements, kinds, strict=True)):
            given = read(arguments[0], _ITEMS + place * _WORD, _BYTES)
            stored = context.get_data_type(element)
            data = read(given, _DATA, stored.as_pointer())
            if kind is types.none:
                values.append(context.get_dummy_value())
            elif kind is element:
                values.append(context.unpack_value(builder, element, data))
            else:
                lengths, step = read(given, _SHAPE, _BYTES), size(context.get_abi_sizeof(stored))
                shape = [read(lengths, axis * _WORD, size) for axis in range(kind.ndim)]
                strides = [step]
                for length in shape[:0:-1]:
                    strides.insert(0, builder.mul(strides[0], length))
                array = context.make_array(kind)(context, builder)
                populate_array(array, data, shape, strides, step, meminfo=None)
                values.append(array._getvalue())
        return context.make_tuple(builder, called.return_type, values)

    return intrinsic(lambda typing, arguments: (types.Tuple(kinds)(arguments), emit))


def _as_float(typing: Any, outcome: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
        if outcome is types.none:
            return context.get_constant(types.float64, 0)
        return context.cast(builder, arguments[0], outcome, types.float64)

    return types.float64(outcome), emit
