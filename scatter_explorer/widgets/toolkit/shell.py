"""The explorer's agent in the browser: it tells the kernel whether the screen is keeping up."""

import time
from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets
import traitlets

from .style import STATIC, parts, styled

#: Frames that may be on their way. More would go on playing after Pause on a slow screen.
_IN_FLIGHT = 2
#: Seconds after which a silent browser is no longer waited for.
_PATIENCE = 1.0


class Shell(anywidget.AnyWidget):
    """On screen it is the line that explains the control under the pointer or in focus."""

    _esm = STATIC / "shell.js"
    state = traitlets.Unicode("busy").tag(sync=True)
    step = traitlets.Int(0).tag(sync=True)
    frame = traitlets.Int(0).tag(sync=True)
    hint = traitlets.Unicode("").tag(sync=True)
    #: An address that opens these settings, for the page to offer if its kernel goes.
    link = traitlets.Unicode("").tag(sync=True)
    #: Tooltips by their control's label: ipywidgets shows none on a labelled list or checkbox.
    explanations: Any = traitlets.Dict().tag(sync=True)

    def __init__(self, lock: Any, unseen: Callable[[], None]) -> None:
        """`unseen` is called when the last view goes, as when its cell is run again."""
        super().__init__()
        styled(self, "hint")
        self._lock, self._unseen = lock, unseen
        self._views: set[str] = set()
        self._drawn, self._sent_at = 0, 0.0
        self._changes: dict[ipywidgets.Widget, set[str]] = {}
        self.on_msg(self._received)

    def watch(self, root: ipywidgets.Widget) -> None:
        """Remember what changes in these widgets, to send it again to each new view.

        A page that is loading misses whatever is sent between its copy of the state and its
        first listening, which is just when the first step tends to be ready.
        """
        for widget in parts(root):
            widget.observe(self._note, names=widget.keys)
            if isinstance(widget, ipywidgets.Box):
                # Panels are built when first asked for, and bring controls of their own.
                widget.observe(lambda _: self._explain(root), "children")
        self._explain(root)

    def _explain(self, root: ipywidgets.Widget) -> None:
        self.explanations = {
            widget.description: widget.tooltip
            for widget in parts(root)
            if isinstance(widget, ipywidgets.ValueWidget) and widget.description and widget.tooltip
        }

    def announce(self, state: str, step: int) -> None:
        """Follow the other widgets' changes, which make up one frame."""
        with self.hold_sync():
            self.state, self.step, self.frame = state, step, self.frame + 1
        self._sent_at = time.monotonic()

    def keeping_up(self) -> bool:
        behind = bool(self._views) and self.frame - self._drawn >= _IN_FLIGHT
        return not behind or time.monotonic() - self._sent_at > _PATIENCE

    def _note(self, change: dict[str, Any]) -> None:
        self._changes.setdefault(change["owner"], set()).add(change["name"])

    def _received(self, _: object, message: dict[str, Any], buffers: object) -> None:
        if "drawn" in message:
            self._drawn = message["drawn"]
            return
        with self._lock:
            if "opened" in message:
                self._views.add(message["opened"])
                self._drawn = self.frame
                for widget, names in list(self._changes.items()):
                    widget.send_state(list(names))
            elif "closed" in message:
                self._views.discard(message["closed"])
                if not self._views:
                    self._unseen()
