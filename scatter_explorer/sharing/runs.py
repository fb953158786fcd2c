"""A run, with the ways of keeping it."""

from os import PathLike

from .._support.errors import InputError, shown
from .._support.output import check_destination, expanded, write_atomically
from ..experiments.runs import Recording
from . import run_file
from .replay.page import require_page_name
from .replay.run import replay_bytes


class Run(Recording):
    """Measurements, and the steps of their inversion so far."""

    def save(self, path: str | PathLike[str]) -> None:
        """Write a run file, which the explorer opens with its timeline."""
        write_atomically(path, run_file.run_bytes(self))

    def save_replay(self, path: str | PathLike[str], *, title: str | None = None) -> None:
        """Write one web page that plays the run, and needs no server and no network."""
        require_page_name(check_destination(path))
        write_atomically(path, replay_bytes(self, title))

    @staticmethod
    def load(path: str | PathLike[str]) -> "Run":
        """Read a run file."""
        path = expanded(path)
        try:
            with path.open("rb") as file:
                return run_from_bytes(file.read(run_file.LARGEST + 1), path.name)
        except OSError as error:
            raise InputError(f"{shown(str(path))} cannot be read ({error.strerror}).") from None


def run_from_bytes(content: bytes, name: str) -> Run:
    """The run in a file's content; `name` is for messages."""
    return run_file.unpacked(Run, content, name)
