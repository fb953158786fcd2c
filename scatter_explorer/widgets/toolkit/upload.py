"""A button that brings a file from the browser to the kernel."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from ..._support import limits
from .style import STATIC, styled


class Upload(anywidget.AnyWidget):
    """The file comes in pieces: one message of over 10 MB would break Jupyter's connection.

    `receive(name, content)` gets the whole file, and `refuse(text)` the reason for turning one
    down. Both are called on the kernel's message thread.
    """

    _esm = STATIC / "upload.js"
    label = traitlets.Unicode().tag(sync=True)
    help = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        label: str,
        help: str,
        *,
        receive: Callable[[str, bytes], Any],
        refuse: Callable[[str], Any],
        accept: str = "",
    ) -> None:
        super().__init__(label=label, help=help, accept=accept)
        styled(self, "upload")
        self._receive, self._refuse = receive, refuse
        self._content = bytearray()
        self.on_msg(self._piece)

    def _piece(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        name, size, offset = str(message["name"]), message["size"], message["offset"]
        if offset == 0:
            self._content = bytearray()
        in_order = offset == len(self._content)
        self._content += buffers[0] if buffers else b""
        too_large = max(size, len(self._content)) > limits.FILE_BYTES
        more = in_order and not too_large and len(self._content) < size and bool(buffers)
        self.send({"upload": message["upload"], "next": len(self._content) if more else None})
        if more:
            return
        content, self._content = bytes(self._content), bytearray()
        if too_large:
            most = limits.FILE_BYTES / 1e6
            self._refuse(f"{name} has {size / 1e6:,.0f} MB, past the limit of {most:,.0f} MB.")
        elif not in_order or len(content) != size:
            self._refuse(f"{name} did not arrive whole; try again.")
        else:
            self._receive(name, content)
