"""Observations, one in each row or counted in classes, as a sample to fit."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from petri._support.errors import InputError, Location, suggest
from petri.formats.tables.columns import folded, header_key, words

_STARTS = ("from", "low", "min", "start", "від", "от")
_ENDS = ("to", "high", "upper", "max", "end", "до")
_COUNTS = words("count frequency кількість количество частота")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RANGE = re.compile(
    rf"[\[(]?(?:from|від|от)? ?{_NUMBER} ?(?:[-–—…;÷]|\.{{2,3}}|, |to|до)"
    rf" ?{_NUMBER}[\])\[]?[^\d]{{0,8}}"
)
_UP_TO = re.compile(rf"(?:<|≤|<=|up to|under|до|менше|менее) ?{_NUMBER}[^\d]{{0,8}}")


@dataclass(frozen=True)
class Sample:
    """Observations in classes, with the mean and standard deviation that a fit is given."""

    edges: np.ndarray
    counts: np.ndarray
    mean: float
    sd: float


def sample_of(
    data: Sequence[Any],
    column: str | None = None,
    counts: str | None = None,
    scale: float = 1,
    lines: Sequence[Location | None] = (),
) -> Sample:
    """From numbers, or from a table: classes with their counts, or one column of observations."""
    rows = [row if isinstance(row, Mapping) else {"value": row} for row in data]
    if not rows:
        raise InputError("there are no observations.")
    spelt = {header_key(name): name for name in rows[0]}
    column, counts = (
        name if not name or name in rows[0] else spelt.get(header_key(name), name)
        for name in (column, counts)
    )
    for name in rows[0] if column is None else rows[0].keys() & {column}:
        if 2 * sum(_range(row[name]) is not None for row in rows) >= len(rows):
            rows, column = _with_ends(rows, name, lines), None
            break
    names = list(rows[0])
    numeric = [n for n in names if any(type(row[n]) in (int, float) for row in rows)]

    def numbers(name: str) -> np.ndarray:
        if name not in names:
            raise InputError(f'there is no column "{name}".{suggest(name, names)}')
        cells = {i: row[name] for i, row in enumerate(rows) if row[name] not in (None, "")}
        for i, cell in cells.items():
            if type(cell) not in (int, float) or cell < 0:
                cause = f'column "{name}" holds "{cell}", which is not a number of 0 or more.'
                raise InputError(cause, lines[i] if lines else None)
        return np.array([*cells.values()], float)

    def headed(words: Sequence[str]) -> str | None:
        first = {
            n: folded(n).replace("_", " ").replace(",", " ").partition(" ")[0] for n in numeric
        }
        return next((n for n in numeric if first[n] in map(folded, words)), None)

    start, end = headed(_STARTS), headed(_ENDS)
    if column is None and start and end:
        middle = headed(("midpoint", "mid", "середина"))
        tallies = [n for n in numeric if n not in (start, end, middle)]
        if counts is None and len(tallies) != 1:
            raise InputError(
                f"say which column has the counts: {', '.join(tallies) or 'none fits'}."
            )
        low, high, weights = (
            numbers(start) * scale,
            numbers(end) * scale,
            numbers(counts or tallies[0]),
        )
        if not len(low) == len(high) == len(weights) == len(rows):
            used = (start, end, counts or tallies[0])
            gap = next(i for i, row in enumerate(rows) if {row[n] for n in used} & {None, ""})
            raise InputError("a class has an empty cell.", lines[gap] if lines else None)
        order = np.argsort(low)
        low, high, weights = low[order], high[order], weights[order]
        if (low >= high).any() or (low[1:] < high[:-1]).any():
            raise InputError("classes must rise and must not overlap.")
        edges = np.concatenate([low[:1], (low[1:] + high[:-1]) / 2, high[-1:]])
        return _summed(edges, weights, (low + high) / 2, weights, 0)
    options = [name for name in numeric if name != counts]
    if column is None and len(options) != 1:
        raise InputError(
            f"say which column to fit with --column: {', '.join(options) or 'none has numbers'}."
        )
    if column is None and len(names) == 2 and counts is None and _COUNTS & words(options[0]):
        others = [row[name] for row in rows for name in names if name != options[0]]
        if any(re.search(r"\d ?[-–—+]|[<>]", str(cell)) for cell in others):
            raise InputError(
                f'column "{options[0]}" seems to count classes: write them as 10-20. To fit the '
                "column itself, name it with --column."
            )
    values = numbers(column or options[0]) * scale
    weights = np.ones(len(values)) if counts is None else numbers(counts)
    if len(weights) != len(values):
        raise InputError("a value has no count.")
    tally, edges = np.histogram(
        values, math.ceil(1 + math.log2(max(1, weights.sum()))), weights=weights
    )
    return _summed(edges, tally, values, weights, 1)


def _summed(
    edges: np.ndarray, counts: np.ndarray, values: np.ndarray, weights: np.ndarray, lost: int
) -> Sample:
    total = weights.sum()
    if total < 2 or len(set(values[weights > 0])) < 2:
        raise InputError("a fit needs at least two different observations.")
    mean = float(values @ weights / total)
    return Sample(edges, counts, mean, math.sqrt((values - mean) ** 2 @ weights / (total - lost)))


def _range(cell: Any) -> tuple[float, float] | None:
    text = str(cell).lower()
    match = _RANGE.fullmatch(text) or _UP_TO.fullmatch(text)
    ends = [0.0, *(float(end.replace(",", ".")) for end in match.groups())] if match else []
    return (ends[-2], ends[-1]) if ends else None


def _with_ends(
    rows: Sequence[Mapping[str, Any]], name: str, lines: Sequence[Location | None]
) -> list[Mapping[str, Any]]:
    """The rows with the two ends of each range in columns of their own."""
    found: list[Mapping[str, Any]] = []
    for index, row in enumerate(rows):
        if (ends := _range(row[name])) is None:
            cause = f'"{row[name]}" in column "{name}" is not a class with two ends, such as 10-20.'
            raise InputError(cause, lines[index] if lines else None)
        found.append({"from": ends[0], "to": ends[1]} | {k: row[k] for k in row if k != name})
    return found
