"""Tables from text files and workbooks, as people save them.

A file is opened as a book (`books`), of which one sheet is chosen (`sheets`). Its columns are told
apart (`layout`, `days`), then its rows (`body`), and last the cells get their values (`reader`).
Each step enters what it used and what it left in the table's `account`.
"""

from petri.formats.tables.columns import Column
from petri.formats.tables.reader import read_table

__all__ = ["Column", "read_table"]
