"""A transition's ``timetable``: listed times, or a table with one row for each firing."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from petri._support.errors import InputError
from petri.formats.language.context import Context
from petri.formats.language.schema import TimetableSpec
from petri.formats.language.shares import at_row
from petri.formats.language.table_clock import clock_time, in_unit, written_date
from petri.model.expressions.operators import as_list, as_number, as_text, as_whole, field
from petri.model.expressions.parser import evaluate
from petri.model.nodes import Slot, Timetable
from petri.model.time.periods import DAY, minute_of

#: Columns that only tie a written-out net's tables together.
_HELPERS = ("_row", "_name")
_PLAIN = (str, int, float)


def timetable(
    spec: TimetableSpec, context: Context, unit: str | None, scale: float, lapse: str | None
) -> Timetable:
    """Make the timetable. Times are written in ``unit`` and multiplied by ``scale``."""

    def times(text: str, is_span: bool = False) -> tuple[float, ...]:
        clock = clock_time(text, unit) if is_span else _moment(text, context, unit)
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
        for row in table:
            with at_row(row):
                slots.append(_slot(spec, row, scale, context.log.kinds))
    elif not spec.at:
        slots = [Slot(0.0)]
    periods, lapses = (times(text or "none", True) for text in (spec.every, spec.lapse or lapse))
    if len(periods) > 1 or len(lapses) > 1:
        raise InputError('"every" and "lapse" are each one time, not a list.')
    return Timetable(tuple(slots), next(iter(periods), None), spec.kind, next(iter(lapses), None))


def _moment(text: str, context: Context, unit: str | None) -> float | None:
    """When the clock next shows ``05:18``, or a date and time; `None` for any other text."""
    clock = context.log.clock
    if (minutes := clock_time(text, "min")) is not None:
        return in_unit(minutes - clock.offset + DAY * (minutes < clock.offset), unit)
    if ":" in text and (moment := written_date(text, None)):
        return in_unit(clock.midnight(moment.date()) + minute_of(moment) % DAY, unit)
    return None


def _slot(spec: TimetableSpec, row: Any, scale: float, kinds: Mapping[str, str | None]) -> Slot:
    """A row made by ``group`` describes a token with each of its rows; any other, one token."""
    time = as_number(field(row, spec.time)) * scale
    name = as_text(field(row, spec.name)) if spec.name else None
    attributes: Mapping[str, str] = {}
    if any(kinds.values()):
        attributes, cargo = described(row, spec.id, spec.name, spec.size, (spec.time,))
        if "rows" in row or not spec.kind or kinds.get(spec.kind):
            return Slot(time, name, cargo, attributes)
        attributes = {"id": name} if name else {}
    members = as_list(row.get("rows", (row,))) if spec.kind else ()
    return Slot(time, name, tuple(_cells(m, spec.id, (spec.time,)) for m in members), attributes)


def described(
    row: Any, number: str | None, name: str | None, size: str | None, skipped: Collection[Any]
) -> tuple[dict[str, str], tuple[dict[str, str], ...]]:
    """The attributes of a row's token and of its cargo, from the columns that are named.

    A row that stands for a group has its first row's cells, of which it keeps those that all share.
    """
    members = as_list(row.get("rows", ()))
    borrowed = members[0].items() if members else ()
    uneven = {k for k, v in borrowed if row.get(k) == v and any(m.get(k) != v for m in members)}
    own = {key: cell for key, cell in row.items() if key not in uneven}
    cells = _cells(own, None if "rows" in row else number, (*skipped, number, "count"))
    if name:
        cells["id"] = as_text(field(row, name))
    if "rows" in row:
        cells["size"] = str(len(members))
    elif size and field(row, size) not in (None, ""):
        if (count := as_whole(row[size])) < 0:
            raise InputError(f"a size cannot be {count}.")
        cells["size"] = str(count)
    return cells, tuple(_cells(member, number, skipped) for member in members)


def _cells(row: Mapping[str, Any], number: str | None, skipped: Collection[Any]) -> dict[str, str]:
    left_out = {number, *skipped, *_HELPERS}
    cells = {
        name: cell if type(cell) is str else as_text(cell)
        for name, cell in row.items()
        if name not in left_out and cell != "" and isinstance(cell, _PLAIN)
    }
    return {**cells, "id": as_text(field(row, number))} if number else cells
