"""The web page in a real browser: clicks, frames, and the kernel's memory.

    python benchmarks/browser.py [--only speed|follow|presets|repeats] [--visits 5] [--runs 100]

The server and its kernels are held to one core, as on Binder; Chromium runs beside them. Needs
Linux, the test dependencies and chromium. Each of the four parts takes one to two minutes.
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
# A frame is a repaint with another reconstruction.
WATCH = """async () => {
  const root = document.querySelector(".se-explorer"), start = performance.now();
  const found = root.querySelector('.se-outline path[style*="width: 4;"][style*="found"]');
  let frames = 0, last = found.getAttribute("d");
  while (performance.now() - start < 3000) {
    await new Promise(requestAnimationFrame);
    frames += last !== (last = found.getAttribute("d"));
  }
  return frames / 3;
}"""


def megabytes(kernel, field):
    """VmRSS is the memory in use, and VmHWM the most that has been."""
    lines = Path(f"/proc/{kernel.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


@contextmanager
def visit(browser, server, query=""):
    with servers.new_tab(browser) as page:
        page.set_default_timeout(900_000)
        explorer = ExplorerPage(servers.show_page(page, server, query)).wait("ready")
        explorer.mark("found").wait_for()
        yield explorer


def spread(values, form):
    return [f"{summary(values):{form}}" for summary in (statistics.median, min, max)]


def speed(browser, server, arguments):
    steps, pauses, rates, waves = [], [], [], []
    for _ in range(arguments.visits):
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
    for name, times in zip(("Pause", "Reset"), long_steps(browser, server), strict=True):
        row([f"{name} inside a long step, ms", *spread(times, ".0f"), "200"])
    row(["Frames a second at the pace Fast", *spread(rates, ".1f"), "10"])
    row(["The same, with the waves shown", *spread(waves, ".1f"), ""])


def sway(explorer, grip, reach):
    """Frames a second while the hand goes to and fro, and milliseconds until all is at rest."""
    page, box = explorer.page, grip.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate(f"() => {{ window.frames_seen = ({WATCH})() }}")
    start = time.perf_counter()
    while (now := time.perf_counter() - start) < 3.2:
        page.mouse.move(x + reach * (1 - abs(1 - 2 * (now % 1))), y)
        page.wait_for_timeout(15)
    page.mouse.up()
    start = time.perf_counter()
    explorer.wait("finished")
    return page.evaluate("window.frames_seen"), 1000 * (time.perf_counter() - start)


def follow(browser, server, _):
    grips = {
        "A point of the star": (lambda explorer: explorer.button("Point 1"), 30),
        "The whole star": (lambda explorer: explorer.part("drawn"), 50),
        "Noise": (lambda explorer: explorer.root.get_by_role("slider", name="Noise"), 25),
    }
    header("Follow, dragging", "Frames a second (target 10)", "Until at rest, ms")
    for name, (grip, reach) in grips.items():
        with visit(browser, server) as explorer:
            explorer.click("Follow")
            explorer.wait("finished").drawn()
            rates, rests = zip(
                *(sway(explorer, grip(explorer), reach) for _ in range(3)), strict=True
            )
            row([name, f"{statistics.median(rates):.1f}", f"{statistics.median(rests):.0f}"])


def long_steps(browser, server):
    """Pause and Reset, pressed while long steps are computed."""
    pauses, resets = [], []
    with visit(
        browser, server, "shape=aircraft&k_first=60&k_last=60&receivers=512&directions=16"
    ) as explorer:
        explorer.choose("Pace", "Full speed")
        for name, found in 5 * [("pause", pauses), ("reset", resets)]:
            explorer.click("Play")
            explorer.wait("playing").page.wait_for_timeout(300)
            found.append(explorer.page.evaluate(CLICK, [name, "state"]))
    return pauses, resets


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


def repeats(browser, server, arguments):
    runs = arguments.runs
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
    parts = {part.__name__: part for part in (speed, follow, presets, repeats)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--visits", type=int, default=5)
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
            parts[name](browser, server, arguments)


if __name__ == "__main__":
    main()
