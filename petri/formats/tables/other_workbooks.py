"""The cells of an xls, xlsb or ods workbook."""

from __future__ import annotations

import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from petri.formats.tables.grid import Grid, Row, check_size, sheet_cell, spread_merged


class OtherWorkbook:
    """``hidden`` tells of each sheet, by its title, whether it is hidden."""

    def __init__(self, data: bytes) -> None:
        if zipfile.is_zipfile(stream := io.BytesIO(data)):
            _check_opendocument(zipfile.ZipFile(stream))
        self.book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.hidden = {
            sheet.name: sheet.visible != SheetVisibleEnum.Visible
            for sheet in self.book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def grid(self, title: str) -> Grid:
        """One sheet."""
        sheet = self.book.get_sheet_by_name(title)
        check_size(sheet.total_height * sheet.total_width)
        lines = enumerate(sheet.to_python(skip_empty_area=False), 1)
        every = (Row(line, list(map(_cell, cells))) for line, cells in lines)
        rows = {row.line: row for row in every if row.filled}
        merged = sheet.merged_cell_ranges or ()
        spread_merged(rows, ((top + 1, low + 1, left) for (top, left), (low, _) in merged))
        return Grid(list(rows.values()), sheet=title)


def _check_opendocument(archive: zipfile.ZipFile) -> None:
    """A few bytes can say that a cell is repeated a billion times, so count before loading."""
    content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    line = column = width = height = times = 0
    for tag in re.finditer(rb"<table:(?:covered-)?table(-row|-cell)?[ >/][^<>]*", content):
        repeated = re.search(rb'-repeated="(\d{1,18})"', tag[0])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"-row":
            line, column, times = line + times, 0, count
        elif tag[1] is None:
            line = width = height = times = 0
        else:
            column += count
            if b"value-type" in tag[0]:
                width, height = max(width, column), line + times
                check_size(width * height, height)


def _cell(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else sheet_cell(value)
