"""Orders of places that keep a decision diagram small.

Places that one transition or one invariant ties together should lie close. The most closely tied
are paired, then the pairs, and so on. The few that remain are put in order, and on the way back
annealing shortens the spans at each stage.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from petri.properties.compiled.annealing import Groups, anneal, match
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.symbolic.variables import Variables


class _Recipe(NamedTuple):
    """Whether small invariants move as blocks, their weight, and the power taken of a span."""

    blocks: bool
    law_weight: float
    power: float


_RECIPES = (
    _Recipe(False, 0.2, 1),
    _Recipe(True, 1, 1),
    _Recipe(False, 1, 0.5),
    _Recipe(True, 0.2, 0.5),
)
#: With more variables than this an order takes a while, and so that of the names goes first.
_MANY = 1000
_FEWEST, _MOST_WORK = 4, 1_000_000


def candidates(variables: Variables) -> Iterator[list[int] | None]:
    """Ever new orders, from the bottom level up, with `None` between them while it works."""
    size, draw = len(variables.initial), np.random.default_rng(0)
    events = sorted({tuple(guard) for guard, _ in variables.moves})
    laws, blocks = variables.laws, _blocks(size, variables.laws)
    for turn, recipe in enumerate(itertools.cycle(_RECIPES)):
        if turn == (size < _MANY):
            yield from ((named := _by_name(variables))[::-1], named)
        share = recipe.law_weight * len(events) / max(1, len(laws))
        groups = Counter[tuple[int, ...]](dict.fromkeys(events, 1.0))
        groups.update(dict.fromkeys(laws, share))
        ties = _Ties(size, groups, recipe.power, np.ones(size))
        tries = []
        for _ in range(1 if len(ties.groups.members) > _MANY * 10 else 2):
            tries += [(yield from ties.arranged(draw, blocks if recipe.blocks else None))]
        order = min(tries, key=ties.cost).tolist()
        # Saturation does best when events lie low down.
        position = np.argsort(order).tolist()
        height = sum(
            max(spots := [position[v] for v in event]) + min(spots) - (size - 1) for event in events
        )
        yield from (order, order[::-1]) if height <= 0 else (order[::-1], order)


def _by_name(variables: Variables) -> list[int]:
    """Those who make a net often number its places in a good order."""

    def key(variable: int) -> list[str]:
        name = variables.net.places[variables.members[variable][0]]
        return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

    return sorted(range(len(variables.members)), key=key)


def _blocks(size: int, laws: Sequence[Sequence[int]]) -> np.ndarray:
    """A block number for each place. Short laws claim their places first."""
    block = np.arange(size)
    free = set(range(size))
    for law in laws:
        members = free.intersection(law)
        if 2 * len(members) > len(law):
            block[list(members)] = min(members)
            free -= members
    return np.unique(block, return_inverse=True)[1]


class _Ties:
    """Weighted groups of so many items, each of which stands for ``bulk`` variables."""

    def __init__(
        self, size: int, groups: Mapping[tuple[int, ...], float], power: float, bulk: np.ndarray
    ) -> None:
        self.size, self.power, self.bulk = size, power, bulk
        self.weights = {group: weight for group, weight in groups.items() if len(group) > 1}
        lengths = np.fromiter(map(len, self.weights), np.int64)
        members = np.fromiter(itertools.chain.from_iterable(self.weights), np.int64)
        by_item = np.argsort(members, kind="stable")
        self.groups = Groups(
            starts=np.concatenate([[0], np.cumsum(lengths)]),
            members=members,
            weights=np.fromiter(self.weights.values(), float),
            price=np.arange(size + 0.0) ** power,
            joined_at=np.searchsorted(members[by_item], np.arange(size + 1)),
            joined=np.repeat(np.arange(len(lengths)), lengths)[by_item],
        )

    def arranged(
        self, draw: np.random.Generator, block: np.ndarray | None = None
    ) -> Work[np.ndarray]:
        """The items in order. Those of one ``block``, if it is given, stay together."""
        order, heats = draw.permutation(self.size), np.geomspace(1.5, 0.1, 6)
        if not self.weights:
            return np.arange(self.size)
        if self.size > _FEWEST:
            coarse = self._paired(draw) if block is None else block
            if (size := coarse.max() + 1) < 0.95 * self.size or block is not None:
                rank = np.argsort((yield from self._merged(coarse, size).arranged(draw)))
                if block is not None:
                    return np.lexsort((np.argsort((yield from self.arranged(draw))), rank[block]))
                order = np.argsort(rank[coarse], kind="stable")
        work = min(_MOST_WORK, 60 * (len(self.groups.members) + 5 * self.size))
        for heat in heats * self.groups.weights.sum() / self.size:
            anneal(self.groups, order, heat, work, int(draw.integers(2**31)))
            yield
        return order

    def cost(self, order: np.ndarray) -> float:
        groups = self.groups
        placed, starts = np.argsort(order)[groups.members], groups.starts[:-1]
        spans = np.maximum.reduceat(placed, starts) - np.minimum.reduceat(placed, starts)
        return float(groups.price[spans] @ groups.weights)

    def _paired(self, draw: np.random.Generator) -> np.ndarray:
        """A number for each item, shared by those that pair. The loose ones all go together."""
        mate, loose = np.full(self.size, -1), np.flatnonzero(np.diff(self.groups.joined_at) == 0)
        match(self.groups, draw.permutation(self.size), self.bulk, mate, np.zeros(self.size))
        first = np.minimum(mate, np.arange(self.size))
        first[loose] = loose[:1]
        if (
            len(set(first.tolist())) > 0.9 * self.size
        ):  # the points of a star have no free neighbour
            alone = np.flatnonzero(mate == np.arange(self.size))
            alone = alone[np.argsort(self.groups.joined[self.groups.joined_at[alone] - 1])]
            first[alone[1::2]] = first[alone[:-1:2]]
        return np.unique(first, return_inverse=True)[1]

    def _merged(self, block: np.ndarray, size: int) -> _Ties:
        groups, number = defaultdict[tuple[int, ...], float](float), block.tolist().__getitem__
        for group, weight in self.weights.items():
            groups[tuple(sorted(set(map(number, group))))] += weight
        return _Ties(size, groups, self.power, np.bincount(block, self.bulk))
