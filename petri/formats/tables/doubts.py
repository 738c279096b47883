"""Rows that can be read, but are more often a slip than meant."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from petri.formats.draft import shortened
from petri.formats.tables.body import Body
from petri.formats.tables.columns import Column

_CANCELLED = re.compile(
    r"\b(cancel|annul|supprim|скасов|відмін|отмен|odwoła|zruš|entfällt|ausfall)", re.IGNORECASE
)


def warn_of_slips(body: Body, columns: Sequence[Column], values: dict[str, dict[int, Any]]) -> None:
    """``values`` holds each column's by the index of the row. Only timed tables are judged."""
    time = next((column for column in columns if column.type == "time"), None)
    if time is None:
        return
    warn, rows, clock = body.account.warn, body.rows, values[time.name]
    spare = body.layout.spare()
    seen: dict[tuple[Any, ...], int] = {}
    for number, row in enumerate(rows):
        for cell in map(row.at, spare):
            if isinstance(cell, str) and _CANCELLED.search(cell):
                warn(row.line, f'this row says "{shortened(cell)}", but is read like the others.')
        first = seen.setdefault((*row.cells, clock.get(number)), row.line)
        if first != row.line and len(columns) > 1 and None not in row.cells:
            warn(row.line, f"this row is the same as line {first}; both are read.")
    names = next((values[c.name] for c in columns if c.fill and c.type == "text"), {})
    for a, b in pairwise(sorted(row for row in clock if clock[row] is not None)):
        if (
            names.get(a) is not None
            and names[a] == names.get(b)
            and 0 < abs(clock[b] - clock[a]) <= 60
        ):
            warn(rows[b].line, f'"{shortened(names[a])}" has another time here, so it comes twice.')
        if b in body.sections and clock[b] % 1440 < clock[a] % 1440 and not body.account.first_day:
            warn(
                rows[b].line,
                "the times start again under a new heading. Is this another table, or the same "
                "day? Keep one table on a sheet, with its rows in the order of time, or add dates.",
            )
