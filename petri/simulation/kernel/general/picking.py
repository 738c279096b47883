"""Going through a place for the tokens that an arc may take, compiled."""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.formulas import fail, holds, value_of
from petri.simulation.kernel.general.pools import brings_broken_unit
from petri.simulation.kernel.general.showing import agrees, bind
from petri.simulation.kernel.general.tallies import count_visit
from petri.simulation.kernel.state import Record, State
from petri.simulation.kernel.streams import mixed


@step
def has_come(s: State, run: Record, time: float) -> bool:
    if time > run.due:
        s.scene[0].wake = min(s.scene[0].wake, time)
    return time <= run.due


@routine
def _fits(
    s: State, run: Record, index: int, link: Record, cell: int, key: float, is_joint: bool
) -> bool:
    """Whether an arc may take a token now. ``key`` is the value gathered by, or NaN for any.

    If it ``is_joint``, the token must also go with those that the other arcs have chosen.
    """
    count_visit(s, run)
    if link.by >= 0:
        value = s.values[cell, link.by]
        if value != value or (key == key and value != key):
            return False
    if link.brings_units and brings_broken_unit(s, cell):
        return False
    if is_joint and not agrees(s, run, s.steps[index], cell):
        return False
    if not (link.filter or link.after or link.due):
        return True
    bind(s, cell)
    if not holds(s, run, link.filter):
        return False
    ripe = 0.0
    if link.after:  # a random wait is the same each time that it is asked for
        run.stream = mixed(s.steps[index].stream, -1 - s.traits[cell].serial)
        ripe = s.cells[cell].since + value_of(s, run, link.after)
    if link.due:
        due = value_of(s, run, link.due)
        ripe = due if not due < ripe else ripe
    if not ripe > g.WORD / 2:
        fail(s, run, g.BAD_TIME, index, ripe)
    return has_come(s, run, ripe)


@step
def _rank(s: State, run: Record, link: Record, cell: int) -> float:
    bind(s, cell)
    rank = value_of(s, run, link.order)
    return rank if rank == rank else math.inf


@routine
def next_fitting(
    s: State, run: Record, index: int, link: Record, last: int, key: float, is_joint: bool
) -> int:
    """The token that a picking arc would take after ``last``, or its first if that is 0."""
    head = np.int64(s.places[link.place].head)
    cell = np.int64(s.cells[last].next) if last and not link.order else head
    floor, serial = -math.inf, -1
    if last and link.order:
        floor, serial = _rank(s, run, link, last), s.traits[last].serial
    best, least = 0, math.inf
    while cell:
        if _fits(s, run, index, link, cell, key, is_joint):
            if not link.order:
                return cell
            rank = _rank(s, run, link, cell)
            is_later = rank > floor or (rank == floor and s.traits[cell].serial > serial)
            if is_later and (rank < least or not best):
                best, least = cell, rank
        cell = np.int64(s.cells[cell].next)
    return best


@routine
def collect(
    s: State, run: Record, index: int, link: Record, most: int, key: float
) -> tuple[int, float]:
    """Count up to ``most`` tokens for an arc, from its first on; and say when the oldest came."""
    place, count = s.places[link.place], 0
    available = place.tokens - s.stores[link.place].away
    if link.picks:
        most = min(most, available) if link.is_batch else most
        cell, oldest, last = np.int64(place.head) if link.order else link.first, math.inf, 0
        while cell and count < most:
            if _fits(s, run, index, link, cell, key, link.is_joint > 0):
                count, oldest = count + 1, min(oldest, s.cells[cell].since)
                s.traits[last].also, last = cell, cell
            cell = np.int64(s.cells[cell].next)
        return count, oldest
    most, cell = min(most, available), link.first if link.kind >= 0 else np.int64(place.head)
    oldest = s.cells[cell].since if cell else run.now
    if not link.after:
        return most, oldest
    wait = value_of(s, run, link.after)
    while cell and count < most and has_come(s, run, s.cells[cell].since + wait):
        count += 1 if link.kind >= 0 else s.cells[cell].count
        cell = np.int64(s.cells[cell].next)
    return min(count, most), oldest
