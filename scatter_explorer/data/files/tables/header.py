"""Finding where a table starts, what separates its cells, and which column is which."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

from ...._support import limits
from ...._support.errors import shown
from ..headings import Heading, closest, heading, unit_of
from ..source import Source
from .cells import complex_cell, is_complex, is_number
from .text import Row, TextSheet, is_comment
from .workbook import Worksheet

Sheet = TextSheet | Worksheet

#: How many rows of titles and comments may stand above a table.
_PREAMBLE = 500
#: How many rows of numbers show what a table is like.
_SAMPLE = 50


@dataclass(frozen=True, kw_only=True)
class Form:
    """A kind of table."""

    #: From each spelling of a heading to its quantity.
    vocabulary: Mapping[str, str]
    #: The header to suggest.
    usual: str
    #: Which of the quantities on offer to read, and the name of one that is lacking.
    choose: Callable[[Collection[str]], tuple[list[str], str]]
    #: The quantities of a table without a header, from its first row; empty if they are unclear.
    assume: Callable[[list[str]], tuple[str, ...]]
    #: Assumed quantities that leave no doubt, whatever text stands above them.
    certain: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Header:
    """The table's first row of numbers, and the columns to read by their place."""

    separator: str
    start: int
    width: int
    columns: dict[int, Heading]
    #: False if the columns were assumed from their order.
    written: bool


@dataclass(frozen=True)
class _Candidate:
    place: int
    separator: str
    headings: list[Heading]
    complete: bool
    known: int
    uncommented: bool

    @property
    def merit(self) -> tuple[bool, bool, int, int]:
        """Of equals the later wins, since the comments above a header may describe it."""
        return self.complete, self.complete and self.uncommented, self.known, self.place


def find_header(source: Source, sheet: Sheet, form: Form) -> Header:
    """The best of the rows that name columns; failing that, a table of bare numbers."""
    top = {each: list(islice(sheet.rows(each), _PREAMBLE)) for each in sheet.separators}
    best = max(_candidates(top, form), key=lambda each: each.merit, default=None)
    if best and best.complete:
        return _written(source, top, form, best)
    bare = _bare(top)
    assumed = form.assume(bare[2]) if bare else ()
    certain = bool(assumed) and assumed == form.certain
    if best and best.known > (4 if certain else 1):
        return _written(source, top, form, best)
    if bare is None:
        raise source.error(f"it holds no table of numbers under a header such as {form.usual}")

    place, separator, cells = bare
    above = [row for row in top[separator][:place] if _filled(row[1]) and not is_comment(row[1])]
    above = [] if certain else above
    if above and _filled(last := above[-1][1]) == len(cells) > 2 and not any(map(is_number, last)):
        assumed = ()  # That is a header, and it names other things.
    if not assumed:
        raise source.error(
            f"no header names these {len(cells)} columns; start with one such as {form.usual}",
            f"row {place + 1}",
        )
    if doubtful := [number for number, row in above if len(row) > 1 and is_number(row[0])]:
        source.notes.append(f"Took everything down to row {doubtful[-1]} for a title.")
    filled = [index for index, cell in enumerate(top[separator][place][1]) if cell.strip()]
    columns = {index: Heading(name, name) for index, name in zip(filled, assumed, strict=False)}
    return Header(
        separator=separator, start=place + 1, width=filled[-1] + 1, columns=columns, written=False
    )


def _candidates(top: dict[str, list[Row]], form: Form) -> Iterator[_Candidate]:
    """Each reading of each row above the numbers that names a column."""
    numeric, complete = 0, False
    for place, rows in enumerate(zip(*top.values(), strict=True)):
        splits = [cells[: limits.COLUMNS + 1] for _, cells in rows]
        if any(map(_is_numeric, splits)):
            numeric += 1
            if complete or numeric > 20:
                return
            continue
        for separator, cells in zip(top, splits, strict=True):
            headings = _headings(cells, separator, form) if len(cells) > 1 else []
            if quantities := {each.quantity for each in headings} - {""}:
                whole = not form.choose(quantities)[1]
                complete |= whole
                plain = not is_comment(cells)
                yield _Candidate(place, separator, headings, whole, len(quantities), plain)


def _is_numeric(cells: list[str]) -> bool:
    return not is_comment(cells) and sum(map(is_number, cells)) >= max(2, _filled(cells) / 2)


def _filled(cells: list[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def _headings(cells: list[str], separator: str, form: Form) -> list[Heading]:
    cells = [cells[0].lstrip("#%!/ \t"), *cells[1:]]
    if separator != " ":
        return [heading(cell, form.vocabulary) for cell in cells]
    # Between spaces, one heading may be several words: "incident angle (deg)".
    headings: list[Heading] = []
    for word in filter(None, cells):
        alone = heading(word, form.vocabulary)
        if headings:
            both = heading(f"{headings[-1].text} {word}", form.vocabulary)
            is_unit = word.startswith(("(", "[", "/")) or headings[-1].text.endswith("/")
            fresh = both.quantity and not (headings[-1].unit or re.search(r"[(\[,/]", both.text))
            if is_unit or (fresh and not (alone.quantity and headings[-1].quantity)):
                headings[-1] = both
                continue
        headings.append(alone)
    return headings


def _bare(top: dict[str, list[Row]]) -> tuple[int, str, list[str]] | None:
    """Where the rows of nothing but numbers begin: the place, the separator and the numbers.

    Rows of the commonest length count, since a preamble may hold a few numbers too.
    """
    found: list[tuple[int, str, list[str]]] = []
    for place, rows in enumerate(zip(*top.values(), strict=True)):
        for separator, (_, row) in zip(top, rows, strict=True):
            cells = [cell for cell in row[: limits.COLUMNS + 1] if cell.strip()]
            if _is_numeric(cells) and None not in map(complex_cell, cells):
                found.append((place, separator, cells))
                break
        if len(found) == _SAMPLE:
            break
    kinds = Counter((separator, len(cells)) for _, separator, cells in found)
    return max(found, key=lambda each: kinds[each[1], len(each[2])], default=None)


def _written(source: Source, top: dict[str, list[Row]], form: Form, found: _Candidate) -> Header:
    place, separator, headings = found.place, found.separator, found.headings
    where = f"row {place + 1}"
    if len(headings) > limits.COLUMNS:
        raise source.error(f"the table is past the limit of {limits.COLUMNS} columns", where)

    def below(separator: str) -> list[Row]:
        rows = top[separator][place + 1 :]
        return list(
            islice((row for row in rows if _filled(row[1]) and not is_comment(row[1])), _SAMPLE)
        )

    def numbers(separator: str) -> int:
        return sum(is_number(cell) for _, cells in below(separator)[:5] for cell in cells[:50])

    if not numbers(separator):  # np.savetxt leaves the header's commas over columns of spaces.
        separator = max(top, key=lambda each: (numbers(each), each == separator))
    body = below(separator)
    if body and _holds_units(body[0][1]):
        units = zip(headings, body.pop(0)[1] + [""] * len(headings), strict=False)
        headings = [replace(each, unit=each.unit or _unit(cell)) for each, cell in units]
    if not body:
        raise source.error("no rows of numbers follow the header", where)
    if all(len(cells) == len(headings) + 1 for _, cells in body) and _counts_rows(body):
        headings = [Heading(""), *headings]  # R writes no heading over its row names.
    headings = _with_complex(headings, body, form)

    wanted, lacking = form.choose({each.quantity for each in headings})
    if lacking:
        raise source.error(
            f"the header has no column {lacking}; the usual one is {form.usual}",
            where,
        )
    columns = {}
    for quantity in wanted:
        first, *others = closest([each for each in headings if each.quantity == quantity])
        if others:
            raise source.error(
                f"both {shown(first.text)} and {shown(others[0].text)} could be the column "
                f"{quantity}; rename one",
                where,
            )
        columns[headings.index(first)] = first
    return Header(
        separator=separator, start=body[0][0], width=len(headings), columns=columns, written=True
    )


def _holds_units(cells: list[str]) -> bool:
    return not any(is_number(cell) or re.search(r"\d[\d.,]|^#", cell) for cell in cells)


def _unit(cell: str) -> str:
    return unit_of(cell[:50]).strip("-=:_")


def _counts_rows(body: list[Row]) -> bool:
    return all(cells[0].strip() == str(count) for count, (_, cells) in enumerate(body, 1))


def _with_complex(headings: list[Heading], body: list[Row], form: Form) -> list[Heading]:
    """Take the only column of complex numbers as the values, whatever it is called."""
    quantities = {each.quantity for each in headings}
    if "values" not in form.vocabulary or "values" in quantities or {"re", "im"} <= quantities:
        return headings
    places = {
        i for _, row in body for i, cell in enumerate(row[: len(headings)]) if is_complex(cell)
    }
    return [
        replace(each, quantity="values") if {index} == places else each
        for index, each in enumerate(headings)
    ]
