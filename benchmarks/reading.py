"""Time and memory of reading, at the size of the paper's aircraft data and at ten times that.

    python benchmarks/reading.py

Also times the refusal of files that are past a limit. Exits with status 1 if reading grows much
faster than the file, or if a refusal takes over two seconds.
"""

import gzip
import io
import sys
import time
import tracemalloc
import zipfile
from collections.abc import Callable
from functools import partial

import numpy as np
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
        file.writestr("k.npy", zeros)
    return {
        "Size": zeros,
        "Unpacked size, gzip": gzip.compress(zeros, 1),
        "Unpacked size, `.npz`": archive.getvalue(),
        "Rows": heading + b"1,0,0,1,1\n" * (limits.ROWS + 2),
        "Hz as k, in the last of 460,800 rows": data_bytes(measurements(600)) + b"2e9,0,0,1,1\n",
    }


def main() -> int:
    small, large = measurements(60), measurements(600)
    good = True
    header("File", "46,080 rows", "460,800 rows", "Ratio", "Peak memory", "Ratio")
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
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
