"""Text files as rows of cells, whatever their encoding, line ends and separators."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from ...._support import limits
from ...._support.arrays import Array
from ..source import Source

#: A row's number in the file, from 1, and its cells.
Row = tuple[int, list[str]]

# A spreadsheet's errors, such as #DIV/0!, start like comments but stand for numbers.
_NO_ERROR = r"(?!N/A|NV\b|[A-Z/0]+[!?])"
_COMMENT = re.compile(rf"\s*(?:#{_NO_ERROR}|[%!]|//)")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Between spaces: quoted text, a bracket, a complex number with spaces round its sign, or a word.
_WORD = re.compile(
    r""""([^"]*)"|((?:\([^()]{0,99}\)|[^ \t\xa0])+(?: [-+] [^ \t]+(?:[ijI]|im)(?![^ \t]))?)"""
)
_OPENS = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*$')
_CELL_LINES = 10
_REMARK = re.compile(rf"\s(?:#{_NO_ERROR}|[%!])")


def is_comment(cells: list[str]) -> bool:
    return bool(cells and _COMMENT.match(cells[0]))


class TextSheet:
    """The lines of a text file. Which separator splits them is for the reader to find out."""

    separators = ("\t", ";", ",", "|", " ")
    name = ""

    def __init__(self, source: Source) -> None:
        self._source = source
        text = _decoded(source)
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        source.require_rows(text.count("\n") - 1)
        self._lines = text.split("\n")
        #: False if the file stops in the middle of a line, as one that was cut off does.
        self.finished = not self._lines[-1].strip()
        if len(longest := max(self._lines, key=len)) > limits.ROW_LENGTH:
            raise source.error(
                f"the row is past the limit of {limits.ROW_LENGTH:,} characters",
                f"row {self._lines.index(longest) + 1}",
            )
        if '"' in text:
            _join_broken_cells(self._lines)

    def rows(self, separator: str, start: int = 1) -> Iterator[Row]:
        """The rows from number `start` on."""
        lines = islice(self._lines, start - 1, None)
        for number, line in enumerate(lines, start):
            if '"' not in line or _COMMENT.match(line):
                yield number, _split(line, separator)
            elif separator == " ":
                yield number, _words(line)
            else:
                yield number, _quoted(line, separator)

    def block(self, separator: str, start: int) -> Array | None:
        """The rows from `start` on in one quick pass, if they hold nothing but plain numbers."""
        end = len(self._lines)
        while end >= start and not self._lines[end - 1].strip():
            end -= 1
        lines = self._lines[start - 1 : end]
        try:
            block = np.loadtxt(
                lines, delimiter=separator.strip(" ") or None, comments=None, ndmin=2
            )
        except ValueError:
            return None
        # Blank rows would put the row numbers out.
        return block if len(block) == len(lines) else None


def _join_broken_cells(lines: list[str]) -> None:
    """Rejoin quoted cells that hold line breaks, leaving blank lines to keep the numbering."""
    odd = [index for index, line in enumerate(lines) if line.count('"') % 2]
    joined = -1
    for first, last in pairwise(odd):
        if joined < first and last - first < _CELL_LINES and _OPENS.search(lines[first]):
            whole = " ".join(lines[first : last + 1])
            if len(whole) <= limits.ROW_LENGTH and not _COMMENT.match(whole):
                lines[first : last + 1], joined = [whole] + [""] * (last - first), last


def _split(line: str, separator: str) -> list[str]:
    if ("#" in line or "%" in line or "!" in line) and not _COMMENT.match(line):
        remark = _REMARK.search(line)
        if remark and (separator == " " or separator not in line[remark.start() :]):
            line = line[: remark.start()]
    if separator != " ":
        return line.split(separator)
    return _words(line) if "(" in line or " + " in line or " - " in line else line.split()


def _words(line: str) -> list[str]:
    return [quoted or word for quoted, word in _WORD.findall(line)]


def _quoted(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    # A spreadsheet that failed to split a row saves it as one quoted cell.
    return cells[0].split(separator) if len(cells) == 1 else cells


def _decoded(source: Source) -> str:
    content = source.read()
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:64]:
        # Digits in UTF-16 are every other byte.
        odd, even = content[1:64:2].count(0), content[0:64:2].count(0)
        encoding = "utf-16-le" if odd > even else "utf-16-be"
        if abs(odd - even) < len(content[:64]) // 4:
            raise _not_text(source)
    try:
        text = content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise source.error(f"this {encoding[:6].upper()} text is damaged or cut off") from None
        # Code pages agree on digits and on our headings, so it matters little which this is.
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.removesuffix("\x1a")
    if "\0" in text:
        raise _not_text(source)
    return text


def _not_text(source: Source) -> Exception:
    return source.error("it is damaged, or is none of text, .xlsx, .npz, .mat, PNG, JPEG and SVG")
