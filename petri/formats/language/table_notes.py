"""What a loading says of the tables that it read."""

from __future__ import annotations

from pathlib import Path

from petri._support.bundled import bundled_folder
from petri._support.errors import Problem
from petri.formats.language.context import Log


def table_notes(log: Log, net: Path) -> tuple[list[str], list[Problem]]:
    """A line for each of the user's files that was read, and the warnings."""
    counts: dict[Path, int] = {}
    for (path, _), table in log.tables.items():
        if not path.resolve().is_relative_to(bundled_folder("nets")):
            counts[path] = counts.get(path, 0) + len(table.rows)
    return [f"Read {path}: {count:,} rows." for path, count in counts.items()], []
