"""The commands that compute. Their modules load the solver, so each is imported once chosen."""

import argparse
from functools import partial
from importlib import import_module
from typing import Any

_SUMMARIES = {
    "simulate": "compute the waves that a shape scatters, with noise",
    "reconstruct": "recover an outline from measurements",
}


def add_commands(parser: argparse.ArgumentParser, subparsers: Any) -> None:
    for name, summary in _SUMMARIES.items():
        subparsers.add_parser(name, help=summary, description=summary, fill=partial(_fill, name))


def _fill(name: str, parser: argparse.ArgumentParser) -> None:
    module = import_module(f".{name}", __package__)
    module.add_arguments(parser)
    parser.set_defaults(run=module.run)
