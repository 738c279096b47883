"""What a loading says of the tables that it read."""

from __future__ import annotations

import os
from pathlib import Path

from petri._support.bundled import bundled_folder
from petri._support.errors import Problem
from petri.formats.draft import listed
from petri.formats.language.context import Log
from petri.formats.tables.account import counted
from petri.formats.tables.reader import Table


def table_notes(log: Log, net: Path) -> tuple[list[str], list[Problem]]:
    """A line for each of the user's files that was read, and the warnings.

    A net may name any file, so the line says if it has reached outside its own folder.
    """
    by_file: dict[Path, list[Table]] = {}
    for (path, _), table in log.tables.items():
        if table.rows and not _is_bundled(path):
            by_file.setdefault(path, []).append(table)
    notes, home = [], net.resolve().parent

    def is_far(path: Path) -> bool:
        return not (_is_bundled(net) or _is_bundled(path) or path.resolve().is_relative_to(home))

    for path, tables in by_file.items():
        sheets = {(table.account.file, table.account.sheet): table for table in tables}
        line = _joined(log, path, tables) if len(sheets) > 1 else tables[0].account.line()
        notes.append(line + f" It is outside the net's folder, at {path.resolve()}." * is_far(path))
    if far := [
        str(path.resolve()) for path, source in log.files.items() if source and is_far(path)
    ]:
        notes.append(f"Included from outside the net's folder: {', '.join(far)}.")
    warnings = (item for tables in by_file.values() for t in tables for item in t.account.warnings)
    return notes, list(dict.fromkeys(warnings))


def _is_bundled(path: Path) -> bool:
    return path.resolve().is_relative_to(bundled_folder("nets").resolve())


def _joined(log: Log, path: Path, tables: list[Table]) -> str:
    """The line for a workbook of which several sheets were read."""
    parts, unused, titles, ends = [], [], set(), []
    for table in tables:
        account = table.account
        title = account.sheet or os.path.splitext(os.path.basename(account.file))[0]
        if title not in titles:
            parts.append(f"{counted(len(table.rows), 'row')} of {title.strip()}")
            unused += [f"{what} of {title.strip()}" for what in account.left_out()]
        titles.add(title)
        if account.span and account.first_day:
            ends += [
                (account.first_day.toordinal() * 1440 + end, account.moment(end))
                for end in account.span
            ]
    if others := [title for title in log.books[path].hidden if title not in titles]:
        unused.append(f"sheet{'s' * (len(others) > 1)} {listed(others, 6)}")
    span = f"; {min(ends)[1]} to {max(ends)[1]}" if ends else ""
    return (
        f"Read {path}: {', '.join(parts)}{span}"
        + f"; not used: {', '.join(unused)}" * bool(unused)
        + "."
    )
