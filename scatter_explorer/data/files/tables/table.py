"""The columns of a table in a text file or a workbook, as numbers."""

import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...._support.arrays import Array
from ...._support.errors import InputError, shown
from ...._support.words import counted
from ..headings import Column, Heading
from ..matching import Stated
from ..source import Source
from .cells import PLAIN, complex_cell, is_number
from .header import Form, Header, find_header
from .preamble import Sheet
from .text import Row, TextSheet, is_comment
from .workbook import worksheets

#: Rows are converted this many at a time, so that their cells are never all held as text.
_BATCH = 20_000
#: The first batch is short, so that a slow file's glaring faults show at once.
_GLANCE = 1_000
_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*")
#: What is left of a number in a file that was cut off.
_BEGUN = re.compile(r"[-+(]?[\d.,]*(?:[eE][-+]?)?")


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
    source: Source,
    form: Form,
    sheet_name: str | None,
    stated: Stated,
    glance: Glance = lambda start: None,
) -> Table:
    """`glance` may refuse a table that is slow to read by its first rows."""
    sheet, header = _locate(source, form, sheet_name, stated)
    block = sheet.block(header.separator, header.start)
    if block is not None and block.shape[1] == header.width:
        rows = header.start + np.arange(len(block))
        columns = {index: Column(each, block[:, index]) for index, each in header.columns.items()}
    else:
        rows, columns = _cell_by_cell(source, sheet, header, glance)
    if not sheet.finished:
        _require_whole_end(source, sheet, header, rows)
    return _stacked(source, header, columns, rows)


def _stacked(source: Source, header: Header, columns: dict[int, Column], rows: Array) -> Table:
    """One row for each value, though the file may have a column for each source or frequency."""
    source.require_rows(len(rows) * len(header.choices))
    parts: dict[str, list[Column]] = {}
    for choice in header.choices:
        for quantity, each in choice.items():
            if each.key:
                column = columns[int(each.key) - 1]
            else:
                column = Column(each.heading, np.repeat(each.sample, len(rows)))
            parts.setdefault(quantity, []).append(column)
    for quantity, found in parts.items():
        if len(found) < len(header.choices) or len({each.heading.unit for each in found}) > 1:
            raise source.error(f"its sets of columns do not all give {quantity} in the same way")
    whole = {quantity: _joined(found) for quantity, found in parts.items()}
    return Table(whole, np.tile(rows, len(header.choices)), header.written)


def _joined(parts: Sequence[Column]) -> Column:
    if len(parts) == 1:
        return parts[0]
    return Column(parts[0].heading, np.concatenate([part.values for part in parts]))


def _locate(source: Source, form: Form, name: str | None, stated: Stated) -> tuple[Sheet, Header]:
    if source.kind() == "text":
        text = TextSheet(source)
        return text, find_header(source, text, form, stated)
    sheets = worksheets(source)
    chosen = [sheet for sheet in sheets if name in (None, sheet.name)]
    if not chosen:
        names = shown([sheet.name for sheet in sheets])
        raise source.error(f"it has no sheet {shown(name)}, only {names}")
    found, refusals = [], []
    for sheet in chosen:
        try:
            trial = replace(source, notes=[])
            found.append((sheet, find_header(trial, sheet, form, stated), trial.notes))
        except InputError as refusal:
            refusals.append(refusal)
    if not found:
        raise next((each for each in refusals if ", row " in str(each)), refusals[0])
    (sheet, header, notes), *others = [each for each in found if each[1].written] or found
    source.notes.extend(notes)
    if others:
        source.notes.append(
            f"{len(others) + 1} sheets hold a table, and only {shown(sheet.name)} was read; "
            "choose another with --sheet (sheet= in Python)."
        )
    return sheet, header


def _cell_by_cell(
    source: Source, sheet: Sheet, header: Header, glance: Glance
) -> tuple[Array, dict[int, Column]]:
    body, wanted = _body(source, sheet, header), header.columns
    numbers: list[Array] = []
    batches: list[dict[int, Column]] = []
    while batch := list(islice(body, _BATCH if batches else _GLANCE)):
        rows = [number for number, _ in batch]
        cells = {index: [row[index] for _, row in batch] for index in wanted}
        _require_one_decimal_mark(source, cells, rows)
        numbers.append(np.array(rows))
        batches.append({i: _column(source, wanted[i], cells[i], rows) for i in wanted})
        if len(batches) == 1:
            glance(_stacked(source, header, batches[0], numbers[0]))
    if not batches:
        raise source.error("no rows of numbers follow the header")
    return np.concatenate(numbers), {i: _joined([each[i] for each in batches]) for i in wanted}


def _body(source: Source, sheet: Sheet, header: Header) -> Iterator[Row]:
    """The rows of numbers, without blank rows, comments, repeated headers and a footer."""
    places, width, lead = list(header.columns), header.width, header.lead
    needed = max(places) + 1
    names = [each.text for each in header.columns.values()]
    footer: list[Row] = []
    for number, cells in sheet.rows(header.separator, header.start):
        if len(cells) != width and header.separator == "\t":
            words = " ".join(cells).split()  # Typed by hand, with spaces among the tabs.
            cells = words if len(words) == width else cells
        if (
            len(cells) != width
            or not PLAIN.fullmatch(cells[lead].replace(",", "."))
            or is_comment(cells)
        ):
            if is_comment(cells) or not any(cell.strip(" \t\xa0-=_") for cell in cells):
                continue
            ours = [cells[index].strip("\ufeff \t") for index in places if index < len(cells)]
            if ours == names or not any(ours):
                continue
            if _is_text(cells, lead, width):
                footer.append((number, cells))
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
        for earlier, text in footer:  # No footer after all. Its cells will tell what is wrong.
            if len(text) < needed or not any(is_number(text[index]) for index in places):
                remark = shown(" ".join(text).strip())
                raise source.error(f"{remark} stands among the rows of numbers", f"row {earlier}")
            yield earlier, text
        footer.clear()
        yield number, cells
    if footer:
        source.notes.append(
            f"Left out {counted(len(footer), 'row')} of text below the table, from row "
            f"{footer[0][0]}."
        )


def _is_text(cells: list[str], lead: int, width: int) -> bool:
    """Whether a word stands where the first number should, or after it in a short row."""
    return any(
        complex_cell(cell.rstrip("° ")) is None
        and not _BEGUN.fullmatch(cell.strip())
        and not cell.startswith("#")
        for cell in cells[min(lead, len(cells) - 1) : lead + 1 + (len(cells) < width)]
    )


def _column(source: Source, heading: Heading, cells: list[str], rows: list[int]) -> Column:
    kind = complex if heading.quantity == "values" else float
    joined = "\n".join(cells)
    if "°" in joined and kind is float:
        heading, joined = replace(heading, unit="deg"), joined.replace("°", "")
        cells = [cell.replace("°", "") for cell in cells]
    # The common spellings, mended all at once: decimal commas, Fortran's D and MATLAB's i.
    mended = joined.replace(",", ".").replace("D", "e").replace("i\n", "j\n").split("\n")
    if "_" not in joined and "(" not in joined and len(mended) == len(cells):
        try:
            mended[-1] = re.sub("i$", "j", mended[-1])
            return Column(heading, np.array(list(map(kind, mended))))
        except ValueError:
            pass
    values = list(map(complex_cell, cells))
    for index, value in enumerate(values):
        if value is None and heading.quantity == "body":
            values[index] = zlib.crc32(cells[index].strip().encode())  # A name serves as a number.
        elif value is None or (kind is float and value.imag):
            fault = "is not a number" if value is None else "must be real"
            cause = f"{shown(cells[index].strip())} in the column {shown(heading.text)} {fault}"
            raise source.error(cause, f"row {rows[index]}")
    numbers = np.array(values, complex)
    return Column(heading, numbers if kind is complex else numbers.real)


def _require_one_decimal_mark(
    source: Source, columns: dict[int, list[str]], rows: list[int]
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
