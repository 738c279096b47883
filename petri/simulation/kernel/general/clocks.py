"""Calendars, alarms, and the marks that make a transition be looked at again, compiled."""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.agenda import schedule
from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.enabling import apply_changes, shift
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.state import Record, State


@step
def change_after(
    s: State, calendar: Record, cursor: int, offset: float
) -> tuple[int, float, float]:
    """Look ahead: the cursor, offset and time of the change that follows one. It may never come."""
    if cursor + 1 < calendar.end:
        return cursor + 1, offset, s.tables[cursor + 1, 0] + offset
    if calendar.every == 0:
        return cursor, offset, math.inf
    offset += calendar.every
    return calendar.loop, offset, s.tables[calendar.loop, 0] + offset


@step
def next_change(s: State, calendar: Record) -> float:
    """When a calendar's level changes next."""
    return change_after(s, calendar, calendar.cursor, calendar.offset)[2]


@step
def turn(s: State, calendar: Record) -> None:
    """Go on to that change."""
    calendar.cursor += 1
    if calendar.cursor == calendar.end:
        calendar.cursor, calendar.offset = calendar.loop, calendar.offset + calendar.every
    calendar.level = s.tables[calendar.cursor, 1]


@routine
def set_alarm(s: State, run: Record, time: float, what: int, subject: int) -> None:
    """Enter an alarm, unless its time never comes."""
    if time < math.inf:
        schedule(s.agenda, run, time, np.uint32(subject), np.uint32(what))
        s.scene[0].background += what >= g.ROUND_SLOT


@routine
def _shift(s: State, run: Record, counter: Record, amount: int) -> None:
    shift(s, run, counter, amount)


@step
def bump(s: State, run: Record, counter: int, amount: int) -> None:
    """Add to a counter, if there is one."""
    if counter >= 0 and amount:
        _shift(s, run, s.counters[counter], amount)


@routine
def apply(s: State, run: Record, first: np.uint32, end: np.uint32) -> None:
    """Shift the counters by a range of ``changes``."""
    apply_changes(s, run, first, end)


@step
def set_counter(s: State, run: Record, counter: int, is_on: bool) -> None:
    """Make a counter 1 or 0."""
    bump(s, run, counter, np.int64(is_on) - s.counters[counter].value)


@step
def doubt(s: State, index: int) -> None:
    """Have a transition's choice made again before the next firing starts."""
    own, scene = s.steps[index], s.scene[0]
    if own.ready >= 0 and not own.is_dirty:
        own.is_dirty, s.dirty[scene.dirty] = 1, index
        scene.dirty += 1


@step
def _is_still_short(s: State, own: Record, at: int, has_gained: bool) -> bool:
    """Whether what made a choice fail is sure to hold, though a place has changed."""
    if own.trials < own.trials_end or own.lack < 0 or s.counters[own.ready].value:
        return False
    link = s.links[own.lack]
    if link.place != at:
        return link.side == g.INPUT and link.phase <= g.BATCH and not s.places[link.place].tokens
    if link.side == g.OUTPUT:
        return link.twin < 0 and s.counters[s.stores[at].room].value < own.wanted
    is_counted = link.side == g.INPUT and not link.picks and not link.after
    return has_gained and is_counted and s.places[at].tokens < own.wanted


@routine
def _tell_watchers(s: State, place: Record, at: int, has_gained: bool) -> None:
    for item in range(place.watchers, place.watchers_end):
        index = np.int64(s.lists[item])
        if not _is_still_short(s, s.steps[index], at, has_gained):
            doubt(s, index)


@step
def tell_watchers(s: State, place: Record, at: int, has_gained: bool) -> None:
    """Doubt every transition whose choice depends on a place, which has gained tokens or not."""
    if place.watchers < place.watchers_end:
        _tell_watchers(s, place, at, has_gained)


@routine
def note(s: State, run: Record, what: int, subject: int, place: int, amount: int) -> None:
    """Add to the trace, if one is being recorded. A firing that is not in it has the row -1."""
    scene = s.scene[0]
    if run.note_margin and run.replication == 0 and subject >= 0 and not scene.is_probing:
        row = s.notes[run.noted]
        row.time, row.what, row.subject = run.now, what, subject
        row.place, row.amount = place, amount
        run.noted += 1
