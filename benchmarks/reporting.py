"""What the benchmarks share: timing, and Markdown tables."""

import platform
import time
from collections.abc import Callable, Iterable

from scatter_explorer._support.threads import usable_cores


def seconds(work: Callable[[], object], *, budget: float = 0.5, repeats: int = 3) -> float:
    """The shortest wall time of at least `repeats` runs, and of more while the budget lasts."""
    times: list[float] = []
    while len(times) < repeats or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def header(*names: str) -> None:
    print()
    row(names)
    print("|" + "---|" * len(names))


def row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def machine() -> None:
    print(f"{platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}")


def targets(*results: tuple[str, str, bool]) -> int:
    """Print each target, what was measured and whether it is met; return the exit status."""
    header("Target", "Measured", "Met")
    for target, measured, met in results:
        row([target, measured, "yes" if met else "**no**"])
    return int(not all(met for *_, met in results))
