"""How studies scale: `python benchmarks/studies.py [--runs 200] [--factor 10]`.

Each row is a fresh process, timed from the call of `study` to its return: the start of the workers
and the writing of the result are included. The plain loop does the same jobs in one process, with
the same shared data, and saves nothing. Needs two idle cores.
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

import scatter_explorer as se
from scatter_explorer.studies import scheduling, versions, work
from scatter_explorer.studies.specification import Specification

VARY = {"noise": [0.01, 0.02, 0.05, 0.1, 0.2], "directions": [2, 4]}
CELLS = 10


def plain_loop(table):
    plan, source, data = Specification.of(table), versions.source_digest(), {}
    outcomes = []
    for job in scheduling.jobs(plan, range(len(plan))):
        if job.data not in data:
            data[job.data] = work.noise_free_data(job.experiment, source)
        outcomes.append(work.invert(job.experiment, job.seed, data[job.data], source))
    assert all(each.verdict != "failed" for each in outcomes)
    return 0


def study(table, workers):
    with tempfile.TemporaryDirectory() as folder:
        result = se.study(table, workers=workers, output=Path(folder, "result.nc"), progress=False)
    assert (result.verdict != "failed").all()
    return result.nbytes


def measure(runs, workers):
    table = {"shape": "kite", "seeds": runs // CELLS, "vary": VARY}
    process, peak = psutil.Process(), [0]

    def watch():
        while True:
            peak[0] = max(peak[0], process.memory_info().rss)
            time.sleep(0.05)

    threading.Thread(target=watch, daemon=True).start()
    began = time.perf_counter()
    size = study(table, workers) if workers else plain_loop(table)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "memory": peak[0] / 1e6, "result": size / 1e6}


def in_fresh_process(runs, workers):
    command = [sys.executable, __file__, "--measure", str(runs), str(workers)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="a multiple of 10")
    parser.add_argument("--factor", type=int, default=10, help="the large study is this much more")
    parser.add_argument("--measure", type=int, nargs=2, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        print(json.dumps(measure(*args.measure)))
        return
    work.warm_up()  # Nothing is compiled while the clock runs.
    small, large = args.runs, args.runs * args.factor
    print(
        "| Set-up | Runs | Seconds | Driver's peak memory, MB | Result, MB |\n|---|--:|--:|--:|--:|"
    )
    rows = []
    for name, runs, workers in (
        ("Plain loop", small, 0),
        ("One worker", small, 1),
        ("Two workers", small, 2),
        ("Two workers", large, 2),
    ):
        rows.append(row := in_fresh_process(runs, workers))
        memory = f"{row['memory']:.0f} | {row['result']:.1f}" if workers else "|"
        print(f"| {name} | {runs:,} | {row['seconds']:.1f} | {memory} |", flush=True)
    loop, one, two, many = rows
    print("\n| Ratio | Measured | Target |\n|---|--:|--:|")
    print(f"| Two workers' speed-up over one | {one['seconds'] / two['seconds']:.2f} | ≥ 1.7 |")
    print(f"| One worker's overhead | {one['seconds'] / loop['seconds'] - 1:.1%} | < 10% |")
    growth = many["seconds"] / two["seconds"]
    print(f"| Time of {large:,} runs over {small:,} | {growth:.1f} | ≤ {1.1 * args.factor:g} |")
    memory = (many["memory"] - two["memory"]) / (many["result"] - two["result"])
    print(f"| Growth of the driver's memory over that of the result | {memory:.2f} | about 1 |")


if __name__ == "__main__":
    main()
