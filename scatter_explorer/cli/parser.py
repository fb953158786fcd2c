"""An argument parser whose complaints are one sentence, like every other refusal."""

import argparse
import difflib
import re
from collections.abc import Callable
from typing import Any, NoReturn

from .._support.errors import InputError, one_of, shown


class Parser(argparse.ArgumentParser):
    """`fill` adds the arguments when the command is chosen, since listing them takes imports."""

    def __init__(self, *, fill: Callable[["Parser"], None] | None = None, **options: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **options)
        self._fill = fill
        # Take "-1e-3" and "-1:2:1" for values, so that the complaint is about the value.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if fill := self._fill:
            self._fill = None
            fill(self)
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            word = unknown[0].partition("=")[0]
            near = difflib.get_close_matches(word[:80], self._option_string_actions, 1, 0.7)
            if near and word.startswith("-"):
                raise InputError(f"Unknown option {shown(word)}; did you mean {near[0]}?")
            self.error(f"unexpected argument {shown(word)}")
        return parsed, unknown

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None:
            one_of(
                action.option_strings[-1] if action.option_strings else "command",
                value,
                action.choices,
            )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}; see {self.prog} --help.")


class ShowVersion(argparse.Action):
    """Looks the version up only when asked, which takes longer than reading a data file."""

    def __init__(self, option_strings: list[str], dest: str, help: str) -> None:
        super().__init__(option_strings, argparse.SUPPRESS, nargs=0, help=help)

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        from importlib.metadata import version

        print(parser.prog, version("scatter-explorer"))
        parser.exit()
