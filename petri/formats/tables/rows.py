"""A row of a table, which remembers where it was written."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from petri._support.errors import Location, Problem
from petri.formats.tables.account import Account
from petri.model.frozen import FrozenMap


class TableRow(FrozenMap[str, Any]):
    """``origin`` and ``account`` say where it was read; ``key`` names its table's key columns."""

    __slots__ = ("account", "key", "origin")

    def __init__(
        self,
        cells: Mapping[str, Any],
        origin: Location | None = None,
        account: Account | None = None,
        key: tuple[str, ...] = (),
    ) -> None:
        super().__init__(cells)
        self.origin, self.account, self.key = origin, account, key

    @property
    def sheet(self) -> str:
        """The title of the row's sheet, if its file has several."""
        return self.account.sheet if self.account and self.account.among_sheets else ""

    def with_cells(self, cells: Mapping[str, Any], key: tuple[str, ...] = ()) -> TableRow:
        """Other cells, from the same line."""
        return TableRow(cells, self.origin, self.account, key)


def as_row(row: Mapping[str, Any]) -> TableRow:
    """Any row as one that knows its line, if it has one. A group stands at its first row's."""
    if isinstance(row, TableRow):
        return row
    members = row.get("rows")
    first = members[0] if isinstance(members, tuple) and members else None
    return first.with_cells(row) if isinstance(first, TableRow) else TableRow(row)


def problem_at(row: Mapping[str, Any], message: str) -> Problem:
    """A fault at a row's file, sheet and line. It has no place if the row was not read."""
    row = as_row(row)
    return Problem(f'sheet "{row.sheet}": {message}' if row.sheet else message, row.origin)
