"""A folder of replays with an index, which any web host can serve as it is."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import NamedTuple

from .._support.errors import InputError
from .._support.output import PathLike, check_destination, expanded, printable, write_atomically
from ..experiments.experiment import Experiment
from ..experiments.presets import preset
from ..experiments.runs import Recording, placed_truth
from ..inverse.run import steps
from ..visuals import glyphs, narration
from ..visuals.glyphs import Window
from .replay import page
from .replay.plots import Plot
from .replay.run import replay_bytes
from .replay.stage import draw_truth

_PAPER, _LESSONS = "The paper's examples, by its own algorithm", "From the lessons"


class Exhibit(NamedTuple):
    section: str
    #: Its file's name, without the ending.
    name: str
    title: str
    experiment: Experiment


def exhibits() -> list[Exhibit]:
    paper = {
        "star-1": "The star, one wave",
        "star-4": "The star, four waves",
        "airliner-1": "The airliner, one wave",
        "airliner-2": "The airliner, two waves",
        "airliner-3": "The airliner, three waves",
        "airliner-4": "The airliner, four waves",
        "airliner-6": "The airliner, six waves",
        "submarine-6": "The submarine, six waves",
    }
    kite = Experiment(shape="kite")
    lessons = {
        "local-minimum": (
            "One high frequency alone",
            Experiment(k_first=4, k_last=4, receivers=64, method="plain"),
        ),
        "climbing": (
            "Climbing through the frequencies",
            kite.changed(receivers=64, method="plain"),
        ),
        "shadow": ("One wave leaves a shadow", Experiment(directions=1)),
        "noise": ("Eight waves and 20% noise", Experiment(directions=8, noise=0.2)),
        "hard": ("A sound-hard obstacle", kite.changed(boundary="hard")),
        "one-side": (
            "Seen from one side",
            kite.changed(incident_arc=60, receiver_arc=120, receiver_centre=180),
        ),
        "phaseless": ("Without the phase", kite.changed(phaseless=True)),
        "two-bodies": ("Two bodies", Experiment(shape="pair")),
        "metal-or-glass": ("Metal or glass?", Experiment(shape="mixed")),
    }
    return [
        *(Exhibit(_PAPER, name, title, preset(name)) for name, title in paper.items()),
        *(Exhibit(_LESSONS, name, *lesson) for name, lesson in lessons.items()),
    ]


def write_gallery(
    folder: PathLike, shown: list[Exhibit], report: Callable[[int, str], object]
) -> Path:
    """Run each exhibit and write its replay, then the index, whose path is returned.

    `report` is told how many are done, and the title of the next.
    """
    folder = expanded(folder)
    index, paths = folder / "index.html", [folder / f"{each.name}.html" for each in shown]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {printable(folder)}: {error.strerror}.") from None
    for path in (index, *paths):
        _require_ours(check_destination(path))
    sections: dict[str, str] = {}
    for done, (exhibit, path) in enumerate(zip(shown, paths, strict=True)):
        report(done, exhibit.title)
        run = _recorded(exhibit.experiment)
        write_atomically(path, replay_bytes(run, exhibit.title))
        sections[exhibit.section] = sections.get(exhibit.section, "") + _card(exhibit, run)
    lists = "".join(f"<h2>{escape(name)}</h2><ul>{cards}</ul>" for name, cards in sections.items())
    body = f"<h1>Scatter Explorer</h1><p>{escape(narration.INTRODUCTION)}</p>{lists}"
    write_atomically(index, page.document("Gallery", f'<main class="gallery">{body}</main>'))
    return index


def _require_ours(path: Path) -> None:
    """A site's own index.html must not be lost to a gallery."""
    if path.is_file():
        with path.open("rb") as file:
            if page.SIGNATURE.encode() not in file.read(500):
                raise InputError(
                    f"{printable(path)} is not a page of Scatter Explorer's, and would be lost; "
                    "name another folder."
                )


def _recorded(experiment: Experiment) -> Recording:
    data = experiment.simulate()
    run = tuple(steps(data, **experiment.options()))
    return Recording(
        data=data, steps=run, experiment=experiment, truth=experiment.scene, simulated=True
    )


def _card(exhibit: Exhibit, run: Recording) -> str:
    last = run.steps[-1]
    truth = placed_truth(run.truth, last.scene, run.data)
    assert truth is not None and last.verdict is not None
    plot = Plot.of(Window.round([*truth.curves, *last.scene.curves], slack=0.8), ticks=False)
    draw_truth(plot, truth)
    plot.draw(glyphs.outlines(last.scene.curves), "line", "found", 0.3)
    picture = "".join(plot.picture("The outline found, over the true shape"))
    word, colour = narration.badge(last.verdict)
    return (
        f'<li><a href="{exhibit.name}.html">{picture}<b>{escape(exhibit.title)}</b>'
        f'<p style="color:var(--se-{colour})">{escape(word)}</p></a></li>'
    )
