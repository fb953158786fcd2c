"""The main job against plain SciPy: python benchmarks/reconstruction.py [FOLDER]

FOLDER holds baseline.py, measurements/ and shapes/; by default it is ../shared.
It takes about three minutes.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import perf_counter
from unittest.mock import patch

import numpy as np
from reporting import header, machine, row, seconds, targets

import scatter_explorer as se
from scatter_explorer._support.threads import blas_threads, usable_cores
from scatter_explorer.inverse import iterate as fit

Target = tuple[str, str, bool]
#: The shape errors to reach.
FILES = {"star": 0.006, "kite": 0.015, "submarine": 0.0045, "aircraft": 0.002, "cavity": 0.06}
FASTER = {"aircraft": 18, "submarine": 6}
#: Files with scenes: their true shapes, and the most time as a multiple of kite.csv's.
SCENES = {"three": ("three", 10), "kite-glass": ("kite", 30)}
RECONSTRUCT = "-m", "scatter_explorer", "reconstruct"


def whole_process(command: list, output: Path, shape: str, repeats: int, **how) -> tuple:
    run = partial(subprocess.run, [sys.executable, *command], check=True, capture_output=True)
    time = seconds(partial(run, **how), budget=0, repeats=repeats)
    found = se.Curve(np.loadtxt(output, delimiter=",", skiprows=1))
    return time, se.shape_error(se.shapes.named(shape), found)


def against_the_baseline(folder: Path, output: Path) -> tuple[list[Target], float]:
    """Also returns the baseline's seconds on the aircraft."""

    def ours(name: str, *options: str, **how) -> tuple:
        data = folder / "measurements" / f"{name}.csv"
        command = [*RECONSTRUCT, data, "-o", output, *options]
        return whole_process(command, output, name.split("-")[0], 3, **how)

    header("File", "Ours, s", "Shape error", "Baseline, s", "Shape error", "Times faster")
    results, times, theirs = [], {}, {}
    for name, most in FILES.items():
        times[name], error = ours(name)
        command = [folder / "baseline.py", folder / "measurements" / f"{name}.csv", output]
        one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        time, its_error = whole_process(command, output, name, 1, env=one_thread)
        ratio, theirs[name] = time / times[name], time
        figures = f"{times[name]:.2f} {error:.4f} {time:.2f} {its_error:.4f} {ratio:.1f}"
        row([f"{name}.csv", *figures.split()])
        results.append((f"{name}.csv: shape error ≤ {most}", f"{error:.4f}", error <= most))
        if least := FASTER.get(name):
            results.append((f"{name}.csv: {least} times faster", f"{ratio:.1f}", ratio >= least))
    time, error = ours("kite-hard", "--boundary", "hard")
    row(["kite-hard.csv", f"{time:.2f}", f"{error:.4f}", "", "", ""])
    ratio = time / times["kite"]
    results.append(("kite-hard.csv: shape error ≤ 0.01", f"{error:.4f}", error <= 0.01))
    results.append(("kite-hard.csv: within 3 times kite.csv's time", f"{ratio:.2f}", ratio <= 3))
    return results, theirs["aircraft"]


def start_up(folder: Path, output: Path) -> Target:
    star = [*RECONSTRUCT, folder / "measurements" / "star.csv"]
    commands = [*star, "-o", output], ["-c", "import numpy, scipy.linalg"]
    runs = [
        partial(subprocess.run, [sys.executable, *each], check=True, capture_output=True)
        for each in commands
    ]
    ours, imports = in_turns(*runs)
    target = "star.csv: within twice the import of NumPy and scipy.linalg"
    return target, f"{ours / imports:.2f}", ours <= 2 * imports


def in_turns(*works: Callable[[], object]) -> list[float]:
    """The shortest time of each. Taking turns keeps the machine's drift out of their ratio."""
    rounds = [[seconds(work, budget=0, repeats=1) for work in works] for _ in range(5)]
    return np.min(rounds, axis=0).tolist()


def on_cores(cores: set[int], work: Callable[[], object]) -> None:
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        work()
    finally:
        os.sched_setaffinity(0, before)


def inside_the_process(folder: Path, baseline: float) -> list[Target]:
    def inversion(name: str, **options: str) -> Callable[[], se.Result]:
        data = se.read_data(folder / "measurements" / f"{name}.csv")
        return partial(se.reconstruct, data, **options)

    header("Without start-up or reading", "Seconds", "Shape error")
    results, times = [], {}
    for name in ("kite", "submarine", "aircraft", "kite-hard", *SCENES):
        shape, most = SCENES.get(name, (name.split("-")[0], None))
        work = inversion(name, **({"boundary": "hard"} if name == "kite-hard" else {}))
        error = se.shape_error(se.read_scene(folder / "shapes" / f"{shape}.csv"), work().scene)
        times[name] = seconds(work, repeats=2)
        row([f"{name}.csv", f"{times[name]:.2f}", f"{error:.4f}"])
        if most:
            ratio = times[name] / times["kite"]
            target = f"{name}.csv: within {most} times kite.csv's time"
            results.append((target, f"{ratio:.1f}", ratio <= most))
    default = seconds(lambda: list(se.Experiment().steps()))
    row(["The explorer's default run, with its data", f"{default:.3f}", ""])
    target = "The default run: 350 times less than the baseline's aircraft"
    results.append((target, f"{baseline / default:.0f}", baseline >= 350 * default))

    square = np.ones((1024, 1024), np.complex64)
    with blas_threads():
        peak = 8 * 1024**3 / seconds(partial(np.matmul, square, square))
    header("Single precision", "Gflop/s")
    row(["Matrix product, on one core", f"{peak / 1e9:.0f}"])
    flops = counted_flops(se.read_data(folder / "measurements" / "aircraft.csv"))
    row(["The whole inversion of aircraft.csv", f"{flops / times['aircraft'] / 1e9:.0f}"])
    if hasattr(os, "sched_setaffinity") and usable_cores() > 1:
        results += with_threads(inversion("aircraft"))
    return [*results, failures(folder, times["kite"])]


def with_threads(work: Callable[[], object]) -> list[Target]:
    """Making a control group takes privileges, so the affinity stands in for a one-core quota."""

    def told_one_thread() -> None:
        with patch.dict(os.environ, OMP_NUM_THREADS="1"):
            work()

    first, second = sorted(os.sched_getaffinity(0))[:2]
    told, one, two = in_turns(
        partial(on_cores, {first}, told_one_thread),
        partial(on_cores, {first}, work),
        partial(on_cores, {first, second}, work),
    )
    header("The inversion of aircraft.csv", "Seconds")
    row(["One core, with OMP_NUM_THREADS=1", f"{told:.2f}"])
    row(["One core, with no setting", f"{one:.2f}"])
    row(["Two cores", f"{two:.2f}"])
    return [
        ("Two cores 1.4 times faster than one", f"{one / two:.2f}", one >= 1.4 * two),
        ("On one core, no slower than one thread", f"{one / told:.2f}", one <= 1.05 * told),
    ]


def failures(folder: Path, success: float) -> Target:
    """Data of the size of kite.csv that no scene of the allowed materials explains."""
    kite, hard, glass = (
        se.read_data(folder / "measurements" / f"{name}.csv")
        for name in ("kite", "kite-hard", "kite-glass")
    )
    star, random = se.simulate(se.shapes.star(), like=kite), np.random.default_rng(0)
    both = list(zip(kite, star, strict=True))

    def noise(each: se.Frequency) -> se.Frequency:
        draws = random.normal(size=(*each.values.shape, 2)).view(complex)[..., 0]
        return replace(each, values=draws * abs(each.values).mean())

    cases = {
        "kite-hard.csv, stated to be soft": (hard, "soft"),
        "kite-glass.csv, stated to be hard": (glass, "hard"),
        "The kite's lower frequencies and the star's higher": (
            se.Measurements(kite.frequencies[:8] + star.frequencies[8:]),
            "auto",
        ),
        "kite.csv with its receivers shuffled": (
            se.Measurements(replace(f, values=random.permutation(f.values, axis=1)) for f in kite),
            "auto",
        ),
        "Noise in place of the kite's higher frequencies": (
            se.Measurements([*kite.frequencies[:10], *map(noise, kite.frequencies[10:])]),
            "auto",
        ),
        "Two directions from the kite, and two from the star": (
            se.Measurements(
                replace(a, values=np.vstack([a.values[:2], b.values[2:]])) for a, b in both
            ),
            "auto",
        ),
        "kite.csv with each k raised to the power 1.3": (
            se.Measurements(replace(f, wavenumber=f.wavenumber**1.3) for f in kite),
            "auto",
        ),
    }
    header("Data that nothing explains", "Verdict", "Seconds", "Times kite.csv")
    worst = 0.0
    for name, (data, boundary) in cases.items():
        start = perf_counter()
        outcome = se.reconstruct(data, boundary=boundary).verdict.outcome
        spent = perf_counter() - start
        row([name, outcome, f"{spent:.2f}", f"{spent / success:.1f}"])
        worst = max(worst, spent / success)
    return "A failure within 20 times a success", f"{worst:.1f} at worst", worst <= 20


def counted_flops(data: se.Measurements) -> float:
    """Those of the factorizations, solves and normal equations; kernels and geometry count none."""
    sources, receivers = data[0].values.shape
    flops = []

    class Counting(fit.Solution):
        def field(self, *stations):
            flops.append(8 / 3 * len(self.walls[0]) ** 3 + 8 * len(self.walls[0]) ** 2 * sources)
            return super().field(*stations)

        def derivative(self, *arguments):
            changes = super().derivative(*arguments)
            flops.append(8 * len(self.walls[0]) ** 2 * receivers + 2 * len(changes) * changes.size)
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
    subprocess.run([sys.executable, "-m", "scatter_explorer.warmup"], check=True)
    with tempfile.TemporaryDirectory() as name:
        results, baseline = against_the_baseline(folder, Path(name) / "outline.csv")
        results.append(start_up(folder, Path(name) / "outline.csv"))
    return targets(*results, *inside_the_process(folder, baseline))


if __name__ == "__main__":
    sys.exit(main())
