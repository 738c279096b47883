"""The transitions as chains of arcs over the levels of a diagram, merged where they begin alike."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from petri.properties.compiled.diagrams import LEVEL, NEXT
from petri.properties.methods.spaces.scaled import NO_LIMIT, Box, Rule

#: Below so many arcs that they share, chains go their own ways. It keeps the recursion short.
_DEEPEST = 60

_Way = tuple[int, ...]


class Events:
    """``arcs`` has the rows that `petri.properties.compiled.diagrams` describes."""

    def __init__(self, level: Mapping[int, int]) -> None:
        self.level = level
        self.arcs: list[tuple[int, ...]] = [(0,) * 6]
        self._number = {self.arcs[0]: 0}
        self._merged: dict[frozenset[int], int] = {}

    def _arc(self, row: tuple[int, ...]) -> int:
        number = self._number.setdefault(row, len(self.arcs))
        if number == len(self.arcs):
            self.arcs.append(row)
        return number

    def chain(self, box: Box, change: Mapping[int, int]) -> int:
        """The top arc of one rule."""
        arc = 0
        for variable in sorted(box, key=self.level.__getitem__):
            arc = self._arc((self.level[variable], *box[variable], change.get(variable, 0), arc, 0))
        return arc

    def any_of(self, boxes: Iterable[Box]) -> int:
        """The top arc of an event that lets through what lies in one of the boxes."""
        return self._union(frozenset(self.chain(box, {}) for box in boxes), 0)

    def by_level(self, rules: Iterable[Rule]) -> list[list[int]]:
        """The events whose top is at each level, the shortest first."""
        tops: list[dict[int, int]] = [{} for _ in range(len(self.level) + 1)]
        for guard, change in rules:
            arc = self.chain(guard, change)
            tops[self.arcs[arc][LEVEL]][arc] = -min(map(self.level.__getitem__, guard))
        ordered = (sorted(arcs, key=arcs.__getitem__) for arcs in tops)
        return [[self._arc((*way, 0)) for way in self._ways(arcs, 0)] for arcs in ordered]

    def _ways(self, chains: Sequence[int], depth: int) -> list[_Way]:
        """One arc, without its ``OTHER``, for all the chains of a level that begin with it."""
        if depth >= _DEEPEST:
            return [self.arcs[arc][: NEXT + 1] for arc in chains]
        rests = defaultdict(set)
        for arc in chains:
            rests[self.arcs[arc][:NEXT]].add(self.arcs[arc][NEXT])
        return [(*head, self._union(frozenset(rest), depth + 1)) for head, rest in rests.items()]

    def _union(self, chains: frozenset[int], depth: int) -> int:
        """Those that begin lower down pass a level unchanged, by one more arc."""
        if len(chains) == 1:
            return min(chains)
        if chains not in self._merged:
            lower = None
            for level, group in groupby(sorted(chains, key=self.arcs.__getitem__), self._level):
                ways = self._ways(list(group), depth) if level else []
                ways += [] if lower is None else [(level, 0, NO_LIMIT, 0, lower)]
                lower = 0
                for way in sorted(ways, reverse=True):
                    lower = self._arc((*way, lower))
            self._merged[chains] = lower or 0
        return self._merged[chains]

    def _level(self, arc: int) -> int:
        return self.arcs[arc][LEVEL]
