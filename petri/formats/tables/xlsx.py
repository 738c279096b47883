"""The cells of an xlsx workbook, as they show in a spreadsheet.

openpyxl reads the sheets. Of the styles only the number formats are read: workbooks that have
passed through many hands hold tens of thousands of named styles, which take seconds to load.
"""

from __future__ import annotations

import io
import re
from datetime import date, timedelta
from typing import Any

from defusedxml.ElementTree import fromstring
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from petri.formats.tables.grid import Grid, Row, Unreadable, check_size, sheet_cell, spread_merged
from petri.formats.tables.stamps import MadeDate

_NOT_WORKED_OUT = Unreadable(
    "holds a formula that was never worked out. Open the file in a spreadsheet and save it."
)
#: The formats of dates and times that East Asian editions have built in.
_LOCAL_FORMATS = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd h:mm")


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        blank = cell["value"] is None and cell["data_type"] == "n"
        if blank and element.find(FORMULA_TAG) is not None:
            cell["value"] = _NOT_WORKED_OUT
        return cell


class Xlsx:
    """``hidden`` tells of each sheet, by its title, whether it is hidden."""

    def __init__(self, data: bytes) -> None:
        self.reader = reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        found = [pair for pair in reader.parser.find_sheets() if "chartsheet" not in pair[1].Type]
        self.parts = {sheet.name: link.target for sheet, link in found}
        self.hidden = {sheet.name: sheet.state not in (None, "visible") for sheet, _ in found}
        has_styles = "xl/styles.xml" in reader.valid_files
        self.formats = _number_formats(reader.archive.read("xl/styles.xml") if has_styles else b"")

    def grid(self, title: str) -> Grid:
        """One sheet."""
        rows, size = dict[int, Row](), 0
        with self.reader.archive.open(self.parts[title]) as source:  # counting is far quicker
            chunks = iter(lambda: source.read(2**20), b"")
            check_size(sum(chunk.count(b"v>") + chunk.count(b"is>") for chunk in chunks) // 2)
        with self.reader.archive.open(self.parts[title]) as source:
            parser = _Parser(source, self.reader.shared_strings, data_only=True)
            for line, cells in parser.parse():
                shown = {c["column"]: self.shown(c) for c in cells if c["value"] is not None}
                width = max((index for index, cell in shown.items() if cell is not None), default=0)
                check_size(size := size + width, len(rows))
                if width:
                    rows[line] = Row(line, [shown.get(index + 1) for index in range(width)])
        merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
        spread_merged(rows, ((area.min_row, area.max_row, area.min_col - 1) for area in merged))
        marks = parser.row_dimensions.items()
        hidden = frozenset(int(line) for line, mark in marks if mark.get("hidden") in ("1", "true"))
        return Grid(list(rows.values()), sheet=title, hidden=hidden)

    def shown(self, cell: dict[str, Any]) -> Any:
        """A cell's value, as far as its format changes what it means."""
        value, (shape, is_date) = cell["value"], self.formats.get(cell["style_id"], ("", False))
        if type(value) not in (int, float):
            return sheet_cell(value)
        if is_date:
            try:
                # Below a year it is hours past midnight, whichever day the workbook counts from.
                if value < 366 or is_timedelta_format(shape):
                    return timedelta(seconds=round(value * 86400, 2))
                moment = from_excel(value, self.reader.wb.epoch)
                shows = set(re.sub(r'".*?"|\[.*?\]', "", shape.lower()))
                if value % 1 or "h" in shows:
                    return moment
                return (date if {"d", "y"} <= shows else MadeDate).fromordinal(moment.toordinal())
            except (OverflowError, ValueError):
                return Unreadable("is formatted as a date, but is not in the calendar.")
        if value >= 0 and value == int(value):
            if re.fullmatch("00+", shape):  # leading zeros, as wagon numbers have
                return str(int(value)).zfill(len(shape))
            if re.fullmatch(r'[0#]{1,2}(\\?[:-]|"[:.-]"|\\\.)00', shape):  # 518 shows as 05:18
                return "{:02}:{:02}".format(*divmod(int(value), 100))
        return value


def _number_formats(styles: bytes) -> dict[int, tuple[str, bool]]:
    """The format of each style of cells, and whether it shows a date or a time."""

    def entries(name: bytes) -> list[Any]:
        match = re.search(rb"<((?:\w+:)?%b)\b[^>/]*>.*?</\1>" % name, styles, re.DOTALL)
        plain = match and re.sub(rb'(?<=<)\w+:|(?<=</)\w+:| \w+:\w+="[^"]*"', b"", match[0])
        return list(fromstring(plain)) if plain else []

    own = {int(entry.get("numFmtId")): entry.get("formatCode", "") for entry in entries(b"numFmts")}
    known = {**BUILTIN_FORMATS, **_LOCAL_FORMATS, **own}
    shapes = [known.get(int(entry.get("numFmtId", 0)), "") for entry in entries(b"cellXfs")]
    return {style: (shape, is_date_format(shape)) for style, shape in enumerate(shapes)}
