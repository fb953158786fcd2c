"""Buttons that hand something made in the kernel to the browser.

It travels over the widget's own connection, so it arrives from a remote server as well, and only
in the tab that asked for it.
"""

import threading
from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from ..state.host import Host
from .style import STATIC, styled

#: Proxies limit the size of one message.
_CHUNK = 1 << 20


class _Asking(anywidget.AnyWidget):
    _esm = (STATIC / "download.js").read_text(encoding="utf-8")
    _css = (STATIC / "download.css").read_text(encoding="utf-8")
    kind = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    help = traitlets.Unicode().tag(sync=True)

    def __init__(self, host: Host, kind: str, label: str, help: str) -> None:
        super().__init__(kind=kind, label=label, help=help)
        styled(self, "download")
        self._host = host
        self.on_msg(self._asked)

    def _asked(self, _: object, message: Any, buffers: object) -> None:
        ticket = message.get("ticket") if isinstance(message, dict) else None

        def answer() -> None:
            try:
                self._host.guarded(self._answer)(ticket)
            finally:
                self.send({"ticket": ticket, "done": True})

        # On the kernel's own thread, a slow answer would hold up Pause.
        threading.Thread(target=answer, name="scatter-explorer-download", daemon=True).start()

    def _answer(self, ticket: object) -> None:
        raise NotImplementedError


class Download(_Asking):
    """Saves a file. `make` returns its name and content, and is called on a thread of its own."""

    def __init__(
        self, host: Host, label: str, help: str, make: Callable[[], tuple[str, bytes]]
    ) -> None:
        super().__init__(host, "file", label, help)
        self._make = make

    def _answer(self, ticket: object) -> None:
        name, content = self._make()
        for start in range(0, len(content), _CHUNK):
            self.send({"ticket": ticket}, [content[start : start + _CHUNK]])
        self.send({"ticket": ticket, "name": name})


class CopyLink(_Asking):
    """Shows a link and copies it. `make` returns a whole address, or "?query" for this page's."""

    def __init__(self, host: Host, label: str, help: str, make: Callable[[], str]) -> None:
        super().__init__(host, "link", label, help)
        self._make = make

    def _answer(self, ticket: object) -> None:
        self.send({"ticket": ticket, "link": self._make()})
