"""Progress of the first compilation, for whoever has a place to show it."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: Seconds between reports at least. Numba announces many small compilations of its own.
_INTERVAL = 1.0


class _Reporter:
    def __init__(self, report: Callable[[str], None]) -> None:
        self._report, self._parts = report, 0
        self._began, self._reported = 0.0, -math.inf

    def hear(self, new_part: bool) -> None:
        now = time.monotonic()
        # A compilation may have begun before the listening did.
        self._parts += new_part or not self._parts
        self._began = self._began or now
        if now - self._reported >= _INTERVAL:
            self._reported = now
            self._report(
                "Compiling the numerical code, which happens once: "
                f"part {self._parts}, {now - self._began:.0f} s so far…"
            )


_reporters: list[_Reporter] = []


def announce(*, new_part: bool = False) -> None:
    """Tell those who listen that the compiler is at work."""
    for each in tuple(_reporters):
        each.hear(new_part)


@contextmanager
def compilation_progress(report: Callable[[str], None]) -> Iterator[None]:
    """Give `report` a sentence about every second, while any thread compiles.

    It is called on that thread, under the compiler's lock. Code that is loaded from disk is not
    reported.
    """
    _reporters.append(reporter := _Reporter(report))
    try:
        yield
    finally:
        _reporters.remove(reporter)
