"""One decision diagram laid out level by level, for exact counting."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from petri.properties.compiled import diagrams as vm
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.scaled import NO_LIMIT, Box
from petri.properties.methods.spaces.symbolic.events import Events
from petri.properties.methods.spaces.symbolic.forest import Forest

_MOST_CELLS = 1_000_000


class _Edges(NamedTuple):
    """A level's edges, grouped by node; ``child`` numbers the nodes of the level below."""

    starts: np.ndarray
    parent: np.ndarray
    value: np.ndarray
    child: np.ndarray


class Layers:
    """Run `lay_out` first. ``below[k]`` counts the paths down from each node of level ``k``."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest
        self.edges: dict[int, _Edges] = {}
        self.above = {forest.top: np.ones(1, object)}
        self.below = {0: np.ones(1, object)}

    def lay_out(self, markings: int) -> Iterator[None]:
        """Take in a set that is not empty."""
        pool, nodes = self.forest.m.pool, np.array([markings])
        for level in range(self.forest.top, 0, -1):
            counts = pool[nodes + vm.COUNT]
            parent = np.repeat(np.arange(len(nodes)), counts)
            offset = np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
            child = pool[nodes[parent] + vm.CHILDREN + offset]
            parent, offset, child = (array[child != 0] for array in (parent, offset, child))
            value = pool[nodes[parent] + vm.FIRST] + offset
            starts = np.searchsorted(parent, np.arange(len(nodes)))
            nodes, child = np.unique(child, return_inverse=True)
            self.edges[level] = _Edges(starts, parent, value, child)
            self.above[level - 1] = np.zeros(len(nodes), object)
            np.add.at(self.above[level - 1], child, self.above[level][parent])
            yield
        for level in range(1, self.forest.top + 1):
            edges = self.edges[level]
            self.below[level] = np.add.reduceat(self.below[level - 1][edges.child], edges.starts)
            yield

    @property
    def members(self) -> int:
        """How many there are."""
        return int(self.below[self.forest.top][0])

    def counts(self, boxes: Sequence[Box], exactly: bool = True) -> Work[list[int]]:
        """The members that lie in each box; if not ``exactly``, just 1 for some or 0 for none.

        Boxes that are alike at their lower levels share the work.
        """
        events = Events(self.forest.level)
        tops = [events.chain(box or {0: (0, NO_LIMIT)}, {}) for box in boxes]
        paths: list[tuple[tuple[int, int], ...]] = [()]
        for level, *_, below, _ in events.arcs[1:]:
            paths.append((*paths[below], (level, len(paths))))
        wanted = sorted(set(tops), key=paths.__getitem__)
        kind = bool if not exactly else np.int64 if self.members < 2**63 else object
        arcs, found = np.array(events.arcs, np.int64), np.zeros(len(paths), kind)
        size = 1 + _MOST_CELLS // max(len(edges.child) for edges in self.edges.values())
        for first in range(0, len(wanted), size):
            used = {arc for top in wanted[first : first + size] for _, arc in paths[top]}
            yield from self._count(arcs, np.array(sorted(used)), found)
        return [int(count) for count in found[tops].tolist()]

    def _count(self, arcs: np.ndarray, used: np.ndarray, found: np.ndarray) -> Iterator[None]:
        """Go up the levels with a row for each chain of arcs that a higher arc leads to."""
        used = used[np.argsort(arcs[used, vm.LEVEL], kind="stable")]
        levels, until = arcs[used, vm.LEVEL], np.zeros(len(arcs), np.int64)
        np.maximum.at(until, arcs[used, vm.NEXT], levels)
        join = np.logical_or if found.dtype == bool else np.add
        active, row = np.zeros(1, np.int64), np.zeros(len(arcs), np.int64)
        paths = self.below[levels[0] - 1].astype(found.dtype)[None]
        for level in range(levels[0], levels[-1] + 1):
            edges, new = (
                self.edges[level],
                used[slice(*np.searchsorted(levels, [level, level + 1]))],
            )
            row[active], active = np.arange(len(active)), active[until[active] > level]
            through = paths[row[np.concatenate([active, arcs[new, vm.NEXT]])]][:, edges.child]
            least, most = arcs[new, vm.LEAST, None], arcs[new, vm.MOST, None]
            through[len(active) :][(edges.value < least) | (edges.value > most)] = 0
            paths = join.reduceat(through, edges.starts, axis=1)
            if len(new):
                found[new] = paths[len(active) :] @ self.above[level].astype(found.dtype)
            active = np.concatenate([active, new])
            yield

    def present(self) -> list[list[int]]:
        """The values that each variable takes."""
        levels = (self.forest.level[variable] for variable in range(self.forest.top))
        return [np.unique(self.edges[level].value).tolist() for level in levels]

    def fullest(self, weights: Mapping[int, int]) -> int:
        """The highest weighted count of tokens in any member."""
        tokens, most = self.forest.variables.tokens, np.zeros(1, object)
        for level, variable in enumerate(self.forest.order, 1):
            edges = self.edges[level]
            values, which = np.unique(edges.value, return_inverse=True)
            each = (tokens(variable, value).items() for value in values.tolist())
            held = np.array([sum(weights.get(p, 0) * n for p, n in own) for own in each], object)
            most = np.maximum.reduceat(most[edges.child] + held[which], edges.starts)
        return int(most[0])
