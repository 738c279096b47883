"""What happens between firings, compiled: the start of a run, alarms, choices made again, the end.

Calendars turn for ever, so a run has stopped when they have gone through all their turns, with
every unit repaired, and nothing has started.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.agenda import drop_first, reorder
from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.enabling import draw_transition
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.arranging import new_carrier, new_token
from petri.simulation.kernel.general.clocks import doubt, next_change, set_alarm, set_counter, turn
from petri.simulation.kernel.general.combining import choose
from petri.simulation.kernel.general.formulas import sample
from petri.simulation.kernel.general.handover import hand_over, look_ahead_again
from petri.simulation.kernel.general.places import notice, put
from petri.simulation.kernel.general.pools import flip_unit, hold, plan_unit, set_level
from petri.simulation.kernel.general.queueing import has_turn, rank_by_choice
from petri.simulation.kernel.general.slots import lost_at, open_slot, pass_slot
from petri.simulation.kernel.general.tallies import account, keep_tallies, sample_more
from petri.simulation.kernel.state import SAME_INSTANT, Record, State
from petri.simulation.kernel.streams import mixed, stream_start
from petri.simulation.kernel.tokens import give_plain

#: The most alarms that are gone through after the horizon, to see whether the run had stopped.
_LONGEST_PROBE = 2**20


@routine
def _fill(s: State, run: Record, at: int) -> None:
    """Make the tokens that a place of a kind starts with."""
    place, store = s.places[at], s.stores[at]
    kind, stream = np.int64(place.kind), stream_start(run, store.key)
    sort, cargo = s.sorts[kind], 0
    for number in range(place.initial):
        listing = s.listings[
            store.listed + number if store.listed + number < store.listed_end else 0
        ]
        run.stream = mixed(stream, number)
        if sort.carries < 0:
            cell = new_token(s, run, kind, listing.record, 0)
        else:
            size = listing.size if listing.size >= 0 else np.int64(sample(s, run, sort.size))
            cell = new_carrier(s, run, kind, listing, size)
        s.cells[cell].number, item = place.first_number + number, np.int64(s.traits[cell].load)
        while item:
            s.kinds[sort.carries].made += 1
            s.cells[item].number = s.kinds[sort.carries].made
            item, cargo = np.int64(s.cells[item].next), cargo + 1
        put(s, run, at, cell)


def begin(s: State, run: Record) -> None:
    """Put the places, pools and clocks in their initial state."""
    scene = s.scene[0]
    scene.dirty = scene.background = scene.down = scene.serial = scene.is_probing = 0
    scene.must_hand_over = scene.first_job = scene.last_job = scene.waiting_jobs = 0
    scene.stirred = scene.repaired = 0.0
    scene.deferred = -1
    for column in range(s.values.width):
        s.values[0, column] = math.nan
    for at in range(len(s.calendars)):
        calendar = s.calendars[at]
        calendar.cursor, calendar.offset = calendar.first, 0.0
        calendar.level = s.tables[calendar.first, 1]
    for at in range(len(s.flows)):
        s.flows[at].aboard = s.flows[at].paused = 0
    for index in range(len(s.steps)):
        own, transition = s.steps[index], s.transitions[index]
        own.is_dirty = own.busy = own.paused = 0
        own.lack, own.last_chance = g.UNMET, 0.0
        own.stream, own.wake = stream_start(run, own.key), math.inf
        own.rate_stream = mixed(own.stream, -(2**62))
        doubt(s, index)
        if own.closure >= 0:
            set_counter(s, run, own.open, not s.calendars[own.closure].level)
            set_alarm(s, run, next_change(s, s.calendars[own.closure]), g.CLOSURE, index)
        if transition.is_timetabled:
            transition.slot, transition.round, transition.opens = transition.slots - 1, 0, 0.0
            transition.slot = transition.slot if transition.slots < transition.slots_end else 0
            pass_slot(s, run, index)
    for at in range(len(s.places)):
        place, store = s.places[at], s.stores[at]
        store.cargo = store.away = store.down = store.down_out = 0
        store.down_on_duty = store.idle = 0
        for index in range(store.units, store.units_end):
            unit = s.units[index]
            unit.is_out = unit.is_down = unit.job = unit.rider = unit.is_taken = 0
            unit.stays_in = -1
        store.level = place.initial
        if place.kind >= 0:
            _fill(s, run, at)
        elif place.initial:
            give_plain(s.cells, run, place, place.initial)
        if store.calendar >= 0:
            set_level(s, run, at)
            set_alarm(s, run, next_change(s, s.calendars[store.calendar]), g.SHIFT, at)
        for index in range(store.units, store.units_end):
            s.units[index].stream = mixed(stream_start(run, store.key), store.units - index - 1)
            plan_unit(s, run, index)
        notice(s, run, at, False)


@routine
def _turn_closure(s: State, run: Record, index: int) -> None:
    own = s.steps[index]
    calendar = s.calendars[own.closure]
    turn(s, calendar)
    is_closed = np.int64(calendar.level)
    set_counter(s, run, own.open, not is_closed)
    doubt(s, index)
    if own.at_closing == g.PAUSE and own.busy + own.paused:
        for at in range(run.agenda_size):
            entry = s.agenda[at]
            is_own = not entry.is_alarm and s.cells[entry.cell].transition == index
            if is_own and entry.time > run.due and s.traits[entry.cell].is_shut != is_closed:
                s.traits[entry.cell].is_shut = is_closed
                hold(s, run, entry, 2 * is_closed - 1, -1)
        reorder(s.agenda, run)
    set_alarm(s, run, next_change(s, calendar), g.CLOSURE, index)


@step
def _is_idle(s: State, run: Record, time: float) -> bool:
    """Whether only calendars have turned for so long, by this time, that no more can be hoped."""
    scene = s.scene[0]
    quiet = max(max(run.last_firing, scene.stirred), scene.settled) + scene.patience
    return run.agenda_size == scene.background + scene.waiting_jobs and time > quiet * SAME_INSTANT


@routine
def _ring(s: State, run: Record, subject: int, what: int) -> None:
    scene = s.scene[0]
    scene.background -= what >= g.ROUND_SLOT
    scene.stirred = run.now if what < g.ROUND_SLOT else scene.stirred
    if run.until == math.inf:
        keep_tallies(s, run)
    if g.CLOSURE <= what <= g.REPAIR and scene.first_job:
        scene.must_hand_over = 1
    if what == g.WAKE:
        own = s.steps[subject]
        own.wake = math.inf if own.wake <= run.due else own.wake
        doubt(s, subject)
    elif what == g.SLOT or what == g.ROUND_SLOT:
        open_slot(s, run, subject)
    elif what == g.LAPSE or what == g.ROUND_LAPSE:
        if lost_at(s.steps[subject], s.transitions[subject]) <= run.due:
            s.steps[subject].lapsed += 1
            pass_slot(s, run, subject)
    elif what == g.CLOSURE:
        _turn_closure(s, run, subject)
    elif what == g.SHIFT:
        store = s.stores[subject]
        account(s, subject, run.now)
        turn(s, s.calendars[store.calendar])
        set_level(s, run, subject)
        look_ahead_again(s)
        set_alarm(s, run, next_change(s, s.calendars[store.calendar]), g.SHIFT, subject)
    elif (
        what == g.FAILURE
        and (run.until == math.inf or scene.is_probing)
        and _is_idle(s, run, run.now)
    ):
        plan_unit(s, run, subject)
    elif what != g.LAST_CHANCE:  # which is only there to have the turns worked out again
        flip_unit(s, run, subject)


def ring(s: State, run: Record, subject: np.uint32, what: np.uint32) -> None:
    """Act on an alarm."""
    _ring(s, run, np.int64(subject), np.int64(what))


@routine
def _settle(s: State, run: Record) -> bool:
    scene = s.scene[0]
    had_doubts = scene.dirty > 0 or scene.must_hand_over > 0
    if scene.must_hand_over:
        hand_over(s, run)
    while scene.dirty:
        scene.dirty -= 1
        index = s.dirty[scene.dirty]
        own = s.steps[index]
        own.is_dirty = 0
        is_ready = choose(s, run, index, False)
        if is_ready and own.leaf:
            rank_by_choice(s, run, own)
        set_counter(s, run, own.ready, is_ready)
        if scene.wake < own.wake:
            own.wake = scene.wake
            set_alarm(s, run, own.wake, g.WAKE, index)
    for at in range(scene.rivals, scene.rivals_end):
        own = s.steps[s.lists[at]]
        set_counter(s, run, own.turn, has_turn(s, run, own))
    return had_doubts


def settle(s: State, run: Record) -> bool:
    """Make again the hand-overs and choices that are in doubt, and say whether there were any."""
    scene = s.scene[0]
    is_in_doubt = scene.dirty > 0 or scene.must_hand_over > 0 or scene.rivals < scene.rivals_end
    return is_in_doubt and _settle(s, run)


@routine
def _is_over(s: State, run: Record) -> bool:
    scene = s.scene[0]
    if run.agenda_size == 0:
        return True
    time = s.agenda[0].time
    is_whole = scene.down == 0 and time > (scene.repaired + scene.cycle) * SAME_INSTANT
    return is_whole and _is_idle(s, run, time)


def has_stopped(s: State, run: Record) -> bool:
    """Whether a run without a horizon is at its end."""
    return run.checkpoint == math.inf and _is_over(s, run)


def conclude(s: State, run: Record, time: float) -> None:
    """Take the last samples. Then turn the calendars on, to see whether anything would start."""
    sample_more(s, run, time)
    under_way, last_firing = 0, run.last_firing
    for index in range(len(s.steps)):
        under_way += s.steps[index].busy + s.steps[index].paused
    if under_way > s.scene[0].waiting_jobs:
        return
    s.scene[0].is_probing = 1
    for _ in range(_LONGEST_PROBE):
        if run.agenda_size + run.agenda_margin > len(s.agenda):
            break
        if not (run.agenda_size > 0 and s.agenda[0].time <= run.due):
            _settle(s, run)
            if run.enabled or run.last_firing > last_firing:
                break
            if _is_over(s, run):
                s.run_samples[run.replication].stopped_at = run.last_firing
                break
            run.now = s.agenda[0].time
            run.due = run.now * SAME_INSTANT
        subject, what = np.int64(s.agenda[0].cell), np.int64(s.agenda[0].is_alarm)
        if not what:  # a job that waited for a shift has gone on, and ends
            break
        drop_first(s.agenda, run)
        _ring(s, run, subject, what)


def set_margins(s: State, run: Record) -> None:
    """Say how much memory the next step may use, which grows with the largest carrier or batch."""
    scene = s.scene[0]
    moved = scene.fixed_margin + scene.factor * scene.largest
    run.cell_margin = moved * scene.clock_margin + scene.extra_margin
    run.cargo_margin = moved if run.note_margin else 0


def next_to_start(s: State, run: Record) -> np.uint32:
    """The transition that has waited for memory, or else one that is drawn."""
    index, s.scene[0].deferred = s.scene[0].deferred, -1
    return np.uint32(index) if index >= 0 else draw_transition(s, run)
