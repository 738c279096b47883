"""The value of an entry under ``tables``: rows from the net file, a spreadsheet or Python."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from petri._support.bundled import bundled_folder
from petri._support.errors import InputError, Problem
from petri.formats.language.context import CELLS_FOR_A_ROW, Context
from petri.formats.language.table_clock import clock_time, in_unit, written_date
from petri.formats.language.table_relations import Relations
from petri.formats.language.table_schema import TableSpec
from petri.formats.tables.books import TEXT_ENDINGS, WORKBOOK_ENDINGS, Book
from petri.formats.tables.columns import Column
from petri.formats.tables.lists import to_list, to_periods
from petri.formats.tables.numerals import CellError
from petri.formats.tables.reader import Request, read_from
from petri.formats.tables.rows import TableRow, as_row, problem_at
from petri.model.expressions import evaluate
from petri.model.operators import as_list, as_number, as_text

_BLANK = {"periods": "", "list": ()}


def is_file_name(text: str) -> bool:
    """Whether a module's or a study's ``set`` gives a file or a folder, and not an expression."""
    return text.lower().endswith((*TEXT_ENDINGS, *WORKBOOK_ENDINGS, "/", "\\"))


def path_in(folder: Path, name: str) -> Path:
    """A file as a net, a study or ``--set`` names it."""
    path = folder / (name := name.replace("\\", "/"))
    if name.startswith("../nets/data/") and not path.exists():  # a copy of a bundled study
        return bundled_folder("nets") / name.removeprefix("../nets/")
    return path


@dataclass
class TableMaker:
    """``unit`` is the file's unit of time, and ``dates`` says how it reads 08/12/2026."""

    spec: TableSpec
    context: Context
    unit: str | None
    dates: str | None

    def rows(self, given: Any, folder: Path) -> tuple[TableRow, ...]:
        """``given`` is a file's name in ``folder``, or rows, in place of the table's own."""
        spec, context = self.spec, self.context
        if sum(item is not None for item in (spec.file, spec.workbook, spec.made_from)) > 1:
            raise InputError('give only one of "file", "workbook" and "from".')
        relations = Relations(spec, context, self.unit)
        if given is None and spec.made_from is not None:
            made = relations.worked_out(self._given(context.value(spec.made_from, as_list, "from")))
            return relations.keyed(self._typed(made))
        if isinstance(given, str):
            rows = self._read(path_in(folder, given), insist=False)
        elif given is not None:
            rows = self._typed(self._given(given))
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
        return self._typed(self._given(tuple(rows)), guess=True)

    def _read(self, path: Path, insist: bool = True) -> list[TableRow]:
        """Unless ``insist``, a file that lacks the table's sheet may have the table on another."""
        spec, log = self.spec, self.context.log
        log.sought.append(path)
        if not path.is_dir():
            log.files.setdefault(path)
        if not path.exists():
            raise InputError(f'there is no file "{path}".')
        if path not in log.books:
            log.books[path] = Book(path)
        book = log.books[path]
        for title in book.hidden:
            log.files.setdefault(book.file_of(title))
        named = spec.sheet if insist or book.find(spec.sheet) else ()
        request = Request(self._columns(), tuple(named), spec.optional, spec.dates or self.dates)
        if (key := (path, repr(request))) not in log.tables:
            log.tables[key] = read_from(book, request)
        if not (table := log.tables[key]).rows:
            return self._written()
        log.cells_left += CELLS_FOR_A_ROW * len(table.rows)
        zero = log.clock.midnight(table.first_day) if table.first_day else -log.clock.offset
        times = [name for name, column in spec.columns.items() if column.type in ("time", "date")]
        shifts = {name: zero if name in table.clocked else 0 for name in times}

        def moved(row: TableRow) -> TableRow:
            timed = ((name, shift) for name, shift in shifts.items() if row[name] is not None)
            return row.with_cells(row | {n: in_unit(row[n] + by, self.unit) for n, by in timed})

        return [moved(row) for row in table.rows]

    def _columns(self) -> tuple[Column, ...]:
        columns, declared = [], self.spec.columns
        for name, spec in declared.items():
            choices = as_list(evaluate(spec.choices or "[]", self.context.scope))
            default = _BLANK.get(spec.type)
            if spec.default is not None:
                default = self._cell(spec.default, spec.type, "min", on_clock=False)
            also = (other for day in spec.date if day in declared for other in declared[day].also)
            column = Column(
                name,
                spec.type,
                also=tuple(spec.also),
                fill=spec.fill,
                default=default,
                required=spec.default is None,
                unique=spec.unique,
                choices=tuple(map(as_text, choices)),
                date=(*spec.date, *also),
            )
            columns.append(column)
        return tuple(columns)

    def _typed(self, rows: list[TableRow], guess: bool = False) -> list[TableRow]:
        """Give cells their columns' types. If ``guess``, the others get what they look like."""
        typed, problems = [], list[Problem]()
        for row in rows:
            try:
                typed.append(row.with_cells(self._cells(row, guess), row.key))
            except InputError as error:
                problems.append(problem_at(row, f"{self.context.subject}: {error}"))
                if row.origin is None:
                    raise
        if problems:
            raise InputError(problems)
        return typed

    def _cells(self, row: TableRow, guess: bool) -> dict[str, Any]:
        columns, cells = self.spec.columns, dict(row)
        for name, column in columns.items():
            if name not in row and column.default is None and column.type not in _BLANK:
                raise InputError(f'a row has no "{name}".')
            cell = row.get(name, column.default or "")
            day = next((row[other] for other in column.date if other in row), None)
            if (
                isinstance(day, str)
                and isinstance(cell, str)
                and clock_time(cell, "min") is not None
            ):
                cell = f"{day} {cell}"
            cells[name] = self._cell(cell, column.type, self.unit)
        for name in row.keys() - columns.keys() if guess else ():
            cells[name] = self._cell(row[name], "auto", self.unit)
        return cells

    def _cell(self, cell: Any, kind: str, unit: str | None, on_clock: bool = True) -> Any:
        if kind == "text":
            return as_text(cell)
        if kind in _BLANK:
            try:
                return to_list(cell) if kind == "list" else to_periods(cell)
            except CellError as error:
                raise InputError(f'"{cell}" {error}') from None
        if not isinstance(cell, str):
            return cell
        if kind != "auto" and cell in ("", "none"):
            return None
        clock = self.context.log.clock
        if kind in ("time", "date") and (when := written_date(cell, self.spec.dates or self.dates)):
            of_day = when.hour * 60 + when.minute + when.second / 60 if kind == "time" else 0
            return in_unit(clock.midnight(when.date()) + of_day, unit)
        if kind == "date":
            raise InputError(f'"{cell}" is not a date like 2026-12-18.')
        if kind != "number" and (time := clock_time(cell, unit)) is not None:
            return time - in_unit(clock.offset, unit) if kind == "time" and on_clock else time
        if kind != "auto":
            return as_number(evaluate(cell))
        plain = re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?|true|false", cell)
        return evaluate(cell) if plain else cell
