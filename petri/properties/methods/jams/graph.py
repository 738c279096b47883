"""Jams in the nearest markings, which gives the shortest witness, or all of a small net."""

from __future__ import annotations

from collections.abc import Iterator

from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import holds
from petri.properties.methods.jams.stuck import ALWAYS, NEVER, Work
from petri.properties.methods.spaces.coverability import path_to

METHOD = "state graph"
_MOST_DOUBTS = 50


class Nearest:
    """Markings in breadth-first order. A set of pending places is the bits of a number.

    A place that no transition looks at only counts, so it is kept at 0 or 1 unless the question
    has a condition besides. That leaves many an endless net with finitely many markings.
    """

    def __init__(self, work: Work) -> None:
        self.work, net = work, work.net
        self.nodes, self.parents, self.depths = [net.initial], [(0, -1)], [0]
        self.index = {net.initial: 0}
        self.sources: list[list[int]] = [[]]
        self.moved: list[int] = []
        self.bits = {place: 1 << bit for bit, place in enumerate(work.takers)}
        self.takes = [0] * len(net.transitions)
        for place, takers in work.takers.items():
            for t in takers:
                self.takes[t] |= self.bits[place]
        unread = (
            p for p in range(len(net.places)) if not net.needed_by[p] and not net.limited_by[p]
        )
        self.counters = set(unread) if (work.jammed, work.free) == (ALWAYS, NEVER) else set()

    def grow(self, size: int) -> Iterator[None]:
        """Find about so many markings in all, and settle the question if they do."""
        net, nodes = self.work.net, self.nodes
        while len(self.moved) < len(nodes) < size and self.work.is_open:
            node, moved = len(self.moved), 0
            for t in net.enabled(nodes[node]):
                marking = list(nodes[node])
                for p, amount in net.effect[t].items():
                    marking[p] = 1 if p in self.counters else marking[p] + amount
                if (later := self.index.setdefault(key := tuple(marking), len(nodes))) == len(
                    nodes
                ):
                    nodes.append(key)
                    self.parents.append((node, t))
                    self.depths.append(self.depths[node] + 1)
                    self.sources.append([])
                self.sources[later].append(node)
                moved |= self.takes[t]
            self.moved.append(moved)
            yield
        if self.work.is_open:
            yield from self._judge()

    def _backwards(self, moved: list[int]) -> Iterator[None]:
        """Give each marking the bits of all that it leads to."""
        changed = list(range(len(moved)))
        while changed:
            node = changed.pop()
            for source in self.sources[node]:
                if moved[node] & ~moved[source]:
                    moved[source] |= moved[node]
                    changed.append(source)
            yield

    def _judge(self) -> Iterator[None]:
        work, net, beyond = self.work, self.work.net, len(self.nodes) - len(self.moved)
        surely, perhaps = self.moved + [0] * beyond, self.moved + [-1] * beyond
        yield from self._backwards(surely)
        yield from self._backwards(perhaps)
        doubts: list[int] = []
        for node, marking in enumerate(self.nodes):
            yield
            waiting = [p for p, bit in self.bits.items() if marking[p] and not surely[node] & bit]
            stuck = [p for p in waiting if not perhaps[node] & self.bits[p]]
            if waiting != stuck and len(doubts) < _MOST_DOUBTS:
                stuck = sorted({*stuck, *work.stuck(marking)})
            if waiting and not stuck:
                doubts.append(node)
            elif holds(work.jammed if stuck else work.free, net, marking):
                shortest = not doubts or self.depths[doubts[0]] == self.depths[node]
                return work.found(METHOD, path_to(node, self.parents), stuck, shortest)
        if not beyond:
            work.settle(
                False, METHOD, evidence.exhaustive(None if self.counters else len(self.nodes))
            )
