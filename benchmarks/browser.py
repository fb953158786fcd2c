"""The web page in a real browser: clicks, frames, and the kernel's memory.

    python benchmarks/browser.py [--only speed|presets|repeats] [--runs 100]

The server and its kernels are held to one core, as on Binder; Chromium runs beside them. Needs
Linux, the test dependencies and chromium.
"""

import argparse
import os
import statistics
import sys
import time
from contextlib import contextmanager
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import servers
from explorer_page import ExplorerPage
from reporting import header, row

from scatter_explorer.experiments.presets import PRESETS

# Times are taken in the page, from the click to the frame that shows its answer.
CLICK = """async ([name, attribute]) => {
  const root = document.querySelector(".se-explorer");
  const before = root.dataset[attribute], start = performance.now();
  root.querySelector(`button.se-${name}`).click();
  do await new Promise(requestAnimationFrame); while (root.dataset[attribute] === before);
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""
# Only steps that are on screen at some repaint count as frames.
PLAY = """async () => {
  const root = document.querySelector(".se-explorer"), seen = new Map();
  root.querySelector("button.se-play").click();
  while (root.dataset.state !== "finished") {
    await new Promise(requestAnimationFrame);
    if (root.dataset.step !== "0" && !seen.has(root.dataset.step)) {
      seen.set(root.dataset.step, performance.now());
    }
  }
  const times = [...seen.values()];
  return (1000 * (times.length - 1)) / (times.at(-1) - times[0]);
}"""


def megabytes(kernel, field):
    """VmRSS is the memory in use, and VmHWM the most that has been."""
    lines = Path(f"/proc/{kernel.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


@contextmanager
def visit(browser, server):
    with servers.new_tab(browser) as page:
        page.set_default_timeout(900_000)
        explorer = ExplorerPage(servers.show_page(page, server)).wait("ready")
        explorer.mark("found").wait_for()
        yield explorer


def spread(values, form):
    return [f"{summary(values):{form}}" for summary in (statistics.median, min, max)]


def speed(browser, server, _):
    steps, pauses, rates, waves = [], [], [], []
    for _ in range(5):
        with visit(browser, server) as explorer:
            page = explorer.page
            explorer.drawn()
            for count in range(1, 7):
                steps.append(page.evaluate(CLICK, ["step", "step"]))
                explorer.wait("paused", count)
            explorer.click("Play")
            explorer.wait("playing")
            pauses.append(page.evaluate(CLICK, ["pause", "state"]))
            explorer.choose("Pace", "Fast")
            for view, found in (("Outline", rates), ("Waves", waves)):
                explorer.click(view, "Reset")
                explorer.wait("ready").drawn()
                found.append(page.evaluate(PLAY))
    header("Measure", "Median", "Least", "Most", "Target")
    row(["Step until the new curve is drawn, ms", *spread(steps, ".0f"), "200"])
    row(["Pause until it holds, ms", *spread(pauses, ".0f"), "200"])
    row(["Frames a second at the pace Fast", *spread(rates, ".1f"), "10"])
    row(["The same, with the waves shown", *spread(waves, ".1f"), ""])


def presets(browser, server, _):
    header("Preset", "Steps", "Seconds", "Kernel's peak, MB (target 1000)")
    for name in PRESETS:
        with visit(browser, server) as explorer:
            explorer.click("Advanced")
            start = time.perf_counter()
            explorer.choose("Preset", name)
            explorer.finish()
            seconds = time.perf_counter() - start
            peak = megabytes(server.kernel_of(explorer.page), "VmHWM")
            row([name, explorer.step, f"{seconds:.1f}", f"{peak:.0f}"])


def repeats(browser, server, runs):
    header("Runs, each on new data", "Kernel, MB", "Threads")
    with visit(browser, server) as explorer:
        kernel = server.kernel_of(explorer.page)
        explorer.click("Measurements")
        for run in range(1, runs + 1):
            explorer.finish()
            if run in (1, 10, runs // 2, runs):
                row([run, f"{megabytes(kernel, 'VmRSS'):.1f}", kernel.num_threads()])
            explorer.type("Noise seed", str(run))
            explorer.wait("ready")


def main():
    parts = {part.__name__: part for part in (speed, presets, repeats)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--runs", type=int, default=100)
    arguments = parser.parse_args()
    core = {max(os.sched_getaffinity(0))}
    with (
        servers.serving(preexec_fn=lambda: os.sched_setaffinity(0, core)) as server,
        servers.chromium() as browser,
    ):
        with visit(browser, server) as explorer:  # This warms the cache of compiled code.
            explorer.click("Waves")
            explorer.finish()
        for name in [arguments.only] if arguments.only else parts:
            parts[name](browser, server, arguments.runs)


if __name__ == "__main__":
    main()
