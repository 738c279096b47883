"""Best-first search for one goal, which fires only a stubborn set in each marking.

The set starts with transitions of which one must fire before the goal can hold. With a disabled
member come all that can meet one of its unmet guards, and with an enabled one all that it can
disable. Any run to the goal can then be reordered to start with a member (Valmari, 1989; Schmidt,
"Stubborn sets for standard properties", 1999).

A marking is stored in ``text`` as the gaps between its marked places and their tokens, seven bits
to a byte. Marking ``n`` is ``text[notes[n, START]:notes[n + 1, START]]``.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from petri._support.jit import bare
from petri.properties.compiled.building import step
from petri.properties.compiled.game import (
    ALL,
    CAUSE,
    CHANGES,
    COUNT,
    DEADLOCK,
    ENABLED,
    FAR,
    GUARDS,
    KIND,
    LACK,
    MARK,
    MISSING,
    MOVERS,
    PARTS,
    PLACES,
    QUEUE,
    QUOTA,
    SUM,
    TOKENS,
    WATCHERS,
    WORK,
    Game,
    distance,
    fire,
    is_met,
    recount,
    shift,
)

START, PARENT, FIRED, CODE = range(4)
#: Fields of ``tally``. The goal is hit when its root lacks no more than ``BAR``.
FOUND, WAITING, CURRENT, STAMP, END, FIRST, ROOT, BAR = range(8)
PAUSED, HIT, FULL, EXHAUSTED = range(4)
_LOW = (1 << 31) - 1


class Frontier(NamedTuple):
    """``heap`` holds distances, above the complement of a marking's number: the newest go first."""

    text: np.ndarray
    notes: np.ndarray
    table: np.ndarray
    heap: np.ndarray
    tally: np.ndarray


@step
def _join(game: Game, tally: np.ndarray, node: int) -> None:
    if game.cells[MARK, node] != tally[STAMP]:
        game.cells[MARK, node], game.cells[QUEUE, tally[END]] = tally[STAMP], node
        tally[END] += 1


@step
def _join_movers(game: Game, tally: np.ndarray, move: int) -> None:
    if game.cells[CAUSE, move] != tally[STAMP]:
        game.cells[CAUSE, move] = tally[STAMP]
        game.registers[WORK] += game.at[MOVERS, move + 1] - game.at[MOVERS, move]
        for i in range(game.at[MOVERS, move], game.at[MOVERS, move + 1]):
            _join(game, tally, game.rows[i, 0])


@step
def _join_parts(game: Game, tally: np.ndarray, node: int, turn: int) -> None:
    """Of a false ``ALL`` one false part is enough, and ``turn`` varies which."""
    at, rows, cells, registers, _ = game
    first, size = at[PARTS, node], at[PARTS, node + 1] - at[PARTS, node]
    registers[WORK] += size
    for offset in range(size):
        i = first + (offset + turn * (1 + size // 3)) % size
        part, sign = rows[i, 0], rows[i, 1]
        if cells[KIND, node] != SUM and (cells[LACK, part] <= 0) == (sign > 0):
            continue
        if part == registers[DEADLOCK] and sign > 0:
            part, sign = cells[ENABLED, (registers[COUNT] - 1) * (2 - turn) // 2], -1
        if sign > 0:
            _join(game, tally, part)
        else:  # a deadlock has no guards, and nothing ends it
            for j in range(at[GUARDS, part], at[GUARDS, part + 1]):
                _join_movers(game, tally, 2 * rows[j, 0] + (rows[j, 2] > 0))
        if cells[KIND, node] == ALL:
            return


@step
def _close(game: Game, tally: np.ndarray, turn: int, most: int) -> int:
    """Leave a stubborn set in the ``QUEUE``, and count its enabled members, up to ``most``."""
    at, rows, cells, registers, _ = game
    tally[STAMP], tally[END], head, enabled = tally[STAMP] + 1, 0, 0, 0
    _join(game, tally, tally[ROOT])
    while head < tally[END] and enabled < most:
        node = cells[QUEUE, head]
        head += 1
        registers[WORK] += 6
        if node > registers[DEADLOCK]:
            _join_parts(game, tally, node, turn)
        elif cells[LACK, node] > 0:
            chosen, fewest = 0, FAR
            for i in range(at[GUARDS, node], at[GUARDS, node + 1]):
                move = 2 * rows[i, 0] + (rows[i, 2] < 0)
                size = at[MOVERS, move + 1] - at[MOVERS, move]
                size = 0 if cells[CAUSE, move] == tally[STAMP] else size
                if size < fewest and not is_met(game, i):
                    chosen, fewest = move, size
            _join_movers(game, tally, chosen)
        else:
            enabled += 1
            for i in range(at[CHANGES, node], at[CHANGES, node + 1]):
                place, falls = rows[i, 0], rows[i, 1] < 0
                if cells[MISSING, 2 * place + falls] != tally[STAMP]:
                    cells[MISSING, 2 * place + falls] = tally[STAMP]
                    for j in range(at[WATCHERS, place], at[WATCHERS, place + 1]):
                        if (rows[j, 2] > 0) == falls:
                            _join(game, tally, rows[j, 0])
    return enabled


@step
def _stubborn(game: Game, tally: np.ndarray) -> int:
    """List the enabled members of the smallest of a few sets under ``QUOTA``, and count them."""
    cells, size = game.cells, game.registers[COUNT] + 1
    for turn in range(3):
        if (size > 1 or not turn) and _close(game, tally, turn, size) < size:
            size = 0
            for i in range(tally[END]):
                node = cells[QUEUE, i]
                if node < game.registers[DEADLOCK] and cells[LACK, node] <= 0:
                    cells[QUOTA, size] = node
                    size += 1
    return size


@step
def _write(text: np.ndarray, end: int, value: int) -> int:
    while value > 127:
        text[end], end, value = value & 127 | 128, end + 1, value >> 7
    text[end] = value
    return end + 1


@step
def _read(text: np.ndarray, start: int) -> tuple[int, int]:
    value = bits = 0
    while text[start] > 127:
        value, start, bits = value | np.int64(text[start] & 127) << bits, start + 1, bits + 7
    return value | np.int64(text[start]) << bits, start + 1  # type: ignore[return-value]


@step
def _is_new(game: Game, frontier: Frontier) -> bool:
    """Store the present marking, unless it is known."""
    text, notes, table, _, tally = frontier
    number, before, code = tally[FOUND], 0, 0
    start = end = notes[number, START]
    for place in range(game.registers[PLACES]):
        tokens = game.cells[TOKENS, place]
        if tokens:
            end = _write(text, end, 2 * (place - before) + (tokens > 1))
            end = _write(text, end, tokens) if tokens > 1 else end
            before, code = place, (code + (tokens << 24) + place) * 0x2545F4914F6CDD1D
            code ^= code >> 32
    game.registers[WORK] += 30 + game.registers[PLACES]
    slot = code & (len(table) - 1)
    while table[slot]:
        other = table[slot] - 1
        same = notes[other, CODE] == code
        same &= notes[other + 1, START] - notes[other, START] == end - start
        for i in range(end - start if same else 0):
            same &= text[start + i] == text[notes[other, START] + i]
        if same:
            return False
        slot = (slot + 1) & (len(table) - 1)
    table[slot], notes[number, CODE], notes[number + 1, START] = number + 1, code, end
    tally[FOUND] += 1
    return True


@step
def _go_to(game: Game, frontier: Frontier, number: int) -> None:
    at, end = frontier.notes[number, START], frontier.notes[number + 1, START]
    marked, held, place = -1, 0, 0
    while place < game.registers[PLACES]:
        if marked < place and at < end:
            gap, at = _read(frontier.text, at)
            marked, held = max(marked, 0) + gap // 2, 1
            if gap & 1:
                held, at = _read(frontier.text, at)
        change = (held if place == marked else 0) - game.cells[TOKENS, place]
        if change:
            shift(game, place, change)
        place += 1
    recount(game)
    game.registers[WORK] += place


@step
def _push(heap: np.ndarray, size: int, key: int) -> None:
    while size and heap[(size - 1) // 2] > key:
        heap[size], size = heap[(size - 1) // 2], (size - 1) // 2
    heap[size] = key


@step
def _pop(heap: np.ndarray, size: int) -> int:
    """Take the least key from a heap that is left with ``size`` keys."""
    least, key, at = heap[0], heap[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1 + (2 * at + 2 < size and heap[2 * at + 2] < heap[2 * at + 1])
        if heap[child] >= key:
            break
        heap[at], at = heap[child], child
    heap[at] = key
    return least


@bare
def reindex(frontier: Frontier) -> None:
    """Fill a new, empty table."""
    table = frontier.table
    for number in range(frontier.tally[FOUND]):
        slot = frontier.notes[number, CODE] & (len(table) - 1)
        while table[slot]:
            slot = (slot + 1) & (len(table) - 1)
        table[slot] = number + 1


@bare
def explore(game: Game, frontier: Frontier, work: int) -> int:
    """Expand markings for so much work. On a hit, ``CURRENT`` is the marking, and it goes on."""
    text, notes, _, heap, tally = frontier
    cells, registers = game.cells, game.registers
    registers[WORK] = 0
    if not tally[FOUND] and _is_new(game, frontier):
        heap[0], tally[WAITING] = _LOW, 1
    while tally[WAITING] and registers[WORK] < work:
        tally[CURRENT] = current = _LOW - (heap[0] & _LOW)
        _go_to(game, frontier, current)
        if cells[LACK, tally[ROOT]] <= tally[BAR]:
            tally[BAR] = cells[LACK, tally[ROOT]] - 1
            return HIT
        size, used = _stubborn(game, tally), notes[tally[FOUND], START]
        if tally[FOUND] + size + 1 >= len(notes) or used + 14 * size * registers[PLACES] > len(
            text
        ):
            return FULL
        tally[WAITING] -= 1
        _pop(heap, tally[WAITING])
        for turn in range(2 * size):
            transition, undone = cells[QUOTA, turn // 2], turn % 2
            fire(game, transition, -1 if undone else 1)
            if not undone and _is_new(game, frontier):
                number = tally[FOUND] - 1
                notes[number, PARENT], notes[number, FIRED] = current, transition
                key = distance(game, tally[FIRST], tally[ROOT]) << 31 | _LOW - number
                _push(heap, tally[WAITING], key)
                tally[WAITING] += 1
    return PAUSED if tally[WAITING] else EXHAUSTED
