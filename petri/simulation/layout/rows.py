"""Collecting the rows of the kernel's arrays."""

from __future__ import annotations

import math
import struct
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from petri.model.expressions.durations import Term
from petri.simulation.kernel import state
from petri.simulation.kernel.general import state as general
from petri.simulation.kernel.state import Array

Row = dict[str, Any]

_TYPES = {
    "counters": state.COUNTER,
    "thresholds": state.THRESHOLD,
    "changes": state.CHANGE,
    "nodes": state.NODE,
    "places": state.PLACE,
    "transitions": state.TRANSITION,
    "arcs": state.ARC,
    "passages": state.PASSAGE,
    "terms": state.TERM,
    "slots": state.SLOT,
    "kinds": state.KIND,
    "measures": state.MEASURE,
    "scene": general.SCENE,
    "steps": general.STEP,
    "links": general.LINK,
    "trials": general.TRIAL,
    "rivals": general.RIVAL,
    "flows": general.FLOW,
    "assignments": general.ASSIGNMENT,
    "code": general.CODE,
    "stores": general.STORE,
    "sorts": general.SORT,
    "listings": general.LISTING,
    "units": general.UNIT,
    "calendars": general.CALENDAR,
}
_LONGEST_PRODUCT = 8  # a gamma of a whole shape up to this is drawn as a sum of exponentials


class Rows:
    """``rows[name]`` is a list of dictionaries, in which a field that is left out is 0.

    They come after the rows of the ``earlier`` arrays, if there are any.
    """

    def __init__(self, earlier: Mapping[str, Array] | None = None) -> None:
        self._earlier = earlier or {}
        self._rows: dict[str, list[Any]] = defaultdict(list)
        self._changes: dict[str, list[tuple[int, Row]]] = defaultdict(list)

    def __getitem__(self, array: str) -> list[Any]:
        return self._rows[array]

    def extend(self, array: str, rows: Iterable[Any]) -> tuple[int, int]:
        """Add rows, and return their range."""
        added = [*rows]  # first, since making them may add others
        self._rows[array] += added
        end = len(self._rows[array]) + len(self._earlier.get(array, ()))
        return end - len(added), end

    def change(self, array: str, index: int, fields: Row) -> None:
        """Give one of the earlier rows other values."""
        self._changes[array].append((index, fields))

    def list(self, items: Iterable[int]) -> tuple[int, int]:
        """Add to ``lists``, and return the range."""
        return self.extend("lists", items)

    def table(self, pairs: Iterable[tuple[float, float]]) -> tuple[int, int]:
        """Add to ``tables``, and return the range."""
        return self.extend("tables", pairs)

    def hash_table(self, looks: Mapping[float, int]) -> tuple[int, int]:
        """Add values and their looks as a `STORE` has them. Return the first row and the mask."""
        mask = (8 << len(looks).bit_length()) - 1
        rows = [(math.nan, 1)] * (mask + 1)
        for value, look in looks.items():
            at = int.from_bytes(struct.pack(">d", value + 0.0)) * general.SCATTER >> 32
            while rows[at & mask][1] != 1:
                at += 1
            rows[at & mask] = value, look
        return self.table(rows)[0], mask

    def term(self, term: Term) -> int:
        """Add a random term, and return its index."""
        row: Row = {"scale": term.scale}
        kind, args = term.kind, term.args
        if kind in ("empirical", "histogram"):
            points, weights = term.table
            below = [*accumulate(weights, initial=0.0)]
            points += points[-1:] * (kind == "empirical")
            shares, args = [share / below[-1] for share in below], ()
            first, _ = row["table"], row["table_end"] = self.table(zip(points, shares, strict=True))
            size = row["guide_size"] = 4 << len(points).bit_length()
            rows = np.searchsorted(shares, np.arange(size) / size, "right") + first - 1
            row["guide"], _ = self.list(rows.tolist())
        elif kind in ("exponential", "erlang", "gamma"):
            shape = 1.0 if kind == "exponential" else args[0]
            args = (shape, args[-1] if kind == "gamma" else args[-1] / shape)
            kind = "erlang" if shape == int(shape) and shape <= _LONGEST_PRODUCT else "gamma"
        elif kind == "lognormal":
            variance = 2 * (math.log(math.hypot(*args)) - math.log(args[0]))
            args = (math.log(args[0]) - variance / 2, math.sqrt(variance))
        row |= dict(zip("abc", args, strict=False), shape=getattr(state, kind.upper()))
        return self.extend("terms", [row])[0]

    def terms(self, terms: Sequence[Term]) -> tuple[int, int]:
        """Add the terms of a duration, and return their range."""
        first, _ = self.extend("terms", ())
        return first, first + len([*map(self.term, terms)])

    def choice(self, shares: Mapping[Any, float]) -> int:
        """Add a term that draws numbers by their shares."""
        return self.term(Term("empirical", (*shares, *shares.values())))

    def arrays(self) -> dict[str, Array]:
        """All the rows. An earlier array that nothing has touched is shared."""
        if not self._earlier:
            return {name: _array(name, self._rows[name]) for name in (*_TYPES, "lists", "tables")}
        arrays = dict(self._earlier)
        for name in self._rows.keys() | self._changes.keys():
            arrays[name] = array = _joined(arrays[name], _array(name, self._rows[name]))
            for index, fields in self._changes[name]:
                for field, value in fields.items():
                    array[field][index] = value
        return arrays


def _joined(first: Array, second: Array) -> Array:
    """Joining records as bytes is far quicker than field by field."""
    content = np.concatenate([first.view(np.uint8), second.view(np.uint8)])
    return content.view(first.dtype)


def _array(name: str, rows: list[Any]) -> Array:
    if name == "lists":
        return np.array(rows, np.uint32)
    if name == "tables":
        return np.array(rows, float).reshape(-1, 2)
    array = np.zeros(len(rows), _TYPES[name])
    for field in set().union(*rows).intersection(_TYPES[name].names or ()):
        array[field] = [row.get(field, 0) for row in rows]
    return array
