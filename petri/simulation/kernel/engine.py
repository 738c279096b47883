"""The event loop, compiled. `advance` runs replications one after another and can be resumed."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from petri._support.jit import kernel
from petri.simulation.kernel import state
from petri.simulation.kernel.agenda import drop_first, schedule
from petri.simulation.kernel.cells import free_cell, new_cell
from petri.simulation.kernel.compiling import source_stamp, step
from petri.simulation.kernel.enabling import apply_changes, draw_transition, reset_enabling, shift
from petri.simulation.kernel.state import SAME_INSTANT, Record, State
from petri.simulation.kernel.streams import draw_duration, stream_start
from petri.simulation.kernel.tallies import clear_tallies, note_quarter, take_samples
from petri.simulation.kernel.tokens import (
    count_in,
    count_out,
    give_plain,
    load,
    notice_head,
    take_plain,
    unload,
)

#: A replication's stages. Those between the last two are the quarters of the observed span.
UNBEGUN, _WARMING_UP, _LAST_QUARTER = -1, 0, 4


@step
def _next_slot(s: State, transition: Record) -> float:
    """Move on to the timetable's next slot, and return its time."""
    while True:
        transition.slot += 1
        if transition.slot == transition.slots_end:
            if transition.every == 0:
                return math.inf
            transition.slot = transition.slots
            transition.round += 1
        slot = s.slots[transition.slot]
        if transition.round >= slot.first_round:
            return slot.time + (transition.round - slot.first_round) * transition.every


@step
def _begin_replication(s: State, run: Record) -> None:
    run.now = run.residue = run.due = run.last_firing = 0.0
    run.free = run.agenda_size = run.order = run.events = 0
    run.fresh = 1
    run.work += len(s.places) + len(s.nodes)
    run.instant_began = run.replication_began = run.work
    reset_enabling(s, run)
    for index in range(len(s.kinds)):
        s.kinds[index].made = s.kinds[index].initial
    for index in range(len(s.places)):
        place = s.places[index]
        place.head = place.look = place.batches = 0
        place.tokens = place.initial
        place.unborn = place.initial if place.kind >= 0 else 0
        if place.kind < 0 and place.initial:
            give_plain(s.cells, run, place, place.initial)
        if place.is_watched:
            notice_head(s, run, place)
    for index in range(len(s.transitions)):
        transition = s.transitions[index]
        transition.stream, transition.started = stream_start(run, transition.key), 0
        if transition.slots < transition.slots_end:
            transition.slot, transition.round = transition.slots - 1, 0
            schedule(s.agenda, run, _next_slot(s, transition), np.uint32(index), np.bool_(True))


@step
def _pass_checkpoint(s: State, run: Record) -> None:
    """Go on to the next stage, now that nothing more happens in this one."""
    time = run.checkpoint
    if run.stage == UNBEGUN:
        _begin_replication(s, run)
        time = 0.0
    if run.stage <= _WARMING_UP:
        clear_tallies(s, run, time)
    elif run.stage < _LAST_QUARTER:
        note_quarter(s, run, time)
    else:
        take_samples(s, run, time if time < math.inf else max(run.last_firing, run.warmup))
        run.replication += 1
        run.stage = UNBEGUN
        return
    run.stage += 2 if run.stage == UNBEGUN and run.warmup == 0 else 1
    run.checkpoint = run.until if run.stage == _LAST_QUARTER else run.warmup
    if _WARMING_UP < run.stage < _LAST_QUARTER:
        run.checkpoint += (run.until - run.warmup) * run.stage / 4


@step
def _log_start(s: State, run: Record, firing: Record, end: float) -> None:
    firing.row = run.logged
    run.logged += 1
    row = s.log[firing.row]
    row.transition, row.slot, row.start, row.end = firing.transition, firing.slot, run.now, end
    row.start_order, row.end_order = run.events, -1


@step
def _start(s: State, run: Record, index: np.uint32) -> np.uint32:
    """Start a firing. Return its cell if it takes no time, and otherwise schedule its end."""
    transition, cell = s.transitions[index], new_cell(s.cells, run)
    firing = s.cells[cell]
    firing.transition, firing.since, firing.slot, firing.row = index, run.now, transition.slot, -1
    firing.duration = draw_duration(s, run, transition)
    ahead = firing.duration + run.residue
    end = run.now + ahead
    firing.residue = ahead - (end - run.now) if run.now >= ahead else run.now - (end - ahead)
    if transition.is_traced and run.replication == 0:
        _log_start(s, run, firing, end if end > run.due else run.now)
    transition.started += 1
    run.events += 1
    apply_changes(s, run, transition.on_start, transition.on_end)
    last = np.uint32(0)
    for at in range(transition.takes, transition.takes_end):
        arc = s.arcs[at]
        place = s.places[arc.place]
        count_out(run, place, arc.weight)
        if place.kind < 0:
            take_plain(s.cells, run, place, arc.weight)
        else:
            last = load(s, run, firing, arc, last)
            if place.is_watched:
                notice_head(s, run, place)
    if transition.slots < transition.slots_end:
        opens = _next_slot(s, transition)
        if opens > run.due:
            shift(s, run, s.counters[transition.slot_counter], np.int64(-1))
            if opens < math.inf:
                schedule(s.agenda, run, opens, index, np.bool_(True))
    if end <= run.due:
        return cell
    schedule(s.agenda, run, end, cell, np.bool_(False))
    return np.uint32(0)


@step
def _finish(s: State, run: Record, cell: np.uint32) -> None:
    """End a firing."""
    firing = s.cells[cell]
    transition = s.transitions[firing.transition]
    transition.ended += 1
    transition.worked += firing.duration
    if firing.row >= 0:
        s.log[firing.row].end, s.log[firing.row].end_order = run.now, run.events
    run.events += 1
    run.last_firing = run.now
    for at in range(transition.gives, transition.gives_end):
        arc = s.arcs[at]
        place = s.places[arc.place]
        count_in(run, place, arc.weight)
        if not place.is_sink:
            give_plain(s.cells, run, place, arc.weight)
    for at in range(transition.passages, transition.passages_end):
        passage = s.passages[at]
        unload(s, run, firing, passage)
        for item in range(passage.gives, passage.gives_end):
            place = s.places[s.arcs[item].place]
            if place.is_watched:
                notice_head(s, run, place)
    apply_changes(s, run, transition.on_end, transition.on_end_end)
    free_cell(s.cells, run, cell)


@step
def _move_clock(s: State, run: Record) -> bool:
    """Move to the next instant, unless the stage ends before it."""
    first = s.agenda[0]
    if run.agenda_size == 0 or first.time > run.checkpoint * SAME_INSTANT:
        return False
    run.now = min(first.time, run.checkpoint)
    run.residue = 0.0 if first.is_alarm else s.cells[first.cell].residue + (first.time - run.now)
    run.due = run.now * SAME_INSTANT
    run.instant_began = run.work
    return True


@step
def _lacks_room(s: State, run: Record) -> bool:
    return (
        (run.fresh + run.cell_margin > len(s.cells))
        | (run.agenda_size + 2 > len(s.agenda))
        | (run.logged >= len(s.log))
        | (run.logged_cargo + run.cargo_margin > len(s.cargo_log))
    )


@step
def _run_stage(s: State, run: Record) -> int:
    """Fire until the checkpoint: first end all that is due, then start one firing at a time."""
    while run.work < run.pause_at:
        if _lacks_room(s, run):
            return state.NEEDS_ROOM
        run.work += 1
        is_due = run.agenda_size > 0 and s.agenda[0].time <= run.due
        if run.enabled and not is_due:
            cell = _start(s, run, draw_transition(s, run))
        elif is_due or _move_clock(s, run):
            cell, is_alarm = s.agenda[0].cell, s.agenda[0].is_alarm
            drop_first(s.agenda, run)
            if is_alarm:
                shift(s, run, s.counters[s.transitions[cell].slot_counter], np.int64(1))
                continue
        else:
            return state.DONE
        if cell:
            _finish(s, run, cell)
    return state.OVERFLOWED if run.overflowed else state.PAUSED


@step
def _run_replications(s: State) -> int:
    run = s.run[0]
    while run.replication < len(s.run_samples):
        if run.stage != UNBEGUN:
            status = _run_stage(s, run)
            if status != state.DONE:
                return status
        _pass_checkpoint(s, run)
    return state.DONE


def _kernel(stamp: int) -> Callable[[State], int]:
    @kernel
    def advance(s: State) -> int:
        return _run_replications(s) if stamp >= 0 else 0  # the cache is keyed by the closure too

    return advance


advance = _kernel(source_stamp())
