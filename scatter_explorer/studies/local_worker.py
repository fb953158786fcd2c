"""A worker process of `local.py`: pickled jobs come in, and their outcomes go out.

It ends when its input does. So it never outlives its driver, even one that is killed.
"""

import gc
import os
import pickle
import queue
import sys
import threading
from typing import Any

#: Up to this line the output is text, which tells why a worker could not start.
READY = b"scatter-explorer: ready\n"


def _listen(requests: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _main() -> None:
    # Imports leave no garbage worth looking for.
    gc.disable()
    from .._support.errors import InputError
    from .work import perform

    gc.freeze()
    gc.enable()
    # Whatever prints from now on must not get among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    for descriptor in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    replies.write(READY)
    while True:
        replies.flush()
        try:
            reply: object = perform(*requests.get())
        except InputError as error:
            reply = error
        pickle.dump(reply, replies)


if __name__ == "__main__":
    _main()
