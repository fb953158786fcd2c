"""Opening the page until the curve is drawn, side by side with another version.

    git worktree add ../release 5a9b739
    python benchmarks/opening.py ../release [--visits 3]

Each server and its kernels are held to one core, and Chromium runs beside them with nothing in its
cache. The compiled code is on disk. Needs Linux, the test dependencies and chromium.
It takes about two minutes for each visit.
"""

import argparse
import compileall
import os
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, nullcontext
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import psutil
import reporting
import servers

#: The first outline of the live explorer, which its kernel has computed.
DRAWN = """() => [...document.querySelectorAll('.se-outline path.line[style*="--se-found"]')]
  .some((path) => path.getAttribute("d"))"""
#: With settings, so that nothing prepared for the default ones would count.
LINK = "shape=kite&noise=0.1"


def serving(checkout, *arguments):
    core = {max(os.sched_getaffinity(0))}
    return servers.serving(
        *arguments,
        cwd=checkout,
        env={"PYTHONPATH": str(checkout)},
        preexec_fn=lambda: os.sched_setaffinity(0, core),
    )


def settle():
    """Wait until the servers and kernels have rested for longer than a spare kernel waits."""

    def busy():
        ours = psutil.Process().children(recursive=True)
        return sum(sum(each.cpu_times()[:2]) for each in ours if "python" in each.name())

    while True:
        before = busy()
        time.sleep(7)
        if abs(busy() - before) < 0.3:
            return


def visit(browser, start, path=""):
    """Seconds until the curve is drawn, on the server that `start` gives."""
    with servers.new_tab(browser) as page:
        settle()
        began = time.perf_counter()
        with start() as server:
            page.goto(server.address(path, LINK), wait_until="commit")
            page.wait_for_function(DRAWN, polling=20)
            seconds = time.perf_counter() - began
            page.goto("about:blank")
    return seconds


@contextmanager
def running(checkout, *arguments):
    """A server that is started once, for all visits."""
    with serving(checkout, *arguments) as server:
        yield partial(nullcontext, server)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="a checkout of the version to compare with")
    parser.add_argument("--visits", type=int, default=3)
    arguments = parser.parse_args()
    checkouts = arguments.other.resolve(), Path(__file__).resolve().parents[1]
    for each in checkouts:  # With PYTHONDONTWRITEBYTECODE set, one of them might lack this.
        compileall.compile_dir(each / "scatter_explorer", quiet=1)

    def compare(name, starts, path=""):
        times = [[visit(browser, each, path) for each in starts] for _ in range(arguments.visits)]
        other, ours = map(statistics.median, zip(*times, strict=True))
        reporting.row([name, f"{other:.1f}", f"{ours:.1f}", f"{ours / other:.2f}"])
        return ours / other

    reporting.machine()
    reporting.header("Until the curve is drawn", "The other, s", "Ours, s", "Ratio")
    with servers.chromium() as browser:
        fresh = [partial(serving, each) for each in checkouts]
        for start in fresh:  # This fills the cache of compiled code.
            visit(browser, start)
        with ExitStack() as stack:
            pages = [stack.enter_context(running(each)) for each in checkouts]
            ratio = compare("Opening the page", pages)
        with ExitStack() as stack:
            folders = [stack.enter_context(tempfile.TemporaryDirectory()) for _ in checkouts]
            labs = [
                stack.enter_context(running(each, "lab", folder))
                for each, folder in zip(checkouts, folders, strict=True)
            ]
            compare("In a Jupyter server, as on Binder", labs, "voila/render/explorer.ipynb")
        compare("From the command, with the server's own start", fresh)
    return reporting.targets(("Opening in half the time", f"{ratio:.2f}", ratio <= 0.5))


if __name__ == "__main__":
    sys.exit(main())
