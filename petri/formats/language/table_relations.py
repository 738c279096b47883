"""What a table adds to its rows: references to other tables, computed columns, and its key."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from petri._support.errors import InputError, Problem
from petri.formats.language.context import Context, ReportedError
from petri.formats.language.table_schema import TableSpec
from petri.formats.tables.rows import TableRow, as_row, problem_at
from petri.model.expressions.operators import as_list, as_text, as_truth, field
from petri.model.expressions.parser import evaluate
from petri.model.net import MINUTES


class Relations:
    """The ``refers``, ``let``, ``where`` and ``key`` of one table."""

    def __init__(self, spec: TableSpec, context: Context, unit: str | None) -> None:
        self.spec, self.context, self.unit = spec, context, unit

    def worked_out(self, rows: list[TableRow]) -> list[TableRow]:
        """Work out each ``let`` in its turn, and each reference once its columns are there."""
        waiting = dict(self.spec.refers)
        for name, text in (*self.spec.let.items(), (None, None)):
            for link, reference in list(waiting.items()):
                if rows and (name is None or all(column in rows[0] for column in reference.by)):
                    rows = self._referring(rows, link)
                    del waiting[link]
            if name is not None and text is not None:
                values = self._each(rows, text, lambda value: value, "let", name)
                rows = _with_column(rows, name, values)
        if self.spec.where is None:
            return rows
        kept = self._each(rows, self.spec.where, as_truth, "where")
        return [row for row, keep in zip(rows, kept, strict=True) if keep]

    def keyed(self, rows: list[TableRow]) -> tuple[TableRow, ...]:
        """The rows, once no two of them have the same key."""
        if not (key := tuple(self.spec.key)):
            return tuple(rows)
        seen, problems = dict[Any, TableRow](), list[Problem]()
        names = self.context.attempt(lambda: [_name(row, key) for row in rows], "key")
        for name, row in zip(names, rows, strict=True):
            if (first := seen.setdefault(name, row)) is not row:
                line = f"on line {first.origin.line}" if first.origin else "in the table"
                problems.append(problem_at(row, f"{self._shown(row, key)} is already {line}."))
        if problems:
            raise InputError(problems)
        return tuple(row.with_cells(row, key) for row in rows)

    def _each(self, rows: list[TableRow], text: str, convert: Any, *keys: str) -> list[Any]:
        """An expression's value in each row. A fault of only some rows is those rows' own."""
        if (
            text.isidentifier()
            and text not in ("true", "false")
            and keys[0] == "let"
            and all(text in row for row in rows)
        ):
            return [row[text] for row in rows]
        values, faults = [], list[tuple[TableRow, InputError]]()
        for number, row in enumerate(rows, 1):
            try:
                scope = self.context.with_names({"row_number": number, **row}).scope
                values.append(convert(evaluate(text, scope)))
            except InputError as error:
                faults.append((row, error))
        if faults and not (values and faults[0][0].origin):
            self.context.report(str(faults[0][1]), *keys)
            raise ReportedError
        if faults:
            raise InputError(problem_at(row, f"{keys[-1]}: {error}") for row, error in faults)
        return values

    def _referring(self, rows: list[TableRow], link: str) -> list[TableRow]:
        reference = self.spec.refers[link]

        def indexed() -> tuple[dict[Any, list[Any]], list[Any]]:
            others = as_list(evaluate(reference.table, self.context.scope))
            if not all(isinstance(other, Mapping) for other in others):
                raise InputError(f'"{reference.table}" is not a table.')
            key = reference.to or (as_row(others[0]).key if others else reference.by)
            if len(key) != len(reference.by):
                raise InputError(
                    f'"by" needs one column for each in the key of "{reference.table}" '
                    f'({", ".join(key) or "it has none"}), or name the columns there under "to".'
                )
            index: dict[Any, list[Any]] = {}
            for other in others:
                index.setdefault(_name(other, key), []).append(other)
            return index, [_name(row, reference.by) for row in rows]

        index, names = self.context.attempt(indexed, "refers", link)
        sheet = next((as_row(found[0]).sheet for found in index.values()), "")
        table = f'sheet "{sheet}"' if sheet else f'table "{reference.table}"'
        problems = [
            problem_at(
                row, f"{table} has {count or 'no'} rows with {self._shown(row, reference.by)}."
            )
            for row, name in zip(rows, names, strict=True)
            if (count := len(index.get(name, ()))) != 1 and name[0] != ""
        ]
        if problems:
            raise InputError(problems)
        return _with_column(rows, link, [index[name][0] if name[0] else None for name in names])

    def _shown(self, row: TableRow, names: Sequence[str]) -> str:
        def cell(name: str) -> str:
            column, value = self.spec.columns.get(name), row[name]
            if column and column.type in ("time", "date") and value is not None:
                return self.context.log.clock.shown(value * MINUTES[self.unit or "min"])
            return f'"{_name(row, [name])[0]}"'

        return " and ".join(f"{name} {cell(name)}" for name in names)


def _name(row: Any, columns: Sequence[str]) -> tuple[str, ...]:
    """Cells as text, so that train 2101 is the same whether it was typed as a number or not."""
    return tuple("" if (cell := field(row, name)) is None else as_text(cell) for name in columns)


def _with_column(rows: list[TableRow], name: str, values: list[Any]) -> list[TableRow]:
    return [
        row if name in row and row[name] is value else row.with_cells(row | {name: value})
        for row, value in zip(rows, values, strict=True)
    ]
