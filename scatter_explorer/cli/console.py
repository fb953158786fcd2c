"""Messages and progress, which go to standard error."""

import codecs
import io
import shutil
import sys
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .._support.compiling import compilation_progress

#: Seconds between lines of progress in a log.
_LOG_INTERVAL = 5
#: Plain spellings that Unicode's own tables do not give.
_SIGNS = {"×": "x", "·": "*", "−": "-", "–": "-", "—": "-", "±": "+/-", "≤": "<=", "≥": ">="}
_SIGNS |= {"≈": "~", "°": " deg", "“": '"', "”": '"', "’": "'", "λ": "lambda", "∂": "d"}


def tolerate_any_encoding() -> None:
    """Spell out what the output cannot encode. Redirected on Windows, it has no Greek letters."""
    codecs.register_error("spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def _spell(error: Any) -> tuple[str, int]:
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    greek = name.startswith("GREEK") and name.split()[-1].lower()
    unadorned = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    escaped = character.encode("ascii", "backslashreplace").decode()
    return _SIGNS.get(character) or greek or unadorned or escaped, error.start + 1


def say(text: str) -> None:
    """Print one line. Text from a file cannot break it, or steer the terminal."""
    print("".join(c if c.isprintable() else " " for c in text), file=sys.stderr, flush=True)


@contextmanager
def progress(
    label: str, total: int, *, hidden: bool, of: str = "frequencies"
) -> Iterator[Callable[[int, str], None]]:
    """A bar. The function yielded takes how many are done, and a remark.

    A terminal gets a moving bar. A log gets a line every few seconds, and one at the end.
    Nothing is drawn before the first report, so that a refusal of the input stands alone.
    A first compilation is shown too.
    """
    bar: Any = None
    terminal, announced = sys.stderr.isatty(), False
    began = logged = time.monotonic()

    def line(done: int, remark: str) -> None:
        filled, seconds = 20 * done // total, time.monotonic() - began
        meter = f"{100 * done // total:3d}%|{'#' * filled:20}|"
        say(f"{label} {meter} {done}/{total} {of}, {seconds:.1f} s{remark and ', '}{remark}")

    def report(done: int, remark: str) -> None:
        nonlocal bar, logged
        if hidden:
            return
        if terminal:
            bar = bar if bar is not None else _bar(label, total)
            bar.set_postfix_str(remark, refresh=False)
            bar.update(done - bar.n)
        elif time.monotonic() - logged > _LOG_INTERVAL:
            logged = time.monotonic()
            line(done, remark)

    def compiling(sentence: str) -> None:
        nonlocal bar, logged, announced
        if hidden:
            return
        if terminal:
            bar = bar if bar is not None else _bar(label, total)
            bar.display(sentence[: bar.ncols])
        elif not announced or time.monotonic() - logged > _LOG_INTERVAL:
            logged, announced = time.monotonic(), True
            say(sentence)

    try:
        with compilation_progress(compiling):
            yield report
        if bar is not None:
            bar.update(total - bar.n)
        elif not hidden:
            line(total, "")
    except BaseException:
        if bar is not None:
            bar.leave = False
        raise
    finally:
        if bar is not None:
            bar.close()


def _bar(label: str, total: int) -> Any:
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar:12}| {n}/{total}, {elapsed}{postfix}"
    # A terminal may report its size as zero, and tqdm would then draw nothing.
    columns = (shutil.get_terminal_size().columns or 80) - 1
    return tqdm(desc=label, total=total, bar_format=layout, miniters=0, ncols=columns, nrows=20)
