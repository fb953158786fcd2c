"""The main job against plain SciPy: python benchmarks/reconstruction.py [FOLDER]

FOLDER holds baseline.py and measurements/; by default it is ../shared.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from reporting import header, machine, row, seconds, targets

import scatter_explorer as se
from scatter_explorer._support.threads import blas_threads
from scatter_explorer.inverse import iterate as fit

Target = tuple[str, str, bool]
#: The shape errors to reach.
FILES = {"star": 0.006, "kite": 0.015, "submarine": 0.0045, "aircraft": 0.0065, "cavity": 0.06}


def whole_process(command: list, output: Path, shape: str, repeats: int, **how) -> tuple:
    run = partial(subprocess.run, [sys.executable, *command], check=True, capture_output=True)
    time = seconds(partial(run, **how), budget=0, repeats=repeats)
    found = se.Curve(np.loadtxt(output, delimiter=",", skiprows=1))
    return time, se.shape_error(se.shapes.named(shape), found)


def against_the_baseline(folder: Path, output: Path) -> list[Target]:
    def ours(name: str, *options: str, **how) -> tuple:
        data = folder / "measurements" / f"{name}.csv"
        command = ["-m", "scatter_explorer", "reconstruct", data, "-o", output, *options]
        return whole_process(command, output, name.split("-")[0], 3, **how)

    header("File", "Ours, s", "Shape error", "Baseline, s", "Shape error", "Times faster")
    results, times = [], {}
    for name, most in FILES.items():
        times[name], error = ours(name)
        command = [folder / "baseline.py", folder / "measurements" / f"{name}.csv", output]
        one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        time, its_error = whole_process(command, output, name, 1, env=one_thread)
        ratio = time / times[name]
        figures = f"{times[name]:.2f} {error:.4f} {time:.2f} {its_error:.4f} {ratio:.1f}"
        row([f"{name}.csv", *figures.split()])
        results.append((f"{name}.csv: shape error ≤ {most}", f"{error:.4f}", error <= most))
        if name in ("aircraft", "submarine"):
            results.append((f"{name}.csv: 6 times faster", f"{ratio:.1f}", ratio >= 6))
    time, error = ours("kite-hard", "--boundary", "hard")
    row(["kite-hard.csv", f"{time:.2f}", f"{error:.4f}", "", "", ""])
    ratio = time / times["kite"]
    results.append(("kite-hard.csv: shape error ≤ 0.01", f"{error:.4f}", error <= 0.01))
    results.append(("kite-hard.csv: within 3 times kite.csv's time", f"{ratio:.2f}", ratio <= 3))
    if hasattr(os, "sched_setaffinity"):
        one_core = partial(os.sched_setaffinity, 0, [min(os.sched_getaffinity(0))])
        ratio = times["aircraft"] / ours("aircraft", preexec_fn=one_core)[0]
        results.append(
            ("aircraft.csv: all cores over one, within 5%", f"{ratio:.2f}", ratio < 1.05)
        )
    return results


def inside_the_process(folder: Path) -> list[Target]:
    def inversion(name: str, **options: str) -> float:
        data = se.read_data(folder / "measurements" / f"{name}.csv")
        return seconds(partial(se.reconstruct, data, **options))

    header("Without start-up or reading", "Seconds")
    times = {name: inversion(name) for name in ("kite", "submarine", "aircraft")}
    times["kite-hard"] = inversion("kite-hard", boundary="hard")
    for name, time in times.items():
        row([f"{name}.csv", f"{time:.2f}"])
    default = seconds(lambda: list(se.Experiment().steps()))
    row(["The explorer's default run, with its data", f"{default:.2f}"])

    flops = counted_flops(se.read_data(folder / "measurements" / "aircraft.csv"))
    square = np.ones((1024, 1024), np.complex64)
    with blas_threads():
        peak = 8 * 1024**3 / seconds(partial(np.matmul, square, square))
    header("One core, single precision", "Gflop/s")
    row(["Matrix product", f"{peak / 1e9:.0f}"])
    row(["The whole inversion of aircraft.csv", f"{flops / times['aircraft'] / 1e9:.0f}"])
    return [("The default run in under 0.5 s", f"{default:.2f} s", default < 0.5)]


def counted_flops(data: se.Measurements) -> float:
    """Those of the factorizations, solves and normal equations; kernels and geometry count none."""
    sources, receivers = data[0].values.shape
    flops = []

    class Counting(fit.Solution):
        def field(self, *stations):
            flops.append(8 / 3 * len(self.curve) ** 3 + 8 * len(self.curve) ** 2 * sources)
            return super().field(*stations)

        def derivative(self, *arguments):
            changes = super().derivative(*arguments)
            flops.append(8 * len(self.curve) ** 2 * receivers + 2 * len(changes) * changes.size)
            return changes

    fit.Solution = Counting
    try:
        se.reconstruct(data)
    finally:
        fit.Solution = Counting.__base__
    return sum(flops)


def main() -> int:
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "baseline.py").is_file():
        sys.exit(f"There is no baseline.py in {folder}; name the folder that holds it.")
    machine()
    with tempfile.TemporaryDirectory() as name:
        results = against_the_baseline(folder, Path(name) / "outline.csv")
    return targets(*results, *inside_the_process(folder))


if __name__ == "__main__":
    sys.exit(main())
