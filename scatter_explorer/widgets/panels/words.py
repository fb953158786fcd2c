"""The lines under the stage: a message, the status, and a button for what either proposes."""

from collections.abc import Callable
from typing import NamedTuple

import ipywidgets

from ..state.frames import Frame
from ..toolkit.style import as_text, button, column, row, set_class, set_visible, styled
from ..views.status import status


class Offer(NamedTuple):
    label: str
    help: str
    action: Callable[[], None]


class Words:
    def __init__(self, act: Callable[..., Callable[..., None]]) -> None:
        self._message = styled(ipywidgets.HTML(), "message", "hidden")
        self._status = styled(ipywidgets.HTML(), "status")
        self._offer: Offer | None = None
        self._button = button("", "", act(self._accept), "primary", "proposal")
        lines = column(self._message, self._status, kind="lines")
        self.widget = row(lines, self._button, kind="words")

    def report(self, text: str, error: bool) -> None:
        self._message.value = as_text(text) if text else ""
        set_class(self._message, "error", error)
        set_visible(self._message, bool(text))

    def show(self, frame: Frame, offer: Offer | None) -> None:
        self._status.value, self._offer = status(frame), offer
        set_visible(self._button, offer is not None)
        if offer:
            self._button.description, self._button.tooltip = offer.label, offer.help

    def _accept(self) -> None:
        if self._offer:
            self._offer.action()
