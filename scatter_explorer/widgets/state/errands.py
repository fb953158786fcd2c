"""Work beside the run, of which only the newest request matters."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any


class Abandoned(Exception):
    """What is being computed is no longer wanted."""


class Errand:
    """Computes on a thread that ends when idle, and delivers under `lock`.

    A request replaces any that has not begun. One that has begun is delivered unless `cancel` was
    called meanwhile, so a view that asks faster than it is served still moves, and ends up right.
    """

    def __init__(self, lock: AbstractContextManager[Any], fail: Callable[[Exception], Any]) -> None:
        self._lock, self._fail = lock, fail
        self._waiting: tuple[Callable[[], Any], Callable[[Any], Any]] | None = None
        self._cancelled = False
        self._worker: threading.Thread | None = None

    @property
    def idle(self) -> bool:
        return self._worker is None

    def request(self, compute: Callable[[], Any], deliver: Callable[[Any], Any]) -> None:
        with self._lock:
            self._waiting = compute, deliver
            if self._worker is None:
                self._worker = threading.Thread(
                    target=self._run, name="scatter-errand", daemon=True
                )
                self._worker.start()

    def cancel(self) -> None:
        with self._lock:
            self._waiting = None
            self._cancelled = True

    def check(self) -> None:
        """For a long computation to call now and then: it ends there if it was cancelled."""
        if self._cancelled:
            raise Abandoned

    def _run(self) -> None:
        while True:
            with self._lock:
                if self._waiting is None:
                    self._worker = None
                    return
                (compute, deliver), self._waiting = self._waiting, None
                self._cancelled = False
            try:
                result = compute()
                with self._lock:
                    if not self._cancelled:
                        deliver(result)
            except Exception as error:
                with self._lock:
                    if not self._cancelled:
                        self._fail(error)
