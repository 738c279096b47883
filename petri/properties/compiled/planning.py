"""Plans for a net in which tokens are never used up (Hoffmann and Nebel, "The FF planning system").

A *move* is a rise or a fall of one place, numbered ``2 * place + falls``. A guard counts as met
once some transition could make the move that it waits for. The plan is only a guess.
"""

from __future__ import annotations

from petri.properties.compiled.building import step
from petri.properties.compiled.game import (
    ALL,
    CAUSE,
    CHANGES,
    COST,
    COUNT,
    DEADLOCK,
    ENABLED,
    FAR,
    GUARDS,
    KIND,
    LACK,
    MARK,
    MISSING,
    PARTS,
    PLACES,
    QUEUE,
    QUOTA,
    SUM,
    TOKENS,
    WATCHERS,
    WORK,
    Game,
    draw,
    is_met,
    shortfall,
)

#: In place of a transition to stop at: none, or any that is unseen.
NOWHERE, ANY_UNSEEN = -1, -2


@step
def spread(game: Game, target: int) -> int:
    """Give each transition a ``COST`` and each move a ``CAUSE``. Return the target, if reached."""
    at, rows, cells, registers, unseen = game
    size, end, head = registers[DEADLOCK], registers[COUNT], 0
    for t in range(size):
        cells[MISSING, t], cells[COST, t], cells[QUOTA, t] = cells[LACK, t], 1, 0
    for move in range(2 * registers[PLACES]):
        cells[CAUSE, move] = -1
    for i in range(end):
        cells[QUEUE, i] = cells[ENABLED, i]
    registers[WORK] += size // 4 + registers[PLACES] // 4
    while head < end:
        other = head + draw(registers, end - head)  # a random order gives ever new plans
        rival = head + draw(registers, end - head)
        if cells[COST, cells[QUEUE, rival]] < cells[COST, cells[QUEUE, other]]:
            other = rival
        t, cells[QUEUE, other] = cells[QUEUE, other], cells[QUEUE, head]
        head += 1
        if t == target or (target == ANY_UNSEEN and unseen[t]):
            return t
        for i in range(at[CHANGES, t], at[CHANGES, t + 1]):
            place, falls = rows[i, 0], rows[i, 1] < 0
            registers[WORK] += 2
            if cells[CAUSE, 2 * place + falls] >= 0:
                continue
            cells[CAUSE, 2 * place + falls] = t
            registers[WORK] += at[WATCHERS, place + 1] - at[WATCHERS, place]
            for j in range(at[WATCHERS, place], at[WATCHERS, place + 1]):
                if (rows[j, 2] < 0) == falls and (cells[TOKENS, place] >= rows[j, 1]) == falls:
                    waiting = rows[j, 0]
                    cells[MISSING, waiting] -= 1
                    cells[COST, waiting] = min(FAR // 4, cells[COST, waiting] + cells[COST, t])
                    if not cells[MISSING, waiting]:
                        cells[QUEUE, end] = waiting
                        end += 1
    for t in range(size):
        if cells[MISSING, t]:
            cells[COST, t] = FAR
    return NOWHERE


@step
def include(game: Game, transition: int, times: int) -> None:
    """Put a transition into the plan, the ``QUOTA``, with all that it waits for."""
    at, rows, cells, _, _ = game
    cells[QUEUE, 0], top = transition, 0 if cells[QUOTA, transition] else 1
    cells[QUOTA, transition] = max(cells[QUOTA, transition], times)
    while top:
        top -= 1
        t = cells[QUEUE, top]
        for i in range(at[GUARDS, t], at[GUARDS, t + 1]):
            if not is_met(game, i):
                cause = cells[CAUSE, 2 * rows[i, 0] + (rows[i, 2] < 0)]
                if not cells[QUOTA, cause]:
                    cells[QUEUE, top] = cause
                    top += 1
                wanted = max(cells[QUOTA, t], shortfall(game, i))
                cells[QUOTA, cause] = max(cells[QUOTA, cause], wanted)


@step
def _spoiler(game: Game, transition: int) -> tuple[int, int]:
    """A cheap transition that works against this one, or -1, and how often it must fire."""
    at, rows, cells, _, _ = game
    best, times = -1, 0
    for i in range(at[GUARDS, transition], at[GUARDS, transition + 1]):
        cause = cells[CAUSE, 2 * rows[i, 0] + (rows[i, 2] > 0)]
        if cause >= 0 and (best < 0 or cells[COST, cause] < cells[COST, best]):
            best, times = cause, shortfall(game, i)
    return best, times


@step
def _price(game: Game, node: int, row: int) -> tuple[int, int, int]:
    """For one of a node's parts: its cost, and the node to pursue for it, so many times."""
    _, rows, cells, registers, _ = game
    part, sign, times = rows[row, 0], rows[row, 1], 1
    if cells[KIND, node] == SUM:
        return cells[COST, part], part, min(FAR, max(1, (cells[LACK, node] + sign - 1) // sign))
    if (cells[LACK, part] <= 0) == (sign > 0):
        return 0, -1, 0
    if part == registers[DEADLOCK]:
        if sign < 0:
            return FAR, -1, 0
        part, sign = cells[ENABLED, draw(registers, registers[COUNT])], -1
    if sign < 0:
        part, times = _spoiler(game, part)
    return FAR if part < 0 else cells[COST, part], part, times


@step
def pursue(game: Game, first: int, root: int) -> bool:
    """After `spread`, plan for the goal with these nodes. False if it is out of reach."""
    at, _, cells, registers, _ = game
    for node in range(first, root + 1):
        every = cells[KIND, node] == ALL
        total, best = 0 if every else 8 * FAR, -1
        registers[WORK] += 4 * (at[PARTS, node + 1] - at[PARTS, node])
        for i in range(at[PARTS, node], at[PARTS, node + 1]):
            cost = _price(game, node, i)[0]
            if every:
                total = FAR if max(total, cost) >= FAR else min(FAR // 4, total + cost)
            elif cost < FAR:
                noisy = min(FAR // 4, cost + draw(registers, 2 + cost))
                if noisy < total:
                    total, best = noisy, i
        cells[COST, node], cells[MISSING, node], cells[MARK, node] = min(total, FAR), best, 0
    if cells[COST, root] >= FAR:
        return False
    cells[MARK, root] = 1
    for node in range(root, first - 1, -1):
        for i in range(at[PARTS, node], at[PARTS, node + 1] if cells[MARK, node] else 0):
            if cells[KIND, node] == ALL or i == cells[MISSING, node]:
                cost, part, times = _price(game, node, i)
                if part > registers[DEADLOCK]:
                    cells[MARK, part] = 1
                elif part >= 0 and cost < FAR:
                    include(game, part, times)
    return True
