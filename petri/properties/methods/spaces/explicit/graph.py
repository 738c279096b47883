"""The stored markings: their packing, their growth, and runs and closures among them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from petri._support.errors import LimitError
from petri.properties.compiled import breadth_first
from petri.properties.compiled.breadth_first import DONE, FOUND, MASK, NARROW, SHIFT, WORD
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.spaces.explicit.rules import compiled_rules
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.scaled import Scaled

_WIDEST = 60
_ROWS_AT_ONCE = 1 << 20


class Graph:
    """``batches`` finds the markings. Then it is a `StateSpace`, with sets as truth arrays."""

    def __init__(self, net: IndexedNet, seen: Sequence[int], memory: int) -> None:
        self.scaled, self.memory = Scaled(net), memory
        size = len(net.transitions)
        self._rules = cache(lambda way, rules=self.scaled.rules: compiled_rules(rules[way], net))
        self.bits = [max(1, value.bit_length()) for value in self.scaled.values(seen)]
        fields = _fields(self.bits)
        rows = np.zeros((4096 + 2 * size, fields[:, WORD].max(initial=0) + 1), np.int64)
        rows[:1] = _packed(np.array([self.scaled.initial], np.int64), fields)
        self.store = breadth_first.Store(rows, np.zeros(0, np.int32), fields)
        self.tally = np.array([0, 1, 0, -1, -1, -1], np.int64)
        self.fired = np.zeros(size, bool)
        self.peaks = np.zeros(len(net.places), np.int64)
        self.everything = np.zeros(0, bool)
        length = max(1, 1_000_000 // (100 + len(net.places) * (1 + size // 1000) + size // 20))
        self._batch = np.zeros((length, len(net.places)), np.int64)

    def _bench(self, fired: np.ndarray) -> breadth_first.Bench:
        length = len(fired) + breadth_first.GATHERED
        rows = np.zeros((length, self.store.rows.shape[1]), np.int64)
        transitions, slots = np.zeros((2, length), np.int64)
        return breadth_first.Bench(
            rows, transitions, slots, fired, np.zeros(len(fired) // 64 + 1, np.int64)
        )

    def batches(self) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each batch's first row, its markings' values, and their enabled transitions as bits."""
        enabled, tally = (
            np.zeros((len(self._batch), len(self.fired) // 64 + 1), np.int64),
            self.tally,
        )
        while tally[DONE] < tally[FOUND]:
            for _ in self._make_room():
                yield 0, self._batch[:0], enabled[:0]
            first, bench = int(tally[DONE]), self._bench(self.fired)
            count = breadth_first.expand(
                self.store, self._rules(0), bench, tally, self._batch, enabled, self.peaks
            )
            yield first, self._batch[:count], enabled[:count]
        self.everything = np.broadcast_to(True, tally[FOUND])

    def _make_room(self) -> Iterator[None]:
        found, spare = int(self.tally[FOUND]), 2 * (len(self.fired) + breadth_first.GATHERED)
        length, slots = len(self.store.rows), max(1024, len(self.store.table))
        if found + spare > length:
            length += length // 4 + spare
        while found + spare > slots * 3 // 4:
            slots *= 2
        fields, narrow = self.store.fields, self.tally[NARROW]
        if narrow >= 0:
            self.bits[narrow] = max(self.bits[narrow] + 1, min(_WIDEST, 2 * self.bits[narrow]))
            self.tally[NARROW], fields = -1, _fields(self.bits)
        words = int(fields[:, WORD].max(initial=0)) + 1
        if 8 * words * length + 4 * slots > self.memory or length >= 2**31:
            raise LimitError(f"the state graph outgrew its memory at {found:,} markings.")
        rows = self.store.rows
        if narrow >= 0:
            rows = np.zeros((length, words), np.int64)
            for first in range(0, found, len(self._batch)):
                part = slice(first, min(found, first + len(self._batch)))
                rows[part] = _packed(self._unpacked(part), fields)
                yield
        elif length > len(rows):
            rows.resize((length, words), refcheck=False)
        if narrow >= 0 or slots > len(self.store.table):
            self.store = breadth_first.Store(rows, np.zeros(slots, np.int32), fields)
            for first in range(0, found, _ROWS_AT_ONCE):
                breadth_first.index(self.store, first, min(found, first + _ROWS_AT_ONCE))
                yield

    def _unpacked(self, part: slice) -> np.ndarray:
        fields = self.store.fields
        return self.store.rows[part][:, fields[:, WORD]] >> fields[:, SHIFT] & fields[:, MASK]

    def marking(self, row: int) -> list[int]:
        """The tokens of a row."""
        return self.scaled.marking(self._unpacked(slice(row, row + 1))[0].tolist())

    def _row(self, values: Sequence[int]) -> int:
        given = np.array([values], np.int64)
        if (given > self.store.fields[:, MASK]).any():
            return -1
        return breadth_first.find(self.store, _packed(given, self.store.fields))

    def run_to(self, marking: Sequence[int]) -> Work[list[int]]:
        """A shortest run: of a marking's predecessors, the one found first is nearest the start."""
        values, run = self.scaled.values(marking), []
        while values != self.scaled.initial:
            options = []
            for transition, (guard, change) in enumerate(self.scaled.rules[1]):
                if all(low <= values[p] <= high for p, (low, high) in guard.items()):
                    before = [value + change.get(p, 0) for p, value in enumerate(values)]
                    if (row := self._row(before)) >= 0:
                        options.append((row, transition, before))
            _, transition, values = min(options)
            run.append(transition)
            if len(run) % 8 == 0:
                yield
        return run[::-1]

    def _closure(self, marking: Sequence[int], way: int) -> Work[tuple[np.ndarray, set[int]]]:
        seen, queue = (np.zeros(len(self.everything), kind) for kind in (bool, np.int32))
        queue[0] = self._row(self.scaled.values(marking))
        seen[queue[0]] = True
        tally, bench = np.array([0, 1], np.int64), self._bench(np.zeros_like(self.fired))
        while tally[DONE] < tally[FOUND]:
            breadth_first.spread(
                self.store, self._rules(way), bench, tally, self._batch, queue, seen
            )
            yield
        return seen, set(np.flatnonzero(bench.fired).tolist())

    def forward(self, marking: Sequence[int]) -> Work[tuple[np.ndarray, set[int]]]:
        """See `StateSpace`."""
        return self._closure(marking, 0)

    def backward(self, marking: Sequence[int]) -> Work[np.ndarray]:
        """See `StateSpace`."""
        return (yield from self._closure(marking, 1))[0]

    def minus(self, some: np.ndarray, others: np.ndarray) -> Work[np.ndarray]:
        """See `StateSpace`."""
        yield
        return some & ~others

    def pick(self, markings: np.ndarray) -> list[int] | None:
        """The member nearest the start."""
        return self.marking(int(markings.argmax())) if markings.any() else None


def _fields(bits: Sequence[int]) -> np.ndarray:
    if max(bits, default=0) > _WIDEST:
        raise LimitError("a place holds too many tokens for the state graph.")
    fields, word, shift = [], 0, 0
    for width in bits:
        if shift + width > 63:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << width) - 1))
        shift += width
    return np.array(fields, np.int64).reshape(-1, 3)


def _packed(values: np.ndarray, fields: np.ndarray) -> np.ndarray:
    if not len(fields):
        return np.zeros((len(values), 1), np.int64)
    starts = np.flatnonzero(fields[:, SHIFT] == 0)
    return np.ascontiguousarray(np.add.reduceat(values << fields[:, SHIFT], starts, axis=1))
