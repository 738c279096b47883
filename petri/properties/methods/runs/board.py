"""A net and its goals, laid out for the compiled token game."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from petri._support.errors import LimitError
from petri.properties.compiled import game as g
from petri.properties.inquiry.conditions import AllOf, AtMost, Condition, Deadlock, Enabled
from petri.properties.inquiry.indexed import IndexedNet, Sparse

#: No run is longer than this, which keeps every count inside 64 bits.
LONGEST = 1 << 27
_LARGEST = 1 << 60
_TOO_LARGE = "the numbers are too large for a compiled search."


def arcs(lists: Sequence[Sparse]) -> np.ndarray:
    """A row of owner, key and value for each entry."""
    sizes = np.fromiter(map(len, lists), np.int64, len(lists))
    keys = np.fromiter(chain.from_iterable(lists), np.int64)
    try:
        values = np.fromiter(chain.from_iterable(row.values() for row in lists), np.int64)
    except OverflowError:
        raise LimitError(_TOO_LARGE) from None
    return np.column_stack([np.repeat(np.arange(len(lists)), sizes), keys, values])


def packed(kinds: Sequence[np.ndarray], size: int) -> tuple[np.ndarray, np.ndarray]:
    """The ``at`` and ``rows`` of lists whose first column is their owner."""
    at = np.zeros((len(kinds), size + 1), np.int64)
    rows, end = np.zeros((sum(map(len, kinds)), 3), np.int64), 0
    for number, kind in enumerate(kinds):
        at[number, 1:] = np.cumsum(np.bincount(kind[:, 0], minlength=size))
        at[number] += end
        order = np.argsort(kind[:, 0], kind="stable")
        rows[end : end + len(kind), : kind.shape[1] - 1] = kind[order, 1:]
        end += len(kind)
    return at, rows


class _Tables:
    """What does not depend on the goals. ``most`` bounds the tokens in a place."""

    def __init__(self, net: IndexedNet) -> None:
        needs, allows, self.changes = arcs(net.needs), arcs(net.allows), arcs(net.effect)
        step = int(np.abs(self.changes[:, 2]).max(initial=0))
        self.most = max(net.initial, default=0) + step * LONGEST
        if self.most > _LARGEST:
            raise LimitError(_TOO_LARGE)
        allows[:, 2] += 1
        wishes = np.repeat([1, -1], [len(needs), len(allows)])
        self.guards = np.column_stack([np.concatenate([needs, allows]), wishes])
        by_threshold = np.lexsort((self.guards[:, 2], self.guards[:, 1]))
        self.watchers = self.guards[by_threshold][:, [1, 0, 2, 3]]
        t, place, amount = self.changes.T
        self.movers = np.column_stack([2 * place + (amount < 0), t, amount])
        self.movers = self.movers[np.argsort(self.movers[:, 0], kind="stable")]
        self.first_mover = np.searchsorted(self.movers[:, 0], 2 * np.arange(len(net.places) + 1))
        t, place, threshold, wish = self.guards.T
        unmet = (np.array(net.initial, np.int64)[place] >= threshold) != (wish > 0)
        self.lack = np.bincount(t[unmet], minlength=len(net.transitions)).tolist()


_tables = lru_cache(2)(_Tables)


class Board:
    """``game`` stands at the initial marking. ``spans`` has each goal's first node and its root."""

    def __init__(self, net: IndexedNet, goals: Iterable[Condition]) -> None:
        self.net, self._tables = net, _tables(net)
        size, tables = len(net.transitions), self._tables
        enabled = [t for t, lack in enumerate(tables.lack) if not lack]
        self._lack, self._kinds = [*tables.lack, len(enabled)], [g.ALL] * (size + 1)
        self._links: list[tuple[int, int, int]] = []
        self._terms: list[tuple[int, int, int]] = []
        self._helpers: list[np.ndarray] = []
        self.spans = [
            (len(self._lack), self._node(goal if isinstance(goal, AtMost) else AllOf((goal,)))[0])
            for goal in goals
        ]
        links, terms = (np.array(x, np.int64).reshape(-1, 3) for x in (self._links, self._terms))
        width = max(len(self._lack), 2 * len(net.places), len(links)) + 1
        kinds = tables.guards, tables.watchers, tables.changes, tables.movers
        parts = np.concatenate([links, *self._helpers])
        at, rows = packed([*kinds, links[:, [1, 0, 2]], terms, parts], width)
        cells = np.zeros((g.QUOTA + 1, width), np.int64)
        for row, values in (
            (g.TOKENS, net.initial),
            (g.LACK, self._lack),
            (g.ENABLED, enabled),
            (g.KIND, self._kinds),
        ):
            cells[row, : len(values)] = values
        cells[g.WHERE, enabled] = range(len(enabled))
        registers = np.array([len(net.places), size, len(enabled), 0, 0, 1], np.int64)
        self.game = g.Game(at, rows, cells, registers, np.zeros(size, np.uint8))
        self._start = cells[: g.KIND].copy()

    def restart(self) -> None:
        """Go back to the initial marking."""
        cells, registers = self.game.cells, self.game.registers
        cells[: g.KIND], cells[g.QUOTA] = self._start, 0
        registers[g.COUNT], registers[g.NEWS] = self._lack[len(self.net.transitions)], 1

    def _node(self, part: Condition) -> tuple[int, int]:
        """A node, and 1 if the part holds when it is true or -1 if when it is false."""
        if isinstance(part, Enabled | Deadlock):
            node = part.transition if isinstance(part, Enabled) else len(self.net.transitions)
            return node, 1 if part.wanted else -1
        if isinstance(part, AtMost):
            kind, lack = g.SUM, self._inequality(part)
        else:
            parts = [self._node(inner) for inner in part.parts]
            true = sum((self._lack[node] <= 0) == (sign > 0) for node, sign in parts)
            kind, lack = (
                (g.ALL, len(parts) - true) if isinstance(part, AllOf) else (g.ANY, 1 - true)
            )
            self._links += [(len(self._lack), node, sign) for node, sign in parts]
        self._lack.append(lack)
        self._kinds.append(kind)
        return len(self._lack) - 1, 1

    def _inequality(self, atom: AtMost) -> int:
        tables, node = self._tables, len(self._lack)
        if sum(abs(w) for _, w in atom.terms) * tables.most + abs(atom.bound) > _LARGEST:
            raise LimitError(_TOO_LARGE)
        gains = np.zeros(len(self.net.transitions), np.int64)
        for place, weight in atom.terms:
            self._terms.append((place, node, weight))
            movers = tables.movers[tables.first_mover[place] : tables.first_mover[place + 1]]
            gains[movers[:, 1]] -= weight * movers[:, 2]
        helping = np.flatnonzero(gains > 0)
        self._helpers.append(
            np.column_stack([np.full_like(helping, node), helping, gains[helping]])
        )
        return sum(weight * self.net.initial[place] for place, weight in atom.terms) - atom.bound
