"""Independent pieces of linear algebra, on several cores.

The pieces are the same however many threads there are, and so are the results.
"""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .threads import usable_cores

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

#: A smaller piece spends most of its time in Python, where threads only wait for each other.
WORTH_A_THREAD = 2e7
# A larger piece is a dense LU that takes all the cores by itself, or so much memory that two at
# once might not fit.
_TOO_LARGE = 4e10
# Python's share of the work leaves little for more threads to gain.
_MOST_THREADS = 4
_state = threading.local()


def threads_for(flops: float) -> int:
    """How many pieces of this size to work on at once. OMP_NUM_THREADS is obeyed."""
    if not WORTH_A_THREAD <= flops <= _TOO_LARGE or getattr(_state, "busy", False):
        return 1
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return max(1, min(usable_cores(), _MOST_THREADS, int(asked) if asked.isdecimal() else 2**10))


def in_parallel(
    function: Callable[[Item], Outcome], items: Sequence[Item], flops: float
) -> list[Outcome]:
    """The function of each item, which takes about `flops` operations. The last items go first."""
    threads = min(threads_for(flops), len(items)) if len(items) > 1 else 1
    if threads == 1:
        return list(map(function, items))
    left, outcomes = list(enumerate(items)), {}

    def work() -> None:
        _state.busy = True
        try:
            while True:
                try:
                    place, item = left.pop()
                except IndexError:
                    return
                outcomes[place] = function(item)
        finally:
            _state.busy = False
            left.clear()  # After an error or an interrupt, the others stop too.

    # A pool that outlived the call would be left without its threads in a forked process.
    with ThreadPoolExecutor(threads - 1) as pool:
        helpers = [pool.submit(work) for _ in range(threads - 1)]
        work()
        for each in helpers:
            each.result()
    return [outcomes[place] for place in range(len(items))]
