"""How many threads the linear algebra may use.

NumPy and SciPy each bring a pool of BLAS threads that spin while idle. On the matrices of an
inversion the pools cost more than they give, so the package computes on one thread unless a
single factorization is large enough to repay more.
"""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from . import lapack  # noqa: F401  SciPy's BLAS must be loaded before the pools are listed.
from .cgroups import cpu_quota

_lock = threading.Lock()
_requests: dict[object, int] = {}
_original: list[int] = []


def usable_cores() -> int:
    """The cores this process may use, within its affinity and its control groups' quotas."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.floor(min(cores or 1, cpu_quota())))


@cache
def _pools() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _newest() -> list[int]:
    return list(_requests.values())[-1:]


def _apply() -> None:
    for pool, original in zip(_pools(), _original, strict=True):
        # Newer threadpoolctl obeys only the thread that set a limit first, until it is
        # told to forget that thread. The explorer computes on several, and `_lock` orders them.
        forget = getattr(pool, "clear_controlling_thread", lambda force: None)
        forget(force=True)
        pool.set_num_threads(min([original, *_newest()]))
        forget(force=True)


@contextmanager
def blas_threads(count: int = 1) -> Iterator[None]:
    """Allow BLAS `count` threads, but never more than the user has.

    The setting is global to the process. Uses may nest or overlap across threads: the newest
    holds, and the user's own setting returns when the last one ends.
    """
    use = object()
    with _lock:
        if not _requests:
            _original[:] = [pool.num_threads for pool in _pools()]
        before, _requests[use] = _newest(), count
        if before != [count]:
            _apply()
    try:
        yield
    finally:
        with _lock:
            before = _newest()
            del _requests[use]
            if before != _newest():
                _apply()
