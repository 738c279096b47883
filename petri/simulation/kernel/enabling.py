"""Which transitions can start, and the draw among them, compiled.

Transitions are the leaves of a tree whose nodes carry conditions, the most widely shared nearest
the root. A pool that a thousand transitions need is thus one node, and emptying it is one update.
A node whose conditions hold offers its parent the best rank below it and the total weight at that
rank. Rank is priority, except inside a `queue`, where it is the age of the first token.

Each node sums its children's offers in a binary tree: ``sums[node.sums + i]`` covers ``2i`` and
``2i + 1``, and the children lie from ``width`` on. The root packs the children that offer anything
to the left and uses only the subtree ``run.top`` above them, so idle parts of a net cost nothing.
Elsewhere, a child that is the only one to offer anything is its parent's ``lone`` one: the sums
between it and the top are left empty, so that the width of the node costs nothing either.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.state import Array, Record, State
from petri.simulation.kernel.streams import skip, stream_start, uniform

_ABSENT = 2**32 - 1


@step
def _offer(sums: Array, base: int, at: int, top: int, rank: float, weight: float) -> None:
    """Set one leaf of a tree of sums, and bring those above it up to date."""
    while True:
        entry = sums[base + at]
        entry.rank, entry.weight = rank, weight
        if at <= top:
            return
        other = sums[np.uint32(base + (at ^ 1))]
        weight = (weight if rank >= other.rank else 0.0) + (
            other.weight if other.rank >= rank else 0.0
        )
        rank = max(rank, other.rank)
        at >>= 1


@step
def _offer_to_root(s: State, run: Record, index: int, rank: float, weight: float) -> None:
    node, width = s.nodes[index], np.int64(s.nodes[0].width)
    if weight > 0:
        if node.position == _ABSENT:
            node.position = run.enabled
            s.enabled[run.enabled] = index
            run.enabled += 1
            if run.enabled * run.top > width:
                run.top >>= 1
    elif node.position == _ABSENT:
        return
    else:
        run.enabled -= 1
        last = s.sums[width + run.enabled]
        rank, weight = last.rank, last.weight
        _offer(s.sums, np.int64(0), width + run.enabled, np.int64(run.top), -math.inf, 0.0)
        if run.top < width and 2 * run.enabled * run.top <= width:
            run.top <<= 1
        gap, node.position = node.position, _ABSENT
        if gap == run.enabled:
            return
        s.enabled[gap] = s.enabled[run.enabled]
        node = s.nodes[s.enabled[gap]]
        node.position = gap
    _offer(s.sums, np.int64(0), width + node.position, np.int64(run.top), rank, weight)


@step
def refresh(s: State, run: Record, index: int) -> None:
    """Pass a change in a node up the tree, as far as it matters."""
    while True:
        node = s.nodes[index]
        best = s.sums[node.sums + 1]
        rank, weight = -math.inf, 0.0
        if node.unmet == 0 and best.weight > 0:
            rank = node.rank if node.is_queue else max(best.rank, node.oldest)
            weight = best.weight
        if node.parent == 0:
            _offer_to_root(s, run, index, rank, weight)
            return
        parent = s.nodes[node.parent]
        at = np.int64(parent.width + node.position)
        before = s.sums[parent.sums + at]
        if before.weight == weight and before.rank == rank:
            return
        total = s.sums[parent.sums + 1]
        if parent.lone == at or total.weight == 0:
            before.rank, before.weight = total.rank, total.weight = rank, weight
            parent.lone = at if weight > 0 else 0
        else:
            base = np.int64(parent.sums)
            if parent.lone:
                _offer(s.sums, base, np.int64(parent.lone), np.int64(1), total.rank, total.weight)
                parent.lone = 0
            _offer(s.sums, base, at, np.int64(1), rank, weight)
        if parent.unmet:
            return
        index = np.int64(node.parent)


@step
def shift(s: State, run: Record, counter: Record, amount: int) -> None:
    """Add to a counter, and open or close the nodes whose thresholds it crosses."""
    value = counter.value + amount
    counter.value = value
    while True:
        if amount > 0:
            threshold = s.thresholds[counter.cursor]
            if threshold.value > value:
                return
            counter.cursor += 1
            node = s.nodes[threshold.node]
            node.unmet -= 1
            flipped = node.unmet == 0
        else:
            threshold = s.thresholds[counter.cursor - 1]
            if threshold.value <= value:
                return
            counter.cursor -= 1
            node = s.nodes[threshold.node]
            node.unmet += 1
            flipped = node.unmet == 1
        if flipped:
            refresh(s, run, np.int64(threshold.node))


@step
def apply_changes(s: State, run: Record, first: np.uint32, end: np.uint32) -> None:
    """Shift the counters by a range of ``changes``."""
    for index in range(first, end):
        change = s.changes[index]
        shift(s, run, s.counters[change.counter], change.amount)


@step
def crosses_nothing(s: State, first: np.uint32, end: np.uint32) -> bool:
    """Whether a range of ``changes`` would leave every condition as it is."""
    is_within = True
    for index in range(first, end):
        counter = s.counters[s.changes[index].counter]
        value = counter.value + s.changes[index].amount
        low, high = s.thresholds[counter.cursor - 1], s.thresholds[counter.cursor]
        is_within &= (low.value <= value) & (value < high.value)
    return is_within


@step
def is_alone(s: State, run: Record, index: int) -> bool:
    """Whether an enabled leaf is known to be the only one."""
    node = s.nodes[index]
    while node.parent:
        node = s.nodes[node.parent]
        if not node.lone:
            return False
    return run.enabled == 1


@step
def skip_draws(s: State, index: int, count: int) -> None:
    """Use up the random numbers that so many draws of a leaf would, while it is the only one."""
    node = s.nodes[index]
    while node.parent:
        node = s.nodes[node.parent]
        skip(node, count if node.width > 1 else 0)


@step
def _pick(sums: Array, node: Record, at: int) -> int:
    """The position of one child of the best rank, drawn by weight."""
    if at < node.width:
        best = sums[node.sums + at]
        target = uniform(node) * best.weight
        at = np.int64(node.lone) if node.lone else at
        while at < node.width:
            left = sums[node.sums + 2 * at]
            right = sums[node.sums + 2 * at + 1]
            share = left.weight if left.rank == best.rank else 0.0
            go_right = (target >= share) & (right.rank == best.rank)
            target -= share if go_right else 0.0
            at = 2 * at + go_right
    return at - node.width


@step
def draw_transition(s: State, run: Record) -> np.uint32:
    """The transition that starts next. At least one must be enabled."""
    node = s.nodes[s.enabled[np.uint32(_pick(s.sums, s.nodes[0], np.int64(run.top)))]]
    while node.transition < 0:
        node = s.nodes[np.uint32(node.children + _pick(s.sums, node, np.int64(1)))]
    return np.uint32(node.transition)


@step
def reset_enabling(s: State, run: Record) -> None:
    """Put the counters and the tree in their initial state."""
    run.enabled, run.top = 0, s.nodes[0].width
    for index in range(len(s.sums)):
        s.sums[index].rank, s.sums[index].weight = -math.inf, 0.0
    for index in range(len(s.nodes)):
        node = s.nodes[index]
        node.unmet, node.oldest, node.lone = node.conditions, -math.inf, 0
        node.stream = stream_start(run, node.key)
        if node.parent == 0:
            node.position = _ABSENT
    for index in range(len(s.counters)):
        counter = s.counters[index]
        counter.value, counter.cursor = counter.initial, counter.first
        while s.thresholds[counter.cursor].value <= counter.value:
            s.nodes[s.thresholds[counter.cursor].node].unmet -= 1
            counter.cursor += 1
    for index in range(len(s.nodes)):
        node = s.nodes[index]
        if node.transition >= 0:
            own = s.sums[node.sums + 1]
            own.rank, own.weight = node.rank, node.weight
            refresh(s, run, index)
