"""The page round a replay's frames.

Whatever is called markup here is trusted, so text must pass through `html.escape` to become it.
"""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

from ..._support.errors import InputError
from ..._support.output import PathLike, printable
from ...visuals.colours import DARK, LIGHT, css_variables

#: Every page that we write has this, and so can be told from a user's own.
SIGNATURE = '<meta name="generator" content="Scatter Explorer">'

_HERE = Path(__file__).parent


class Frame(NamedTuple):
    """Each part is a list of pieces of markup. A piece that recurs is stored once."""

    readings: list[str]
    stage: list[str]
    charts: list[str]
    status: list[str]


class Slider(NamedTuple):
    label: str
    values: Sequence[str]


def require_page_name(path: PathLike) -> None:
    """A browser would not open the page under any other ending."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A replay is a web page, and {printable(path)} must end in .html.")


def replay_page(
    title: str,
    frames: Sequence[Frame],
    sliders: Sequence[Slider],
    notes: Iterable[str],
    *,
    interval: int | None = None,
) -> bytes:
    """A frame for each position of the sliders, of which the last varies fastest.

    With an `interval` in milliseconds, the one slider is a timeline, and has Play and Pause.
    """
    pieces: dict[str, int] = {}
    numbered = [
        {
            slot: [pieces.setdefault(piece, len(pieces)) for piece in part]
            for slot, part in frame._asdict().items()
        }
        for frame in frames
    ]
    content = {
        "pieces": list(pieces),
        "frames": numbered,
        "values": [list(slider.values) for slider in sliders],
        "interval": interval,
    }
    # Nothing in a script element may look like its end, or like the start of a comment.
    data = json.dumps(content, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")
    buttons = '<button id="play">Play</button><button id="pause">Pause</button>' * bool(interval)
    controls = buttons + "".join(_slider(each, labelled=not interval) for each in sliders)
    # Without scripts, a run shows its result.
    readings, stage, charts, status = map("".join, frames[-1 if interval else 0])
    body = f"""<main class="replay">
<header><h1>{escape(title)}</h1><div id="readings">{readings}</div></header>
<div id="stage">{stage}</div>
<div class="controls">{controls}</div>
<p id="status" aria-live="polite">{status}</p>
<div id="charts">{charts}</div>
<p class="notes">{escape(" ".join(notes))}</p>
</main>
<script type="application/json" id="frames">{data}</script>"""
    return document(title, body, (_HERE / "player.js").read_text(encoding="utf-8"))


def document(title: str, body: str, script: str = "") -> bytes:
    """A whole page. Its policy has the browser refuse every request, and every other script."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
        f"script-src 'sha256-{digest}'; base-uri 'none'; form-action 'none'"
    )
    light, dark = (
        f"{{color-scheme:{scheme};{css_variables(colours)}}}"
        for scheme, colours in (("light", LIGHT), ("dark", DARK))
    )
    # The empty icon keeps the browser from asking a web host for one.
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
{SIGNATURE}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{escape(title)} · Scatter Explorer</title>
<link rel="icon" href="data:,">
<style>
:root{light}
:root.dark{dark}
@media (prefers-color-scheme: dark){{:root:not(.light){dark}}}
{(_HERE / "page.css").read_text(encoding="utf-8")}</style>
</head>
<body>
{body}
{script and f"<script>{script}</script>"}
</body>
</html>
""".encode(errors="replace")


def readings(values: dict[str, str]) -> list[str]:
    return [f"<span>{escape(name)} <b>{escape(text)}</b></span>" for name, text in values.items()]


def badge(word: str, colour: str) -> str:
    return f'<b class="verdict" style="background:var(--se-{colour})">{escape(word)}</b> '


def _slider(slider: Slider, *, labelled: bool) -> str:
    label = escape(slider.label)
    return (
        f'<div class="slider">{f"<span>{label}</span>" * labelled}'
        f'<input type="range" aria-label="{label}" max="{len(slider.values) - 1}" value="0" '
        'autocomplete="off"><output aria-hidden="true"></output></div>'
    )
