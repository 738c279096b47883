"""The workbook that comes with a new net: the example's sheets, its settings, and a guide."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from petri.formats.language.sources import read_source
from petri.formats.spreadsheets import xlsx_bytes
from petri.model.net import Net
from petri.model.results import Table, cell_text


def workbook_to_fill_in(folder: Path, files: Iterable[Path], net: Net) -> bytes:
    """The CSV files in ``folder`` as sheets, in the order in which ``files`` read them."""
    examples = {path.stem: path for path in sorted(folder.glob("*.csv"))}
    specs = [read_source(path).spec for path in files]
    stated = {spec.values_from for spec in specs}
    sheets, guide = list[Table](), list[tuple[str, str]]()
    for name, table in (item for spec in specs for item in spec.tables.items()):
        if not table.workbook or not table.sheet:
            continue
        if (title := table.sheet[0]) in examples:
            sheets.append(_sheet(examples.pop(title)))
        elif name in stated:
            sheets.append(_settings(title, net, (n for spec in specs for n in spec.parameters)))
        else:
            continue
        guide += [(title, table.note)] if table.note else []
    sheets += map(_sheet, examples.values())
    if guide:
        sheets.append(Table("Guide", "", ("sheet", "what it holds"), guide))
    return xlsx_bytes(sheets)


def _sheet(path: Path) -> Table:
    text = path.read_text("utf-8-sig")
    header, *rows = csv.reader(text.splitlines())
    return Table(path.stem, "", tuple(header), [tuple(map(_cell, row)) for row in rows])


def _cell(text: str) -> Any:
    if re.fullmatch(r"0|[1-9][0-9]{0,8}", text):
        return int(text)
    return float(text) if re.fullmatch(r"[0-9]+\.[0-9]+", text) else text or None


def _settings(title: str, net: Net, names: Iterable[str]) -> Table:
    """A row for each parameter, with no value yet."""
    rows = [
        (name, None, cell_text(item.value), item.unit, item.note)
        for name in names
        if (item := net.parameters.get(name)) and not isinstance(item.value, str)
    ]
    return Table(title, "", ("parameter", "value", "default", "unit", "note"), rows)
