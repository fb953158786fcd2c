"""Past a limit, a file is refused by the limit's name, before what it claims is allocated."""

import gzip
import io
import struct
import zipfile
import zlib

import numpy as np
import pytest
from saved import HEADER, ROWS, mat, mat73, npz, picture, read, table, workbook

import scatter_explorer as se
from scatter_explorer._support import limits
from scatter_explorer.data.files import data_bytes


def scattered_pairs(frequencies, stations):
    """Few rows, each with a source and a receiver of its own."""
    angles = np.linspace(0, 6, stations)
    return table(rows=[[k + 1, a, a, 1, 1] for k in range(frequencies) for a in angles])


def claiming_npz():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    with (
        zipfile.ZipFile(file := io.BytesIO(), "w") as archive,
        archive.open("k.npy", "w") as member,
    ):
        np.lib.format.write_array_header_1_0(member, header)
    return file.getvalue()


def claiming_mat(value):
    whole = mat(compressed=False, u_meas=value)
    return whole[:160] + struct.pack("<ii", 10**6, 10**6) + whole[168:]


PAST = {
    "2,000,003 rows, past the limit of 2,000,000": lambda: "k\n" + "1\n" * 2_000_003,
    "row 1: .* limit of 256 columns": lambda: table([*HEADER, *["note"] * 300]),
    "row 2: .* limit of 65,536 characters": lambda: table(rows=[["1" * 70_000]]),
    "2,001 wavenumbers, past the limit of 2,000": lambda: scattered_pairs(2001, 1),
    "5,000 sources, past the limit of 4,096": lambda: scattered_pairs(1, 5000),
    "limit of 25,000,000 pairs": lambda: scattered_pairs(2, 3600),
    "row 2: k = 2.4e.09 is past the limit .* Hz": lambda: table(rows=[[2.4e9, 0, 0, 1, 1]]),
    "row 14: .* limit of 100000 times the lowest": lambda: table(rows=[*ROWS, [2e6, 0, 0, 1, 1]]),
    "receiver's distance is past the limit": lambda: "k,inc_angle,rx_x,rx_y,abs\n1e3,0,1e6,0,1\n",
    "the value is past the limit": lambda: table(rows=[[1, 0, 0, 1e200, 1]]),
    "'k' has 1,000,000,000,000 entries, past the limit": claiming_npz,
    "'u_meas' has 1,000,000,000,000 entries": lambda: claiming_mat(np.ones(2)),
    "'u_meas' is past the limit of 2,000 frequencies": lambda: claiming_mat([{"kh": 1.0}]),
    "'k' has 10,000,000,000 entries": lambda: mat73(
        lambda file: file.create_dataset("k", (10**5, 10**5), float)
    ),
}


@pytest.mark.parametrize("cause", PAST)
def test_measurements_past_a_limit(cause):
    with pytest.raises(se.InputError, match=cause):
        read(PAST[cause]())


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(2**36)
    with pytest.raises(se.InputError, match="past the limit of 256 MiB"):
        se.read_data(tmp_path / "large.csv")


@pytest.mark.parametrize("kind", ["gzip", "workbook"])
def test_the_size_counts_after_unpacking(kind, monkeypatch):
    long = [["1" * 30_000 + str(n)] for n in range(40)]
    content = gzip.compress(table(rows=long).encode()) if kind == "gzip" else workbook(a=long)
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    with pytest.raises(se.InputError, match="unpacks to more than the limit"):
        read(content)


@pytest.mark.parametrize("side", [9_000, 100_000])
def test_a_picture_is_refused_by_its_header(side):
    whole = picture(se.shapes.disc())
    header = b"IHDR" + struct.pack(">II", side, side) + whole[24:29]
    with pytest.raises(se.InputError, match="limit of 64,000,000 pixels"):
        se.read_outline(whole[:12] + header + struct.pack(">I", zlib.crc32(header)) + whole[33:])


def test_outlines_past_a_limit():
    with pytest.raises(se.InputError, match="100,001 points, past the limit"):
        se.read_outline(npz(x=np.arange(100_001.0), y=np.arange(100_001.0) ** 2))
    teeth = np.exp(2j * np.pi * np.arange(2000) / 2000) * (1 + np.arange(2000) % 2)
    with pytest.raises(se.InputError, match="limit of 200 times its width"):
        se.read_outline(npz(x=teeth.real, y=teeth.imag))


def test_no_file_is_written_that_is_too_long_to_read(monkeypatch):
    data = read(table())
    monkeypatch.setattr(limits, "ROWS", 10)
    with pytest.raises(se.InputError, match="12 rows, past the limit of 10"):
        data_bytes(data)


def test_wavenumbers_that_may_be_audio_frequencies_get_a_note():
    assert "not a frequency in Hz" in read(table(rows=[[40_000, 0, 0, 1, 1]])).notes[0]


def test_hertz_typed_as_k_are_refused_before_the_rest_of_a_slow_file_is_read():
    rows = [f"2,4e9;0;{angle / 1000:.3f};1;1".replace(".", ",") for angle in range(1500)]
    text = "\n".join(["k;incident_angle;receiver_angle;re;im", *rows, "2,4e9;0;2;never read;1\n"])
    with pytest.raises(se.InputError, match=r"row 2: .* not a frequency in Hz"):
        read(text)
