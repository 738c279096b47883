"""The start and the end of a firing in a plain net, and the parts that all nets share, compiled."""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.agenda import schedule
from petri.simulation.kernel.cells import free_cell, new_cell
from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.enabling import apply_changes, shift
from petri.simulation.kernel.state import SAME_INSTANT, Record, State
from petri.simulation.kernel.streams import draw_duration
from petri.simulation.kernel.timetables import next_slot
from petri.simulation.kernel.tokens import (
    count_in,
    count_out,
    give_plain,
    load,
    notice_head,
    take_plain,
    unload,
)


@step
def count_start(s: State, run: Record, firing: Record, index: np.uint32) -> None:
    """Begin a firing's cell, and its row if it is traced."""
    transition = s.transitions[index]
    firing.transition, firing.since, firing.slot, firing.row = index, run.now, transition.slot, -1
    transition.last_start = run.now
    if transition.is_traced and run.replication == 0:
        firing.row = run.logged
        run.logged += 1
        row = s.log[firing.row]
        row.transition, row.slot, row.start = index, firing.slot, run.now
        row.start_order, row.end_order = run.events, -1
    run.events += 1


@step
def plan_end(s: State, run: Record, firing: Record, cell: np.uint32) -> bool:
    """Schedule a firing's end, unless it takes no time; and say whether it takes any."""
    ahead = firing.duration + run.residue
    end = run.now + ahead
    firing.residue = ahead - (end - run.now) if run.now >= ahead else run.now - (end - ahead)
    if firing.row >= 0:
        s.log[firing.row].end = end if end > run.due else run.now
    if end > run.due:
        schedule(s.agenda, run, end, cell, np.uint32(0))
    return end > run.due


@step
def count_end(s: State, run: Record, firing: Record) -> None:
    """Count a firing as ended."""
    transition = s.transitions[firing.transition]
    transition.ended += 1
    transition.worked += firing.duration
    if firing.row >= 0:
        s.log[firing.row].end, s.log[firing.row].end_order = run.now, run.events
    run.events += 1
    run.last_firing = run.now


@step
def count_lateness(run: Record, transition: Record, due: float) -> None:
    """Count a start that was due at some time."""
    transition.timed += 1
    if run.now > due + abs(due) * 10 * (SAME_INSTANT - 1) + 1e-299:
        transition.late += 1
        transition.lateness += run.now - due
        transition.latest = max(transition.latest, run.now - due)


def begin(s: State, run: Record) -> None:
    """Put the places and timetables in their initial state."""
    for index in range(len(s.places)):
        place = s.places[index]
        place.unborn = place.initial if place.kind >= 0 else 0
        if place.kind < 0 and place.initial:
            give_plain(s.cells, run, place, place.initial)
        elif place.kind >= 0 and place.is_sink:
            s.kinds[place.kind].retired += place.initial
        if place.is_watched:
            notice_head(s, run, place)
    for index in range(len(s.transitions)):
        transition = s.transitions[index]
        if transition.slots < transition.slots_end:
            transition.slot, transition.round = transition.slots - 1, 0
            transition.opens = next_slot(s, transition)
            schedule(s.agenda, run, transition.opens, np.uint32(index), np.uint32(1))


def ring(s: State, run: Record, index: np.uint32, what: np.uint32) -> None:
    """Open a transition's slot."""
    shift(s, run, s.counters[s.transitions[index].slot_counter], np.int64(1))


def start(s: State, run: Record, index: np.uint32) -> np.uint32:
    """Start a firing. Return its cell if it takes no time, and otherwise schedule its end."""
    transition, cell = s.transitions[index], new_cell(s.cells, run)
    firing = s.cells[cell]
    count_start(s, run, firing, index)
    firing.duration = draw_duration(s, run, transition)
    transition.started += 1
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
    if transition.is_timetabled:
        count_lateness(run, transition, transition.opens)
        transition.opens = next_slot(s, transition)
        if transition.opens > run.due:
            shift(s, run, s.counters[transition.slot_counter], np.int64(-1))
            if transition.opens < math.inf:
                schedule(s.agenda, run, transition.opens, index, np.uint32(1))
    return np.uint32(0) if plan_end(s, run, firing, cell) else cell


def finish(s: State, run: Record, cell: np.uint32) -> None:
    """End a firing."""
    firing = s.cells[cell]
    transition = s.transitions[firing.transition]
    count_end(s, run, firing)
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
