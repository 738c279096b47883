"""The compiled operations on decision diagrams, as a machine that can stop and go on.

Levels run from 1 up; no edge skips one. A node is an offset into ``pool``, where it keeps its
hash, its lowest value, its number of children and the children. Node 0 is the empty set and node 1
ends every path. An operation calls others only one level down, so each level has one frame, and
one strip of ``strips`` in which its result is built.

Saturation is that of Ciardo, Lüttgen and Siminiceanu (2001); with a constraint, that of Zhao and
Ciardo (2009). An event is a chain of arcs, from its top level down, ending in arc 0. Events that
begin alike are one, which forks: an arc has an ``OTHER`` beside it, with no lower ``LEAST``.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from petri._support.jit import bare, prefetch

#: An operation is ``8 * arc + kind``. The last three apply the arc's chain to the first operand and
#: keep what lies in the second; the last two then close the result under their events.
UNION, MEET, MINUS, IMAGE, FORWARD, BACKWARD = range(6)
#: In place of a constraint: none, and the operand is closed already; none, and it is not.
CLOSED, RAW = -1, -2
HASH, FIRST, COUNT, CHILDREN = range(4)
LEVEL, LEAST, MOST, CHANGE, NEXT, OTHER = range(6)
OP, A, B, STAGE, VALUE, EVENT, TARGET, LOW, HIGH, QUEUED, CURSOR, ARC, STRIP, WIDTH = range(14)
_SCAN, _MERGE, _STORE = range(3)
CHILD, WAITING = range(2)
AT, GOT, USED, NODES, CACHED, TOP = range(6)
DONE, PAUSED, FULL, NARROW = range(4)


class Machine(NamedTuple):
    """The events of a level are ``events[event_at[way, level]:event_at[way, level + 1]]``."""

    pool: np.ndarray
    unique: np.ndarray
    cache: np.ndarray
    arcs: np.ndarray
    events: np.ndarray
    event_at: np.ndarray
    frames: np.ndarray
    strips: np.ndarray
    registers: np.ndarray


@bare
def _mix(code: int, value: int) -> int:
    code = (code + value) * 0x2545F4914F6CDD1D
    return code ^ (code >> 29)


@bare
def _line(cache: np.ndarray, op: int, a: int, b: int) -> int:
    return _mix(_mix(op << 31, a), b) >> 20 & (len(cache) - 1)


@bare
def _child(pool: np.ndarray, node: int, value: int) -> int:
    offset = value - pool[node + FIRST]
    return pool[node + CHILDREN + offset] if 0 <= offset < pool[node + COUNT] else 0


@bare
def _known(cache: np.ndarray, level: int, op: int, a: int, b: int) -> int:
    """The result if it is plain or remembered, else -1."""
    if op == UNION:
        if a == 0 or b == 0 or a == b:
            return max(a, b)
    elif op == MINUS:
        if a == 0 or b == 0 or a == b:
            return 0 if a == b else a
    elif a == 0 or b == 0:
        return 0
    elif level == 0 or (op < 8 and (b == CLOSED or a == b)):
        return a
    line = _line(cache, op, a, b)
    if cache[line, 1] == a and cache[line, 2] == b and cache[line, 0] == op:
        return cache[line, 3]
    return -1


@bare
def enter(m: Machine, level: int, op: int, a: int, b: int) -> int:
    """Return the result at once if it is known; else open the level's frame and return -1."""
    if op <= MEET and a > b:
        a, b = b, a
    result = _known(m.cache, level, op, a, b)
    if result < 0:
        frame = m.frames[level]
        frame[OP], frame[A], frame[B], frame[STAGE], frame[EVENT] = op, a, b, _SCAN, -1
        frame[VALUE], frame[LOW], frame[HIGH] = m.pool[a + FIRST], 1 << 30, -1
        frame[ARC] = op >> 3
        if op == UNION:
            frame[VALUE] = min(frame[VALUE], m.pool[b + FIRST])
    return result


@bare
def make(m: Machine, level: int) -> int:
    """Turn the level's strip into a node and clear it. Return -1 if there is no room."""
    frame, pool, registers = m.frames[level], m.pool, m.registers
    low, count, node = frame[LOW], frame[HIGH] - frame[LOW] + 1, registers[USED]
    if count <= 0:
        return 0
    if node + CHILDREN + count > len(pool) or 2 * registers[NODES] > len(m.unique):
        return -1
    code = _mix(0, low)
    for i in range(count):
        pool[node + CHILDREN + i] = child = m.strips[frame[STRIP] + low + i, CHILD]
        m.strips[frame[STRIP] + low + i, CHILD] = 0
        code = _mix(code, child)
    code = code >> 20 & 0x7FFFFFFF
    pool[node + HASH], pool[node + FIRST], pool[node + COUNT] = code, low, count
    slot = code & (len(m.unique) - 1)
    while m.unique[slot]:
        other, i = m.unique[slot], 0
        while i < CHILDREN + count and pool[other + i] == pool[node + i]:
            i += 1
        if i == CHILDREN + count:
            return other
        slot = (slot + 1) & (len(m.unique) - 1)
    m.unique[slot] = node
    registers[USED] += CHILDREN + count
    registers[NODES] += 1
    return node


@bare
def reindex(m: Machine, old_cache: np.ndarray) -> None:
    """Fill a new, empty table of nodes, and carry over what an old cache holds."""
    node = ahead = 2
    while node < m.registers[USED] and not len(old_cache):
        while ahead < min(node + 100, m.registers[USED]):
            prefetch(m.unique, m.pool[ahead + HASH] & (len(m.unique) - 1))
            ahead += CHILDREN + m.pool[ahead + COUNT]
        slot = m.pool[node + HASH] & (len(m.unique) - 1)
        while m.unique[slot]:
            slot = (slot + 1) & (len(m.unique) - 1)
        m.unique[slot] = node
        node += CHILDREN + m.pool[node + COUNT]
    for old in range(len(old_cache)):
        line = _line(m.cache, old_cache[old, 0], old_cache[old, 1], old_cache[old, 2])
        for i in range(4 if old_cache[old, 1] else 0):
            m.cache[line, i] = old_cache[old, i]


@bare
def most_paths(m: Machine, paths: np.ndarray) -> float:
    """The size of the largest set so far. ``paths`` has room for a quarter of the pool."""
    node, most = 2, 1.0
    while node < m.registers[USED]:
        total, end = 0.0, node + CHILDREN + m.pool[node + COUNT]
        for i in range(node + CHILDREN, end):
            total += m.pool[i] if m.pool[i] < 2 else paths[m.pool[i] >> 2]
        paths[node >> 2], most, node = total, max(most, total), end
    return most


@bare
def _next_waiting(m: Machine, frame: np.ndarray) -> int:
    """The next value whose child has grown, sweeping to and fro. The cursor's sign is the way."""
    value, step = abs(frame[CURSOR]) - 1, -1 if frame[CURSOR] < 0 else 1
    value = min(max(value, frame[LOW]), frame[HIGH])
    while not m.strips[frame[STRIP] + value, WAITING]:
        if not frame[LOW] <= value + step <= frame[HIGH]:
            step = -step
        value += step
    m.strips[frame[STRIP] + value, WAITING] = 0
    frame[QUEUED] -= 1
    frame[CURSOR] = (value + 1) * step
    return value


@bare
def _advance(m: Machine, level: int) -> tuple[int, int, int]:
    """The frame's next call, whose result belongs at ``TARGET``. Operation -1 if there is none.

    First come the operand's children, then the level's events until nothing more changes.
    """
    frame, pool, arcs = m.frames[level], m.pool, m.arcs
    kind, a, b = frame[OP] & 7, frame[A], frame[B]
    last = pool[a + FIRST] + pool[a + COUNT]
    if kind <= MINUS:
        if kind == UNION:
            last = max(last, pool[b + FIRST] + pool[b + COUNT])
        frame[TARGET] = value = frame[VALUE]
        frame[VALUE] += 1
        return (
            (kind, _child(pool, a, value), _child(pool, b, value)) if value < last else (-1, 0, 0)
        )
    while True:
        if frame[EVENT] < 0 and frame[VALUE] < last:
            arc, value = frame[ARC], frame[VALUE]
            source, free, other = _child(pool, a, value), b, arcs[arc, OTHER]
            if source and arcs[other, LEVEL] == level and arcs[other, LEAST] <= value:
                frame[ARC] = other
            else:
                frame[ARC], frame[VALUE] = frame[OP] >> 3, value + 1
        elif kind != IMAGE and 0 <= frame[EVENT] < m.event_at[kind - FORWARD, level + 1]:
            arc, value = m.events[frame[EVENT]], frame[VALUE]
            source, free = m.strips[frame[STRIP] + value, CHILD], CLOSED
            frame[EVENT] += 1
        elif frame[QUEUED]:
            frame[VALUE], frame[EVENT] = _next_waiting(m, frame), m.event_at[kind - FORWARD, level]
            continue
        else:
            return -1, 0, 0
        if arcs[arc, LEVEL] == level:
            if not arcs[arc, LEAST] <= value <= arcs[arc, MOST]:
                continue
            value, arc = value + arcs[arc, CHANGE], arcs[arc, NEXT]
        if source:
            frame[TARGET] = value
            return 8 * arc + kind, source, free if b < 0 else _child(pool, b, value)


@bare
def run(m: Machine, steps: int) -> int:
    """Work on the frame at ``AT`` with the last result in ``GOT``, and say why it stopped."""
    level, got, status = m.registers[AT], m.registers[GOT], PAUSED
    for _ in range(steps):
        frame = m.frames[level]
        kind, target = frame[OP] & 7, frame[TARGET]
        if frame[STAGE] != _SCAN and got:
            if target >= frame[WIDTH]:
                status = NARROW
                break
            cell = m.strips[frame[STRIP] + target]
            if frame[STAGE] == _MERGE and cell[CHILD]:
                frame[STAGE] = _STORE
                got = enter(m, level - 1, UNION, cell[CHILD], got)
                if got < 0:
                    level -= 1
                    continue
            if got != cell[CHILD]:
                cell[CHILD] = got
                frame[LOW], frame[HIGH] = min(frame[LOW], target), max(frame[HIGH], target)
                way = kind - FORWARD
                if way >= 0 and m.event_at[way, level] < m.event_at[way, level + 1]:
                    frame[QUEUED] += 1 - cell[WAITING]
                    cell[WAITING] = 1
        op, a, b = _advance(m, level)
        if op >= 0:
            frame[STAGE] = _MERGE
            got = enter(m, level - 1, op, a, b)
            level -= got < 0
            continue
        frame[STAGE] = _SCAN
        got = make(m, level)
        if got < 0:
            status = FULL
            break
        line = m.cache[_line(m.cache, frame[OP], frame[A], frame[B])]
        line[0], line[1], line[2], line[3] = frame[OP], frame[A], frame[B], got
        m.registers[CACHED] += 1
        if level == m.registers[TOP]:
            status = DONE
            break
        level += 1
    m.registers[AT], m.registers[GOT] = level, got
    return status
