import json
import math
from dataclasses import dataclass, field
from typing import Literal, get_args, get_origin

import numpy as np
import pytest

import scatter_explorer as se
from scatter_explorer._support.arrays import Array
from scatter_explorer.scene.material import Material
from scatter_explorer.sharing import packing
from scatter_explorer.sharing.packing import Packer, Unpacker, stored_fields


@dataclass(frozen=True)
class Reading:
    gain: complex
    level: float | None = None
    outcome: Literal["fits", "failed"] = "fits"
    rows: Array | None = None
    fix: dict[str, bool | float | str] = field(default_factory=dict)
    pairs: tuple[tuple[int, str], ...] = ()


def again(value, annotation):
    packer = Packer()
    text = json.dumps(packer.pack(value), allow_nan=False)
    return Unpacker(bytes(packer.numbers), 10**6).unpack("it", annotation, json.loads(text))


@pytest.mark.parametrize("level", [None, 2.0, 0.1, math.inf, -math.inf, 1e300, np.float32(0.5)])
def test_a_record_needs_no_code_of_its_own(level):
    reading = Reading(1 - 2j, level, "failed", fix={"a": True, "b": 0.5}, pairs=((1, "nan"),))
    assert again(reading, Reading) == reading


def test_nan_is_not_none():
    assert math.isnan(again(Reading(0j, math.nan), Reading).level)


@pytest.mark.parametrize("rows", [[True, False], [[1, 2]], [0.5, np.nan], [1j], []])
def test_arrays_keep_their_kind(rows):
    back = again(Reading(0j, rows=np.array(rows)), Reading).rows
    np.testing.assert_array_equal(back, np.array(rows), strict=True)


def test_a_field_that_an_older_file_lacks_takes_its_default():
    assert Unpacker(b"", 0).unpack("it", Reading, {"gain": [0, 1]}) == Reading(1j)
    with pytest.raises(se.InputError, match="gain is missing"):
        Unpacker(b"", 0).unpack("it", Reading, {})


def test_every_field_of_a_run_can_be_read():
    """An annotation that `packing` does not know would give files that cannot be opened."""
    seen, waiting = set(), [se.Run]
    while waiting:
        for each in packing._options(waiting.pop()):
            if each is not ... and each not in seen:
                seen.add(each)
                packing._looks_like(each, None)
                kind = get_origin(each) or each
                if kind not in (np.ndarray, Literal, Material):
                    waiting += get_args(each)
                    waiting += [one.annotation for one in (stored_fields(kind) or {}).values()]
    assert {se.Step, se.Positions, Material} <= seen


def test_a_material_that_would_come_back_as_another_is_refused():
    class Mine(se.Impedance):
        pass

    with pytest.raises(se.InputError, match="cannot hold a Mine"):
        Packer().pack(Mine(2))


def test_overlapping_arrays_cannot_fill_the_memory():
    place = {"type": "real", "shape": [100], "offset": 0}
    with pytest.raises(se.InputError, match="more numbers than the file has"):
        Unpacker(bytes(800), 2000).unpack("it", tuple[Array, ...], [place] * 3)
