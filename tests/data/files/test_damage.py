"""A damaged file of any format gives either data or the package's own error, in one line."""

import gzip
import io
import zipfile

import numpy as np
import pytest
from saved import HEADER, ROWS, flatiron, mat, mat73, picture, read, table, workbook

import scatter_explorer as se
from scatter_explorer.data.files import data_bytes, outline_with_notes
from scatter_explorer.data.files.arrays import hdf5

pytestmark = pytest.mark.filterwarnings("error")

DATA = read(table())
NEAR = [
    se.Frequency(k, se.Directions([0, 1]), se.Positions([5, 5j]), 1j + np.eye(2)) for k in (1, 2)
]
WORDS = [b"", b"nan", b"1e999", b"1e-320", b"-", b'"', b",", b"\n", b"\r", b"#", b"0", b"\xff" * 4]
WORDS += [b"(", b" ", b"\t", b"e300", b"i", b"\xc2\xb0", b"\0", b"\xff\xff\xff\x7f"]
FRESNEL = [[1, j, f, 0.5, -0.1, 0.25, 0.2] for j in (36, 37, 38) for f in (2, 4)]
POINTS = [[0, 0], [2, 0], [2.5, 1], [1, 2], [-0.5, 1]]

#: The reader, a whole file, and how many damaged copies to try.
FILES = {
    "csv": (se.read_data, table().encode(), 300),
    "spaces": (se.read_data, table(separator=" ").encode(), 200),
    "positions": (se.read_data, data_bytes(se.Measurements(NEAR)), 100),
    "complex": (
        se.read_data,
        b"k;inc_angle (deg);rx_angle (deg);u\n1;0;9;1,5+2i\n2;0;9;(1-2j)\n",
        200,
    ),
    "utf-16": (se.read_data, table().encode("utf-16"), 100),
    "gzip": (se.read_data, gzip.compress(table().encode(), mtime=0), 50),
    "fresnel": (se.read_data, table([], FRESNEL, " ").encode(), 200),
    "xlsx": (se.read_data, workbook(a=[HEADER, *ROWS]), 100),
    "npz": (se.read_data, data_bytes(DATA, "npz"), 200),
    "mat": (se.read_data, data_bytes(DATA, "mat"), 100),
    "flatiron": (se.read_data, mat(compressed=False, u_meas=flatiron(NEAR)), 300),
    "mat 7.3": (se.read_data, mat73(u_meas=flatiron(NEAR)), 8),
    "outline": (outline_with_notes, table(["x", "y"], POINTS).encode(), 60),
    "svg": (outline_with_notes, b'<svg><path d="M0 0 2 0C3 1 1 3 0 2z"/></svg>', 60),
    "struct": (
        se.read_data,
        mat(compressed=False, a={"b": dict(zip(HEADER, ROWS[0], strict=True))}),
        100,
    ),
    "png": (outline_with_notes, picture(se.shapes.disc(radius=0.2), side=48), 40),
    "jpeg": (outline_with_notes, picture(se.shapes.disc(radius=0.2), "JPEG", side=48), 30),
}


def damaged(content, random):
    if content.startswith(b"PK") and random.random() < 0.6:
        return damaged_inside(content, random)
    content = bytearray(content)
    for _ in range(random.integers(1, 4)):
        at, word = random.integers(len(content) + 1), WORDS[random.integers(len(WORDS))]
        way = random.integers(8)
        if way == 0:
            del content[at:]
        elif way == 1:
            content[at : at + random.integers(9)] = word
        elif way < 5:
            content[at : at + len(word)] = word
        else:
            content[at : at + 1] = random.bytes(1)
    return bytes(content)


def damaged_inside(content, random):
    """With sound checksums, so that the damage reaches the code behind them."""
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        victim = random.choice(old.namelist())
        for name in old.namelist():
            new.writestr(
                name, damaged(old.read(name), random) if name == victim else old.read(name)
            )
    return file.getvalue()


@pytest.mark.parametrize("name", FILES)
def test_damage(name, monkeypatch):
    monkeypatch.setattr(hdf5, "_SECONDS", 10)
    reader, whole, count = FILES[name]
    reader(whole)
    refused = 0
    for seed in range(count):
        try:
            reader(damaged(whole, np.random.default_rng(seed)), name="upload")
        except se.InputError as error:
            assert str(error).startswith("upload") and str(error).isprintable(), seed
            refused += 1
    assert refused


@pytest.mark.parametrize("script", ["import os; os.abort()", "while True: pass"])
def test_a_crash_or_a_hang_in_the_hdf5_library_is_a_refusal(script, monkeypatch, tmp_path):
    (worker := tmp_path / "worker.py").write_text(script)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(hdf5, "_WORKER", worker)
    monkeypatch.setattr(hdf5, "_SECONDS", 0.3)
    with pytest.raises(se.InputError, match=r"MATLAB 7\.3 file is damaged"):
        read(FILES["mat 7.3"][1])
