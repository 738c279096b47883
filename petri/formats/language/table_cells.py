"""A table's columns, and the cells that are written in the net file or given by another table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from petri._support.errors import InputError, Problem
from petri.formats.language.context import Context
from petri.formats.language.table_clock import clock_time, in_unit, written_date
from petri.formats.language.table_schema import ColumnSpec, TableSpec
from petri.formats.tables.columns import Column
from petri.formats.tables.numerals import CellError
from petri.formats.tables.rows import TableRow, problem_at
from petri.formats.tables.values import checked, to_list, to_periods
from petri.model.expressions.operators import as_list, as_number, as_text
from petri.model.expressions.parser import evaluate
from petri.model.net import MINUTES

_BLANK = {"periods": "", "list": ()}
_PLAIN = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?|true|false")


class Cells:
    """``unit`` is the file's unit of time, and ``dates`` says how it reads 08/12/2026."""

    def __init__(
        self, spec: TableSpec, context: Context, unit: str | None, dates: str | None
    ) -> None:
        self.spec, self.context, self.unit, self.dates = spec, context, unit, dates

    def columns(self) -> tuple[Column, ...]:
        """What to ask of a file. Times are in minutes."""
        columns, declared, daily = [], self.spec.columns, self._daily()
        for name, spec in declared.items():
            column, default = self._typed_column(name, spec), _BLANK.get(spec.type)
            if spec.default is not None:
                try:
                    default = self._value(spec.default, Column(name, spec.type), "min", 0)
                except CellError as error:
                    raise InputError(f'the default of column "{name}" {error}') from None
            choices = as_list(evaluate(spec.choices or "[]", self.context.scope))
            also = (other for day in spec.date if day in declared for other in declared[day].also)
            apart = self._number(spec.repeats_after)
            column = replace(
                column,
                type="time_of_day" if spec.type == "time" and name in daily else spec.type,
                also=tuple(spec.also),
                fill=spec.fill,
                default=default,
                required=spec.default is None,
                unique=spec.unique,
                choices=tuple(map(as_text, choices)),
                date=(*spec.date, *also),
                repeats_after=apart and apart * MINUTES[self.unit or "min"],
            )
            columns.append(column)
        return tuple(columns)

    def typed(self, rows: list[TableRow], guess: bool = False) -> list[TableRow]:
        """Give cells their columns' types. If ``guess``, the others get what they look like."""
        columns = [self._typed_column(*item) for item in self.spec.columns.items()] if rows else []
        typed, problems = [], list[Problem]()
        for row in rows:
            try:
                typed.append(row.with_cells(self._cells(row, columns, guess), row.key))
            except InputError as error:
                if row.origin is None:
                    raise
                problems.append(problem_at(row, f"{self.context.subject}: {error}"))
        if problems:
            raise InputError(problems)
        return typed

    def _typed_column(self, name: str, spec: ColumnSpec) -> Column:
        if (spec.min or spec.max) and spec.type not in ("number", "whole"):
            raise InputError(f'column "{name}" has a limit, so its type must be number or whole.')
        return Column(name, spec.type, limits=(self._number(spec.min), self._number(spec.max)))

    def _number(self, text: str | None) -> float | None:
        return None if text is None else as_number(evaluate(text, self.context.scope))

    def _daily(self) -> set[str]:
        """The columns that timetables of this file repeat every day, and use in no other way."""
        daily, other = set[str](), set[str]()
        day = ("24:00", f"{1440 / MINUTES[self.unit or 'min']:g}", "24*60", "day")
        for entry in _timetables(self.context.source.document.data):
            names = re.findall(r"\.(\w+)", str(entry.get("at")))
            names += [str(entry.get("time", "time"))] * ("table" in entry)
            (daily if str(entry.get("every")).replace(" ", "") in day else other).update(names)
        return daily - other

    def _cells(self, row: TableRow, columns: list[Column], guess: bool) -> dict[str, Any]:
        cells, offset = dict(row), self.context.log.clock.offset
        for column in columns:
            if column.type == "text" and type(row.get(column.name)) is str:
                continue
            spec = self.spec.columns[column.name]
            if column.type == "text" and column.name not in row and spec.default is not None:
                cells[column.name] = spec.default
                continue
            if column.name not in row and spec.default is None and spec.type not in _BLANK:
                raise InputError(f'a row has no "{column.name}".')
            cell = row.get(column.name, spec.default or "")
            day = next((row[other] for other in spec.date if other in row), None)
            if (
                isinstance(day, str)
                and isinstance(cell, str)
                and re.fullmatch(r"[\d:]+:\d\d", cell)
            ):
                cell = f"{day} {cell}"
            try:
                cells[column.name] = self._value(cell, column, self.unit, offset)
            except CellError as error:
                raise InputError(f'"{cell}" in column "{column.name}" {error}') from None
        for name in row.keys() - self.spec.columns.keys() if guess else ():
            cells[name] = self._value(row[name], Column(name), self.unit, 0)
        return cells

    def _value(self, cell: Any, column: Column, unit: str | None, offset: float) -> Any:
        """``offset`` is the minutes from midnight to time 0."""
        kind = column.type
        if kind in ("text", "list", "periods"):
            return {"text": as_text, "list": to_list, "periods": to_periods}[kind](cell)
        if kind != "auto" and cell in ("", "none", None):
            return None
        if kind in ("number", "whole"):
            number = evaluate(cell) if isinstance(cell, str) else cell
            is_free = number is cell and kind == "number" and column.limits == (None, None)
            return cell if is_free else checked(as_number(number), column)
        if not isinstance(cell, str):
            return cell
        if kind in ("time", "date") and (when := written_date(cell, self.dates)):
            of_day = when.hour * 60 + when.minute + when.second / 60 if kind == "time" else 0
            return in_unit(self.context.log.clock.midnight(when.date()) + of_day, unit)
        if kind == "date":
            raise CellError("is not a date like 2026-12-18.")
        if (time := clock_time(cell, unit)) is not None:
            return time - in_unit(offset, unit) if kind == "time" else time
        if kind != "auto":
            return as_number(evaluate(cell))
        return evaluate(cell) if _PLAIN.fullmatch(cell) else cell


def _timetables(data: Any) -> Iterator[dict[str, Any]]:
    for key, item in data.items() if isinstance(data, dict) else enumerate(data):
        if key == "timetable" and isinstance(item, dict):
            yield item
        elif key != "tables" and isinstance(item, dict | list):
            yield from _timetables(item)
