"""A conflict-driven search over clauses, which knows of places that exclude each other.

Literal ``2 * v`` is variable ``v`` and ``2 * v + 1`` its denial. A clause is an offset into
``pool``, where it keeps its size, a note, the next clause on the lists of its first two literals,
and the literals. The variable that was last in a conflict is decided first, and a place is taken
to be marked if it can be, which leaves the fewest traps empty.

The reason for a literal is a clause, or else the negative of the literal that excludes it. The
note of a learnt clause is its start in ``log``: rows of a reason and what it implied, up to one of
zeros. A row with no reason names a literal that needs no decision.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from petri._support.jit import bare
from petri.properties.compiled.building import step

SIZE, NOTE, LINK, FIRST = 0, 1, 2, 4
#: Rows of ``cells``: by literal, by variable, and two lists. ``PLACE`` is 1 more than the place
#: that a literal calls marked.
VALUE, WATCHES, PLACE, LEVEL, REASON, PHASE, SEEN, OLDER, NEWER, STAMP, TRAIL, DECISIONS = range(12)
#: The ``registers``. At a conflict, ``BLAMED`` is the reason for the false literal ``DENIED``.
USED, ATTACHED, LOGGED, VARIABLES, QUEUED, NEWEST, CURSOR, CLOCK = range(8)
HEIGHT, DONE, DEPTH, WORK, BLAMED, DENIED, CONFLICTS = range(8, 15)
SOLVED, REFUTED, PAUSED, FULL = range(4)
_RESTART = 100


class Solver(NamedTuple):
    """``marked`` has each place's literal, and ``possible`` a bit for each that is not false.

    ``beside`` is the matrix of `petri.properties.compiled.pairs`.
    """

    pool: np.ndarray
    log: np.ndarray
    cells: np.ndarray
    registers: np.ndarray
    marked: np.ndarray
    possible: np.ndarray
    beside: np.ndarray


@step
def _set(s: Solver, literal: int, value: int) -> None:
    s.cells[VALUE, literal], s.cells[VALUE, literal ^ 1] = value, -value
    place = s.cells[PLACE, literal ^ 1] - 1
    if place >= 0:
        s.possible[place >> 6] ^= 1 << (place & 63)


@step
def _imply(s: Solver, literal: int, reason: int) -> None:
    cells, registers = s.cells, s.registers
    _set(s, literal, 1)
    cells[LEVEL, literal >> 1], cells[REASON, literal >> 1] = registers[DEPTH], reason
    cells[TRAIL, registers[HEIGHT]] = literal
    registers[HEIGHT] += 1


@step
def _undo(s: Solver, depth: int) -> None:
    cells, registers = s.cells, s.registers
    if depth < registers[DEPTH]:
        for i in range(cells[DECISIONS, depth], registers[HEIGHT]):
            literal = cells[TRAIL, i]
            _set(s, literal, 0)
            cells[PHASE, literal >> 1] = literal & 1
            if cells[STAMP, literal >> 1] > cells[STAMP, registers[CURSOR]]:
                registers[CURSOR] = literal >> 1
        registers[HEIGHT] = registers[DONE] = cells[DECISIONS, depth]
        registers[DEPTH] = depth


@step
def _to_front(s: Solver, variable: int) -> None:
    cells, registers = s.cells, s.registers
    if variable != registers[NEWEST]:
        older, newer = cells[OLDER, variable], cells[NEWER, variable]
        if newer:
            cells[OLDER, newer], cells[NEWER, older] = older, newer
        cells[OLDER, variable], cells[NEWER, variable] = registers[NEWEST], 0
        cells[NEWER, registers[NEWEST]] = variable
        registers[NEWEST] = variable
    registers[CLOCK] += 1
    cells[STAMP, variable], registers[CURSOR] = registers[CLOCK], variable


@step
def _attach(s: Solver, clause: int) -> bool:
    """Watch the two literals that are not false, or were the last to be. False at a conflict."""
    pool, cells, first, size = s.pool, s.cells, clause + FIRST, s.pool[clause + SIZE]
    for side in range(min(2, size)):
        best, highest = first + side, -1
        for i in range(first + side, first + size):
            height = cells[LEVEL, pool[i] >> 1] if cells[VALUE, pool[i]] < 0 else 1 << 30
            if height > highest:
                best, highest = i, height
        pool[first + side], pool[best] = pool[best], pool[first + side]
        if size > 1:
            pool[clause + LINK + side] = cells[WATCHES, pool[first + side]]
            cells[WATCHES, pool[first + side]] = clause
    s.registers[ATTACHED] = first + size
    if not size or cells[VALUE, pool[first]] < 0:
        s.registers[BLAMED], s.registers[DENIED] = clause, 0
        return False
    if not cells[VALUE, pool[first]] and (size == 1 or cells[VALUE, pool[first + 1]] < 0):
        _imply(s, pool[first], clause)
    return True


@step
def _exclude(s: Solver, literal: int) -> bool:
    place = s.cells[PLACE, literal] - 1
    s.registers[WORK] += len(s.possible) >> 2
    for word in range(s.beside.shape[1]):
        rivals = s.possible[word] & ~s.beside[place, word]
        while rivals:
            other = s.marked[64 * word + trailing_zeros(rivals)]
            rivals &= rivals - 1
            if not s.cells[VALUE, other]:
                _imply(s, other ^ 1, -literal)
            elif other != literal:
                s.registers[BLAMED], s.registers[DENIED] = -literal, other ^ 1
                return False
    return True


@step
def _visit(s: Solver, false: int) -> bool:
    """Each clause that watches this literal finds another one, or draws its conclusion."""
    pool, cells = s.pool, s.cells
    clause, last = cells[WATCHES, false], 0
    while clause:
        first = clause + FIRST
        side = 0 if pool[first] == false else 1
        other, following = pool[first + 1 - side], pool[clause + LINK + side]
        i, end = first + 2, first + (pool[clause + SIZE] if cells[VALUE, other] <= 0 else 0)
        while i < end and cells[VALUE, pool[i]] < 0:
            i += 1
        s.registers[WORK] += i - first
        if i < end:
            pool[first + side], pool[i] = pool[i], false
            pool[clause + LINK + side] = cells[WATCHES, pool[first + side]]
            cells[WATCHES, pool[first + side]] = clause
            if last:
                pool[last] = following
            else:
                cells[WATCHES, false] = following
        else:
            last = clause + LINK + side
            if cells[VALUE, other] < 0:
                s.registers[BLAMED], s.registers[DENIED] = clause, 0
                return False
            if not cells[VALUE, other]:
                _imply(s, other, clause)
        clause = following
    return True


@step
def _note(s: Solver, reason: int, literal: int) -> None:
    s.log[s.registers[LOGGED], 0], s.log[s.registers[LOGGED], 1] = reason, literal
    s.registers[LOGGED] += 1


@step
def _learn(s: Solver) -> int:
    """Resolve back to the first unique implication point. Return the depth to go back to."""
    pool, cells, registers = s.pool, s.cells, s.registers
    clause, reason, implied = registers[USED], registers[BLAMED], registers[DENIED]
    end, back, waiting, top = clause + FIRST, 0, 0, registers[HEIGHT]
    pool[clause + NOTE], mark = registers[LOGGED], registers[CONFLICTS]
    while True:
        _note(s, reason, implied)
        for i in range(pool[reason + SIZE] if reason > 0 else 2):
            literal = pool[reason + FIRST + i] if reason > 0 else -reason ^ 1 if i else implied
            if cells[SEEN, literal >> 1] == mark:
                continue
            cells[SEEN, literal >> 1], level = mark, cells[LEVEL, literal >> 1]
            if not level:
                _note(s, 0, literal ^ 1)
                continue
            _to_front(s, literal >> 1)
            if level == registers[DEPTH]:
                waiting += 1
            else:
                pool[end], back = literal, max(back, level)
                end += 1
        top -= 1
        while cells[SEEN, cells[TRAIL, top] >> 1] != mark:
            top -= 1
        implied, waiting = cells[TRAIL, top], waiting - 1
        reason = cells[REASON, implied >> 1]
        if not waiting:
            break
    _note(s, 0, 0)
    pool[end], pool[clause + SIZE], registers[USED] = implied ^ 1, end + 1 - clause - FIRST, end + 1
    return back


@bare
def solve(s: Solver, work: int) -> int:
    """Take in the variables and clauses that are new, and go on for so much work."""
    cells, registers = s.cells, s.registers
    registers[WORK], back = 0, 0 if registers[ATTACHED] < registers[USED] else registers[DEPTH]
    while registers[QUEUED] < registers[VARIABLES]:
        registers[QUEUED] += 1
        _to_front(s, registers[QUEUED])
    while registers[WORK] < work or registers[ATTACHED] < registers[USED]:
        _undo(s, back)
        consistent = True
        while consistent and registers[ATTACHED] < registers[USED]:
            consistent = _attach(s, registers[ATTACHED])
        room = 2 * registers[VARIABLES] + 8
        if consistent and (
            registers[USED] + room > len(s.pool) or registers[LOGGED] + room > len(s.log)
        ):
            return FULL
        while consistent and registers[DONE] < registers[HEIGHT]:
            literal = cells[TRAIL, registers[DONE]]
            registers[DONE] += 1
            registers[WORK] += 5
            consistent = (not cells[PLACE, literal] or _exclude(s, literal)) and _visit(
                s, literal ^ 1
            )
        if not consistent:
            if not registers[DEPTH]:
                return REFUTED
            registers[CONFLICTS] += 1
            back = _learn(s) * (registers[CONFLICTS] % _RESTART > 0)
            continue
        while registers[CURSOR] and cells[VALUE, 2 * registers[CURSOR]]:
            registers[CURSOR] = cells[OLDER, registers[CURSOR]]
        if not registers[CURSOR]:
            return SOLVED
        cells[DECISIONS, registers[DEPTH]] = registers[HEIGHT]
        back = registers[DEPTH] = registers[DEPTH] + 1
        literal = 2 * registers[CURSOR] + cells[PHASE, registers[CURSOR]]
        _imply(s, literal ^ (cells[PLACE, literal ^ 1] > 0), 0)
    return PAUSED
