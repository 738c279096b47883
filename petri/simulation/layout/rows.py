"""Collecting the rows of the kernel's arrays."""

from __future__ import annotations

import math
import struct
from collections import defaultdict
from collections.abc import Iterable, Mapping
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
    """``rows[name]`` is a list of dictionaries, in which a field that is left out is 0."""

    def __init__(self) -> None:
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._lists: list[int] = []
        self._tables: list[tuple[float, float]] = []

    def __getitem__(self, array: str) -> list[Row]:
        return self._rows[array]

    def extend(self, array: str, rows: Iterable[Row]) -> tuple[int, int]:
        """Add rows, and return their range."""
        return _appended(self._rows[array], rows)

    def list(self, items: Iterable[int]) -> tuple[int, int]:
        """Add to ``lists``, and return the range."""
        return _appended(self._lists, items)

    def table(self, pairs: Iterable[tuple[float, float]]) -> tuple[int, int]:
        """Add to ``tables``, and return the range."""
        return _appended(self._tables, pairs)

    def hash_table(self, looks: Mapping[float, int]) -> tuple[int, int]:
        """Add values and their looks as a `STORE` has them. Return the first row and the mask."""
        mask = (4 << len(looks).bit_length()) - 1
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

    def choice(self, shares: Mapping[Any, float]) -> int:
        """Add a term that draws numbers by their shares."""
        return self.term(Term("empirical", (*shares, *shares.values())))

    def arrays(self) -> dict[str, Array]:
        """All that was added."""
        return {name: _array(self._rows[name], kind) for name, kind in _TYPES.items()} | {
            "lists": np.array(self._lists, np.uint32),
            "tables": np.array(self._tables, float).reshape(-1, 2),
        }


def _appended(target: list[Any], items: Iterable[Any]) -> tuple[int, int]:
    added = [*items]  # first, since making them may add others
    target += added
    return len(target) - len(added), len(target)


def _array(rows: list[Row], kind: np.dtype[Any]) -> Array:
    array = np.zeros(len(rows), kind)
    for name in set().union(*rows).intersection(kind.names or ()):
        array[name] = [row.get(name, 0) for row in rows]
    return array
