"""Finding the header among titles and remarks, and the columns in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from petri.formats.tables.columns import Column
from petri.formats.tables.grid import Row
from petri.formats.tables.numerals import is_number
from petri.formats.tables.stamps import is_time

#: The header is looked for among this many rows.
HEAD = 60


def is_value(cell: Any) -> bool:
    """Whether the cell is a number or a time, as a header seldom is."""
    return is_number(cell) or is_time(cell)


def heading(cell: Any) -> str:
    """A header cell on one line."""
    return "" if cell is None else " ".join(str(cell).split())


def matches(row: Row, columns: Sequence[Column]) -> int:
    """How many of the columns the row names."""
    words = [heading(cell) for cell in row.cells if isinstance(cell, str)]
    return sum(any(map(column.fit, words)) for column in columns)


def find_header(rows: Sequence[Row], columns: Sequence[Column]) -> int | None:
    """The index of the header row, or `None` if the table starts with its values."""
    head = rows[:HEAD]
    scores = [matches(row, columns) for row in head]
    if any(scores):
        return scores.index(max(scores))
    sample = rows[: 3 * HEAD]
    lower = sample[len(sample) // 2 :]
    use = Counter(index for row in lower for index in row.filled)
    usual = {index for index, count in use.items() if 2 * count > len(lower)}
    named = usual - {0} if len(usual) > 2 else usual  # an index column has no name
    candidates = [i for i, row in enumerate(head) if named <= set(row.filled)]
    for index in candidates:
        if not _is_remark(head, index, named):
            if _is_wordy(head[index]):
                return index
            break
    # The rows are wider than the header, or there is none.
    above = head[: candidates[0]] if candidates else head
    wordy = [index for index, row in enumerate(above) if _is_wordy(row)]
    return max(wordy, key=lambda index: (len(head[index].filled), index), default=None)


def _is_wordy(row: Row) -> bool:
    values = [is_value(row.cells[index]) for index in row.filled]
    return not values[0] or 2 * sum(values) < len(values)


def _all_words(row: Row) -> bool:
    return not any(map(is_value, row.cells))


def _is_remark(rows: Sequence[Row], index: int, named: set[int]) -> bool:
    """Whether a row as wide as the table stands above the real header all the same."""
    row, below = rows[index], rows[index + 1 :]
    first = heading(row.cells[row.filled[0]])
    later = [
        i for i, other in enumerate(below[:10]) if _all_words(other) and named <= set(other.filled)
    ]
    if not later or len(row.filled) > 2 or is_value(row.cells[row.filled[0]]):
        return False
    if first.endswith(":") or first.startswith("#"):
        return True
    at = later[0]
    if at + 1 >= len(below) or _all_words(below[at + 1]):
        return False
    after_gap = below[at].line > (below[at - 1] if at else row).line + 1
    if at == 0:
        return after_gap or len(row.filled) == 1
    return after_gap and not _all_words(row)
