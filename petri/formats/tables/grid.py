"""The cells of a file before they are given a meaning."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from petri._support.errors import InputError

MOST_CELLS = 5_000_000
MOST_ROWS = 500_000

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")
_FIXED_SPACE = re.compile("[\xa0\u2007\u2009\u202f]")
_ERRORS = re.compile(
    r"#(N/A|Н/Д|NUM!|ЧИСЛО!|REF!|ССЫЛКА!|NAME\?|ИМЯ\?|NULL!|ПУСТО!|VALUE!|ЗНАЧ!|DIV/0!|ДЕЛ/0!|##+)"
)


class Row(NamedTuple):
    """A line of the file that is not blank. A blank cell is `None`."""

    line: int
    cells: list[Any]

    def at(self, index: int) -> Any:
        """The cell in a column, which a short row may not reach."""
        return self.cells[index] if index < len(self.cells) else None

    @property
    def filled(self) -> list[int]:
        """The columns in which the row has something."""
        return [index for index, cell in enumerate(self.cells) if cell is not None]


class Grid(NamedTuple):
    """One sheet. ``separator`` is empty for a workbook, and ``sheet`` for a text file.

    ``hidden`` holds the lines that a spreadsheet does not show. ``encoding`` is for the
    user to check, if it was guessed.
    """

    rows: list[Row]
    separator: str = ""
    sheet: str = ""
    hidden: frozenset[int] = frozenset()
    encoding: str = ""


class Unreadable(NamedTuple):
    """A cell with no value. ``cause`` ends a sentence that begins with the column's name."""

    cause: str


def text_cell(text: str) -> str | Unreadable | None:
    """A cell's text without the spaces and marks that cannot be seen."""
    if not text.isascii():
        text = _FIXED_SPACE.sub(" ", _INVISIBLE.sub("", text))
    text = text.strip()
    if text.startswith("#") and _ERRORS.fullmatch(text):
        return Unreadable(f"holds the spreadsheet error {text[:12]}. Put a value in its place.")
    return text or None


def sheet_cell(value: Any) -> Any:
    """A workbook's cell, with its text cleaned."""
    if not isinstance(value, str):
        return value
    text = value.replace("_x000D_", "").replace("\r\n", "\n")
    return text_cell(unicodedata.normalize("NFC", text))


def check_size(cells: int, rows: int = 0) -> None:
    """Refuse a sheet of too many cells or rows."""
    if rows > MOST_ROWS:
        raise InputError(f"is past the limit of {MOST_ROWS:,} rows.")
    if cells > MOST_CELLS:
        raise InputError(f"is past the limit of {MOST_CELLS:,} cells.")


def spread_merged(rows: dict[int, Row], areas: Iterable[tuple[int, int, int]]) -> None:
    """A cell merged downwards belongs to each of its rows that has something else in it.

    An area is its first line, its last line and its column.
    """
    work, last = 0, max(rows, default=0)
    for top, bottom, index in areas:
        lines = range(top + 1, min(bottom, last) + 1) if top in rows else range(0)
        check_size(work := work + len(lines) * (1 + index // 100))
        for cells in (rows[line].cells for line in lines if line in rows):
            cells += [None] * (index + 1 - len(cells))
            cells[index] = rows[top].at(index)
