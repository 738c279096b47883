"""Putting items in a row so that each of some weighted groups of them lies close together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from petri._support.jit import bare, kernel

_WIDEST_MATCHED = 50


class Groups(NamedTuple):
    """Group ``g`` has ``members[starts[g]:starts[g + 1]]``, and costs its weight times the price
    of its span. Item ``i`` is in ``joined[joined_at[i]:joined_at[i + 1]]``.
    """

    starts: np.ndarray
    members: np.ndarray
    weights: np.ndarray
    price: np.ndarray
    joined_at: np.ndarray
    joined: np.ndarray


@bare
def _pass(groups: Groups, order: np.ndarray, ends: np.ndarray, i: int, way: int) -> float:
    """Move the item at ``i`` past its neighbour, and return what that costs.

    A row of ``ends`` has a group's first and last position, and whether the item is in it.
    """
    cost, front = 0.0, (way + 1) // 2
    for start, step in ((i, way), (i + way, -way)):
        item = order[start]
        for k in range(groups.joined_at[item], groups.joined_at[item + 1]):
            g = groups.joined[k]
            before = ends[g, 1] - ends[g, 0]
            if ends[g, 1 - front] == start:
                ends[g, 1 - front] += step
            if ends[g, front] == start and (start == i or not ends[g, 2]):
                ends[g, front] += step
            cost += groups.weights[g] * (
                groups.price[ends[g, 1] - ends[g, 0]] - groups.price[before]
            )
    order[i], order[i + way] = order[i + way], order[i]
    return cost


@kernel
def anneal(groups: Groups, order: np.ndarray, heat: float, work: int, seed: int) -> None:
    """Again and again, slide an item along the row and leave it where it costs least, or nearly."""
    np.random.seed(seed)
    size, at = len(order), groups.joined_at
    ends = np.zeros((len(groups.weights), 3), np.int64)
    for i in range(size):
        for k in range(at[order[i]], at[order[i] + 1]):
            ends[groups.joined[k], 1], ends[groups.joined[k], 0] = i, size
    for i in range(size):
        for k in range(at[order[i]], at[order[i] + 1]):
            ends[groups.joined[k], 0] = min(i, ends[groups.joined[k], 0])
    while work > 0:
        i, way = int(np.random.random() * size), 1 if np.random.random() < 0.5 else -1
        item, best, cost = order[i], i, 0.0
        lowest = heat * np.random.random()
        for k in range(at[item], at[item + 1]):
            ends[groups.joined[k], 2] = 1
        for _ in range(int(2 * min(size, 200) ** np.random.random() ** 2)):
            if not 0 <= i + way < size:
                break
            cost += _pass(groups, order, ends, i, way)
            work -= 2 + at[item + 1] - at[item] + at[order[i] + 1] - at[order[i]]
            i += way
            noisy = cost + heat * np.random.random()
            if noisy < lowest:
                best, lowest = i, noisy
        while i != best:
            _pass(groups, order, ends, i, -way)
            i -= way
        for k in range(at[item], at[item + 1]):
            ends[groups.joined[k], 2] = 0
        work -= 10


@bare
def match(
    groups: Groups, turns: np.ndarray, bulk: np.ndarray, mate: np.ndarray, pull: np.ndarray
) -> None:
    """In these turns, pair each item with the one that it is most tied to for its ``bulk``.

    ``mate`` starts as -1 and ``pull`` as 0. One whose close items are all taken pairs with itself.
    """
    for item in turns:
        if mate[item] >= 0:
            continue
        best, strongest, of_all = item, 0.0, 0.0
        for weighing in (True, False):
            for k in range(groups.joined_at[item], groups.joined_at[item + 1]):
                g = groups.joined[k]
                first, last = groups.starts[g], groups.starts[g + 1]
                for i in range(first, last if last - first <= _WIDEST_MATCHED else first):
                    other = groups.members[i]
                    if weighing:
                        pull[other] += groups.weights[g] / (last - first) / bulk[other]
                        continue
                    if other != item:
                        of_all = max(of_all, pull[other])
                        if mate[other] < 0 and pull[other] > strongest:
                            best, strongest = other, pull[other]
                    pull[other] = 0
        best = best if 2 * strongest >= of_all else item
        mate[item], mate[best] = best, item
