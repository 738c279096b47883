"""Tables from text files and workbooks, as people save them."""

from petri.formats.tables.columns import Column
from petri.formats.tables.reader import read_observations, read_table

__all__ = ["Column", "read_observations", "read_table"]
