"""Work at the end of a shift: handing it over, and foreseeing whether it can end in time, compiled.

A *job* here is a firing with ``at_closing: pause`` that took from a pool with shifts. The jobs are
chained in the order of their starts. One that `is_waiting` for units on duty keeps its tokens, so
that the run stays a run of the untimed net. That also keeps new firings from overtaking it.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.clocks import change_after, next_change, note, tell_watchers
from petri.simulation.kernel.general.pools import hold_job, recount
from petri.simulation.kernel.general.tallies import account
from petri.simulation.kernel.state import SAME_INSTANT, Record, State


@step
def _amount(s: State, cell: int, link: Record) -> int:
    """How many tokens an arc moves in a firing that is under way."""
    return np.int64(s.values[cell, link.slot]) if link.slot >= 0 else link.weight


@step
def _shrinks_before(s: State, calendar: Record, end: float) -> bool:
    """Whether a smaller shift begins before some time."""
    cursor, offset = calendar.cursor, calendar.offset
    while True:
        size = s.tables[cursor, 1]
        cursor, offset, time = change_after(s, calendar, cursor, offset)
        if time * SAME_INSTANT >= end:
            return False
        if s.tables[cursor, 1] < size:
            return True


@routine
def _may_pause(s: State, cell: int, end: float) -> bool:
    """Whether a calendar may stop a firing before its planned end."""
    own = s.steps[s.cells[cell].transition]
    if own.at_closing != g.PAUSE:
        return False
    if own.closure >= 0 and next_change(s, s.calendars[own.closure]) * SAME_INSTANT < end:
        return True
    for at in range(own.links, own.outputs):
        link = s.links[at]
        is_served = link.has_shifts > 0 and _amount(s, cell, link) > 0
        if is_served and _shrinks_before(s, s.calendars[s.stores[link.place].calendar], end):
            return True
    return False


@routine
def look_ahead_again(s: State) -> None:
    """A shift has changed, so a job that it might have paused may now be sure to end in time."""
    for at in range(len(s.stores) if s.scene[0].first_job else 0):
        if s.stores[at].is_foreseen:
            tell_watchers(s, s.places[at], at, False)


@routine
def _given_back(s: State, run: Record, place: int, time: float) -> int:
    """The units that the firings under way will have given to a pool by some time.

    Those that a calendar may pause first are not counted on.
    """
    total = 0
    for at in range(run.agenda_size):
        entry = s.agenda[at]
        if not entry.is_alarm and entry.time <= time * SAME_INSTANT:
            cell = np.int64(entry.cell)
            own = s.steps[s.cells[cell].transition]
            for item in range(own.outputs, own.outputs_end):
                if s.links[item].place == place and not _may_pause(s, cell, entry.time):
                    total += _amount(s, cell, s.links[item])
    return total


@routine
def first_shortage(s: State, run: Record, link: Record, horizon: float) -> float:
    """When, before ``horizon``, a shift is first too small for an arc's units and those still out.

    One round of the calendar is enough: in the next the sizes are the same, and no more are out.
    """
    place, calendar = s.places[link.place], s.calendars[s.stores[link.place].calendar]
    wanted = max(place.initial - place.tokens, 0) + link.amount
    cursor, offset = calendar.cursor, calendar.offset
    for _ in range(calendar.end - calendar.first):
        cursor, offset, time = change_after(s, calendar, cursor, offset)
        size = s.tables[cursor, 1]
        if time >= horizon:
            break
        if size < wanted and size < wanted - _given_back(s, run, link.place, time):
            return time
    return math.inf


@step
def add_job(s: State, cell: int) -> None:
    """Chain a job that has just started."""
    scene, job = s.scene[0], s.traits[cell]
    job.is_waiting, job.remaining = 0, math.inf
    job.earlier, job.later = scene.last_job, 0
    if scene.last_job:
        s.traits[scene.last_job].later = cell
    else:
        scene.first_job = cell
    scene.last_job = cell


@step
def drop_job(s: State, cell: int) -> None:
    """Unchain a job that ends."""
    scene, job = s.scene[0], s.traits[cell]
    if job.earlier:
        s.traits[job.earlier].later = job.later
    else:
        scene.first_job = job.later
    if job.later:
        s.traits[job.later].earlier = job.earlier
    else:
        scene.last_job = job.earlier


@routine
def _sound(s: State, job: int, link: Record, among: int) -> int:
    """A job's units from one pool, less those under repair ``among`` the pool's first so many."""
    store, count = s.stores[link.place], _amount(s, job, link)
    for at in range(store.units, min(store.units + among, store.units_end)):
        unit = s.units[at]
        count -= unit.is_down if unit.job == job and unit.is_taken else 0
    return count


@step
def _allot(s: State, run: Record, job: int) -> None:
    """Give a job all its units out of those that are spare, or else make it wait."""
    own, traits, lacking = s.steps[s.cells[job].transition], s.traits[job], -1
    for at in range(own.links, own.outputs):
        link = s.links[at]
        store = s.stores[link.place]
        if link.has_shifts and _sound(s, job, link, store.level) > max(store.spare, 0):
            lacking = link.place
    for at in range(own.links, own.outputs if lacking < 0 else 0):
        link = s.links[at]
        store = s.stores[link.place]
        store.spare -= _sound(s, job, link, store.level) if link.has_shifts else 0
    change = np.int64(lacking >= 0) - traits.is_waiting
    if change:
        traits.is_waiting += change
        s.scene[0].waiting_jobs += change
        note(s, run, g.UNSTAFFED if change > 0 else g.STAFFED, s.cells[job].row, lacking, 0)
        hold_job(s, run, job, change, lacking)


@step
def _is_at_work(s: State, unit: Record) -> bool:
    return unit.is_out > 0 and not (unit.is_taken and s.traits[unit.job].is_waiting)


@routine
def _change_hands(s: State, run: Record, index: int, change: int) -> None:
    """Count a unit as leaving the job that it is in (-1), or as joining it (1)."""
    unit = s.units[index]
    store = s.stores[unit.place]
    if unit.is_out:
        what = g.JOINED if change > 0 else g.LEFT
        note(s, run, what, s.cells[unit.job].row, unit.place, index - store.units)
        if unit.is_down:
            store.down_out += change
            hold_job(s, run, unit.job, change, unit.place)


@step
def _relieve(s: State, run: Record, at: int) -> None:
    """Where units can fail, it matters which one a job has: swap those off duty for ones on duty.

    The relief is free, or else with a job that waits, which gets the unit off duty in return.
    """
    store = s.stores[at]
    off_duty, relief = store.units + store.level, store.units
    for index in range(off_duty, store.units_end):
        old = s.units[index]
        if not (old.is_taken and _is_at_work(s, old)):
            continue
        while relief < off_duty and (s.units[relief].is_down or _is_at_work(s, s.units[relief])):
            relief += 1
        if relief == off_duty:
            break
        new = s.units[relief]
        _change_hands(s, run, index, -1)
        _change_hands(s, run, relief, -1)
        old.is_out, new.is_out = new.is_out, old.is_out
        old.is_taken, new.is_taken = new.is_taken, old.is_taken
        old.job, new.job = new.job, old.job
        old.rider, new.rider = new.rider, old.rider
        old.stays_in, new.stays_in = new.stays_in, old.stays_in
        _change_hands(s, run, index, 1)
        _change_hands(s, run, relief, 1)
        recount(s, run, at)


@routine
def _count_held(s: State, is_waiting_only: bool) -> None:
    """Set each pool's ``idle`` to the sound units that the jobs hold, or those jobs that wait.

    Its ``spare`` are then the units on duty that are not in other hands.
    """
    scene = s.scene[0]
    for at in range(scene.pools, scene.pools_end):
        s.stores[s.lists[at]].idle = 0
    job = scene.first_job
    while job:
        own = s.steps[s.cells[job].transition]
        is_counted = s.traits[job].is_waiting > 0 or not is_waiting_only
        for at in range(own.links, own.outputs if is_counted else 0):
            link = s.links[at]
            if link.has_shifts:
                s.stores[link.place].idle += _sound(s, job, link, len(s.units))
        job = s.traits[job].later
    for at in range(scene.pools, scene.pools_end):
        store = s.stores[s.lists[at]]
        store.spare = s.places[s.lists[at]].tokens - store.away + store.idle


@step
def _count_kept(s: State) -> None:
    """A job that waits for one pool keeps its units of the others in use, if they are on duty."""
    job = s.scene[0].first_job
    while job:
        own = s.steps[s.cells[job].transition]
        for at in range(own.links, own.outputs if s.traits[job].is_waiting else 0):
            link = s.links[at]
            store = s.stores[link.place]
            held = _sound(s, job, link, len(s.units)) if link.has_shifts else 0
            if held <= store.spare:
                store.spare -= held
                store.idle -= held
        job = s.traits[job].later


@routine
def hand_over(s: State, run: Record) -> None:
    """Share out the units on duty anew, among the jobs in the order of their starts.

    Units in other hands cannot be had. Jobs that stand still for a closure are served last.
    """
    scene = s.scene[0]
    scene.must_hand_over = 0
    for at in range(scene.pools, scene.pools_end):
        account(s, np.int64(s.lists[at]), run.now)
    _count_held(s, False)
    for is_shut in range(2):
        job = scene.first_job
        while job:
            if s.traits[job].is_shut == is_shut:
                _allot(s, run, job)
            job = s.traits[job].later
    for at in range(scene.pools, scene.pools_end):
        _relieve(s, run, np.int64(s.lists[at]))
    _count_held(s, True)
    _count_kept(s)
