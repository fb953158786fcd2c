"""What both servers do alike: take a port, tell the user, and stop when asked."""

import errno
import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable

from tornado.ioloop import IOLoop

from .._support.errors import InputError

HOST = "127.0.0.1"
_NEIGHBOURS = 50


def listening_socket(port: int | None, usual: int) -> socket.socket:
    """A socket on the port asked for, or else on the first free one from `usual` up."""
    for each in [*range(usual, usual + _NEIGHBOURS), 0] if port is None else [port]:
        try:
            return socket.create_server((HOST, each))
        except OSError as error:
            taken = error.errno == errno.EADDRINUSE
            cause = (
                "is already in use" if taken else f"is refused ({os.strerror(error.errno or 0)})"
            )
    raise InputError(f"Port {each} {cause}; choose another with --port, or leave --port out.")


def announce(what: str, url: str, *, browser: bool) -> None:
    """Print the address, and open it."""
    print(f"{what} is running at\n\n    {url}\n\nPress Ctrl-C to stop it.", flush=True)
    # Without a screen, `webbrowser` would start a text browser in this very terminal.
    screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & {*os.environ}
    if browser and screen:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


def stop_on_signals(stop: Callable[[], object]) -> None:
    """Call `stop` on the event loop at the first signal. A second one must not cut it short."""
    loop, asked = IOLoop.current(), threading.Event()

    def handle(number: int, frame: object) -> None:
        if not asked.is_set():
            asked.set()
            loop.asyncio_loop.call_soon_threadsafe(stop)  # type: ignore[attr-defined]

    signal.signal(signal.SIGINT, handle)
    signal.signal(signal.SIGTERM, handle)
    # `nohup` asks that a closed terminal be ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, handle)
