"""Progress of the first compilation, for whoever has a place to show it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

#: Seconds between reports at least. Numba announces many small compilations of its own.
_INTERVAL = 1.0


class _Reporter(event.Listener):
    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._parts = self._depth = 0
        self._began = self._reported = 0.0

    # Numba holds its compiler's lock during both calls, so threads do not interleave here.
    def on_start(self, _: object) -> None:
        now = time.monotonic()
        self._parts += not self._depth
        self._depth += 1
        self._began = self._began or now
        if now == self._began or now - self._reported >= _INTERVAL:
            self._reported = now
            self._report(
                "Compiling the numerical code, which happens once: "
                f"part {self._parts}, {now - self._began:.0f} s so far…"
            )

    def on_end(self, _: object) -> None:
        # A compilation may have begun before the listening did.
        self._depth = max(self._depth - 1, 0)


@contextmanager
def compilation_progress(report: Callable[[str], None]) -> Iterator[None]:
    """Give `report` a sentence about every second, while any thread compiles.

    It is called on that thread, under Numba's lock. Code that is loaded from disk is not reported.
    """
    with event.install_listener("numba:compile", _Reporter(report)):
        yield
