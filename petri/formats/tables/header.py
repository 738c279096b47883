"""Finding the header among titles and remarks, and the columns in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from petri.formats.tables.columns import DATE_WORDS, TIME_WORDS, Column, words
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
    texts = [heading(cell) for cell in row.cells if isinstance(cell, str)]
    return sum(any(map(column.fit, texts)) for column in columns)


def find_header(rows: Sequence[Row], columns: Sequence[Column]) -> int | None:
    """The index of the header row, or `None` if the table starts with its values."""
    head = rows[:HEAD]
    scores = [(n := matches(row, columns), n and len(row.filled) > 1) for row in head]
    if any(count for count, _ in scores):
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


def two_tiers(rows: Sequence[Row], start: int, columns: Sequence[Column]) -> tuple[Row, int, int]:
    """The header, and where its lines begin and end: "Arrival" may stand over "date" and "time"."""
    for first in (start, start - 1):
        if not 0 <= first < len(rows) - 2:
            continue
        top, low = rows[first : first + 2]
        if low.line != top.line + 1 or len(top.filled) < 2 or not _all_words(top, low):
            continue
        names = list(_joined(top, low, columns))
        both = Row(top.line, [name or None for name in names])
        splits = any(words(heading(cell)) <= DATE_WORDS | TIME_WORDS for cell in low.cells if cell)
        if matches(both, columns) + (splits and first == start) > matches(rows[start], columns):
            return both, first, first + 2
    return rows[start], start, start + 1


def _joined(top: Row, low: Row, columns: Sequence[Column]) -> Iterator[str]:
    over = ""
    for index in range(max(len(top.cells), len(low.cells))):
        under = heading(low.at(index))
        over = heading(top.at(index)) or (over if under else "")
        names = [" ".join(dict.fromkeys(filter(None, (over, under)))), under]
        yield next((name for name in names if any(c.fit(name) for c in columns)), names[0])


def _is_wordy(row: Row) -> bool:
    values = [is_value(row.cells[index]) for index in row.filled]
    return not values[0] or 2 * sum(values) < len(values)


def _all_words(*rows: Row) -> bool:
    return not any(is_value(cell) for row in rows for cell in row.cells)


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
