"""Calendars, alarms, and the marks that make a transition be looked at again, compiled."""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.agenda import schedule
from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.enabling import shift
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.state import Record, State


@step
def next_change(s: State, calendar: Record) -> float:
    """When a calendar's level changes next."""
    if calendar.cursor + 1 < calendar.end:
        return s.tables[calendar.cursor + 1, 0] + calendar.offset
    if calendar.every == 0:
        return math.inf
    return s.tables[calendar.loop, 0] + (calendar.offset + calendar.every)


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


@routine
def tell_watchers(s: State, store: Record) -> None:
    """Doubt every transition whose choice depends on a place."""
    for at in range(store.watchers, store.watchers_end):
        doubt(s, np.int64(s.lists[at]))


@routine
def note(s: State, run: Record, what: int, subject: int, place: int, amount: int) -> None:
    """Add to the trace, if one is being recorded. A firing that is not in it has the row -1."""
    scene = s.scene[0]
    if run.note_margin and run.replication == 0 and subject >= 0 and not scene.is_probing:
        row = s.notes[run.noted]
        row.time, row.what, row.subject = run.now, what, subject
        row.place, row.amount = place, amount
        run.noted += 1
