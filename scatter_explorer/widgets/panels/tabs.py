"""The right-hand side of the explorer: one of several panels, each built when first opened."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import ipywidgets

from ..state.errands import Errand
from ..state.frames import Frame
from ..state.host import Host
from ..state.pins import Pin
from ..toolkit.style import column, row, set_visible, styled, switch
from ..views.fit import Convergence, FarField

if TYPE_CHECKING:
    from ..views.bandlimit import BandlimitView
    from ..views.echoes import Echoes

TABS = {
    "fit": (
        "Fit",
        "What the receivers measure, and how well the outline explains it: the data misfit.",
    ),
    "bandlimit": ("Bandlimit", "Why each frequency may add only so much detail: regularization."),
    "share": ("Share", "Downloads, a link to these settings, and saved runs."),
    "study": ("Study", "Repeat the run over many settings and noise seeds."),
}


class Tabs:
    def __init__(
        self,
        host: Host,
        redraw: Callable[[], None],
        errand: Callable[[], Errand],
        act: Callable[..., Callable[..., None]],
    ) -> None:
        self._host, self._redraw, self._errand = host, redraw, errand
        self.far_field, self._convergence = FarField(redraw), Convergence()
        self._bandlimit: BandlimitView | None = None
        fit = column(self.far_field.widget, self._convergence.widget, kind="charts")
        self._panels: dict[str, Any] = {"fit": fit}
        self.choice = switch(TABS, "tabs")
        self.choice.observe(act(lambda _: self._chosen()), "value")
        self.widget = column(self.choice, fit, kind="side")
        self._refreshed: object = None

    def show(self, frame: Frame, pin: Pin | None, source: int, echoes: "Echoes | None") -> None:
        """Only the open panel is kept up to date. A pulse's `echoes` take the place of the fit."""
        name = self.choice.value
        self._show_echoes(echoes)
        if name == "fit":
            self.far_field.show(frame, source)
        if frame.state == "following":  # A draft has no history, and no time for the rest.
            return
        if name == "fit":
            self._convergence.show(frame, pin)
        elif name == "bandlimit" and self._bandlimit is not None:
            self._bandlimit.show(frame)
        elif refresh := getattr(self._panels.get(name), "refresh", None):
            now = (
                name,
                frame.problem.experiment,
                frame.problem.data,
                frame.problem.hidden,
                frame.state,
            )
            if now != self._refreshed:
                self._refreshed = now
                refresh()

    def _show_echoes(self, echoes: "Echoes | None") -> None:
        fit = self._panels["fit"]
        if echoes and len(fit.children) == 2:
            top = row(echoes.heading, self.far_field.chooser, kind="caption")
            fit.children = (*fit.children, column(top, echoes.widget, kind="chart"))
        for place, chart in enumerate(fit.children):
            set_visible(chart, (place == 2) == bool(echoes))

    def _chosen(self) -> None:
        name = self.choice.value
        if name not in self._panels:
            self._panels[name] = self._build(name)
            self.widget.children = (self.choice, *self._panels.values())
        for each, panel in self._panels.items():
            set_visible(panel, each == name)
        self._redraw()

    def _build(self, name: str) -> ipywidgets.DOMWidget:
        if name == "bandlimit":
            from ..views.bandlimit import BandlimitView

            self._bandlimit = BandlimitView(self._errand())
            return self._bandlimit.widget
        if name == "share":
            from .share import SharePanel

            return styled(SharePanel(self._host), "panel")
        from ..study.panel import StudyPanel

        return styled(StudyPanel(self._host), "panel")
