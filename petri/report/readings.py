"""Tables as they were understood, beside what was left out of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from petri._support.errors import Problem
from petri.formats.language.table_clock import Clock
from petri.formats.tables.account import Account
from petri.formats.tables.rows import as_row
from petri.model.expressions.operators import as_text
from petri.model.net import MINUTES, Net
from petri.model.results import Result, Table

#: Of a longer table, the first and the last rows are shown.
_SHOWN = 40

Rows = Sequence[Mapping[str, Any]]


class Readings(Result):
    """``rows`` maps the name of each table to its rows. Times are in the net's unit."""

    def __init__(
        self, rows: Mapping[str, Rows], net: Net | None, warnings: Sequence[Problem]
    ) -> None:
        self.rows, self._net, self._warnings = rows, net, warnings

    def to_dict(self) -> dict[str, Any]:
        tables = []
        for name, rows in self.rows.items():
            account = _account(rows) or Account("")
            entry = {
                "name": name,
                "file": account.file or None,
                "sheet": account.sheet or None,
                "other_sheets": account.other_sheets,
                "columns": [{"header": text, "use": use or None} for text, use in account.columns],
                "skipped": [
                    {"line": n, "reason": why} for n, why in sorted(account.skipped.items())
                ],
                "lines": [_line(row) for row in rows],
                "rows": [{key: _plain(cell) for key, cell in row.items()} for row in rows],
            }
            tables.append(entry)
        return {"format": 1, "tables": tables, "warnings": list(map(str, self._warnings))}

    def tables(self) -> list[Table]:
        return self._shown(None)

    def summary(self) -> list[Table]:
        return self._shown(_SHOWN)

    def _data_tables(self) -> list[Table]:
        named = ((entry["name"], entry["rows"]) for entry in self.to_dict()["tables"])
        return [
            Table(name, name, list(rows[0]), [[row.get(key) for key in rows[0]] for row in rows])
            for name, rows in named
            if rows
        ]

    def _shown(self, most: int | None) -> list[Table]:
        tables = [self._table(name, rows, most) for name, rows in self.rows.items()]
        notes = [f"warning: {item}" for item in self._warnings] if self._net is None else []
        return [*tables, Table("notes", "", notes=notes if tables else ["There are no tables."])]

    def _table(self, name: str, rows: Rows, most: int | None) -> Table:
        if not rows:
            return Table(name, name, notes=["It has no rows."])
        account, notes, columns = _account(rows), [], list(rows[0])
        if most and len(rows) > most:
            notes.append(
                f"{len(rows) - most:,} rows in the middle are not shown; --all shows them."
            )
            rows = [*rows[: most // 2], *rows[-most // 2 :]]
        cells = [[_line(row), *(self._cell(row, key, account) for key in columns)] for row in rows]
        if account is None:
            return Table(name, name, ["line", *columns], cells, notes)
        if self._net is None:
            notes.append(account.line())
        uses = (
            f'"{header}" is {use or "not used"}' for header, use in account.columns if use != header
        )
        if renamed := "; ".join(uses):
            notes.append(f"Columns: {renamed}.")
        for reason in dict.fromkeys(account.skipped.values()):
            lines = [str(line) for line, why in sorted(account.skipped.items()) if why == reason]
            notes.append(f"Skipped as a {reason}: line {', '.join(lines[:most])}.")
        sheet = f", sheet {account.sheet}" * bool(account.sheet)
        return Table(name, f"{name}: {account.file}{sheet}", ["line", *columns], cells, notes)

    def _cell(self, row: Mapping[str, Any], key: str, account: Account | None) -> Any:
        cell = row.get(key)
        if account and key in account.times and isinstance(cell, int | float):
            if self._net is None:
                return account.moment(cell)
            clock = Clock()
            clock.start = self._net.start
            minutes = cell * MINUTES[self._net.time_unit or "min"]
            return f"{clock.shown(minutes)} ({as_text(round(cell, 4))})"
        if isinstance(cell, Mapping):
            return f"line {_line(cell)}" + f" of {as_row(cell).sheet}" * bool(as_row(cell).sheet)
        if isinstance(cell, tuple):
            return "; ".join(
                as_text(item) if isinstance(item, str | int | float) else "row" for item in cell
            )
        return as_text(cell) if isinstance(cell, int | float) else cell


def _account(rows: Rows) -> Account | None:
    return as_row(rows[0]).account if rows else None


def _line(row: Mapping[str, Any]) -> int | None:
    origin = as_row(row).origin
    return origin.line if origin else None


def _plain(cell: Any) -> Any:
    if isinstance(cell, Mapping):
        return {key: _plain(item) for key, item in cell.items()}
    if isinstance(cell, tuple):
        return list(map(_plain, cell))
    return cell if cell is None or isinstance(cell, str | int | float) else str(cell)
