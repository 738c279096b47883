"""The cells of an xls, xlsb or ods workbook."""

from __future__ import annotations

import io
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from petri.formats.tables.grid import Grid, Row, check_size, sheet_cell, spread_merged


class OtherWorkbook:
    """``hidden`` tells of each sheet, by its title, whether it is hidden."""

    def __init__(self, data: bytes) -> None:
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


def _cell(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else sheet_cell(value)
