"""How studies scale: `python benchmarks/studies.py [--runs 200] [--factor 10]`.

Each row is a fresh process, timed from the call of `study` to its return: the start of the workers
and the writing of the result are included. The plain loop does the same jobs in one process, with
the same shared data and a worker's one thread, and saves nothing. Needs two idle cores.

A machine's speed may drift by more than the overhead. Both do the same inversions, so for the
overhead each one's time is taken as a multiple of the seconds that it spent inside those.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil
from reporting import header, machine, row, targets

import scatter_explorer as se
from scatter_explorer.studies import jobs, local, versions, work
from scatter_explorer.studies.specification import Specification
from scatter_explorer.warmup import warm_up

VARY = {"noise": [0.01, 0.02, 0.05, 0.1, 0.2], "directions": [2, 4]}
CELLS = 10


def plain_loop(table):
    plan, source = Specification.of(table), versions.source_digest()
    outcomes = [work.perform(job, source) for job in jobs.jobs(plan, range(len(plan)))]
    assert all(each.values["verdict"] != "failed" for each in outcomes)
    return 0, sum(each.values["seconds"] for each in outcomes)


def study(table, workers):
    with tempfile.TemporaryDirectory() as folder:
        result = se.study(table, workers=workers, output=Path(folder, "result.nc"), progress=False)
    assert (result.verdict != "failed").all()
    return result.nbytes, float(result.seconds.sum())


def measure(runs, workers):
    table = {"shape": "kite", "seeds": runs // CELLS, "vary": VARY}
    process, peak = psutil.Process(), [0]

    def watch():
        while True:
            peak[0] = max(peak[0], process.memory_info().rss)
            time.sleep(0.05)

    threading.Thread(target=watch, daemon=True).start()
    began = time.perf_counter()
    size, inverting = study(table, workers) if workers else plain_loop(table)
    seconds = time.perf_counter() - began
    return {
        "seconds": seconds,
        "inverting": inverting,
        "memory": peak[0] / 1e6,
        "result": size / 1e6,
    }


def in_fresh_process(runs, workers):
    command = [sys.executable, __file__, "--measure", str(runs), str(workers)]
    env = None if workers else local.environment()
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, env=env).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="a multiple of 10")
    parser.add_argument("--factor", type=int, default=10, help="the large study is this much more")
    parser.add_argument("--measure", type=int, nargs=2, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        print(json.dumps(measure(*args.measure)))
        return 0
    warm_up()  # Nothing is compiled while the clock runs.
    small, large = args.runs, args.runs * args.factor
    machine()
    header("Set-up", "Runs", "Seconds", "Inverting, s", "Driver's peak memory, MB", "Result, MB")
    found = []
    for name, runs, workers in (
        ("Plain loop", small, 0),
        ("One worker", small, 1),
        ("Two workers", small, 2),
        ("Two workers", large, 2),
    ):
        found.append(each := in_fresh_process(runs, workers))
        memory = [f"{each['memory']:.0f}", f"{each['result']:.1f}"] if workers else ["", ""]
        row([name, f"{runs:,}", f"{each['seconds']:.1f}", f"{each['inverting']:.1f}", *memory])
    one, two, many = (each["seconds"] for each in found[1:])
    looped, studied = (each["seconds"] / each["inverting"] for each in found[:2])
    memory, result = (found[3][name] - found[2][name] for name in ("memory", "result"))
    most = 1.1 * args.factor
    return targets(
        ("Two workers ≥ 1.7× one", f"{one / two:.2f}×", one / two >= 1.7),
        ("One worker's overhead < 10%", f"{studied / looped - 1:.1%}", studied < 1.1 * looped),
        (f"{large:,} runs ≤ {most:g}× {small:,}", f"{many / two:.1f}×", many <= most * two),
        ("Memory grows ≤ 2× the result", f"{memory / result:.2f}×", memory <= 2 * result),
    )


if __name__ == "__main__":
    sys.exit(main())
