"""The functions that any expression may call."""

from __future__ import annotations

import bisect
import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import chain, pairwise
from typing import Any

from petri._support.errors import InputError
from petri.model.expressions.durations import SIGNATURES, Duration, distribution
from petri.model.expressions.operators import (
    LONGEST_LIST,
    as_list,
    as_number,
    as_text,
    as_whole,
    describe,
    field,
    flat,
)
from petri.model.frozen import FrozenMap


def _each(function: Callable[[float], float]) -> Callable[[Any], Any]:
    def call(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(function(as_number(item)) for item in value)
        return function(as_number(value))

    return call


def _over(function: Callable[[list[float]], float]) -> Callable[..., float]:
    def call(*values: Any) -> float:
        items = values[0] if len(values) == 1 and isinstance(values[0], tuple) else values
        return function([as_number(item) for item in items])

    return call


def _mean(value: Any) -> float:
    if isinstance(value, Duration):
        return value.mean
    if isinstance(value, tuple):
        return sum(map(as_number, value)) / len(value)
    return as_number(value)


def _item(values: Any, position: Any) -> Any:
    items, index = as_list(values), as_whole(position)
    if not 1 <= index <= len(items):
        raise InputError(f"a list of {len(items)} has no item {index}; the first is 1.")
    return items[index - 1]


def _where(rows: Any, keep: Any) -> tuple[Any, ...]:
    return tuple(row for row, kept in zip(as_list(rows), as_list(keep), strict=True) if kept)


def _lookup(wanted: Any, keys: Any, values: Any) -> Any:
    known = dict(zip(as_list(keys), as_list(values), strict=True))
    found = []
    for key in wanted if isinstance(wanted, tuple) else (wanted,):
        if key not in known:
            raise InputError(f"lookup() does not find {describe(key)}.")
        found.append(known[key])
    return flat(tuple(found)) if isinstance(wanted, tuple) else found[0]


def _tally(values: Any, keys: Any) -> tuple[int, ...]:
    counts = Counter(as_list(values))
    return tuple(counts[key] for key in as_list(keys))


def _concat(*parts: Any) -> tuple[Any, ...]:
    lists = [part if isinstance(part, tuple) else (part,) for part in parts]
    if sum(map(len, lists)) > LONGEST_LIST:
        raise InputError(f"a list grows past the limit of {LONGEST_LIST:,} items.")
    return tuple(chain.from_iterable(lists))


def _clip(value: Any, low: Any, high: Any) -> Any:
    return _each(lambda x: min(max(x, as_number(low)), as_number(high)))(value)


def _group(table: Any, *columns: Any) -> tuple[Any, ...]:
    groups: dict[Any, list[Any]] = {}
    rows = tuple(as_list(table))
    for cells in zip(rows, *(field(rows, as_text(name)) for name in columns), strict=True):
        groups.setdefault(cells[1:], []).append(cells[0])
    return tuple(
        FrozenMap({**rows[0], "count": len(rows), "rows": tuple(rows)}) for rows in groups.values()
    )


def _among(value: Any, values: Any) -> Any:
    allowed = set(map(as_text, as_list(values)))
    if isinstance(value, tuple):
        return tuple(as_text(item) in allowed for item in value)
    return as_text(value) in allowed


def _attach(table: Any, keys: Any, members: Any, member_keys: Any) -> tuple[Any, ...]:
    """Each row with the ``count`` and the ``rows`` of the members that have its key."""
    groups: dict[Any, list[Any]] = {}
    for member, key in zip(as_list(members), as_list(member_keys), strict=True):
        groups.setdefault(key, []).append(member)
    found = (tuple(groups.get(key, ())) for key in as_list(keys))
    return tuple(
        FrozenMap({**row, "count": len(rows), "rows": rows})
        for row, rows in zip(as_list(table), found, strict=True)
    )


def _each_item(table: Any, column: Any) -> tuple[Any, ...]:
    """A row for each item of a column of lists. A row that was read keeps its line."""
    name, rows = as_text(column), as_list(table)
    lists = [as_list(field(row, name)) for row in rows]
    if sum(map(len, lists)) > LONGEST_LIST:
        raise InputError(f"a table grows past the limit of {LONGEST_LIST:,} rows.")
    return tuple(
        getattr(row, "with_cells", FrozenMap)({**row, name: item})
        for row, items in zip(rows, lists, strict=True)
        for item in items
    )


def _interpolate(x: Any, xs: Any, ys: Any) -> float:
    x = as_number(x)
    xs, ys = ([as_number(item) for item in as_list(items)] for items in (xs, ys))
    if len(xs) != len(ys) or len(xs) < 2 or any(a >= b for a, b in pairwise(xs)):
        raise InputError("interpolate(x, xs, ys) needs two or more rising xs and as many ys.")
    i = min(max(bisect.bisect_right(xs, x), 1), len(xs) - 1)
    return float(ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": _each(abs),
    "ceil": _each(lambda x: math.ceil(round(x, 9))),
    "floor": _each(lambda x: math.floor(round(x, 9))),
    "round": _each(lambda x: x if isinstance(x, int) else math.floor(x + 0.5)),
    "sqrt": _each(math.sqrt),
    "exp": _each(math.exp),
    "log": _each(math.log),
    "normal_cdf": _each(lambda z: math.erfc(-z / math.sqrt(2)) / 2),
    "normal_pdf": _each(lambda z: math.exp(-z * z / 2) / math.sqrt(2 * math.pi)),
    "min": _over(min),
    "max": _over(max),
    "sum": _over(sum),
    "mean": _mean,
    "count": lambda values: len(as_list(values)),
    "item": _item,
    "distinct": lambda values: tuple(dict.fromkeys(flat(as_list(values)))),
    "where": _where,
    "lookup": _lookup,
    "tally": _tally,
    "among": _among,
    "attach": _attach,
    "concat": _concat,
    "clip": _clip,
    "group": _group,
    "each": _each_item,
    "interpolate": _interpolate,
    **{kind: partial(distribution, kind) for kind in SIGNATURES},
}
