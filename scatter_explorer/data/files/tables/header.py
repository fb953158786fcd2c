"""Finding where a table starts, what separates its cells, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, takewhile

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ...._support.errors import shown
from ..headings import Heading, heading, unit_of
from ..matching import DATA, OUTLINE, Choice, Need, Offer, Stated, is_complete, match, quantities
from ..source import Source
from .cells import complex_cell, is_number
from .text import Row, TextSheet, is_comment
from .workbook import Worksheet

Sheet = TextSheet | Worksheet
#: The first rows, as each separator splits them.
Top = dict[str, list[Row]]

#: How many rows of titles and comments may stand above a table.
_PREAMBLE = 500
#: How many rows of numbers show what a table is like.
_SAMPLE = 50
#: The most words in one heading between spaces.
_PHRASE = 5
_OURS = quantities(DATA + OUTLINE)
_DECIMAL = re.compile(r"^\s*[-+]?\d*[.,]\d")
_LISTED = re.compile(r"\W*col(?:umn)?\.?\s*\d+\W*?\s(.+)", re.I)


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


@dataclass(frozen=True)
class _Numbers:
    """The first of the rows that hold nothing but numbers."""

    place: int
    separator: str
    row: list[str]

    @property
    def filled(self) -> list[int]:
        return [index for index, cell in enumerate(self.row) if cell.strip()]


@dataclass(frozen=True)
class _Candidate:
    place: int
    separator: str
    headings: list[Heading]
    complete: bool = False
    #: How many of the headings are wholly ours, or named in the user's mapping.
    known: int = 0
    #: Whether it is no comment, and whether it is split as the numbers are.
    likeness: tuple[bool, bool] = (False, False)

    @property
    def merit(self) -> tuple[bool, tuple[bool, ...], int, int]:
        """Of equals the later wins, since the comments above a header may describe it."""
        return self.complete, self.likeness * self.complete, self.known, self.place


def find_header(source: Source, sheet: Sheet, form: Form, stated: Stated) -> Header:
    """The best of the rows that name columns; failing that, the columns by their order."""
    top = {each: list(islice(sheet.rows(each), _PREAMBLE)) for each in sheet.separators}
    numbers = _first_numbers(top, _is_all_numbers) or _first_numbers(top, _is_numeric)
    best = max(_candidates(top, numbers, form, stated), key=lambda each: each.merit, default=None)
    if best is None or not (best.complete or best.known > 1):
        best = _unknown_header(top, numbers) if numbers else None
    if numbers and not stated and not (best and best.complete):
        header = _assumed(source, top, form, numbers, best.headings if best else [])
        if header:
            return header
    if best is None:
        if numbers is None:
            raise source.error(f"it holds no table of numbers under a header such as {form.usual}")
        blank = [Heading("")] * (numbers.filled[-1] + 1)
        best = _Candidate(numbers.place - 1, numbers.separator, blank)
        _note_lost_numbers(source, top, numbers)
    return _written(source, top, form, best, stated)


def _is_numeric(cells: list[str]) -> bool:
    return not is_comment(cells) and sum(map(is_number, cells)) >= max(2, _filled(cells) / 2)


def _is_all_numbers(cells: list[str]) -> bool:
    """Marks of missing numbers count too."""
    return (
        _filled(cells) > 1 and None not in map(complex_cell, cells) and any(map(is_number, cells))
    )


def _is_numbering(cells: list[str]) -> bool:
    """Whether these are the headings that pandas gives unnamed columns. "0,1" may be a point."""
    numbered = cells[1:] if cells[:1] == [""] else cells
    return len(cells) > 2 and numbered == [str(each) for each in range(len(numbered))]


def _filled(cells: list[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def _first_numbers(top: Top, test: Callable[[list[str]], bool]) -> _Numbers | None:
    """The separator and the length that most rows of numbers have, since a title may have some."""
    found: list[_Numbers] = []
    for place, rows in enumerate(zip(*top.values(), strict=True)):
        for separator, (_, row) in zip(top, rows, strict=True):
            if test(row := row[: limits.COLUMNS + 1]) and (found or not _is_numbering(row)):
                found.append(_Numbers(place, separator, row))
        if found and place > found[0].place + _SAMPLE and len(found) > _SAMPLE:
            break
    kinds = Counter((each.separator, len(each.filled)) for each in found)
    return max(found, key=lambda each: kinds[each.separator, len(each.filled)], default=None)


def _candidates(
    top: Top, numbers: _Numbers | None, form: Form, stated: Stated
) -> Iterator[_Candidate]:
    """Each reading of each row above the numbers that names a column."""
    ours, theirs = quantities(form.needs), {text.lower() for _, text in stated}
    width = len(numbers.filled) if numbers and numbers.separator in ("\t", " ") else 0
    numeric, complete = 0, False
    for place, rows in enumerate(zip(*top.values(), strict=True)):
        splits = [cells[: limits.COLUMNS + 1] for _, cells in rows]
        if any(map(_is_numeric, splits)):
            numeric += 1
            if complete or numeric > 20:
                return
            continue
        for separator, cells in zip(top, splits, strict=True):
            headings = _headings(cells, separator, width) if len(cells) > 1 else []
            known = {each.quantity for each in headings if each.quantity in ours and not each.name}
            known |= theirs.intersection(each.text.lower() for each in headings)
            # Prose can be parted into headings too, but not into ones that are wholly ours.
            whole = is_complete(headings, form.needs) and (bool(known) or separator != " ")
            if known or whole:
                complete |= whole
                alike = (
                    not is_comment(cells),
                    numbers is not None and numbers.separator == separator,
                )
                yield _Candidate(place, separator, headings, whole, len(known), alike)


def _headings(cells: list[str], separator: str, width: int = 0) -> list[Heading]:
    """Between spaces a heading may be several words, which are parted into `width` phrases."""
    cells = [cells[0].lstrip("#%!/ \t"), *cells[1:]]
    if separator != " ":
        return [heading(cell) for cell in cells]
    words: list[str] = []
    for word in filter(None, cells):
        if word.endswith(":") and len(words) < 2:  # Such as "Columns:".
            words.clear()
            continue
        if words and (word[0] in "([/@=" or words[-1][-1] in "/@="):
            words[-1] += " " + word
        else:
            words.append(word)
    if not width < len(words) <= min(_PHRASE * width, 64):
        return [heading(word) for word in words]
    # The best phrases for the first so many words: the most that are ours, and of like length.
    best: dict[int, tuple[float, list[Heading]]] = {0: (0.0, [])}
    for _ in range(width):
        longer: dict[int, tuple[float, list[Heading]]] = {}
        for start, (score, headings) in best.items():
            for end in range(start + 1, min(start + _PHRASE, len(words)) + 1):
                new = heading(" ".join(words[start:end]))
                is_new = all(replace(each, text=new.text) != new for each in headings)
                worth = 10 - len(new.name.split()) if new.quantity in _OURS and is_new else 0
                worth += (new.quantity == "about") - (unit_of(words[start]) == new.unit)
                total = score + worth - (end - start) ** 2 / 100
                if end not in longer or total > longer[end][0]:
                    longer[end] = total, [*headings, new]
                if re.search(r" [(\[]", words[end - 1]):  # Its unit ends a heading.
                    break
        best = longer
    return best[len(words)][1] if len(words) in best else [heading(word) for word in words]


def _unknown_header(top: Top, numbers: _Numbers) -> _Candidate | None:
    """Text above the numbers that has a heading for each of their columns, whatever it says."""
    widths = {len(numbers.filled), numbers.filled[-1] + 1}
    lines = ["\t".join(cells).strip() for _, cells in next(iter(top.values()))[: numbers.place]]
    if len(listed := [each[1] for each in map(_LISTED.match, lines) if each]) in widths:
        return _Candidate(numbers.place - 1, numbers.separator, list(map(heading, listed)))
    above = [place for place, line in enumerate(lines) if re.search(r"\w", line)]
    # A row of units or a comment may stand below the header, but not a count.
    for place in takewhile(lambda place: not is_number(lines[place]), reversed(above[-3:])):
        splits = {separator: rows[place][1] for separator, rows in top.items() if rows[place][1]}
        if numbering := next(filter(_is_numbering, splits.values()), None):
            return _Candidate(place, numbers.separator, [Heading("")] * len(numbering))
        readings = [_headings(cells, each) for each, cells in splits.items() if each != " "]
        if numbers.separator in ("\t", " ") and " " in splits:
            # Words that are in columns, or have units, are no prose, and may be joined in phrases.
            has_units = len(re.findall(r"[(\[]", lines[place])) > 1
            readings.append(_headings(re.split(r"\s{2,}", lines[place]), "\t"))
            readings.append(_headings(splits[" "], " ", len(numbers.filled) * has_units))
        for headings in readings:
            while headings and not headings[-1].text:
                headings.pop()
            if len(headings) in widths and not any(is_number(each.text) for each in headings):
                return _Candidate(place, numbers.separator, headings)
    return None


def _assumed(
    source: Source, top: Top, form: Form, numbers: _Numbers, headings: list[Heading]
) -> Header | None:
    """The columns by their order, if the form knows one; row numbers before them are skipped."""
    body = _below(top[numbers.separator], numbers.place)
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
        _note_lost_numbers(source, top, numbers)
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


def _note_lost_numbers(source: Source, top: Top, numbers: _Numbers) -> None:
    """A row above the table may be a damaged one, if it begins with a number or looks alike."""
    doubtful = [
        number
        for rows in top.values()
        for number, row in rows[: numbers.place]
        if len(row) > 1 and not (is_comment(row) or _is_numbering(row))
        if is_number(row[0]) or (len(row) == len(numbers.row) and _DECIMAL.search(row[-1]))
    ]
    if doubtful:
        source.notes.append(f"Took everything down to row {max(doubtful)} for a title.")


def _below(rows: list[Row], place: int) -> list[Row]:
    filled = (row for row in rows[place:] if _filled(row[1]) and not is_comment(row[1]))
    return list(islice(filled, _SAMPLE))


def _written(source: Source, top: Top, form: Form, found: _Candidate, stated: Stated) -> Header:
    place, separator, headings = found.place, found.separator, found.headings
    where = f"row {place + 1 if any(each.text for each in headings) else place + 2}"
    if len(headings) > limits.COLUMNS:
        raise source.error(f"the table is past the limit of {limits.COLUMNS} columns", where)

    def numbers(separator: str) -> int:
        rows = _below(top[separator], place + 1)[:5]
        return sum(is_number(cell) for _, cells in rows for cell in cells[:50])

    if not numbers(separator):  # np.savetxt leaves the header's commas over columns of spaces.
        separator = max(top, key=lambda each: (numbers(each), each == separator))
    body = _below(top[separator], place + 1)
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
    if not first.quantity and (whole := heading(f"{first.text} {cell}")).quantity in _OURS:
        return replace(whole, text=first.text)
    return replace(first, unit=first.unit or unit_of(cell).strip("-=:_"))


def _counts_rows(body: list[Row]) -> bool:
    """Whether the first column counts from 0 or 1. The last rows may be a footer."""
    firsts = [cells[0].strip() for _, cells in body if is_number(cells[0])]
    counts = [str(each) for each in range(len(firsts) + 1)]
    return len(firsts) > 1 and firsts in (counts[:-1], counts[1:])
