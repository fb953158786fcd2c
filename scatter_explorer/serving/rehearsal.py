"""What a spare kernel does while it waits for a page."""

import gc
from contextlib import suppress

from .._support.compiling import compilation_progress
from ..warmup import warm_up_inversion
from . import link  # noqa: F401  With it come the widgets.


class _NotCompiled(Exception):
    """Compiling is left to the page, which shows its progress."""


def rehearse() -> None:
    """Load the machine code that the first picture needs."""

    def give_up(_: str) -> None:
        raise _NotCompiled

    with suppress(_NotCompiled), compilation_progress(give_up):
        warm_up_inversion()
    # All this lives as long as the kernel, and need never be searched for garbage.
    gc.freeze()
