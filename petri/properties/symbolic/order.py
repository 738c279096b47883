"""Orders of places that keep a decision diagram small.

Places that one transition or one invariant ties together should lie close. Each candidate starts
from the FORCE heuristic (Aloul, Markov and Sakallah, 2003), and annealing then shortens the spans.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from petri._support.errors import LimitError
from petri._support.jit import kernel
from petri.properties.budget import Budget
from petri.properties.scaled import Scaled
from petri.properties.semiflows import minimal_semiflows
from petri.properties.semiflows_system import System


def candidates(scaled: Scaled) -> Iterator[list[int] | None]:
    """Ever new orders, from the bottom level up, with `None` between them while it works."""
    size, draw = len(scaled.initial), np.random.default_rng(0)
    events = list({tuple(guard) for guard, change in scaled.rules[0] if change and len(guard) > 1})
    laws = _laws(scaled)
    if not events:
        yield list(range(size))
        return
    for attempt in itertools.count():
        share = (1.0, 0.2, 4.0)[attempt % 3] * len(events) / max(1, len(laws))
        ties = _Ties(size, [*events, *laws], [1.0] * len(events) + [share] * len(laws))
        best, best_cost = np.arange(size), math.inf
        for _ in range(4):
            position = ties.forced(draw)
            for heat in np.geomspace(0.5, 0.02, 12) * ties.weights.sum() / size * (1 + attempt // 3 % 3):
                _anneal(position, *ties.arrays, heat, ties.moves, int(draw.integers(2**31)))
                yield None
            if (cost := ties.cost(position)) < best_cost:
                best, best_cost = position, cost
        order = np.argsort(best).tolist()
        # Saturation does best when events have their tops low down.
        tops = sum(max(best[list(event)]) + min(best[list(event)]) - (size - 1) for event in events)
        yield from (order, order[::-1]) if tops <= 0 else (order[::-1], order)


def _laws(scaled: Scaled) -> list[tuple[int, ...]]:
    """The supports of some short place invariants."""
    rows, size = scaled.net.changes, len(scaled.initial)
    flows, complete = minimal_semiflows(rows, Budget(0.5), 2 * size)
    if not complete or not flows:
        try:
            flows = System(rows, Budget(0.5)).kernel()
        except LimitError:
            flows = []
    return [tuple(flow) for flow in sorted(flows, key=len)[:size] if 1 < len(flow) < size]


class _Ties:
    """Groups of places with weights, listed both ways round."""

    def __init__(self, size: int, groups: Sequence[Sequence[int]], weights: Sequence[float]) -> None:
        self.size, self.weights = size, np.array(weights)
        self.lengths = np.array([len(group) for group in groups])
        self.starts = np.concatenate([[0], np.cumsum(self.lengths)])
        self.members = np.concatenate(groups)
        self.owner = np.repeat(np.arange(len(groups)), self.lengths)
        by_place = np.argsort(self.members, kind="stable")
        place_at = np.searchsorted(self.members[by_place], np.arange(size + 1))
        self.arrays = self.starts, self.members, self.weights, place_at, self.owner[by_place]
        effort = 1 + 4 * int((self.lengths**2).sum()) // size
        self.moves = min(100 * size, 10_000_000 // effort + 1)

    def cost(self, position: np.ndarray) -> float:
        placed, starts = position[self.members], self.starts[:-1]
        return (np.maximum.reduceat(placed, starts) - np.minimum.reduceat(placed, starts)) @ self.weights

    def forced(self, draw: np.random.Generator) -> np.ndarray:
        """From a random start, move each place to the centre of its groups, again and again."""
        where = draw.normal(size=self.size)
        pull = (self.weights / self.lengths)[self.owner]
        total = np.bincount(self.members, pull, self.size) + 1e-9
        for step in range(150):
            centres = np.add.reduceat(where[self.members], self.starts[:-1]) / self.lengths
            where = (np.bincount(self.members, pull * centres[self.owner], self.size) + 1e-9 * where) / total
            if step % 10 == 9:
                where = np.argsort(np.argsort(where)).astype(float)
        return where.astype(np.int64)


@kernel
def _anneal(
    position: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
    weights: np.ndarray,
    place_at: np.ndarray,
    groups: np.ndarray,
    heat: float,
    moves: int,
    seed: int,
) -> None:
    """Swap places that lie near each other; keep a swap that costs little for this heat."""
    np.random.seed(seed)
    size = len(position)
    order = np.empty(size, np.int64)
    for place in range(size):
        order[position[place]] = place
    for _ in range(moves):
        i = int(np.random.random() * size)
        j = i + int(size ** (np.random.random() ** 2))
        if j >= size:
            continue
        gain = 0.0
        for sign in (1, -1):
            for place in (order[i], order[j]):
                for group in groups[place_at[place] : place_at[place + 1]]:
                    low, high = size, 0
                    for k in range(starts[group], starts[group + 1]):
                        low, high = min(low, position[members[k]]), max(high, position[members[k]])
                    gain += sign * weights[group] * (high - low)
            position[order[i]], position[order[j]] = j, i
        if gain >= heat * math.log(np.random.random() + 1e-300):
            order[i], order[j] = order[j], order[i]
        else:
            position[order[i]], position[order[j]] = i, j
