"""The commands that compute. Their modules load the solver, so each is imported once chosen."""

import argparse
import atexit
import gc
import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

_SUMMARIES = {
    "simulate": "compute the waves that a shape scatters, with noise",
    "reconstruct": "recover an outline from measurements",
    "gallery": "write replays of the examples and the lessons, for any web host",
}


def add_commands(parser: argparse.ArgumentParser, subparsers: Any) -> None:
    for name, summary in _SUMMARIES.items():
        subparsers.add_parser(name, help=summary, description=summary, fill=partial(_fill, name))


def _fill(name: str, parser: argparse.ArgumentParser) -> None:
    module = _imported(f"{__package__}.{name}")
    module.add_arguments(parser)
    parser.set_defaults(run=module.run)


def _imported(name: str) -> ModuleType:
    """Import with the garbage collector at rest.

    Numba and SciPy make a great many objects that live as long as the process. Searching them for
    garbage, while importing and again on leaving, takes a good part of a short run.
    """
    if name in sys.modules:
        return sys.modules[name]
    gc.disable()
    try:
        return import_module(name)
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)
