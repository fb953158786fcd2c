"""The first rows of a table: where its numbers begin, and which row above them is the header."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, takewhile

from ...._support import limits
from ..headings import Heading, heading, unit_of
from ..matching import DATA, OUTLINE, Need, Stated, is_complete, quantities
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


@dataclass(frozen=True)
class Numbers:
    """The first of the rows that hold nothing but numbers."""

    place: int
    separator: str
    row: list[str]

    @property
    def filled(self) -> list[int]:
        return [index for index, cell in enumerate(self.row) if cell.strip()]


@dataclass(frozen=True)
class Candidate:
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


def survey(
    sheet: Sheet, needs: Sequence[Need], stated: Stated
) -> tuple[Top, Numbers | None, Candidate | None]:
    """The first rows, the first of numbers, and the likeliest header."""
    top = {each: list(islice(sheet.rows(each), _PREAMBLE)) for each in sheet.separators}
    numbers = _first_numbers(top, _is_all_numbers) or _first_numbers(top, _is_numeric)
    best = max(_candidates(top, numbers, needs, stated), key=lambda each: each.merit, default=None)
    if best is None or not (best.complete or best.known > 1):
        best = _unknown_header(top, numbers) if numbers else None
    return top, numbers, best


def _is_numeric(cells: list[str]) -> bool:
    return (
        len(cells) > 1
        and not is_comment(cells)
        and sum(map(is_number, cells)) >= max(2, _filled(cells) / 2)
    )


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


def _first_numbers(top: Top, test: Callable[[list[str]], bool]) -> Numbers | None:
    """The separator and the length that most rows of numbers have, since a title may have some."""
    found: list[Numbers] = []
    for place, rows in enumerate(zip(*top.values(), strict=True)):
        for separator, (_, row) in zip(top, rows, strict=True):
            if test(row := row[: limits.COLUMNS + 1]) and (found or not _is_numbering(row)):
                found.append(Numbers(place, separator, row))
        if found and place > found[0].place + _SAMPLE and len(found) > _SAMPLE:
            break
    kinds = Counter((each.separator, len(each.filled)) for each in found)
    return max(found, key=lambda each: kinds[each.separator, len(each.filled)], default=None)


def _candidates(
    top: Top, numbers: Numbers | None, needs: Sequence[Need], stated: Stated
) -> Iterator[Candidate]:
    """Each reading of each row above the numbers that names a column."""
    ours, theirs = quantities(needs), {text.lower() for _, text in stated}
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
            whole = is_complete(headings, needs) and (bool(known) or separator != " ")
            if known or whole:
                complete |= whole
                alike = (
                    not is_comment(cells),
                    numbers is not None and numbers.separator == separator,
                )
                yield Candidate(place, separator, headings, whole, len(known), alike)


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


def _unknown_header(top: Top, numbers: Numbers) -> Candidate | None:
    """Text above the numbers that has a heading for each of their columns, whatever it says."""
    widths = {len(numbers.filled), numbers.filled[-1] + 1}
    lines = ["\t".join(cells).strip() for _, cells in next(iter(top.values()))[: numbers.place]]
    if len(listed := [each[1] for each in map(_LISTED.match, lines) if each]) in widths:
        return Candidate(numbers.place - 1, numbers.separator, list(map(heading, listed)))
    above = [place for place, line in enumerate(lines) if re.search(r"\w", line)]
    # A row of units or a comment may stand below the header, but not a count.
    for place in takewhile(lambda place: not is_number(lines[place]), reversed(above[-3:])):
        splits = {separator: rows[place][1] for separator, rows in top.items() if rows[place][1]}
        if numbering := next(filter(_is_numbering, splits.values()), None):
            return Candidate(place, numbers.separator, [Heading("")] * len(numbering))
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
                return Candidate(place, numbers.separator, headings)
    return None


def note_lost_numbers(source: Source, top: Top, numbers: Numbers) -> None:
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


def rows_below(rows: list[Row], place: int) -> list[Row]:
    filled = (row for row in rows[place:] if _filled(row[1]) and not is_comment(row[1]))
    return list(islice(filled, _SAMPLE))
