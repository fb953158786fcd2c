"""The columns of a table in a text file or a workbook, as numbers."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...._support.arrays import Array
from ...._support.errors import InputError, shown
from ...._support.words import counted
from ..headings import Column, Heading
from ..source import Source
from .cells import complex_cell, is_number, real_cell
from .header import Form, Header, Sheet, find_header
from .text import Row, TextSheet, is_comment
from .workbook import worksheets

#: Rows are converted this many at a time, so that their cells are never all held as text.
_BATCH = 20_000
#: The first batch is short, so that a slow file's glaring faults show at once.
_GLANCE = 1_000
_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns by their quantity, and each row's number in the file."""

    columns: dict[str, Column]
    rows: Array
    has_header: bool

    def place(self, index: int) -> str:
        return f"row {self.rows[index]}"


Glance = Callable[[Table], None]


def read_table(
    source: Source, form: Form, sheet_name: str | None, glance: Glance = lambda start: None
) -> Table:
    """`glance` may refuse a table that is slow to read by its first rows."""
    sheet, header = _locate(source, form, sheet_name)
    block = sheet.block(header.separator, header.start)
    is_complex = any(each.quantity == "values" for each in header.columns.values())
    if block is not None and block.shape[1] == header.width and not is_complex:
        rows = header.start + np.arange(len(block))
        columns = [Column(heading, block[:, index]) for index, heading in header.columns.items()]
    else:
        rows, columns = _cell_by_cell(source, sheet, header, glance)
    if not sheet.finished:
        _require_whole_end(source, sheet, header, rows)
    return Table({each.heading.quantity: each for each in columns}, rows, header.written)


def _locate(source: Source, form: Form, name: str | None) -> tuple[Sheet, Header]:
    if source.kind() == "text":
        text = TextSheet(source)
        return text, find_header(source, text, form)
    sheets = worksheets(source)
    chosen = [sheet for sheet in sheets if name in (None, sheet.name)]
    if not chosen:
        names = shown([sheet.name for sheet in sheets])
        raise source.error(f"it has no sheet {shown(name)}, only {names}")
    found, refusals = [], []
    for sheet in chosen:
        try:
            found.append((sheet, find_header(source, sheet, form)))
        except InputError as refusal:
            refusals.append(refusal)
    if not found:
        raise next((each for each in refusals if ", row " in str(each)), refusals[0])
    found = [each for each in found if each[1].written] or found
    if len(found) > 1:
        source.notes.append(
            f"{len(found)} sheets hold a table, and only {shown(found[0][0].name)} was read; "
            "choose another with --sheet (sheet= in Python)."
        )
    return found[0]


def _cell_by_cell(
    source: Source, sheet: Sheet, header: Header, glance: Glance
) -> tuple[Array, list[Column]]:
    body = _body(source, sheet, header)
    numbers: list[Array] = []
    batches: list[list[Column]] = []
    while batch := list(islice(body, _BATCH if batches else _GLANCE)):
        rows = [number for number, _ in batch]
        cells = {
            heading: [row[index] for _, row in batch] for index, heading in header.columns.items()
        }
        _require_one_decimal_mark(source, cells, rows)
        numbers.append(np.array(rows))
        batches.append([_column(source, *column, rows) for column in cells.items()])
        if len(batches) == 1:
            start = {each.heading.quantity: each for each in batches[0]}
            glance(Table(start, numbers[0], header.written))
    if not batches:
        raise source.error("no rows of numbers follow the header")
    columns = [
        Column(parts[0].heading, np.concatenate([part.values for part in parts]))
        for parts in zip(*batches, strict=True)
    ]
    return np.concatenate(numbers), columns


def _body(source: Source, sheet: Sheet, header: Header) -> Iterator[Row]:
    """The rows of numbers, without blank rows, comments, repeated headers and a closing remark."""
    places, width = list(header.columns), header.width
    needed, first = max(places) + 1, min(places)
    names = [each.text for each in header.columns.values()]
    remarks: list[Row] = []
    for number, cells in sheet.rows(header.separator, header.start):
        usual = len(cells) == width and cells[first][-1:].isdigit() and not is_comment(cells)
        if not usual or cells[first][0].isalpha():
            if is_comment(cells) or not any(cell.strip(" \t\xa0-=_") for cell in cells):
                continue
            ours = [cells[index].strip("\ufeff \t") for index in places if index < len(cells)]
            if ours == names or not any(ours):
                continue
            if _is_remark(ours):
                remarks.append((number, cells))
                continue
            if not header.separator:  # A workbook stores no empty cells at the end of a row.
                cells = cells + [""] * (width - len(cells))
            elif len(cells) < (width if header.separator == " " else needed):
                raise source.error(
                    f"the row is cut off after {len(cells)} of its {width} cells", f"row {number}"
                )
            elif any(map(is_number, cells[width:])):
                hint = "; decimal commas need semicolons between cells" * (header.separator == ",")
                raise source.error(
                    f"the row has {len(cells)} cells, not {width}{hint}", f"row {number}"
                )
        if remarks:
            text = shown(" ".join(remarks[0][1]).strip())
            raise source.error(f"{text} stands among the rows of numbers", f"row {remarks[0][0]}")
        yield number, cells
    if remarks:
        source.notes.append(
            f"Left out {counted(len(remarks), 'row')} of text below the table, from row "
            f"{remarks[0][0]}."
        )


def _is_remark(cells: list[str]) -> bool:
    """Whether the cells start with a word, and hold neither numbers nor marks of missing ones."""
    filled = list(filter(None, cells))
    begins_with_word = filled[0].lstrip("*([<")[:1].isalpha()
    return begins_with_word and all(complex_cell(cell) is None for cell in filled)


def _column(source: Source, heading: Heading, cells: list[str], rows: list[int]) -> Column:
    kind, parse = (complex, complex_cell) if heading.quantity == "values" else (float, real_cell)
    joined = "\n".join(cells)
    if "°" in joined:
        heading, joined = replace(heading, unit="deg"), joined.replace("°", "")
    # The common spellings, mended all at once: decimal commas, Fortran's D and MATLAB's i.
    mended = joined.replace(",", ".").replace("D", "e").replace("i\n", "j\n").split("\n")
    if "_" not in joined and "(" not in joined and len(mended) == len(cells):
        try:
            mended[-1] = re.sub("i$", "j", mended[-1])
            return Column(heading, np.array(list(map(kind, mended))))
        except ValueError:
            pass
    values = [parse(cell.replace("°", "")) for cell in cells]
    if None in values:
        index = values.index(None)
        raise source.error(
            f"{shown(cells[index].strip())} in the column {shown(heading.text)} is not a number",
            f"row {rows[index]}",
        )
    return Column(heading, np.array(values, kind))


def _require_one_decimal_mark(
    source: Source, columns: dict[Heading, list[str]], rows: list[int]
) -> None:
    """Refuse 1,234 among numbers such as 0.5, and 1.234 among numbers such as 0,5."""
    everything = "".join(map("".join, columns.values()))
    if "," not in everything or "." not in everything:
        return
    for mark in ",.":
        for cells in columns.values():
            marked = [cell for cell in cells if mark in cell and not {",", "."} <= set(cell)]
            if marked and all(map(_THOUSANDS.fullmatch, marked)):
                raise source.error(
                    f"the table mixes decimal points and commas, so {shown(marked[0].strip())} "
                    "may be in thousands; use one decimal mark and no grouping",
                    f"row {rows[cells.index(marked[0])]}",
                )


def _require_whole_end(source: Source, sheet: Sheet, header: Header, rows: Array) -> None:
    """Refuse a last row, with no line end, that stops before or inside its last number."""
    first = max(header.start, int(rows[-1]) - 2000)
    *others, (number, last) = sheet.rows(header.separator, first)
    place = len(last) - 1
    if number != rows[-1] or place not in header.columns:
        return
    above = [cells[place] for _, cells in others if len(cells) > place and not is_comment(cells)]
    digits = [sum(map(str.isdigit, cell)) for cell in (*above, last[place])]
    if len(last) < min((len(cells) for _, cells in others if len(cells) > place), default=0):
        cut = True
    elif not last[place].strip(" +-."):
        # A value that was not measured lacks both its parts, or is one of several.
        cut = place - 1 in header.columns and is_number(last[place - 1]) and all(digits[:-1])
    else:
        shortest = min(filter(None, digits[:-1]), default=0)
        cut = len(above) >= 100 and 0 < digits[-1] < shortest and last[place].strip() != "0"
    if cut:
        raise source.error(
            "the last row seems cut off; if it is whole, end it with a line break", f"row {number}"
        )
