"""Whether a step that lacks units could ever start, by its pools and calendars, compiled."""

from __future__ import annotations

import math

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.clocks import change_after
from petri.simulation.kernel.state import SAME_INSTANT, Record, State


@routine
def _first_window(
    s: State, calendar: Record, low: float, high: float, time: float, length: float, limit: float
) -> float:
    """The first moment from ``time`` on at which the level is in a range, and stays for ``length``.

    It is infinite if there is none by ``limit``.
    """
    cursor, offset = calendar.cursor, calendar.offset
    while time <= limit:
        level = s.tables[cursor, 1]
        cursor, offset, end = change_after(s, calendar, cursor, offset)
        if not low <= level <= high:
            time = max(time, end)
        elif end > time and (time + length <= end * SAME_INSTANT or end > limit + s.scene[0].cycle):
            return time  # a level that has outlasted a whole cycle stays in the range for ever
    return math.inf


@routine
def _most_to_come(s: State, run: Record, at: int) -> int:
    """The most tokens that a place can have from now on."""
    store = s.stores[at]
    if not store.only_shrinks:
        return s.places[at].initial + store.growth
    total = s.places[at].tokens
    for item in range(run.agenda_size):
        entry = s.agenda[item]
        if not entry.is_alarm:
            own = s.steps[s.cells[entry.cell].transition]
            for arc in range(own.outputs, own.outputs_end):
                total += s.links[arc].weight if s.links[arc].place == at else 0
    return total


@step
def may_ever_start(s: State, run: Record, own: Record, duration: float) -> bool:
    """Whether a time will come at which it is open and its pools have enough units on duty.

    What it avoids must last for ``duration``. Each calendar in turn puts the start off until they
    all agree. Once they have settled and gone through their common cycle, nothing new can come.
    """
    scene = s.scene[0]
    limit = max(run.now, scene.settled) + scene.cycle
    start, tried = run.now, -1.0
    while tried < start < math.inf:
        tried = start
        if own.closure >= 0:
            start = _first_window(s, s.calendars[own.closure], 0.0, 0.0, start, duration, limit)
        for at in range(own.links, own.outputs):
            link = s.links[at]
            store = s.stores[link.place]
            if link.kind >= 0 or link.phase != g.FIXED:
                continue
            if _most_to_come(s, run, link.place) < link.weight:
                return False
            if store.calendar >= 0:
                least, length = float(link.weight - store.growth), duration * link.has_shifts
                shifts = s.calendars[store.calendar]
                start = _first_window(s, shifts, least, math.inf, start, length, limit)
    return start < math.inf
