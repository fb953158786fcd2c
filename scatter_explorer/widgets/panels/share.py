"""The Share tab: downloads, saved runs, and a link to the settings."""

from collections.abc import Callable

import ipywidgets

from ..._support.errors import InputError
from ...sharing.addresses import link_to
from ...sharing.downloads import FIGURE_FORMATS, download
from ...sharing.links import to_query
from ...sharing.run_file import SUFFIX
from ...sharing.runs import run_from_bytes
from ..state.host import Host
from ..toolkit.download import CopyLink, Download
from ..toolkit.style import as_text, close_all, note, row, styled, switch
from ..toolkit.upload import Upload

_FIGURE_HELP = {
    "pdf": "Vector graphics, for a paper.",
    "svg": "Vector graphics, for the web or for editing.",
    "png": "A picture, for slides.",
}


class SharePanel(ipywidgets.Box):
    """Everything here is made from `host.snapshot()`, which has nothing of a hidden mystery."""

    def __init__(self, host: Host) -> None:
        super().__init__()
        styled(self, "column", "share")
        self._host = host
        formats = switch({each: (each.upper(), _FIGURE_HELP[each]) for each in FIGURE_FORMATS})
        figure = self._download(
            "Figure", "A figure of the run, fit for publication.", lambda: f"figure.{formats.value}"
        )
        opening = "Open a saved run, with its timeline."
        opener = Upload(
            "Open a run",
            opening,
            receive=host.guarded(self._open),
            refuse=lambda text: host.report(text, error=True),
            accept=SUFFIX,
        )
        linking = "A link that opens the page with these settings."
        link = styled(CopyLink(host, "Copy link", linking, self._link), "link")
        self.children = (
            _heading("Download"),
            self._offer("Outline", "The curve on screen, as x and y in CSV.", "outline.csv"),
            self._offer("Data", "The measurements alone, in CSV.", "data.csv"),
            row(figure, formats, kind="offer"),
            self._offer("Animation", "The steps so far, as a GIF.", "animation.gif"),
            self._offer("Replay", "A web page that plays them, with no server.", "replay.html"),
            self._offer("Python", "The lines that repeat this run.", "script.py"),
            _heading("Keep for later"),
            self._offer("Save the run", "Data, settings and steps in one file.", f"run{SUFFIX}"),
            row(opener, note(opening), kind="offer"),
            _heading("Pass on"),
            row(link, note(linking), kind="offer"),
        )

    def close(self) -> None:
        close_all(self)
        super().close()

    def _download(self, label: str, help: str, ending: Callable[[], str]) -> Download:
        return Download(self._host, label, help, lambda: download(self._host.snapshot(), ending()))

    def _offer(self, label: str, help: str, ending: str) -> ipywidgets.Box:
        return row(self._download(label, help, lambda: ending), note(help), kind="offer")

    def _open(self, name: str, content: bytes) -> None:
        self._host.report("")
        self._host.open_run(run_from_bytes(content, name))

    def _link(self) -> str:
        run = self._host.snapshot()
        if run.hidden:
            raise InputError("A link would give the mystery away; hand out its Data instead.")
        if not run.simulated:
            raise InputError(
                "A link cannot carry data that were read or added to; use Save the run instead."
            )
        return link_to(to_query(run.experiment))


def _heading(text: str) -> ipywidgets.HTML:
    return styled(ipywidgets.HTML(as_text(text)), "heading")
