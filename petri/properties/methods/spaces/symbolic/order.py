"""Orders of places that keep a decision diagram small.

Places that one transition or one invariant ties together should lie close. Each candidate starts
from the FORCE heuristic (Aloul, Markov and Sakallah, 2003), and annealing then shortens the spans.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from petri.properties.compiled.annealing import anneal
from petri.properties.methods.spaces.recurrence import Work
from petri.properties.methods.spaces.symbolic.variables import Variables


class _Recipe(NamedTuple):
    """Whether small invariants move as blocks, their weight, and the power taken of a span."""

    blocks: bool
    law_weight: float
    power: float


_RECIPES = (
    _Recipe(True, 1, 1),
    _Recipe(False, 1, 0.5),
    _Recipe(True, 0.2, 0.5),
    _Recipe(False, 0.2, 1),
)


def candidates(variables: Variables) -> Iterator[list[int] | None]:
    """Ever new orders, from the bottom level up, with `None` between them while it works."""
    size, draw = len(variables.initial), np.random.default_rng(0)
    events = sorted({tuple(guard) for guard, change in variables.rules[0] if change})
    laws = variables.laws
    for turn, recipe in enumerate(itertools.cycle(_RECIPES)):
        if turn == 1:
            yield from ((named := _by_name(variables))[::-1], named)
        share = recipe.law_weight * len(events) / max(1, len(laws))
        groups = [(event, 1.0) for event in events] + [(law, share) for law in laws]
        position = yield from _Ties(np.arange(size), groups, recipe.power).arranged(draw)
        if recipe.blocks:
            block = _blocks(size, laws)
            rank = (yield from _Ties(block, groups, recipe.power).arranged(draw))[block]
            facing = 1 if (rank - rank.mean()) @ position >= 0 else -1
            position = np.argsort(np.lexsort((facing * position, rank)))
        order = np.argsort(position).tolist()
        # Saturation does best when events lie low down.
        height = sum(max(position[list(e)]) + min(position[list(e)]) - (size - 1) for e in events)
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
    """Weighted groups of places, as groups of the blocks that the places are in."""

    def __init__(
        self, block: np.ndarray, groups: Sequence[tuple[Sequence[int], float]], power: float
    ) -> None:
        self.size = size = int(block.max()) + 1
        merged: dict[tuple[int, ...], float] = {(0,): 1e-9}
        for places, weight in groups:
            if len(members := tuple(sorted(set(block[list(places)].tolist())))) > 1:
                merged[members] = merged.get(members, 0) + weight
        self.weights, self.price = np.array(list(merged.values())), np.arange(size + 0.0) ** power
        self.lengths = np.array([len(group) for group in merged])
        self.starts = np.concatenate([[0], np.cumsum(self.lengths)])
        self.members = np.concatenate(list(merged))
        self.owner = np.repeat(np.arange(len(merged)), self.lengths)
        by_block = np.argsort(self.members, kind="stable")
        block_at = np.searchsorted(self.members[by_block], np.arange(size + 1))
        self.arrays = (
            self.starts,
            self.members,
            self.weights,
            self.price,
            block_at,
            self.owner[by_block],
        )

    def arranged(self, draw: np.random.Generator) -> Work[np.ndarray]:
        """Each block's position: the best of a few tries."""
        effort = 1 + 4 * int((self.lengths**2).sum()) // self.size
        moves = min(100 * self.size, 3_000_000 // effort + 1)
        tries = []
        for swept in (False, False, True):
            position = self.forced(self.swept(draw) if swept else draw.normal(size=self.size))
            for heat in np.geomspace(0.5, 0.02, 12) * self.weights.sum() / self.size:
                anneal(position, *self.arrays, heat, moves, int(draw.integers(2**31)))
                yield
            tries.append(position)
        return min(tries, key=self.cost)

    def cost(self, position: np.ndarray) -> float:
        placed, starts = position[self.members], self.starts[:-1]
        spans = np.maximum.reduceat(placed, starts) - np.minimum.reduceat(placed, starts)
        return self.price[spans] @ self.weights

    def swept(self, draw: np.random.Generator) -> np.ndarray:
        """Positions in breadth-first order from a far end, by way of all but the widest groups.

        From a random start, FORCE leaves a long chain or ring in tangles.
        """
        starts, members, _, _, block_at, groups = (array.tolist() for array in self.arrays)
        wide = np.flatnonzero(self.lengths > 2 * np.quantile(self.lengths, 0.9)).tolist()
        order = draw.permutation(self.size).tolist()
        for _ in range(2):
            seen, passed = dict[int, None](), set(wide)
            for first in reversed(order):
                queue = [first]
                for block in queue:
                    seen.setdefault(block)
                    for group in groups[block_at[block] : block_at[block + 1]]:
                        if group not in passed:
                            passed.add(group)
                            queue += members[starts[group] : starts[group + 1]]
            order = list(seen)
        return np.argsort(order).astype(float)

    def forced(self, where: np.ndarray) -> np.ndarray:
        """Move each place to the centre of its groups, again and again."""
        pull = (self.weights / self.lengths)[self.owner]
        total = np.bincount(self.members, pull, self.size) + 1e-9
        for step in range(150):
            centres = np.add.reduceat(where[self.members], self.starts[:-1]) / self.lengths
            where = (
                np.bincount(self.members, pull * centres[self.owner], self.size) + 1e-9 * where
            ) / total
            if step % 10 == 9:
                where = np.argsort(np.argsort(where)).astype(float)
        return where.astype(np.int64)
