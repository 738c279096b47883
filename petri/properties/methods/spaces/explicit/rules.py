"""The transitions as the arrays that the compiled search reads."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import numpy as np

from petri.properties.compiled.breadth_first import Rules
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.spaces.scaled import NO_LIMIT, Rule

_LONGEST_TABLE = 64


def compiled_rules(rules: Sequence[Rule], net: IndexedNet) -> Rules:
    """See `Rules` for the layout."""
    guards = [
        [(p, low, high) for p, (low, high) in guard.items() if low > 0 or high < NO_LIMIT // 2]
        for guard, _ in rules
    ]
    last = [0] * len(net.places)  # the value from which nothing changes any more
    unsure = np.zeros(len(rules), bool)
    for transition, guard in enumerate(guards):
        for place, low, high in guard:
            edge = max(low, high + 1 if high < NO_LIMIT // 2 else 0)
            unsure[transition] |= edge > _LONGEST_TABLE
            last[place] = max(last[place], min(edge, _LONGEST_TABLE))
    permit_at = np.array([0, *accumulate(value + 1 for value in last)], np.int64)
    permits = np.zeros((permit_at[-1] + 1, len(rules) // 64 + 1), np.uint64)
    permits[:, :-1], permits[:, -1] = 2**64 - 1, 2 ** (len(rules) % 64) - 1
    alike: dict[tuple[int, int, int], list[int]] = {}
    for transition, guard in enumerate(guards):
        for test in guard:
            alike.setdefault(test, []).append(transition)
    for (place, low, high), transitions in alike.items():
        bits = np.zeros(64 * permits.shape[1], bool)
        bits[transitions] = True
        others = ~np.packbits(bits, bitorder="little").view(np.uint64)
        lines = permits[permit_at[place] : permit_at[place + 1]]
        lines[: min(low, last[place])] &= others
        lines[max(0, high + 1) :] &= others
    return Rules(
        *_listed(guards, (-1, 3)),
        *_listed([list(change.items()) for _, change in rules], (-1, 2)),
        *_listed(
            [
                list(watching)
                for watching in chain(*zip(net.limited_by, net.needed_by, strict=True))
            ],
            (-1,),
        ),
        permit_at,
        permits.view(np.int64),
        unsure,
    )


def _listed(
    groups: Sequence[Sequence[Any]], shape: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    starts = np.array([0, *accumulate(map(len, groups))], np.int64)
    return starts, np.array([item for group in groups for item in group], np.int64).reshape(shape)
