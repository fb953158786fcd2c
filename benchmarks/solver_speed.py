"""Assembly, flop rates, cores and compilation: python benchmarks/solver_speed.py"""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from reporting import header, machine, row, seconds, targets
from scipy.special import hankel1

import scatter_explorer as se
from scatter_explorer._support.arrays import Array
from scatter_explorer._support.threads import blas_threads, usable_cores
from scatter_explorer.forward.operator import BlockOperator
from scatter_explorer.forward.solution import Discretization, Solution
from scatter_explorer.forward.wall import Wall
from scatter_explorer.geometry import fourier
from scatter_explorer.linalg.dense import DenseLU

Target = tuple[str, str, bool]
AIRCRAFT, K = se.shapes.aircraft(), 30.0
PRECISIONS = {"single": (np.complex64, 1e-3), "double": (np.complex128, 1e-12)}


def operator(curve: se.Curve, dtype: type) -> BlockOperator:
    return BlockOperator([Wall(se.Scene([curve]), 0, K, len(curve))], dtype)


def ours(curve: se.Curve, dtype: type) -> Array:
    return operator(curve, dtype).whole()


def with_scipy(curve: se.Curve) -> Array:
    """The same kernel, without Alpert's band."""
    chords = np.subtract.outer(curve.points, curve.points) + np.eye(len(curve))
    r = abs(chords)
    slope = (chords * curve.normal.conj()[:, None]).real / r
    weights = curve.speed * (0.25j * K * 2 * np.pi / len(curve))
    return (-1j * hankel1(0, K * r) - slope * hankel1(1, K * r)) * weights


def assembly() -> Target:
    header("N", "SciPy, ms", "Double, ms", "Times faster", "Single, ms", "Times faster")
    least = np.inf
    for count in (128, 336, 1024):
        curve = AIRCRAFT.resampled(count)
        beyond_band = np.s_[0, 30:-30]
        assert np.allclose(ours(curve, complex)[beyond_band], with_scipy(curve)[beyond_band])
        theirs = seconds(partial(with_scipy, curve))
        cells = [f"{count:,}", f"{1e3 * theirs:.1f}"]
        for dtype in (np.complex128, np.complex64):
            time = seconds(partial(ours, curve, dtype))
            cells += [f"{1e3 * time:.2f}", f"{theirs / time:.0f}"]
            least = min(least, theirs / time)
        row(cells)
    return "Assembly 10 times faster than with hankel1", f"at least {least:.0f} times", least >= 10


def flop_rates(
    count: int = 336, sources: int = 6, receivers: int = 128, bandlimit: int = 76
) -> None:
    """The parts of a Newton step on the aircraft at its highest frequency, on one core."""
    header(f"N = {count}", "Part", "ms", "Gflop/s")
    sent, seen = (se.Directions(fourier.grid(each)) for each in (sources, receivers))
    curve = AIRCRAFT.resampled(count)
    for name, (dtype, tolerance) in PRECISIONS.items():
        how = Discretization(tolerance=tolerance, points=count)

        def step(how: Discretization = how) -> None:
            solution = Solution(se.Scene([curve]), K, how)
            solution.field(sent, seen)
            solution.derivative(sent, seen, [bandlimit])

        matrix, entries = operator(curve, dtype), ours(curve, dtype)
        right = entries[:, :receivers].copy()
        lu, solve = 8 / 3 * count**3, 8 * count**2
        filling = seconds(matrix.whole)
        for part, time, flops in (
            ("Matrix product", seconds(partial(np.matmul, entries, entries)), 8 * count**3),
            ("LU", seconds(partial(DenseLU, matrix)) - filling, lu),
            (
                "Solve for the receivers",
                seconds(partial(DenseLU(matrix).solve, right)),
                solve * receivers,
            ),
            ("Field and Jacobian in all", seconds(step), lu + solve * (sources + receivers)),
        ):
            row([name, part, f"{1e3 * time:.2f}", f"{flops / time / 1e9:.0f}"])


def pictures() -> None:
    header("Wave field, 200 × 200", "k", "Tolerance", "ms")
    for name, k in (("star", 6), ("aircraft", 30)):
        shape = se.shapes.named(name)
        x = 1.6 * abs(shape.points).max() * np.linspace(-1, 1, 200)
        for tolerance in (1e-3, 1e-6):
            draw = partial(se.wave_field, shape, k, x + 1j * x[:, None], tolerance=tolerance)
            row([name, k, f"{tolerance:g}", f"{1e3 * seconds(draw):.0f}"])


#: What uses a second core, besides the joint fit.
WORK = {
    "The aircraft's data": "se.simulate(se.shapes.aircraft(), wavenumbers=range(19, 31))",
    "Dense, N = 2,880": "se.simulate(se.shapes.star(), wavenumbers=8, points=2880, solver='dense')",
}
ON_CORES = """
import os, timeit
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:{cores}])
import scatter_explorer as se
print(min(timeit.repeat(lambda: {work}, number=1, repeat=2)))
"""


def cores() -> list[Target]:
    if usable_cores() < 2 or not hasattr(os, "sched_setaffinity"):
        return []
    header("Work", "One core, s", "Two cores, s")
    worst = 0.0
    for name, work in WORK.items():
        # Taking turns keeps the machine's drift out of the ratio.
        scripts = [ON_CORES.format(cores=count, work=work) for count in (1, 2) * 2]
        times = [float(subprocess.check_output([sys.executable, "-c", s])) for s in scripts]
        one, two = min(times[::2]), min(times[1::2])
        row([name, f"{one:.3f}", f"{two:.3f}"])
        worst = max(worst, two / one)
    return [("Two cores never slower than one, within 5%", f"{worst:.2f} at worst", worst < 1.05)]


def compilation() -> list[Target]:
    """On a copy of the package in which no __pycache__ folder can be made."""
    header("Whole process", "Seconds")
    with tempfile.TemporaryDirectory() as name:
        root, package = Path(name), Path(se.__file__).parent
        shutil.copytree(package, root / package.name, ignore=shutil.ignore_patterns("__pycache__"))
        for marker in list(root.rglob("__init__.py")):
            (marker.parent / "__pycache__").touch()  # Unlike permissions, this also stops root.
        env = {**os.environ, "HOME": name, "XDG_CACHE_HOME": name, "NUMBA_CACHE_DIR": ""}
        command = [sys.executable, "-m", "scatter_explorer.warmup"]
        run = partial(subprocess.run, command, cwd=root, env=env, check=True, capture_output=True)
        times, files, done = [], [], []
        for label in ("First `warm_up()`, package read-only", "Second `warm_up()`"):
            times.append(seconds(lambda: done.append(run()), budget=0, repeats=1))
            files.append({path: path.stat().st_mtime_ns for path in root.rglob("*.nbc")})
            row([label, f"{times[-1]:.1f}"])
    reports = len(done[0].stderr.splitlines())
    again = len(files[1].items() - files[0].items())
    return [
        ("First compilation under 20 s", f"{times[0]:.1f} s", times[0] < 20),
        ("With its progress shown", f"{reports} reports", reports > 1),
        ("Only once", f"{len(files[0])} files, then {again}", bool(files[0]) and not again),
    ]


def main() -> int:
    machine()
    with blas_threads():
        quick = assembly()
        flop_rates()
    pictures()
    return targets(quick, *cores(), *compilation())


if __name__ == "__main__":
    sys.exit(main())
