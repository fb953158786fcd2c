"""The files that a run offers. Each is made from the `Run`, which drops a mystery's answer."""

import threading
from collections.abc import Callable
from functools import partial

from ..data.files import data_bytes, outline_bytes
from ..experiments.runs import Recording
from .replay.run import replay_bytes
from .run_file import SUFFIX, run_bytes
from .script import python_lines

FIGURE_FORMATS = ("pdf", "svg", "png")

# Each button works on a thread of its own, and Matplotlib is not thread-safe.
_ONE_AT_A_TIME = threading.Lock()


# Matplotlib takes a while to import, so only those who ask for a picture wait for it.
def _figure(format: str, run: Recording) -> bytes:
    from ..visuals.figures import figure_bytes

    steps = run.up_to_cursor()
    return figure_bytes(steps[-1], run.data, truth=run.truth, steps=steps, format=format)


def _animation(run: Recording) -> bytes:
    from ..visuals.animation import animation_bytes

    return animation_bytes(run)


#: What makes each file, by the ending of its name.
DOWNLOADS: dict[str, Callable[[Recording], bytes]] = {
    "outline.csv": lambda run: outline_bytes(run.up_to_cursor()[-1].scene),
    "data.csv": lambda run: data_bytes(run.data),
    **{f"figure.{format}": partial(_figure, format) for format in FIGURE_FORMATS},
    "animation.gif": _animation,
    "replay.html": replay_bytes,
    "script.py": lambda run: python_lines(run).encode(),
    f"run{SUFFIX}": run_bytes,
}


def download(run: Recording, ending: str) -> tuple[str, bytes]:
    """The name and the content of one of the `DOWNLOADS`."""
    with _ONE_AT_A_TIME:
        return run.file_name(ending), DOWNLOADS[ending](run)
