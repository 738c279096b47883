"""A transition's ``timetable``: listed times, or a table with one row for each firing."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from petri._support.errors import InputError
from petri.formats.language.context import Context
from petri.formats.language.schema import TimetableSpec
from petri.formats.language.table_clock import clock_time
from petri.model.expressions import evaluate
from petri.model.nodes import Slot, Timetable
from petri.model.operators import as_list, as_number, as_text, field


def timetable(spec: TimetableSpec, context: Context, unit: str | None, scale: float) -> Timetable:
    """Make the timetable. Times are written in ``unit`` and multiplied by ``scale``."""

    def times(text: str) -> tuple[float, ...]:
        clock = clock_time(text, unit)
        value = evaluate(text, context.scope) if clock is None else clock
        found = value if isinstance(value, tuple) else () if value is None else (value,)
        context.spend(len(found) // 10)
        return tuple(as_number(time) * scale for time in found)

    if not spec.at and spec.table is None and spec.every is None:
        raise InputError('give times under "at", a period under "every", or a "table".')
    slots = [Slot(time) for text in spec.at for time in times(text)]
    if spec.table is not None:
        table = as_list(evaluate(spec.table, context.scope))
        context.spend(len(table) // 10)
        slots += [_slot(spec, row, scale) for row in table]
    elif not spec.at:
        slots = [Slot(0.0)]
    periods = times(spec.every) if spec.every else ()
    if len(periods) > 1:
        raise InputError('"every" is one period, not a list.')
    return Timetable(tuple(slots), periods[0] if periods else None, spec.kind)


def _slot(spec: TimetableSpec, row: Any, scale: float) -> Slot:
    """A row made by ``group`` describes a token with each of its rows; any other, one token."""
    time = as_number(field(row, spec.time)) * scale
    name = as_text(field(row, spec.name)) if spec.name else None
    members = as_list(row.get("rows", (row,))) if spec.kind else ()
    return Slot(time, name, tuple(_attributes(spec, member) for member in members))


def _attributes(spec: TimetableSpec, row: Mapping[str, Any]) -> dict[str, str]:
    cells = {
        name: as_text(cell)
        for name, cell in row.items()
        if name not in (spec.time, spec.id, "rows")
        and cell != ""
        and isinstance(cell, str | int | float)
    }
    return {**cells, "id": as_text(field(row, spec.id))} if spec.id else cells
