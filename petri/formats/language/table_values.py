"""The value of an entry under ``tables``: rows from the net file, a spreadsheet or Python."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from petri._support.bundled import bundled_folder
from petri._support.errors import InputError
from petri.formats.language.context import CELLS_FOR_A_ROW, Context
from petri.formats.language.schema import TableSpec
from petri.model.expressions import evaluate
from petri.model.frozen import FrozenMap
from petri.model.net import MINUTES
from petri.model.operators import as_list, as_number, as_text


def is_file_name(text: str) -> bool:
    """Whether a module's ``set`` gives a table as a file and not as an expression."""
    return text.lower().endswith((".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls"))


def clock_time(text: str, unit: str | None) -> float | None:
    """``05:18`` or ``29:18:30`` in the net's unit of time, or `None` for any other text."""
    match = re.fullmatch(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?", text.strip())
    if match is None:
        return None
    return _in_unit(int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) / 60, unit)


def rows(
    spec: TableSpec, given: Any, folder: Path, context: Context, unit: str | None
) -> tuple[Mapping[str, Any], ...]:
    """The table's rows. ``given`` is a file's name or rows that replace the table's own."""
    file = spec.file if given is None else given
    if isinstance(file, str):
        sheet = spec.sheet if given is None else None
        path = folder / (file := file.replace("\\", "/"))
        if file.startswith("../nets/data/") and not path.exists():  # a copy of a bundled study
            path = bundled_folder("nets") / "data" / path.name
        return _read(spec, path, sheet, context, unit)
    if given is not None and not all(isinstance(row, Mapping) for row in as_list(given)):
        raise InputError("a table is a file's name or a list of rows.")
    context.log.cells_left += CELLS_FOR_A_ROW * len(spec.rows if given is None else given)
    if given is not None:
        return tuple(_typed(spec, row, unit, guess=False) for row in given)
    return tuple(
        context.inside("rows", index).attempt(lambda row=row: _typed(spec, row, unit))  # type: ignore[misc]
        for index, row in enumerate(spec.rows)
    )


def _read(
    spec: TableSpec, path: Path, sheet: str | None, context: Context, unit: str | None
) -> tuple[Mapping[str, Any], ...]:
    from petri.formats.tables import Column, read_table

    columns = [
        Column(
            name,
            column.type,
            also=tuple(column.also),
            fill=column.fill,
            default=None if column.default is None else _cell(column.default, column.type, "min"),
            required=column.default is None,
            unique=column.unique,
            choices=tuple(map(as_text, as_list(evaluate(column.choices or "[]", context.scope)))),
        )
        for name, column in spec.columns.items()
    ]
    context.log.files.setdefault(path)
    if not path.exists():
        raise InputError(f'there is no file "{path}".')
    key = path, repr(columns), sheet, unit
    if key not in context.log.tables:
        times = [column.name for column in columns if column.type == "time"]
        context.log.tables[key] = tuple(
            FrozenMap({**row, **{name: _in_unit(row[name], unit) for name in times}})
            for row in read_table(path, columns, sheet=sheet)
        )
        context.log.cells_left += CELLS_FOR_A_ROW * len(context.log.tables[key])
    return context.log.tables[key]


def _typed(
    spec: TableSpec, row: Mapping[str, Any], unit: str | None, guess: bool = True
) -> Mapping[str, Any]:
    cells = dict(row)
    for name, column in spec.columns.items():
        if cells.setdefault(name, column.default) is None:
            raise InputError(f'a row has no "{name}".')
    for name, cell in cells.items():
        if name in spec.columns or guess:
            cells[name] = _cell(
                cell, spec.columns[name].type if name in spec.columns else "auto", unit
            )
    return FrozenMap(cells)


def _cell(cell: Any, kind: str, unit: str | None) -> Any:
    if kind == "text":
        return as_text(cell)
    if not isinstance(cell, str):
        return cell
    if kind != "number" and (time := clock_time(cell, unit)) is not None:
        return time
    if kind != "auto":
        return as_number(evaluate(cell))
    plain = re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?|true|false", cell)
    return evaluate(cell) if plain else cell


def _in_unit(minutes: float, unit: str | None) -> float:
    if unit is None:
        raise InputError('clock times need the net to have a "time_unit".')
    return minutes / MINUTES[unit]
