"""Excel workbooks as rows of cells. A formula counts as the value that was saved with it."""

import warnings
from collections.abc import Iterator
from typing import Any

from ...._support import limits
from ..source import Source
from .text import Row


class Worksheet:
    """One sheet, with the methods of `TextSheet`."""

    separators = ("",)
    finished = True

    def __init__(self, source: Source, sheet: Any) -> None:
        self._source, self._sheet = source, sheet
        self.name = str(sheet.title)

    def rows(self, separator: str, start: int = 1) -> Iterator[Row]:
        with self._source.decoding("workbook"):
            rows = self._sheet.iter_rows(min_row=start, values_only=True)
            for number, values in enumerate(rows, start):
                self._source.require_rows(number)
                cells = values[: limits.COLUMNS + 1]
                yield number, ["" if value is None else str(value) for value in cells]

    def block(self, separator: str, start: int) -> None:
        return None


def worksheets(source: Source) -> list[Worksheet]:
    import openpyxl

    with source.decoding("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
        book = openpyxl.load_workbook(source.file, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs declare a smaller range than they fill.
        return [Worksheet(source, sheet) for sheet in book.worksheets]
