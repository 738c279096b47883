"""Showing tables as they were understood."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from petri._support.bundled import bundled_folder
from petri._support.errors import InputError, suggest
from petri.formats.language.table_values import is_file_name
from petri.formats.loading import NetSource, load
from petri.formats.tables import read_table
from petri.model.net import Net
from petri.report.readings import Readings


def table(
    source: NetSource, name: str | None = None, *, set: Mapping[str, Any] | None = None
) -> Readings:
    """A net's tables as they were read, with what became of every column and line.

    ``name`` picks one table. By default they are those read from the user's files, or failing
    that all that have rows. ``source`` may also be a spreadsheet, which is then read by itself.

    >>> table("hump", "berths").to_dict()["tables"][0]["rows"][0]
    {'berth': '1', 'district': 1, 'priority_track': 1}
    """
    if not isinstance(source, Net) and is_file_name(os.fspath(source)):
        if set or name:
            raise InputError("to read a file as a net does: petri table NET --set TABLE=FILE.")
        read = read_table(source)
        return Readings({"table": read.rows}, None, read.account.warnings)
    net = load(source, set)
    tables = {
        key: item.value
        for key, item in net.parameters.items()
        if isinstance(item.value, tuple) and all(isinstance(row, Mapping) for row in item.value)
    }
    if name is not None:
        found = {key: rows for key, rows in tables.items() if f".{key}".endswith(f".{name}")}
        if not found:
            hint = suggest(name, tables) or f" The tables are: {', '.join(tables) or 'none'}."
            raise InputError(f'"{name}" is not a table of {net.name}.{hint}')
        return Readings(found, net, net.warnings)
    filled = {key: rows for key, rows in tables.items() if rows}
    own = {
        key: rows
        for key, rows in filled.items()
        if (account := getattr(rows[0], "account", None))
        and not Path(account.file).resolve().is_relative_to(bundled_folder("nets"))
    }
    return Readings(own or filled, net, net.warnings)
