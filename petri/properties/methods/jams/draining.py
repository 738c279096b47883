"""Steps that cannot go on for ever among themselves, so that firing them drains the net."""

from __future__ import annotations

from collections.abc import Sequence

from petri.properties.inquiry.indexed import IndexedNet

#: Over a net of one unit of bulk.
_MOST_PASSES = 40


def draining(net: IndexedNet, steps: Sequence[Sequence[int]]) -> list[int]:
    """Many of the steps, each taking from a place that neither it nor a later one adds to.

    A step is a group of transitions. Where the rest form loops, those that start the work are
    left out first: arrivals, and the beginning of a break.
    """
    takers: list[list[int]] = [[] for _ in net.places]
    feeders: list[set[int]] = [set() for _ in net.places]
    fed = [{p for t in step for p, n in net.effect[t].items() if n > 0} for step in steps]
    for index, step in enumerate(steps):
        for place in fed[index]:
            feeders[place].add(index)
        for place in net.effect[step[0]]:
            if all(net.effect[t].get(place, 0) < 0 for t in step):
                takers[place].append(index)
    undecided, order = set(range(len(steps))), list[int]()
    cut_off = [place for place, feeding in enumerate(feeders) if not feeding]

    def remove(index: int) -> None:
        undecided.remove(index)
        for place in fed[index]:
            feeders[place].remove(index)
            cut_off.extend([place] * (not feeders[place]))

    ready = [i for i, step in enumerate(steps) if any(net.is_enabled(net.initial, t) for t in step)]
    ready = ready[: 1 + int(_MOST_PASSES / (net.bulk - 0.99))]
    starters = sorted(ready, key=lambda index: _usable_without(net, set(steps[index])))
    for left_out in [None, *starters, *range(len(steps))]:
        if left_out in undecided:
            remove(left_out)
        while cut_off:
            for index in takers[cut_off.pop()]:
                if index in undecided:
                    order.append(index)
                    remove(index)
    return order


def _usable_without(net: IndexedNet, left_out: set[int]) -> int:
    """How many transitions can get some token in every input while these never fire."""
    marked = {place for place, tokens in enumerate(net.initial) if tokens}
    waiting = [len(need.keys() - marked) for need in net.needs]
    usable = [t for t, count in enumerate(waiting) if not count and t not in left_out]
    for transition in usable:
        for place in net.gives[transition].keys() - marked:
            marked.add(place)
            for other in net.needed_by[place]:
                waiting[other] -= 1
                usable += [other] * (not waiting[other] and other not in left_out)
    return len(usable)
