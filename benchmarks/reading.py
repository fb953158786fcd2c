"""Time and memory of reading, at the size of the paper's aircraft data and at ten times that.

    python benchmarks/reading.py [--frequencies 60] [--highest 50]

Also times the refusal of files that are past a limit, and reads files of arrays as large as the
Flatiron code's aircraft. Exits with status 1 if reading grows much faster than the file, if a
refusal takes over two seconds, or if the large files take over five times the memory of what is
kept.
"""

import argparse
import gzip
import io
import sys
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import scipy.io
from reporting import header, row, seconds

import scatter_explorer as se
from scatter_explorer._support import limits
from scatter_explorer.data.files import data_bytes


def measurements(frequencies: int) -> se.Measurements:
    """Six directions and 128 receivers; the values are random, since only their digits matter."""
    random = np.random.default_rng(0)
    stations = [se.Directions((np.arange(n) * 2 * np.pi / n).round(7)) for n in (6, 128)]
    values = random.normal(size=(frequencies, 6, 256)).round(6).view(complex)
    return se.Measurements(se.Frequency((j + 1) / 2, *stations, v) for j, v in enumerate(values))


def spreadsheet_export(data: se.Measurements) -> bytes:
    text = data_bytes(data).decode().replace(",", ";").replace(".", ",")
    return ("Title\n" + text).replace("\n", ";note\r\n").encode("utf-16")


FORMS: dict[str, Callable[[se.Measurements], bytes]] = {
    "Clean CSV": data_bytes,
    "UTF-16, decimal commas, a column of text": spreadsheet_export,
    "`.npz`": lambda data: data_bytes(data, "npz"),
    "`.mat`": lambda data: data_bytes(data, "mat"),
    "`.xlsx`": lambda data: data_bytes(data, "xlsx"),
}


def megabytes(content: bytes) -> float:
    tracemalloc.start()
    se.read_data(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def past_limits() -> dict[str, bytes]:
    heading, zeros = b"k,incident_angle,receiver_angle,re,im\n", bytes(limits.FILE_BYTES + 1)
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("[Content_Types].xml", zeros)
    return {
        "Size": zeros,
        "Unpacked size, gzip": gzip.compress(zeros, 1),
        "Unpacked size, `.xlsx`": archive.getvalue(),
        "Rows": heading + b"1,0,0,1,1\n" * (limits.ROWS + 2),
        "Hz as k, in the last of 460,800 rows": data_bytes(measurements(600)) + b"2e9,0,0,1,1\n",
    }


def flatiron(highest: float) -> list[dict[str, np.ndarray]]:
    """The layout of that code's aircraft: k from 1 in quarters, with 10k directions and receivers.

    Up to 30 that is 3.65 million values, and up to 50 it is 16.8 million.
    """
    structs = []
    for k in np.arange(1, highest + 0.1, 0.25):
        angles = np.linspace(0, 2 * np.pi, int(np.ceil(10 * k)), endpoint=False)
        at, towards = (each.ravel() for each in np.meshgrid(angles, angles, indexing="ij"))
        points = 10 * np.array([np.cos(at), np.sin(at)])
        values = np.tile(np.exp(1j * k * angles), len(angles))
        structs.append({"kh": np.array(k), "uscat_tgt": values, "tgt": points, "t_dir": towards})
    return structs


def save_mat(path: Path, highest: float) -> None:
    scipy.io.savemat(str(path), {"u_meas": np.array(flatiron(highest))}, do_compression=True)


def save_hdf5(path: Path, highest: float) -> None:
    with h5py.File(path, "w") as file:
        cells = []
        for number, struct in enumerate(flatiron(highest)):
            cells.append((group := file.create_group(f"#refs#/{number}")).ref)
            group.update(struct)
        file.create_dataset("u_meas", data=cells, dtype=h5py.ref_dtype)


def save_lists(path: Path, highest: float) -> None:
    parts = [
        (np.full(len(each["t_dir"]), each["kh"]), each["t_dir"], *each["tgt"], each["uscat_tgt"])
        for each in flatiron(highest)
    ]
    names = ("k", "incident_angle", "receiver_x", "receiver_y", "values")
    lists = map(np.concatenate, zip(*parts, strict=True))
    with path.open("wb") as file:
        np.savez(file, **dict(zip(names, lists, strict=True)))


LARGE = {"Flatiron, version 7": save_mat, "Flatiron, 7.3": save_hdf5, "`.npz` lists": save_lists}


def large_files(highest: float) -> bool:
    """The memory is this process's. The worker for version 7.3 holds one array at a time."""
    header("File", "Values kept", "Time", "Peak memory", "Over that of the values")
    good = True
    for name, save in LARGE.items():
        with tempfile.TemporaryDirectory() as folder:
            save(path := Path(folder, "large.mat"), highest)
            for band in (None, (1, highest / 2.5)):
                tracemalloc.start()
                start = time.perf_counter()
                kept = sum(each.values.size for each in se.read_data(path, wavenumbers=band))
                taken, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
                tracemalloc.stop()
                ratio = peak / (16 * kept)
                row([name, f"{kept:,}", f"{taken:.1f} s", f"{peak / 1e6:.0f} MB", f"{ratio:.1f}"])
                good &= ratio < 5
    return good


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--frequencies", type=int, default=60, help="of the smaller table")
    parser.add_argument("--highest", type=float, default=50, help="k of the files of arrays")
    arguments = parser.parse_args()
    small, large = (measurements(times * arguments.frequencies) for times in (1, 10))
    rows = (f"{sum(at.values.size for at in each):,} rows" for each in (small, large))
    good = True
    header("File", *rows, "Ratio", "Peak memory", "Ratio")
    for name, save in FORMS.items():
        contents = save(small), save(large)
        fast, slow = (
            seconds(partial(se.read_data, each), budget=2, repeats=1) for each in contents
        )
        memory = ["not traced", ""]  # Tracing slows a workbook's many small objects tenfold.
        if "xlsx" not in name:
            little, much = map(megabytes, contents)
            memory = [f"{little:.0f} MB, {much:.0f} MB", f"{much / little:.1f}"]
            good &= much < 15 * little
        row([name, f"{fast:.3f} s", f"{slow:.2f} s", f"{slow / fast:.1f}", *memory])
        good &= slow < 20 * fast
    header("Past the limit on", "Refused in")
    for name, content in past_limits().items():
        start = time.perf_counter()
        try:
            se.read_data(content)
        except se.InputError:
            taken = time.perf_counter() - start
        else:
            taken = np.inf
        row([name, f"{taken:.3f} s"])
        good &= taken < 2
    return 0 if large_files(arguments.highest) and good else 1


if __name__ == "__main__":
    sys.exit(main())
