"""The value of an entry under ``tables``: rows from the net file, a spreadsheet or Python."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from petri._support.bundled import bundled_folder
from petri._support.errors import InputError
from petri.formats.language.context import CELLS_FOR_A_ROW, Context
from petri.formats.language.table_cells import Cells
from petri.formats.language.table_clock import in_unit
from petri.formats.language.table_relations import Relations
from petri.formats.language.table_schema import TableSpec
from petri.formats.tables.books import TEXT_ENDINGS, WORKBOOK_ENDINGS, Book, open_book
from petri.formats.tables.reader import Table, read_from
from petri.formats.tables.request import Request, split_choices
from petri.formats.tables.rows import TableRow, as_row
from petri.model.expressions.operators import as_list, as_text


def is_file_name(text: str) -> bool:
    """Whether a module's or a study's ``set`` gives a file or a folder, and not an expression."""
    return split_choices(text)[0].lower().endswith((*TEXT_ENDINGS, *WORKBOOK_ENDINGS, "/", "\\"))


def path_in(folder: Path, name: str) -> Path:
    """A file as a net, a study or ``--set`` names it."""
    path = folder / (name := name.replace("\\", "/"))
    is_ours = name.startswith("../nets/data/")  # as in a copy of a bundled study
    if is_ours and not os.path.exists(split_choices(str(path))[0]):
        return bundled_folder("nets") / name.removeprefix("../nets/")
    short = Path(os.path.normpath(path))  # for messages, unless a link makes it another file
    return short if os.path.realpath(short) == os.path.realpath(path) else path


class TableMaker:
    """``unit`` is the file's unit of time, and ``dates`` says how it reads 08/12/2026."""

    def __init__(
        self, spec: TableSpec, context: Context, unit: str | None, dates: str | None
    ) -> None:
        self.spec, self.context, self.unit = spec, context, unit
        self.cells = Cells(spec, context, unit, spec.dates or dates)

    def rows(self, given: Any, folder: Path) -> tuple[TableRow, ...]:
        """``given`` is a file's name in ``folder``, or rows, in place of the table's own."""
        spec, known = self.spec, self.context.log.made
        is_closed = not (spec.where or spec.refers) and set(spec.let.values()) <= set(spec.columns)
        is_closed &= not any(column.min or column.max for column in spec.columns.values())
        if not (is_closed and isinstance(given, tuple)):
            return self._rows(given, folder)
        key = (id(given), id(spec), self.unit, self.cells.dates, self.context.log.clock.start)
        if key not in known:  # nothing but the rows decides it, and each module asks again
            known[key] = (given, spec), self._rows(given, folder)
        return known[key][1]

    def _rows(self, given: Any, folder: Path) -> tuple[TableRow, ...]:
        spec, context = self.spec, self.context
        if sum(item is not None for item in (spec.file, spec.workbook, spec.made_from)) > 1:
            raise InputError('give only one of "file", "workbook" and "from".')
        relations = Relations(spec, context, self.unit)
        if given is None and spec.made_from is not None:
            made = relations.worked_out(self._given(context.value(spec.made_from, as_list, "from")))
            return relations.keyed(self.cells.typed(made))
        if isinstance(given, str):
            rows = self._read(path_in(folder, given), own=False)
        elif given is not None:
            rows = self.cells.typed(self._given(given))
        elif spec.file is not None:
            rows = self._read(path_in(folder, spec.file))
        else:
            workbook = spec.workbook and context.value(spec.workbook, as_text, "workbook")
            rows = self._read(Path(workbook)) if workbook else self._written()
        return relations.keyed(relations.worked_out(rows))

    def _given(self, rows: Any) -> list[TableRow]:
        if not all(isinstance(row, Mapping) for row in as_list(rows)):
            raise InputError("a table is a file's name or a list of rows.")
        self.context.log.cells_left += CELLS_FOR_A_ROW * len(rows)
        return [as_row(row) for row in rows]

    def _written(self) -> list[TableRow]:
        rows = [TableRow(row, self.context.at("rows", i)) for i, row in enumerate(self.spec.rows)]
        return self.cells.typed(self._given(tuple(rows)), guess=True)

    def _read(self, name: Path, own: bool = True) -> list[TableRow]:
        """A file that is not the table's ``own`` may have it on a sheet of another title."""
        spec, log = self.spec, self.context.log
        file, choices = split_choices(str(name))
        book = self._book(Path(file))
        request = Request(
            self.cells.columns(),
            tuple(spec.sheet if own or book.find(spec.sheet) else ()),
            optional=spec.optional,
            dates=self.cells.dates,
            encoding=spec.encoding if own else None,
        ).with_choices(choices, shared=own and spec.workbook is not None)
        if (key := (book.path, repr(request))) not in log.tables:
            known = book.tables.get(key[1])
            log.tables[key] = book.tables[key[1]] = known or read_from(book, request)
        log.tracker.mark(key)
        if not (table := log.tables[key]).rows:
            return self._written()
        log.cells_left += CELLS_FOR_A_ROW * len(table.rows)
        return self._on_the_clock(table)

    def _book(self, path: Path) -> Book:
        log = self.context.log
        log.sought.append(path)
        if not os.path.isdir(path):
            log.files.setdefault(path)
        if not os.path.exists(path):
            raise InputError(f'there is no file "{path}".')
        if path not in log.books:
            log.books[path] = book = open_book(path)
            log.files |= dict.fromkeys(set(map(book.file_of, book.hidden)) - log.files.keys())
        return log.books[path]

    def _on_the_clock(self, table: Table) -> list[TableRow]:
        """The rows, with their times counted from the net's time 0 and in its unit."""
        clock, day = self.context.log.clock, table.account.first_day
        zero = clock.midnight(day) if day else -clock.offset
        if table.account.weekly and (start := clock.start_so_far()):
            zero -= start.weekday() * 1440  # the week in which the net starts
        shifts = {
            name: zero if name in table.clocked and column.type != "time_of_day" else 0
            for name, column in self.spec.columns.items()
            if column.type in ("time", "time_of_day", "date")
        }

        def moved(row: TableRow) -> TableRow:
            timed = ((name, shift) for name, shift in shifts.items() if row[name] is not None)
            return row.with_cells(row | {n: in_unit(row[n] + by, self.unit) for n, by in timed})

        known = self.context.log.made  # every module that uses a table asks for it
        if (key := (id(table), self.unit, *shifts.items())) not in known:
            known[key] = table, tuple(map(moved, table.rows))
        return list(known[key][1])
