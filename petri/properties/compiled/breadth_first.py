"""The compiled loops of breadth-first search.

A marking is one row of 64-bit words, with a bit field for each place. Rows are stored in the order
found, which makes the store its own queue. An open-addressed table holds row numbers plus one.
Edges are never kept: they are found again by firing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from petri._support.jit import bare, prefetch

WORD, SHIFT, MASK = range(3)
PLACE, LEAST, MOST = range(3)
#: Successors are gathered until there are this many, so that their slots are fetched together.
GATHERED = 128
#: Fields of the ``tally`` array. ``NARROW`` is a place whose field overflowed, or -1.
DONE, FOUND, EDGES, NARROW, FIRED, DISABLED = range(6)


class Store(NamedTuple):
    """``fields[p]`` is a place's word, shift and mask."""

    rows: np.ndarray
    table: np.ndarray
    fields: np.ndarray


class Rules(NamedTuple):
    """Transition ``t`` has the ``guards`` from ``guard_at[t]`` to ``guard_at[t + 1]``, and so on.

    A change is a place and an amount. List ``2 * p`` of ``rivals`` has the transitions that a rise
    of place ``p`` may disable, and the next those that a fall may.
    Row ``permit_at[p] + v`` of ``permits`` has a bit for each transition that value ``v`` of place
    ``p`` allows; a place's last row serves all higher values. If that row is too generous for
    some transition, it is marked ``unsure``.
    """

    guard_at: np.ndarray
    guards: np.ndarray
    change_at: np.ndarray
    changes: np.ndarray
    rival_at: np.ndarray
    rivals: np.ndarray
    permit_at: np.ndarray
    permits: np.ndarray
    unsure: np.ndarray


class Bench(NamedTuple):
    """Working space: a row for each successor, with its transition and its slot in the table."""

    rows: np.ndarray
    transitions: np.ndarray
    slots: np.ndarray
    fired: np.ndarray
    enabled: np.ndarray


@bare
def _slot(rows: np.ndarray, row: int, size: int) -> int:
    code = np.uint64(0)
    for word in range(rows.shape[1]):
        code = (code ^ np.uint64(rows[row, word])) * np.uint64(0x9E3779B97F4A7C15)
        code ^= code >> np.uint64(32)
    code *= np.uint64(0xD6E8FEB86659FD93)
    return np.int64(code >> np.uint64(32)) & (size - 1)  # type: ignore[return-value]


@bare
def _probe(store: Store, rows: np.ndarray, row: int, slot: int) -> int:
    """The slot that holds this row, or the empty one where it belongs."""
    while store.table[slot]:
        other, difference = store.table[slot] - 1, 0
        for word in range(rows.shape[1]):
            difference |= store.rows[other, word] ^ rows[row, word]
        if not difference:
            break
        slot = (slot + 1) & (len(store.table) - 1)
    return slot


@bare
def find(store: Store, rows: np.ndarray) -> int:
    """The number of the stored row that equals ``rows[0]``, or -1."""
    return store.table[_probe(store, rows, 0, _slot(rows, 0, len(store.table)))] - 1


@bare
def index(store: Store, first: int, last: int) -> None:
    """Enter rows that are known to differ into the table."""
    for row in range(first, last):
        if row + 8 < last:
            prefetch(store.table, _slot(store.rows, row + 8, len(store.table)))
        slot = _slot(store.rows, row, len(store.table))
        while store.table[slot]:
            slot = (slot + 1) & (len(store.table) - 1)
        store.table[slot] = row + 1


@bare
def _allows(rules: Rules, transition: int, values: np.ndarray) -> bool:
    for arc in range(rules.guard_at[transition], rules.guard_at[transition + 1]):
        value = values[rules.guards[arc, PLACE]]
        if value < rules.guards[arc, LEAST] or value > rules.guards[arc, MOST]:
            return False
    return True


@bare
def _unpack(store: Store, rules: Rules, row: int, values: np.ndarray, enabled: np.ndarray) -> None:
    fields = store.fields
    for place in range(len(fields)):
        word = store.rows[row, fields[place, WORD]]
        values[place] = word >> fields[place, SHIFT] & fields[place, MASK]
    for group in range(len(enabled)):
        bits = rules.permits[-1, group]
        for place in range(len(fields)):
            line = min(rules.permit_at[place] + values[place], rules.permit_at[place + 1] - 1)
            bits &= rules.permits[np.uint64(line), group]
        enabled[group] = bits


@bare
def _successors(
    store: Store, rules: Rules, bench: Bench, row: int, values: np.ndarray, count: int
) -> tuple[int, int]:
    """Add a row's successors to the bench. Return its new length, and a place that overflows."""
    fields, narrow = store.fields, -1
    _unpack(store, rules, row, values, bench.enabled)
    for group in range(len(bench.enabled)):
        bits = bench.enabled[group]
        while bits:
            transition = 64 * group + trailing_zeros(bits)
            bits &= bits - 1
            if rules.unsure[transition] and not _allows(rules, transition, values):
                bench.enabled[group] ^= 1 << (transition & 63)
                continue
            for word in range(store.rows.shape[1]):
                bench.rows[count, word] = store.rows[row, word]
            fits = True
            for arc in range(rules.change_at[transition], rules.change_at[transition + 1]):
                place, amount = np.uint64(rules.changes[arc, 0]), rules.changes[arc, 1]
                if values[place] + amount > fields[place, MASK]:
                    fits, narrow = False, rules.changes[arc, 0]
                bench.rows[count, np.uint64(fields[place, WORD])] += amount << fields[place, SHIFT]
            if fits:
                bench.slots[count] = _slot(bench.rows, count, len(store.table))
                prefetch(store.table, bench.slots[count])
                bench.transitions[count] = transition
                bench.fired[transition] = True
                count += 1
    return count, narrow


@bare
def _fetch_rows(store: Store, bench: Bench, count: int) -> None:
    for i in range(count):
        for slot in (bench.slots[i], (bench.slots[i] + 1) & (len(store.table) - 1)):
            prefetch(store.rows, (store.table[slot] - 1) * store.rows.shape[1])


@bare
def _store_new(store: Store, bench: Bench, count: int, tally: np.ndarray) -> None:
    _fetch_rows(store, bench, count)
    for i in range(count):
        slot = _probe(store, bench.rows, i, bench.slots[i])
        if not store.table[slot]:
            for word in range(store.rows.shape[1]):
                store.rows[tally[FOUND], word] = bench.rows[i, word]
            tally[FOUND] += 1
            store.table[slot] = tally[FOUND]
    tally[EDGES] += count


@bare
def _shift(rules: Rules, transition: int, values: np.ndarray, sign: int) -> None:
    for arc in range(rules.change_at[transition], rules.change_at[transition + 1]):
        values[rules.changes[arc, 0]] += sign * rules.changes[arc, 1]


@bare
def _disabled_by(rules: Rules, transition: int, values: np.ndarray) -> int:
    for change in range(rules.change_at[transition], rules.change_at[transition + 1]):
        move = 2 * rules.changes[change, 0] + (rules.changes[change, 1] < 0)
        for rival in rules.rivals[rules.rival_at[move] : rules.rival_at[move + 1]]:
            if rival != transition and _allows(rules, rival, values):
                _shift(rules, transition, values, 1)
                survives = _allows(rules, rival, values)
                _shift(rules, transition, values, -1)
                if not survives:
                    return rival
    return -1


@bare
def expand(
    store: Store,
    rules: Rules,
    bench: Bench,
    tally: np.ndarray,
    batch: np.ndarray,
    enabled: np.ndarray,
    peaks: np.ndarray,
) -> int:
    """Expand rows while there is room, and return how many.

    Their values are left in ``batch``, and a bit for each transition they allow in ``enabled``.
    While ``tally[FIRED]`` is -1 it looks for a firing that disables another, and stops at one.
    """
    room = min(len(store.rows), len(store.table) * 3 // 4) - len(bench.slots)
    number = count = 0
    while number < len(batch) and tally[DONE] < tally[FOUND] <= room and tally[FIRED] < 0:
        values = batch[number]
        end, tally[NARROW] = _successors(store, rules, bench, tally[DONE], values, count)
        if tally[NARROW] >= 0:
            break
        for place in range(len(values)):
            peaks[place] = max(peaks[place], values[place])
        for i in range(count, end):
            if tally[FIRED] == -1:
                tally[DISABLED] = _disabled_by(rules, bench.transitions[i], values)
                tally[FIRED] = bench.transitions[i] if tally[DISABLED] >= 0 else -1
        for group in range(len(bench.enabled)):
            enabled[number, group] = bench.enabled[group]
        count = end
        number += 1
        tally[DONE] += 1
        if count >= GATHERED or tally[DONE] == tally[FOUND]:
            _store_new(store, bench, count, tally)
            count = 0
    _store_new(store, bench, count, tally)
    return number


@bare
def spread(
    store: Store,
    rules: Rules,
    bench: Bench,
    tally: np.ndarray,
    batch: np.ndarray,
    queue: np.ndarray,
    seen: np.ndarray,
) -> None:
    """Go on marking the stored rows that the rules lead to from those in ``queue``."""
    for _ in range(len(batch)):
        if tally[DONE] == tally[FOUND]:
            return
        count = _successors(store, rules, bench, queue[tally[DONE]], batch[0], 0)[0]
        tally[DONE] += 1
        _fetch_rows(store, bench, count)
        for i in range(count):
            row = store.table[_probe(store, bench.rows, i, bench.slots[i])] - 1
            if row >= 0 and not seen[row]:
                seen[row] = True
                queue[tally[FOUND]] = row
                tally[FOUND] += 1
