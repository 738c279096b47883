"""The decision diagrams of one net under one order of variables, and their memory."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from petri._support.errors import LimitError
from petri.properties.compiled import diagrams as vm
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.scaled import Box, reversed_rules
from petri.properties.methods.spaces.symbolic.events import Events
from petri.properties.methods.spaces.symbolic.variables import Variables

_STEPS = 1_500_000
_MOST_VALUES = 1 << 22
_HUGE = 1 << 30


class Forest:
    """Level ``k`` is variable ``order[k - 1]``. A set of markings is the number of its top node."""

    def __init__(self, variables: Variables, order: Sequence[int], memory: int) -> None:
        self.variables, self.order = variables, list(order)
        self.memory, self.top = memory, len(order)
        self.level = {variable: level for level, variable in enumerate(order, 1)}
        self.events = Events(self.level)
        self.m = vm.Machine(
            pool=np.zeros(1 << 14, np.int32),
            unique=np.zeros(1 << 12, np.int32),
            cache=np.zeros((1 << 14, 4), np.int32),
            arcs=np.zeros((0, vm.OTHER + 1), np.int64),
            events=np.zeros(0, np.int64),
            event_at=np.full((2, self.top + 2), -1, np.int64),
            frames=np.zeros((self.top + 1, vm.WIDTH + 1), np.int64),
            strips=np.zeros((0, 2), np.int32),
            registers=np.array([0, 0, 2, 0, 0, self.top], np.int64),
        )
        self._widen({level: variables.initial[variable] for variable, level in self.level.items()})

    @property
    def size(self) -> int:
        """Bytes in use."""
        return sum(array.nbytes for array in self.m)

    def largest(self) -> float:
        """The size of the largest set. While saturating, so many markings are surely reachable."""
        return vm.most_paths(self.m, np.zeros(self.m.registers[vm.USED] // 4 + 1))

    def lay_events(self, way: int) -> None:
        """Those that go backwards are seldom needed, so each way is laid out at its first use."""
        moves = self.variables.moves
        levels = self.events.by_level(reversed_rules(moves) if way else moves)
        self.m.event_at[way] = np.cumsum([len(self.m.events), *map(len, levels)])
        events = np.fromiter(chain(self.m.events, *levels), np.int64)
        self.m = self.m._replace(events=events)

    def _widen(self, values: Mapping[int, int]) -> None:
        """Make the strips of these levels long enough for these values."""
        frames = self.m.frames
        old = frames[:, [vm.STRIP, vm.WIDTH]].tolist()
        for level, value in values.items():
            if value > _MOST_VALUES:
                raise LimitError("a place takes too many values for a decision diagram.")
            frames[level, vm.WIDTH] = 2 * value + 8
        frames[:, vm.STRIP] = np.cumsum(frames[:, vm.WIDTH]) - frames[:, vm.WIDTH]
        self._afford(8 * int(frames[:, vm.WIDTH].sum()))
        strips = np.zeros((frames[:, vm.WIDTH].sum(), 2), np.int32)
        for (start, width), new in zip(old, frames[:, vm.STRIP].tolist(), strict=True):
            strips[new : new + width] = self.m.strips[start : start + width]
        self.m = self.m._replace(strips=strips)

    def _afford(self, more: int) -> None:
        if self.size + more > self.memory:
            raise LimitError("the decision diagram outgrew its memory.")

    def _grow(self) -> None:
        m = self.m
        if 2 * m.registers[vm.NODES] > len(m.unique):
            self._afford(m.unique.nbytes)
            self.m = m._replace(unique=np.zeros(2 * len(m.unique), np.int32))
            vm.reindex(self.m, m.cache[:0])
        else:
            self._afford(m.pool.nbytes // 2 if len(m.pool) < _HUGE else self.memory)
            m.pool.resize(len(m.pool) * 3 // 2, refcheck=False)

    def apply(self, op: int, a: int, b: int) -> Work[int]:
        """Run one operation to its end."""
        if op in (vm.FORWARD, vm.BACKWARD) and self.m.event_at[op - vm.FORWARD, 0] < 0:
            self.lay_events(op - vm.FORWARD)
        if new := self.events.arcs[len(self.m.arcs) :]:
            self.m = self.m._replace(arcs=np.concatenate([self.m.arcs, np.array(new, np.int64)]))
        if (known := vm.enter(self.m, self.top, op, a, b)) >= 0:
            return known
        registers = self.m.registers
        registers[vm.AT] = self.top
        while (status := vm.run(self.m, min(_STEPS, 100_000 + registers[vm.CACHED]))) != vm.DONE:
            if status == vm.FULL:
                self._grow()
            elif status == vm.NARROW:
                level = int(registers[vm.AT])
                self._widen({level: int(self.m.frames[level, vm.TARGET])})
            cache = self.m.cache
            if 2 * registers[vm.CACHED] > len(cache) and 8 * cache.nbytes <= self.memory:
                self.m = self.m._replace(cache=np.zeros((2 * len(cache), 4), np.int32))
                vm.reindex(self.m, cache)
            del cache
            yield
        result = int(registers[vm.GOT])
        yield
        return result

    def node(self, level: int, children: Sequence[int]) -> int:
        """The node with these children for the values from 0 up."""
        present = np.flatnonzero(children)
        if not len(present):
            return 0
        if len(children) > self.m.frames[level, vm.WIDTH]:
            self._widen({level: len(children)})
        frame = self.m.frames[level]
        frame[vm.LOW], frame[vm.HIGH] = present[0], present[-1]
        self.m.strips[frame[vm.STRIP] : frame[vm.STRIP] + len(children), vm.CHILD] = children
        while (node := vm.make(self.m, level)) < 0:
            self._grow()
        return node

    def single(self, marking: Sequence[int]) -> int:
        """The set of one marking."""
        node, values = 1, self.variables.values(marking)
        for level, variable in enumerate(self.order, 1):
            node = self.node(level, [0] * values[variable] + [node])
        return node

    def image(self, markings: int, box: Box, change: Mapping[int, int]) -> Work[int]:
        """The members that lie in ``box``, each after ``change``."""
        return self.apply(8 * self.events.chain(box, change) + vm.IMAGE, markings, vm.CLOSED)

    def within(self, markings: int, boxes: Sequence[Box]) -> Work[int]:
        """The members that lie in one of the boxes."""
        arc = self.events.any_of(boxes)
        return self.apply(8 * arc + vm.IMAGE, markings if boxes else 0, vm.CLOSED)

    def _bottom_up(self) -> list[int]:
        """The transitions by their top level."""
        rules = self.variables.rules
        tops = [max(map(self.level.__getitem__, guard), default=0) for guard, _ in rules]
        return sorted(range(len(tops)), key=tops.__getitem__)

    def chained(
        self, markings: int, targets: int = 0, history: list[tuple[int, int]] | None = None
    ) -> Work[int]:
        """Grow a set by one transition at a time, until it is closed or meets ``targets``.

        ``history`` receives each earlier set with the transition that enlarged it.
        """
        before, sweep = 0, self._bottom_up()
        while markings != before and not (yield from self.apply(vm.MEET, markings, targets)):
            before = markings
            for transition in sweep:
                image = yield from self.image(markings, *self.variables.rules[transition])
                grown = yield from self.apply(vm.UNION, markings, image)
                if grown != markings and history is not None:
                    history.append((markings, transition))
                markings = grown
        return markings

    def children(self, node: int) -> Iterator[tuple[int, int]]:
        """Each value with its child, leaving out the empty ones."""
        first, count = self.m.pool[node + vm.FIRST : node + vm.CHILDREN].tolist()
        below = self.m.pool[node + vm.CHILDREN : node + vm.CHILDREN + count].tolist()
        return ((value, child) for value, child in enumerate(below, first) if child)

    def contains(self, markings: int, values: Sequence[int]) -> bool:
        """Whether a marking, given by its values, is a member."""
        pool, node = self.m.pool.data, markings
        for variable in reversed(self.order):
            offset = values[variable] - pool[node + vm.FIRST]
            if not node or not 0 <= offset < pool[node + vm.COUNT]:
                return False
            node = pool[node + vm.CHILDREN + offset]
        return bool(node)

    def pick(self, markings: int) -> list[int] | None:
        """One member, if there is any."""
        if not markings:
            return None
        values, node = [0] * self.top, markings
        for variable in reversed(self.order):
            values[variable], node = next(self.children(node))
        return self.variables.marking(values)
