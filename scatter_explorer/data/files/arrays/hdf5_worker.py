"""The script that hdf5.py runs. It imports nothing of the package, and so starts quickly."""

import io
import json
import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import h5py
import numpy as np

_BUILT_IN_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}
#: Bytes of address space, in case damage makes the library allocate without end.
_MEMORY = 4 * 2**30


class Refusal(Exception):
    """The file is whole, but will not be read."""


def _member(group: h5py.Group, name: str) -> Any:
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise Refusal("it links to other data, and links are not followed")
    return group[name]


def _stored_here(dataset: h5py.Dataset) -> h5py.Dataset:
    if dataset.external or dataset.is_virtual:
        raise Refusal("it keeps its data in other files, which are not opened")
    plan = dataset.id.get_create_plist()
    if {plan.get_filter(each)[0] for each in range(plan.get_nfilters())} - _BUILT_IN_FILTERS:
        raise Refusal("it is compressed by a method that MATLAB does not use")
    return dataset


def _is_numeric(node: Any) -> bool:
    if not isinstance(node, h5py.Dataset) or node.attrs.get("MATLAB_class") in (b"char", "char"):
        return False
    if node.dtype.names == ("real", "imag"):
        return all(node.dtype[part].kind in "iuf" for part in node.dtype.names)
    return node.dtype.kind in "iufc"


def _targets(node: Any, most: int) -> list[Any]:
    """The entries of a cell array, or of one field of a struct array; otherwise the node itself."""
    if not isinstance(node, h5py.Dataset) or not h5py.check_ref_dtype(node.dtype):
        return [node]
    if node.size > most:
        raise Refusal(f"a cell array is past the limit of {most:,} frequencies")
    return [node.file[reference] for reference in np.ravel(_stored_here(node)[()])]


def _datasets(file: h5py.File, request: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name in request["names"]:
        node = _member(file, name)
        yield name, node
        for index, entry in enumerate(_targets(node, request["most"])):
            for field in request["fields"] if isinstance(entry, h5py.Group) else ():
                if field in entry:
                    value = _member(entry, field)
                    each = _targets(value, request["most"]) if entry is node else [value]
                    for offset, target in enumerate(each):
                        yield f"{name}/{index + offset}/{field}", target


def _bytes_needed(dataset: h5py.Dataset) -> int:
    """As complex numbers. A chunk is unpacked whole, however small the array in it."""
    return 16 * max(dataset.size, math.prod(dataset.chunks or ()))


def _array(dataset: h5py.Dataset, from_matlab: bool) -> Any:
    if dataset.attrs.get("MATLAB_empty"):
        return np.empty(0)
    values = np.asarray(dataset[()])
    if values.dtype.names:
        values = values["real"] + 1j * values["imag"]
    # MATLAB stores by columns, so HDF5 sees the axes in reverse.
    return values.T if from_matlab else values


def main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    requests = sys.stdin.buffer
    content = requests.read(int(requests.readline()))
    file = h5py.File(io.BytesIO(content))
    print(json.dumps([name for name in file if not name.startswith("#")]), flush=True)
    try:
        nodes = _datasets(file, json.loads(requests.readline()))
        found = {name: _stored_here(node) for name, node in nodes if _is_numeric(node)}
    except Refusal as refusal:
        print(json.dumps({"refusal": str(refusal)}), flush=True)
        return
    entries = {name: int(each.size) for name, each in found.items()}
    size = int(sum(map(_bytes_needed, found.values())))
    print(json.dumps({"entries": entries, "bytes": size}), flush=True)
    if requests.readline():
        for dataset in found.values():
            packed = io.BytesIO()
            np.save(packed, _array(dataset, content.startswith(b"MATLAB")), allow_pickle=False)
            sys.stdout.buffer.write(packed.getbuffer())


if __name__ == "__main__":
    main()
