"""Opening a file of named arrays in any format, and finding the ones that are wanted."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import numpy as np

from ...._support.arrays import Array
from ...._support.errors import shown
from ..headings import MEASURED, Column, Heading, heading
from ..matching import Need, Offer, Stated, is_complete, match
from ..source import Source
from .npz import NumpyFile
from .stored import Archive, Entry, Stored

#: Of our layouts; a file without `format_version` is of the first. The second is an outline with
#: an array `body`, which a release that knows only the first would join into one curve.
VERSION, BODIES_VERSION = 1, 2


@dataclass(frozen=True, eq=False)
class Found:
    """The arrays of the file, or of one struct, by their quantity. `place` names the struct."""

    arrays: dict[str, tuple[Heading, Stored]]
    place: str = ""


@contextmanager
def open_arrays(source: Source, newest: int = VERSION) -> Iterator[Archive]:
    kind = source.kind()
    label = {"mat": "MATLAB file", "hdf5": "MATLAB 7.3 file"}.get(kind, "NumPy file")
    with source.decoding(label), ExitStack() as stack:
        archive: Archive
        if kind == "hdf5":
            from .hdf5 import open_hdf5

            archive = stack.enter_context(open_hdf5(source))
        elif kind == "mat":
            from .matlab import MatlabFile

            archive = MatlabFile(source)
        else:
            archive = NumpyFile(source)
        version = archive.arrays.pop("format_version", None)
        known = range(VERSION, newest + 1)
        if version and (version.size != 1 or version.take()[0] not in known):
            numbers = " or ".join(map(str, known))
            raise source.error(f"its format_version is not {numbers}; a newer release may read it")
        yield archive


def find_arrays(
    source: Source, archive: Archive, needs: Sequence[Need], stated: Stated
) -> Iterator[Found]:
    """Among the variables, or failing that among their fields too. Each struct of a list counts."""
    arrays, listed, entries = dict(archive.arrays), "", [Entry()]
    if stated or not is_complete([heading(name) for name in arrays], needs):
        structs = {name: archive.entries(name) for name in archive.names if name not in arrays}
        singles = [name for name, each in structs.items() if len(each) == 1]
        for name in singles:
            for field, each in structs[name][0].items():
                arrays[f"{name}.{field}" if len(singles) > 1 or field in arrays else field] = each
        lists = [name for name, each in structs.items() if len(each) > 1 and any(each)]
        if lists and not is_complete([heading(name) for name in arrays], needs):
            listed, entries = lists[0], structs[lists[0]]

    first = arrays | next(filter(None, entries), {})
    # Only an array as large as the values could be their phase, or a rival.
    sizes = [each.size for name, each in first.items() if heading(name).quantity in MEASURED]
    largest = max(sizes or [each.size for each in first.values()], default=0)
    offers = [
        Offer(name, heading(name), each.sample() if each.size == largest else np.ones(1))
        for name, each in first.items()
    ]
    choices = match(source, offers, needs, stated)
    for number, entry in enumerate(entries, 1):
        place = f"{listed}{{{number}}}" * bool(listed)
        for choice in choices if entry or not listed else ():
            held = arrays | entry
            if lacking := [o.key for o in choice.values() if o.key and o.key not in held]:
                raise source.error(f"it has no numeric field {lacking[0]}", place)
            found = {}
            # In the order of the file, in which a compressed one is quickest to read.
            for offer in sorted(choice.values(), key=lambda offer: ["", *held].index(offer.key)):
                stored = held[offer.key] if offer.key else Stored.holding(offer.sample)
                found[offer.heading.quantity] = offer.heading, stored
            yield Found(found, place)


def as_column(source: Source, heading: Heading, values: Array) -> Column:
    if heading.quantity != "values" and np.iscomplexobj(values):
        if np.nan_to_num(values.imag).any():
            raise source.error(f"{shown(heading.text)} must be real, not complex")
        values = values.real
    return Column(heading, values)
