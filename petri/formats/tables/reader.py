"""From a file's cells to typed rows, with every error at once."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from petri._support.errors import Location
from petri.formats.draft import shortened
from petri.formats.tables.account import Account
from petri.formats.tables.body import Body
from petri.formats.tables.books import Book
from petri.formats.tables.columns import Column
from petri.formats.tables.days import Days
from petri.formats.tables.doubts import warn_of_slips
from petri.formats.tables.grid import Grid, Unreadable
from petri.formats.tables.layout import Layout
from petri.formats.tables.numerals import CellError, ungrouped
from petri.formats.tables.request import Request, split_choices
from petri.formats.tables.rows import TableRow
from petri.formats.tables.sheets import choose_sheet
from petri.formats.tables.stamps import DAY, FIRST_MONDAY, to_day
from petri.formats.tables.times import WRAP, TimeReader, Times
from petri.formats.tables.values import converter, kind_of


class Table(NamedTuple):
    """The ``clocked`` columns count minutes from a midnight, and the ``dated`` ones have dates."""

    rows: tuple[TableRow, ...]
    account: Account
    clocked: frozenset[str] = frozenset()
    dated: frozenset[str] = frozenset()


def read_table(path: str | os.PathLike[str], columns: Sequence[Column] = ()) -> Table:
    """A text file or a workbook, whose name may be followed by choices.

    With no ``columns``, every column is read, typed by its cells and keyed by its header.
    """
    file, choices = split_choices(os.fspath(path))
    return read_from(Book(Path(file)), Request(columns).with_choices(choices))


def read_from(book: Book, request: Request) -> Table:
    """A table of a book that is open."""
    if (sheet := choose_sheet(book, request)) is None:
        return Table((), Account(str(book.path)))
    return _Reading(*sheet, request).table()


class _Reading:
    """Cells and values are kept by the index of their row in ``body``."""

    def __init__(self, grid: Grid, account: Account, request: Request) -> None:
        self.account, self.request = account, request
        self.layout = layout = Layout(grid, request, account)
        body = Body(grid, layout)
        self.body, self.habits, self.days = body.rows, body.habits, Days(layout, body, request)
        self.new_days = set(body.day_lines)
        self.columns = [column for column in layout.columns if column.name in layout.wanted]
        self.last_wanted = max(layout.wanted.values(), default=0)
        if not (self.body or account.problems or request.optional):
            layout.error("there are no rows below the header.")

    def about(self, say: Callable[[int, str], None], column: Column, row: int, cause: str) -> None:
        index = self.layout.wanted[column.name]
        value = shortened(str(self.body[row].at(index)))
        say(self.body[row].line, f'"{value}" in column "{self.layout.title(index)}" {cause}')

    def complain(self, column: Column, row: int, cause: str) -> None:
        self.about(self.account.error, column, row, cause)

    def table(self) -> Table:
        values: dict[str, dict[int, Any]] = {column.name: {} for column in self.layout.columns}
        times = {}
        for column in self.columns:
            cells = ungrouped(self.cells(column)) if column.type == "text" else self.cells(column)
            kind = kind_of(cells) if column.type == "auto" and not column.choices else column.type
            if kind in ("time", "time_of_day", "date"):
                times[column] = self.times(column, cells)
            else:
                convert = converter(column, kind, self.habits)
                values[column.name] = self.converted(column, cells, convert)
        values |= self.on_one_clock(times)
        kept = [row for row in range(len(self.body)) if not self.only_heads_a_group(row)]
        for column in self.columns:
            self.complete(column, values[column.name], set(kept))
        clock = next((values[column.name] for column in self.columns if column.type == "time"), {})
        for column in self.columns:
            if column.unique:
                self.check_unique(column, values[column.name], clock)
        self.account.stop_if_wrong()
        warn_of_slips(self.days.body, self.columns, values)
        account, every = self.account, self.layout.columns
        rows = tuple(
            TableRow(
                {column.name: values[column.name].get(row, column.default) for column in every},
                Location(account.file, self.body[row].line),
                account,
            )
            for row in kept
        )
        self.render_account(
            rows, [column.name for column in times if column.is_time or not self.request.columns]
        )
        account.times = [column.name for column in times]
        clocked = frozenset(column.name for column, read in times.items() if not read.plain)
        dated = frozenset(column.name for column, read in times.items() if read.first_day)
        return Table(rows, account, clocked, dated)

    def cells(self, column: Column) -> dict[int, Any]:
        found, index = {}, self.layout.wanted[column.name]
        for number, row in enumerate(self.body):
            if isinstance(cell := row.at(index), Unreadable):
                self.account.error(row.line, f'column "{self.layout.title(index)}" {cell.cause}')
            elif cell is not None:
                found[number] = cell
        return found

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

    def times(self, column: Column, cells: dict[int, Any]) -> Times:
        request, daily = self.request, column.type == "time_of_day"
        warn = partial(
            self.about, self.account.warn if request.columns else lambda *_: None, column
        )
        meaning = "of_day" if daily and not request.times else request.times
        reader = TimeReader(
            self.habits, partial(self.complain, column), warn, request.dates, meaning
        )
        if column.type == "date":
            return reader.dated(self.converted(column, cells, partial(to_day, order=request.dates)))
        read = reader.read(cells, partial(self.days.of, column) if column.type == "time" else None)
        if column.type == "time" and not read.first_day:
            self.days.warn_of_unused(column)
        return read

    def on_one_clock(self, times: dict[Column, Times]) -> dict[str, dict[int, Any]]:
        """Count all the columns from one midnight: a departure at 00:20 follows 23:50's arrival."""
        days = {column: read.first_day for column, read in times.items() if read.first_day}
        declared = [day for column, day in days.items() if column.type != "auto"]
        first = min(declared or days.values(), default=0)
        self.account.weekly |= 0 < first <= 7 and not self.days.used
        if self.account.weekly:
            first = FIRST_MONDAY.toordinal()
        elif declared and date.fromordinal(first).year > 1000:
            self.account.first_day = date.fromordinal(first)
        borrowed = {name for names in self.days.used.values() for name in names[1:]}
        result: dict[str, dict[int, Any]] = {}
        leading: dict[int, float] = {}
        for column, (minutes, day, _) in times.items():
            shift = (day - first) * DAY if day else 0
            if column.type == "time" and not day:
                row = next((row for row in minutes if row in leading), None)
                if row is not None and leading[row] - minutes[row] >= WRAP:
                    shift = DAY * round((leading[row] - minutes[row] + 1) / DAY)
            moved = {row: value + shift for row, value in minutes.items()}
            if column.name in borrowed and not column.date:
                moved |= {r: v + DAY for r, v in moved.items() if leading.get(r, v) - v >= WRAP}
            result[column.name] = {row: int(v) if v == int(v) else v for row, v in moved.items()}
            leading = leading or (moved if column.type == "time" else {})
        return result

    def is_blank(self, row: int, column: Column) -> bool:
        return self.body[row].at(self.layout.wanted[column.name]) is None

    def only_heads_a_group(self, row: int) -> bool:
        """Whether the row holds only values to carry down, as a train's line above its wagons."""
        if None not in self.body[row].cells and len(self.body[row].cells) > self.last_wanted:
            return False
        own = [column for column in self.columns if not column.fill]
        if row + 1 == len(self.body) or not any(column.required for column in own):
            return False
        return all(self.is_blank(row, column) for column in own) and all(
            self.is_blank(row, column) or self.is_blank(row + 1, column) for column in self.columns
        )

    def complete(self, column: Column, values: dict[int, Any], kept: set[int]) -> None:
        """Carry values down, and check that none is missing."""
        if len(values) == len(self.body):  # only a cell that is not blank has given a value
            return
        wanted = self.layout.wanted
        names = [wanted[c.name] for c in self.columns if c.fill and not c.is_time][:1]
        marks = dict[int, Any].fromkeys([*names, *self.days.used] if column.is_time else ())
        above = None
        for number, row in enumerate(self.body):
            news = {i: row.at(i) for i, mark in marks.items() if row.at(i) not in (None, mark)}
            if news or (column.is_time and number in self.new_days):
                above, marks = None, marks | news  # a new train or day has a time of its own
            if not self.is_blank(number, column):
                above = number
            elif column.fill and above is not None:
                values[number] = values.get(above)
            elif column.required and column.default is None and number in kept:
                name = self.layout.title(wanted[column.name])
                self.account.error(row.line, f'column "{name}" is blank; it needs a value.')

    def check_unique(self, column: Column, values: dict[int, Any], clock: dict[int, Any]) -> None:
        seen: dict[Any, int] = {}
        apart = column.repeats_after
        for row in sorted(values, key=lambda row: (clock.get(row) or 0 if apart else 0, row)):
            if self.is_blank(row, column):
                continue
            if re.fullmatch(r"\d{5,}(\W+\d{5,})+", str(values[row])):
                self.complain(column, row, "is several numbers. Give each a row of its own.")
            before, seen[values[row]] = seen.get(values[row]), row
            if before is not None and not (
                apart and (clock.get(row) or 0) - (clock.get(before) or 0) >= apart
            ):
                soon = f", less than {apart / 60:g} hours away" if apart else ""
                line = self.body[min(row, before)].line
                self.complain(column, max(row, before), f"is already on line {line}{soon}.")

    def render_account(self, rows: Sequence[TableRow], times: list[str]) -> None:
        account, layout = self.account, self.layout
        uses = {
            index: f"the day of {' and '.join(names)}" for index, names in self.days.used.items()
        }
        uses |= {index: name for name, index in layout.wanted.items()}
        filled = {index for row in self.body for index in row.filled}
        account.columns = [(layout.title(i), uses.get(i, "")) for i in sorted(filled | uses.keys())]
        moments = [row[name] for row in rows for name in times if row[name] is not None]
        account.span = (min(moments), max(moments)) if moments else None
        named = [column for column in self.columns if column.type == "text"]
        for column in named:
            if column.fill:  # a group is a name at one time
                groups = {(row[column.name], *(row[name] for name in times[:1])) for row in rows}
                account.counts[column.name] = len(groups)
        each = [column for column in named if column.unique] or named[: not account.counts]
        is_named = each and (each[0].unique or each[0] is self.columns[0]) and not each[0].fill
        account.counts[each[0].name if is_named else "row"] = len(rows)
