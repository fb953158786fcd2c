"""The script that hdf5.py runs. It imports nothing of the package, and so starts quickly."""

import io
import json
import math
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

_BUILT_IN_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}
#: Bytes of address space, in case damage makes the library allocate without end.
_MEMORY = 4 * 2**30
#: How deep structs within structs are followed.
_DEEPEST = 3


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


class Server:
    """Each public method answers one kind of request. An array is described, and given a number."""

    def __init__(self, file: h5py.File) -> None:
        self._file = file
        self._datasets: list[h5py.Dataset] = []
        #: The array last read from, where in it the numbers held begin, and those numbers.
        self._held: tuple[int, int, Any] = (-1, 0, np.empty(0))
        self.payload = b""

    def variables(self) -> Any:
        names = [name for name in self._file if not name.startswith("#")]
        return names, self._described({name: _member(self._file, name) for name in names}, 0)

    def entries(self, name: str, most: int) -> Any:
        node = _member(self._file, name)
        if not isinstance(node, h5py.Group):  # A cell array.
            structs = [_fields(each) for each in _targets(node, most) if each is not node]
        elif (fields := _fields(node)) and all(map(_is_column_of_structs, fields.values())):
            columns = [_targets(each, most) for each in fields.values()]
            structs = [dict(zip(fields, row, strict=True)) for row in zip(*columns, strict=True)]
        else:
            structs = [fields]
        return [self._described(each, _DEEPEST) for each in structs]

    def numbers(self, number: int, start: int, count: int) -> Any:
        """So many of an array's numbers in their stored order, which follow the answer."""
        dataset = self._datasets[number]
        end = min(start + count, dataset.size)
        held, first, values = self._held
        if held != number or start < first or end > first + len(values):
            first, values = _layers(dataset, start, end)
            self._held = number, first, values
        self.payload = values[start - first : end - first].tobytes()
        return [int(end - start)]

    def _described(self, nodes: dict[str, Any], depth: int) -> dict[str, Any]:
        found = {}
        for name, node in nodes.items():
            if _is_numeric(node):
                self._datasets.append(node)
                shape = (0,) if node.attrs.get("MATLAB_empty") else _stored_here(node).shape
                found[name] = len(self._datasets) - 1, shape, node.dtype.kind in "cV"
            elif depth:
                inner = self._described(_fields(node), depth - 1)
                found |= {f"{name}.{field}": each for field, each in inner.items()}
        return found


def _fields(node: Any) -> dict[str, Any]:
    return {name: _member(node, name) for name in node} if isinstance(node, h5py.Group) else {}


def _is_column_of_structs(node: Any) -> bool:
    """A struct array holds each field as references, which unlike a cell array's have no class."""
    is_list = isinstance(node, h5py.Dataset) and h5py.check_ref_dtype(node.dtype)
    return bool(is_list) and "MATLAB_class" not in node.attrs


def _layers(dataset: h5py.Dataset, start: int, end: int) -> tuple[int, Any]:
    """The layers that hold these numbers, and where they begin. Chunks are unpacked only once."""
    axis = next((i for i, length in enumerate(dataset.shape) if length > 1), None)
    if axis is None:
        first, values = 0, np.asarray(dataset[()])
    else:
        layer = math.prod(dataset.shape[axis + 1 :])
        thick = dataset.chunks[axis] if dataset.chunks else 1
        low, high = start // layer, -(-end // (layer * thick)) * thick
        first, values = low * layer, dataset[(0,) * axis + (slice(low, high),)]
    if values.dtype.names:
        values = values["real"] + 1j * values["imag"]
    return first, values.astype(complex if values.dtype.kind == "c" else float).ravel()


def main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    given = json.loads(requests.readline())
    path = given["path"] and Path(given["path"])
    server = Server(
        h5py.File(path.open("rb") if path else io.BytesIO(requests.read(given["size"])))
    )
    for line in requests:
        method, *arguments = json.loads(line)
        try:
            answer = getattr(server, method)(*arguments)
        except Refusal as refusal:
            answer = str(refusal)
        answers.write(json.dumps(answer).encode() + b"\n" + server.payload)
        answers.flush()
        server.payload = b""


if __name__ == "__main__":
    main()
