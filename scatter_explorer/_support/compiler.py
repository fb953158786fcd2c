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
from numba.np.arrayobj import populate_array

from .compiled_cache import Helper, Signature, names_in
from .compiling import announce

# Without Numba's runtime, a function that makes an array does not compile.
_ENTRY_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
# Fused multiply-adds are welcome; reassociation would undo the argument reductions.
_OPTIONS: dict[str, Any] = {
    **_ENTRY_OPTIONS,
    "fastmath": {"contract", "nsz", "nnan"},
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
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
    inner, unpacked = _jitted(Helper(function, intrinsic=False)), _unpacker(signature)
    as_float: Any = intrinsic(_as_float)

    def entry(arguments: Any) -> float:
        return as_float(inner(*unpacked(arguments)))

    with event.install_listener("numba:compile", _Progress()):
        outer = numba.cfunc(types.float64(types.voidptr), **_ENTRY_OPTIONS)(entry)
    module = llvm.parse_assembly(outer.inspect_llvm())
    module.get_function(outer.native_name).name = name
    needs = [each.name for each in module.functions if each.is_declaration]
    return bytes(machine.emit_object(module)), all(each.startswith(_EVERYWHERE) for each in needs)


@cache
def _jitted(helper: Helper) -> Any:
    """The helper for Numba, with the helpers that it names replaced in the same way."""
    function: Any = helper.function
    if helper.intrinsic:
        return intrinsic(function)
    known = dict(function.__globals__)
    for name in names_in(function.__code__):
        if isinstance(known.get(name), Helper):
            known[name] = _jitted(known[name])
    copy = FunctionType(function.__code__, known, function.__name__, function.__defaults__)
    return numba.njit(forceinline=True, **_OPTIONS)(copy)


def _unpacker(signature: Signature) -> Any:
    """An intrinsic that reads a tuple of arrays. One without axes is a number, or else None."""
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
