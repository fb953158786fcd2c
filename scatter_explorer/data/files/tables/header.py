"""Which of a table's columns to read, by its header or by their order."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ...._support.errors import shown
from ..headings import Heading, heading, unit_of
from ..matching import DATA, Choice, Need, Offer, Stated, match, quantities
from ..source import Source
from .cells import complex_cell, is_number
from .preamble import Candidate, Numbers, Sheet, Top, note_lost_numbers, rows_below, survey
from .text import Row


@dataclass(frozen=True, kw_only=True)
class Form:
    """A kind of table."""

    needs: tuple[Need, ...]
    #: The header to suggest.
    usual: str
    #: The quantities of a table, from its first row and from headings that do not name them all,
    #: if it has any; empty if they are unclear.
    assume: Callable[[list[str], list[Heading]], tuple[str, ...]]
    #: Assumed quantities that leave no doubt, whatever text stands above them.
    certain: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Header:
    """The table's first row of numbers, and the columns to read. Their keys count from 1."""

    separator: str
    start: int
    width: int
    choices: list[Choice]
    #: The place of the first column of numbers, by which a row of text is told.
    lead: int
    #: False if the columns were assumed from their order.
    written: bool

    @cached_property
    def columns(self) -> dict[int, Heading]:
        """The headings of the columns to read, by their place."""
        offers = (each for choice in self.choices for each in choice.values() if each.key)
        return {int(each.key) - 1: each.heading for each in offers}


def find_header(source: Source, sheet: Sheet, form: Form, stated: Stated) -> Header:
    """The best of the rows that name columns; failing that, the columns by their order."""
    top, numbers, best = survey(sheet, form.needs, stated)
    if numbers and not stated and not (best and best.complete):
        header = _assumed(source, top, form, numbers, best.headings if best else [])
        if header:
            return header
    if best is None:
        if numbers is None:
            raise source.error(f"it holds no table of numbers under a header such as {form.usual}")
        blank = [Heading("")] * (numbers.filled[-1] + 1)
        best = Candidate(numbers.place - 1, numbers.separator, blank)
        note_lost_numbers(source, top, numbers)
    return _written(source, top, form, best, stated)


def _assumed(
    source: Source, top: Top, form: Form, numbers: Numbers, headings: list[Heading]
) -> Header | None:
    """The columns by their order, if the form knows one; row numbers before them are skipped."""
    body = rows_below(top[numbers.separator], numbers.place)
    named = [each for each in headings if each.text]
    readings = [numbers.filled]
    if _counts_rows(body) or (headings and not headings[0].text):
        readings.append(numbers.filled[1:])
    for places in readings:
        if assumed := form.assume([numbers.row[index] for index in places], named):
            break
    else:
        return None
    if assumed != form.certain:
        note_lost_numbers(source, top, numbers)
        if len(named) >= len(assumed):
            texts = " and ".join(shown(each.text) for each in named[-len(assumed) :])
            source.notes.append(f"Took {texts} for {' and '.join(assumed)}.")
        elif len(assumed) > 2:
            source.notes.append(f"With no header, the columns were taken as {', '.join(assumed)}.")
        if places != readings[0]:
            source.notes.append("Did not use column 1, which numbers the rows.")
    choice = {
        name: Offer(str(index + 1), Heading(name, name), _sample(body[:1], index))
        for index, name in zip(places, assumed, strict=True)
    }
    return Header(
        separator=numbers.separator,
        start=numbers.place + 1,
        width=places[-1] + 1,
        choices=[choice],
        lead=numbers.filled[0],
        written=False,
    )


def _written(source: Source, top: Top, form: Form, found: Candidate, stated: Stated) -> Header:
    place, separator, headings = found.place, found.separator, found.headings
    where = f"row {place + 1 if any(each.text for each in headings) else place + 2}"
    if len(headings) > limits.COLUMNS:
        raise source.error(f"the table is past the limit of {limits.COLUMNS} columns", where)

    def numbers(separator: str) -> int:
        rows = rows_below(top[separator], place + 1)[:5]
        return sum(is_number(cell) for _, cells in rows for cell in cells[:50])

    if not numbers(separator):  # np.savetxt leaves the header's commas over columns of spaces.
        separator = max(top, key=lambda each: (numbers(each), each == separator))
    body = rows_below(top[separator], place + 1)
    if body and _holds_units(body[0][1]):
        units = zip(headings, body.pop(0)[1] + [""] * len(headings), strict=False)
        headings = [_with_second_row(each, cell[:50]) for each, cell in units]
    if not body:
        raise source.error("no rows of numbers follow the header", where)
    if all(len(cells) == len(headings) + 1 for _, cells in body) and _counts_rows(body):
        headings = [Heading(""), *headings]  # R and pandas write no heading over their row names.

    offers = [Offer(str(i + 1), each, _sample(body, i)) for i, each in enumerate(headings)]
    choices = match(source, offers, form.needs, stated, where)
    numeric = [each for each in offers if each.sample.size] or offers
    return Header(
        separator=separator,
        start=body[0][0],
        width=len(headings),
        choices=choices,
        lead=offers.index(numeric[0]),
        written=True,
    )


def _sample(body: Sequence[Row], index: int) -> Array:
    """The numbers in a column; none if most of its cells are text."""
    cells = [row[index].rstrip("° ") for _, row in body if index < len(row)]
    values = [value for value in map(complex_cell, cells) if value is not None]
    numbers = np.array([value for value in values if value == value], complex)
    return numbers if 2 * len(values) > len(cells) else numbers[:0]


def _holds_units(cells: list[str]) -> bool:
    return not any(is_number(cell) or re.search(r"\d[\d.,]|^#", cell) for cell in cells)


def _with_second_row(first: Heading, cell: str) -> Heading:
    """That holds the unit, or else the rest of the heading."""
    if not first.quantity and (whole := heading(f"{first.text} {cell}")).quantity in quantities(
        DATA
    ):
        return replace(whole, text=first.text)
    return replace(first, unit=first.unit or unit_of(cell).strip("-=:_"))


def _counts_rows(body: list[Row]) -> bool:
    """Whether the first column counts from 0 or 1. The last rows may be a footer."""
    firsts = [cells[0].strip() for _, cells in body if is_number(cells[0])]
    counts = [str(each) for each in range(len(firsts) + 1)]
    return len(firsts) > 1 and firsts in (counts[:-1], counts[1:])
