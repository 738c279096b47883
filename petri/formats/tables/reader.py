"""From a file's cells to typed rows, with every error at once."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from petri._support.errors import InputError, Location, Problem, suggest
from petri.formats.draft import MOST_PROBLEMS, listed, shortened
from petri.formats.tables.books import Book
from petri.formats.tables.columns import Column, folded, header_key
from petri.formats.tables.grid import Grid, Row, Unreadable
from petri.formats.tables.header import HEAD, find_header, heading, is_value, matches
from petri.formats.tables.lists import to_list, to_periods
from petri.formats.tables.numerals import (
    CellError,
    Habits,
    habits,
    is_number,
    to_number,
    to_text,
    ungrouped,
)
from petri.formats.tables.rows import TableRow
from petri.formats.tables.stamps import DAY, Stamp, is_time, to_stamp
from petri.formats.tables.times import WRAP, Times, read_dates, read_times, to_day

_TOTAL = re.compile(r"(total|разом|всього|усього|итого|всего)\b", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|s|min|h|t|kg|m|km|%|с|хв|мин|год|ч|т|кг|м|км|шт|ваг\.?")
_DATE = Column("date", "text", also=("дата", "дата прибуття", "дата прибытия", "arrival date"))
_TRUTH = {"true": True, "false": False, "істина": True, "хибність": False}
_TRUTH |= {"истина": True, "ложь": False}


class Request(NamedTuple):
    """What to read. With no ``columns``, every column is typed by its cells.

    ``sheet`` holds spellings of a title, and ``dates`` is ``day_first`` or ``month_first``.
    An ``optional`` table may be absent or have no rows.
    """

    columns: Sequence[Column] = ()
    sheet: Sequence[str] = ()
    optional: bool = False
    dates: str | None = None


class Table(NamedTuple):
    """The ``clocked`` columns count minutes from a midnight: that of ``first_day``, if known."""

    rows: tuple[TableRow, ...] = ()
    first_day: date | None = None
    clocked: frozenset[str] = frozenset()


def read_table(
    path: str | os.PathLike[str], columns: Sequence[Column] = (), *, sheet: str | None = None
) -> tuple[TableRow, ...]:
    """The rows of a text file or a workbook, keyed by the names of ``columns``.

    With no ``columns``, every column is read, typed by its cells and keyed by its header.
    """
    return read_from(Book(Path(path)), Request(columns, [sheet] if sheet else ())).rows


def read_from(book: Book, request: Request) -> Table:
    """A table of a book that is open."""
    if (reading := _begin(book, request)) is None:
        return Table()
    rows = reading.rows()
    return Table(rows, reading.first_day, reading.clocked)


def read_observations(path: str | os.PathLike[str]) -> dict[Location, dict[str, Any]]:
    """Every row by its line, without the columns of dates, which only say when it was noted."""
    reading = _begin(Book(Path(path)), Request())
    assert reading
    return {
        Location(reading.file, source.line): {
            k: v for k, v in row.items() if k not in reading.dated
        }
        for row, source in zip(reading.rows(), reading.body, strict=True)
    }


def _begin(book: Book, request: Request) -> _Reading | None:
    """Take the named sheet, or else the first visible one that has the most of the columns."""
    columns, titles = request.columns, list(book.hidden)

    def score(title: str) -> int:
        return max((matches(r, columns) for r in book.grid(title, columns).rows[:HEAD]), default=-1)

    if titles == [""]:
        title: str | None = ""
    elif request.sheet:
        title = book.find(request.sheet)
    else:
        title = max([t for t in titles if not book.hidden[t]] or titles, key=score, default=None)
    if title is None:
        if request.optional:
            return None
        name = request.sheet[0] if request.sheet else ""
        cause = f'has no sheet "{name}", only {listed(titles, 10)}.{suggest(name, titles)}'
        raise InputError(cause if titles else "holds no tables.", Location(str(book.path)))
    grid, file = book.grid(title, columns), str(book.file_of(title))
    grid = grid if len(titles) > 1 else grid._replace(sheet="")
    if not grid.rows:
        if request.optional:
            return None
        raise InputError(
            f'sheet "{title}" is empty.' if grid.sheet else "is empty.", Location(file)
        )
    return _Reading(file, grid, request)


class _Reading:
    """``wanted`` maps each column that is found to its index; ``body`` is the rows of data."""

    def __init__(self, file: str, grid: Grid, request: Request) -> None:
        self.file, self.grid, self.order, columns = file, grid, request.dates, request.columns
        self.problems: list[Problem] = []
        self.dated: set[str] = set()
        self.first_day: date | None = None
        self.clocked = frozenset[str]()
        start = find_header(grid.rows, columns)
        if start is None:
            names = [f"column_{i + 1}" for i in range(max(len(row.cells) for row in grid.rows))]
            self.header, self.body = Row(grid.rows[0].line, list(names)), grid.rows
        else:
            self.header, self.body = grid.rows[start], grid.rows[start + 1 :]
        self.headings = [heading(cell) for cell in self.header.cells]
        self.columns = columns or [
            Column(name, required=False) for name in dict.fromkeys(self.headings) if name
        ]
        self.wanted = self.locate(exactly=not columns, headless=start is None)
        self.stop_if_wrong()
        self.body = self.data_rows()
        if not (self.body or self.problems or request.optional):
            self.error(self.header.line, "there are no rows below the header.")

    def error(self, line: int, message: str) -> None:
        sheet = f'sheet "{self.grid.sheet}": ' if self.grid.sheet else ""
        self.problems.append(Problem(sheet + message, Location(self.file, line)))

    def complain(self, column: Column, row: int, cause: str) -> None:
        index = self.wanted[column.name]
        value = shortened(str(self.body[row].at(index)))
        self.error(self.body[row].line, f'"{value}" in column "{self.headings[index]}" {cause}')

    def stop_if_wrong(self) -> None:
        found = sorted(dict.fromkeys(self.problems), key=lambda p: (p.where and p.where.line) or 0)
        if (rest := len(found) - MOST_PROBLEMS) > 0:
            found[MOST_PROBLEMS:] = [Problem(f"and {rest:,} more errors.", Location(self.file))]
        if found:
            raise InputError(found)

    def locate(self, exactly: bool, headless: bool) -> dict[str, int]:
        found, places = {}, dict[str, list[int]]()
        for index, name in enumerate(self.headings):
            places.setdefault(name, []).append(index)
        places.pop("", None)
        for column in self.columns:
            fits = {column.name: 3} if exactly else {name: column.fit(name) for name in places}
            best = max(fits.values(), default=0)
            indexes = [i for name, fit in fits.items() if fit == best > 0 for i in places[name]]
            if len(indexes) > 1:
                numbers = " and ".join(str(index + 1) for index in indexes[:2])
                self.error(
                    self.header.line, f'columns {numbers} are both "{column.name}". Rename one.'
                )
            if indexes:
                found[column.name] = indexes[0]
        used = set(found.values())
        spare = [name for name, indexes in places.items() if indexes[0] not in used]
        for column in self.columns:
            if column.name not in found:
                self.report_missing(column, spare, headless)
        return found

    def report_missing(self, column: Column, spare: list[str], headless: bool) -> None:
        keys = {header_key(name): name for name in spare[:200]}
        near = [
            keys[key]
            for spelling in (column.name, *column.also)
            for key in difflib.get_close_matches(header_key(spelling), keys, 1, 0.8)
        ]
        if not near and not column.required:
            return
        also = f" (or {listed(column.also)})" if column.also else ""
        if near:
            hint = f'Is "{shortened(near[0])}" meant? If so, rename it.'
        elif headless:
            hint = "Add a header row above the values."
        else:
            hint = f"The header has {listed(filter(None, self.headings), 12)}."
        self.error(self.header.line, f'there is no column "{column.name}"{also}. {hint}')

    def data_rows(self) -> list[Row]:
        """Without repeated headers, a closing total and rows that have nothing of ours."""
        rows = []
        for row in self.body:
            if self.grid.separator and row.filled[-1] >= len(self.headings):
                hint = " A decimal comma needs quotes here." * (self.grid.separator == ",")
                self.error(
                    row.line,
                    f"the row has {row.filled[-1] + 1} cells, but the header on line "
                    f"{self.header.line} has {len(self.headings)}.{hint}",
                )
            elif row.cells[: len(self.headings)] != self.header.cells and any(
                row.at(index) is not None for index in self.wanted.values()
            ):
                rows.append(row)
        if len(rows) > 1 and _TOTAL.match(heading(rows[-1].cells[rows[-1].filled[0]])):
            rest = (rows[-1].cells[index] for index in rows[-1].filled[1:])
            if all(map(is_number, rest)) and len(rows[-1].filled) < len(rows[0].filled):
                rows.pop()
        if len(rows) > 1 and any(map(is_value, rows[1].cells)):
            first = [heading(rows[0].cells[index]) for index in rows[0].filled]
            if all(len(text) < 30 and _UNIT.fullmatch(text) for text in first):
                self.error(rows.pop(0).line, "this is a row of units, not of values. Delete it.")
        return rows

    @cached_property
    def habits(self) -> Habits:
        return habits((cell for row in self.body for cell in row.cells), self.grid.separator)

    def rows(self) -> tuple[TableRow, ...]:
        values: dict[str, dict[int, Any]] = {column.name: {} for column in self.columns}
        times = {}
        present = [column for column in self.columns if column.name in self.wanted]
        for column in present:
            cells = ungrouped(self.cells(column)) if column.type == "text" else self.cells(column)
            kind = _kind_of(cells) if column.type == "auto" and not column.choices else column.type
            if kind == "time":
                complain, strict = partial(self.complain, column), column.type == "time"
                dates = self.dates(column, cells) if strict else {}
                times[column] = read_times(cells, dates, self.habits, complain, strict, self.order)
            elif kind == "date":
                days = self.converted(column, cells, partial(to_day, order=self.order))
                times[column] = read_dates(days, partial(self.complain, column))
            else:
                values[column.name] = self.converted(column, cells, self.converter(column, kind))
        values |= _on_one_clock(times)
        self.dated = {column.name for column, read in times.items() if read.first_day}
        self.clocked = frozenset(column.name for column, read in times.items() if not read.plain)
        first = min((read.first_day for read in times.values() if read.first_day), default=1)
        if any(column.type != "auto" for column in times) and date.fromordinal(first).year > 1000:
            self.first_day = date.fromordinal(first)
        kept = [row for row in range(len(self.body)) if not self.only_heads_a_group(row, present)]
        for column in present:
            self.complete(column, values[column.name], set(kept), present)
        self.stop_if_wrong()
        return tuple(
            TableRow(
                {c.name: values[c.name].get(row, c.default) for c in self.columns},
                Location(self.file, self.body[row].line),
                self.grid.sheet,
            )
            for row in kept
        )

    def cells(self, column: Column) -> dict[int, Any]:
        found, index = {}, self.wanted[column.name]
        for number, row in enumerate(self.body):
            if isinstance(cell := row.at(index), Unreadable):
                self.error(row.line, f'column "{self.headings[index]}" {cell.cause}')
            elif cell is not None:
                found[number] = cell
        return found

    def dates(self, column: Column, times: dict[int, Any]) -> dict[int, Stamp]:
        """The dates in a column of their own, carried down its blank cells."""
        wanted = Column(column.date[0], "text", column.date) if column.date else _DATE
        index = next((i for i, name in enumerate(self.headings) if wanted.fit(name)), None)
        if index is None:
            if column.date and not any(is_time(c) and to_stamp(c).is_dated for c in times.values()):
                self.report_missing(wanted, self.headings, headless=False)
            return {}
        found, stamp = {}, None
        for number, row in enumerate(self.body):
            if (cell := row.at(index)) is not None:
                try:
                    stamp = to_day(cell, self.order)
                except CellError as error:
                    value = shortened(str(cell))
                    self.error(row.line, f'"{value}" in column "{self.headings[index]}" {error}')
            if stamp:
                found[number] = stamp
        return found

    def converter(self, column: Column, kind: str) -> Callable[[Any], Any]:
        if column.choices:
            spellings = {folded(choice): choice for choice in column.choices}
            return partial(_choice, column.choices, spellings)
        if kind == "text":
            return to_text
        if kind in ("list", "periods"):
            return to_list if kind == "list" else to_periods
        if kind == "truth":
            return lambda cell: _TRUTH[str(cell).lower()]
        if kind == "words":
            return lambda cell: to_text(cell) if isinstance(cell, int | float) else str(cell)
        number = partial(to_number, file=self.habits)
        return number if kind == "number" else lambda c: number(c) if is_number(c) else to_text(c)

    def converted(
        self, column: Column, cells: dict[int, Any], convert: Callable[[Any], Any]
    ) -> dict[int, Any]:
        values = {}
        for row, cell in cells.items():
            try:
                values[row] = convert(cell)
            except CellError as error:
                self.complain(column, row, str(error))
        return values

    def is_blank(self, row: int, column: Column) -> bool:
        return self.body[row].at(self.wanted[column.name]) is None

    def only_heads_a_group(self, row: int, columns: list[Column]) -> bool:
        """Whether the row holds only values to carry down, as a train's line above its wagons."""
        own = [column for column in columns if not column.fill]
        if row + 1 == len(self.body) or not any(column.required for column in own):
            return False
        return all(self.is_blank(row, column) for column in own) and all(
            self.is_blank(row, column) or self.is_blank(row + 1, column) for column in columns
        )

    def complete(
        self, column: Column, values: dict[int, Any], kept: set[int], columns: list[Column]
    ) -> None:
        """Carry values down, and check that none is missing or repeated."""
        name = self.headings[self.wanted[column.name]]
        group = next((self.wanted[c.name] for c in columns if c.fill and c.type != "time"), None)
        above, seen, group_above = None, dict[Any, int](), None
        for row, (line, _) in enumerate(self.body):
            cell = None if group is None else self.body[row].at(group)
            if column.type == "time" and cell not in (None, group_above):
                above, group_above = None, cell  # a new train has a time of its own
            if not self.is_blank(row, column):
                above = row
                if column.unique and row in values and seen.setdefault(values[row], line) != line:
                    self.complain(column, row, f"is already on line {seen[values[row]]}.")
            elif column.fill and above is not None:
                values[row] = values.get(above)
            elif column.required and column.default is None and row in kept:
                self.error(line, f'column "{name}" is blank; it needs a value.')


def _kind_of(cells: dict[int, Any]) -> str:
    """Numbers with leading zeros are names. A few words among numbers leave them numbers."""
    values = list(cells.values())
    if all(str(cell).lower() in _TRUTH for cell in values):
        return "truth"
    if any(isinstance(cell, str) and re.fullmatch("0[0-9]+", cell) for cell in values):
        return "words"
    if 2 * sum(map(is_number, values)) >= len(values):
        return "mixed"
    return "time" if 2 * sum(map(is_time, values)) > len(values) else "words"


def _choice(choices: tuple[str, ...], spellings: dict[str, str], cell: Any) -> str:
    text = to_text(cell)
    if text in choices:
        return text
    if folded(text) not in spellings:
        raise CellError(f"is not one of {listed(choices, 12)}.{suggest(text, choices)}")
    return spellings[folded(text)]


def _on_one_clock(times: dict[Column, Times]) -> dict[str, dict[int, Any]]:
    """Count all the columns from one midnight: a departure at 00:20 follows 23:50's arrival."""
    first = min((read.first_day for read in times.values() if read.first_day), default=0)
    result: dict[str, dict[int, Any]] = {}
    leading: dict[int, float] = {}
    for column, (minutes, day, _) in times.items():
        shift = (day - first) * DAY if day else 0
        if column.type == "time" and not day:
            row = next((row for row in minutes if row in leading), None)
            if row is not None and leading[row] - minutes[row] >= WRAP:
                shift = DAY * round((leading[row] - minutes[row] + 1) / DAY)
        moved = {row: value + shift for row, value in minutes.items()}
        result[column.name] = {row: int(v) if v == int(v) else v for row, v in moved.items()}
        leading = leading or (moved if column.type == "time" else {})
    return result
