"""The token game, with the enabled transitions and the truth of the goals kept up to date.

Transitions and the parts of goals are all *nodes*, and a node is true while its ``LACK`` is 0 or
less. The transitions come first, and lack their unmet guards. The next node is deadlock, which
lacks the enabled transitions. Then come the goals, each with its parts before it: an inequality
lacks its excess, ``ALL`` its false parts, and ``ANY`` one true part.

Every list is a run of ``rows``: that of kind ``k`` for item ``i`` is ``at[k, i]:at[k, i + 1]``.
A guard is met when ``tokens >= threshold`` if its wish is 1, and otherwise if its wish is -1.

    GUARDS    transition: place, threshold, wish       WATCHERS  place: transition, threshold, wish
    CHANGES   transition: place, amount                MOVERS    2 * place + falls: transition, step
    PARENTS   node: node, sign                         TERMS     place: inequality, weight
    PARTS     node: node, sign; for an inequality, the transitions that help it and by how much
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from petri.properties.compiled.building import step

GUARDS, WATCHERS, CHANGES, MOVERS, PARENTS, TERMS, PARTS = range(7)
#: Rows of ``cells``. Those before ``KIND`` are the position; those after it are working space.
TOKENS, LACK, ENABLED, WHERE, KIND, STACK, COST, MARK, QUEUE, MISSING, CAUSE, QUOTA = range(12)
SUM, ALL, ANY = range(3)
#: The first ``registers``. ``WORK`` counts rows read, and ``NEWS`` the transitions newly enabled.
PLACES, DEADLOCK, COUNT, WORK, SEED, NEWS = range(6)
FAR = 1 << 30


class Game(NamedTuple):
    """``unseen`` marks the transitions that no run has enabled yet."""

    at: np.ndarray
    rows: np.ndarray
    cells: np.ndarray
    registers: np.ndarray
    unseen: np.ndarray


@step
def scrambled(value: int) -> int:
    """31 bits that look random."""
    value = (value ^ (value >> 31)) * 0x2545F4914F6CDD1D
    return ((value ^ (value >> 29)) * 0x5851F42D4C957F2D) >> 33 & 0x7FFFFFFF


@step
def draw(registers: np.ndarray, size: int) -> int:
    """A random number below ``size``."""
    registers[SEED] += 1
    return scrambled(registers[SEED]) * size >> 31


@step
def _adjust(game: Game, node: int, amount: int) -> None:
    """Change a node's lack, and tell the parents of each node whose truth that changes."""
    at, rows, cells, registers, unseen = game
    old = cells[LACK, node]
    cells[LACK, node] = old + amount
    if (old <= 0) == (old + amount <= 0):
        return
    if node < registers[DEADLOCK]:
        if old > 0:
            cells[ENABLED, registers[COUNT]], cells[WHERE, node] = node, registers[COUNT]
            registers[COUNT] += 1
            registers[NEWS] += unseen[node]
        else:
            registers[COUNT] -= 1
            last = cells[ENABLED, registers[COUNT]]
            cells[ENABLED, cells[WHERE, node]], cells[WHERE, last] = last, cells[WHERE, node]
    cells[STACK, 0], top = node if old > 0 else ~node, 1
    while top:
        top -= 1
        node, way = cells[STACK, top], -1
        if node < 0:
            node, way = ~node, 1
        for i in range(at[PARENTS, node], at[PARENTS, node + 1]):
            parent, old = rows[i, 0], cells[LACK, rows[i, 0]]
            cells[LACK, parent] = new = old + way * rows[i, 1]
            if (old <= 0) != (new <= 0):
                cells[STACK, top] = parent if old > 0 else ~parent
                top += 1


@step
def shift(game: Game, place: int, amount: int) -> None:
    """Add tokens to a place. Call `recount` after the last change."""
    at, rows, cells, registers, _ = game
    old = cells[TOKENS, place]
    cells[TOKENS, place] = old + amount
    low, high, way = min(old, old + amount), max(old, old + amount), 1 if amount < 0 else -1
    first, last = at[WATCHERS, place], at[WATCHERS, place + 1]
    if first < last and low < rows[last - 1, 1]:
        registers[WORK] += last - first
        for i in range(first, last):
            if rows[i, 1] > high:
                break
            if rows[i, 1] > low:
                _adjust(game, rows[i, 0], way * rows[i, 2])
    registers[WORK] += 4 + at[TERMS, place + 1] - at[TERMS, place]
    for i in range(at[TERMS, place], at[TERMS, place + 1]):
        _adjust(game, rows[i, 0], amount * rows[i, 1])


@step
def recount(game: Game) -> None:
    """Bring the deadlock node up to date."""
    node = game.registers[DEADLOCK]
    _adjust(game, node, game.registers[COUNT] - game.cells[LACK, node])


@step
def fire(game: Game, transition: int, times: int) -> None:
    """Fire a transition, or undo that if ``times`` is -1."""
    for i in range(game.at[CHANGES, transition], game.at[CHANGES, transition + 1]):
        shift(game, game.rows[i, 0], times * game.rows[i, 1])
    recount(game)


@step
def is_met(game: Game, guard: int) -> bool:
    """Whether the guard in this row holds."""
    rows = game.rows
    return (game.cells[TOKENS, rows[guard, 0]] >= rows[guard, 1]) == (rows[guard, 2] > 0)


@step
def shortfall(game: Game, guard: int) -> int:
    """How many tokens must come or go to turn the guard in this row."""
    gap = game.rows[guard, 1] - game.cells[TOKENS, game.rows[guard, 0]]
    return min(FAR, gap if gap > 0 else 1 - gap)


@step
def _gap(game: Game, node: int, sign: int) -> int:
    at, _, cells, registers, _ = game
    if (cells[LACK, node] <= 0) == (sign > 0):
        return 0
    if node >= registers[DEADLOCK]:
        return cells[COST, node] if node > registers[DEADLOCK] else max(1, cells[LACK, node])
    total = 0 if sign > 0 else FAR
    for i in range(at[GUARDS, node], at[GUARDS, node + 1]):
        if sign < 0:
            total = min(total, shortfall(game, i))
        elif not is_met(game, i):
            total += shortfall(game, i)
    return total


@step
def distance(game: Game, first: int, root: int) -> int:
    """Roughly how many tokens are missing for the goal with these nodes."""
    at, rows, cells, registers, _ = game
    for node in range(first, root + 1):
        total = cells[LACK, node]
        if cells[KIND, node] != SUM and total > 0:
            total = 0 if cells[KIND, node] == ALL else FAR
            registers[WORK] += 3 * (at[PARTS, node + 1] - at[PARTS, node])
            for i in range(at[PARTS, node], at[PARTS, node + 1]):
                gap = _gap(game, rows[i, 0], rows[i, 1])
                total = total + gap if cells[KIND, node] == ALL else min(total, gap)
        cells[COST, node] = max(-FAR, min(FAR, total))
    registers[WORK] += root - first
    return cells[COST, root]
