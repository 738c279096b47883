"""The event loop, compiled. A kernel runs replications one after another and can be resumed."""

from __future__ import annotations

import math

from petri._support.jit import light_kernel
from petri.simulation.kernel import firings, state
from petri.simulation.kernel.agenda import drop_first
from petri.simulation.kernel.compiling import either, step, whole
from petri.simulation.kernel.enabling import draw_transition, reset_enabling
from petri.simulation.kernel.general import alarms
from petri.simulation.kernel.general import firings as general_firings
from petri.simulation.kernel.general.tallies import clear_more
from petri.simulation.kernel.state import SAME_INSTANT, Record, State
from petri.simulation.kernel.streams import stream_start
from petri.simulation.kernel.tallies import clear_tallies, note_quarter, take_samples

#: A replication's stages. Those between the last two are the quarters of the observed span.
UNBEGUN, _WARMING_UP, _LAST_QUARTER = -1, 0, 4


_begin = either(firings.begin, alarms.begin)
_start = either(firings.start, general_firings.start)
_finish = either(firings.finish, general_firings.finish)
_ring = either(firings.ring, alarms.ring)
_next_to_start = either(lambda s, run: draw_transition(s, run), alarms.next_to_start)
_settle = either(lambda s, run: False, alarms.settle)
_has_stopped = either(lambda s, run: False, alarms.has_stopped)
_set_margins = either(lambda s, run: None, alarms.set_margins)
_clear_more = either(lambda s, run, time: None, clear_more)
_conclude = either(lambda s, run, time: None, alarms.conclude)


@step
def _begin_replication(s: State, run: Record) -> None:
    run.now = run.residue = run.due = run.last_firing = 0.0
    run.free = run.free_token = run.agenda_size = run.order = run.events = 0
    run.fresh = 1
    run.work += len(s.places) + len(s.nodes)
    run.instant_began = run.replication_began = run.work
    reset_enabling(s, run)
    for index in range(len(s.kinds)):
        s.kinds[index].made, s.kinds[index].retired = s.kinds[index].initial, 0
    for index in range(len(s.measures)):
        s.measures[index].clocks = 0
    for index in range(len(s.places)):
        place = s.places[index]
        place.head = place.look = place.batches = 0
        place.tokens = place.initial
    for index in range(len(s.transitions)):
        transition = s.transitions[index]
        transition.stream, transition.started = stream_start(run, transition.key), 0
        transition.last_start, transition.opens = -math.inf, math.inf
    _begin(s, run)


@step
def _pass_checkpoint(s: State, run: Record) -> None:
    """Go on to the next stage, now that nothing more happens in this one."""
    time = run.checkpoint
    if run.stage == UNBEGUN:
        _begin_replication(s, run)
        time = 0.0
    if run.stage <= _WARMING_UP:
        clear_tallies(s, run, time)
        _clear_more(s, run, time)
    elif run.stage < _LAST_QUARTER:
        note_quarter(s, run, time)
    else:
        time = time if time < math.inf else max(run.last_firing, run.warmup)
        take_samples(s, run, time)
        _conclude(s, run, time)
        run.replication += 1
        run.stage = UNBEGUN
        return
    run.stage += 2 if run.stage == UNBEGUN and run.warmup == 0 else 1
    run.checkpoint = run.until if run.stage == _LAST_QUARTER else run.warmup
    if _WARMING_UP < run.stage < _LAST_QUARTER:
        run.checkpoint += (run.until - run.warmup) * run.stage / 4


@step
def _move_clock(s: State, run: Record) -> bool:
    """Move to the next instant, unless the stage ends before it."""
    first = s.agenda[0]
    if run.agenda_size == 0 or first.time > run.checkpoint * SAME_INSTANT or _has_stopped(s, run):
        return False
    run.now = min(first.time, run.checkpoint)
    run.residue = 0.0 if first.is_alarm else s.cells[first.cell].residue + (first.time - run.now)
    run.due = run.now * SAME_INSTANT
    run.instant_began = run.work
    return True


@step
def _lacks_room(s: State, run: Record) -> bool:
    _set_margins(s, run)
    notes = run.note_margin + 2 * run.agenda_size
    return (
        (run.fresh + run.cell_margin > len(s.cells))
        | (run.agenda_size + run.agenda_margin > len(s.agenda))
        | (run.logged >= len(s.log))
        | (run.logged_cargo + run.cargo_margin > len(s.cargo_log))
        | ((run.note_margin > 0) & (run.noted + notes > len(s.notes)))
    )


@step
def _run_stage(s: State, run: Record) -> int:
    """Fire until the checkpoint: first end all that is due, then start one firing at a time."""
    while run.work < run.pause_at:
        if _lacks_room(s, run):
            return state.NEEDS_ROOM
        run.work += 1
        is_due = run.agenda_size > 0 and s.agenda[0].time <= run.due
        if not is_due and _settle(s, run):
            continue
        if run.enabled and not is_due:
            cell = _start(s, run, _next_to_start(s, run))
        elif is_due or _move_clock(s, run):
            cell, is_alarm = s.agenda[0].cell, s.agenda[0].is_alarm
            drop_first(s.agenda, run)
            if is_alarm:
                _ring(s, run, cell, is_alarm)
                continue
        else:
            return state.DONE
        if cell:
            _finish(s, run, cell)
    return state.OVERFLOWED if run.overflowed else state.PAUSED


def _run_replications(s: State) -> int:
    run = s.run[0]
    while run.replication < len(s.run_samples):
        if run.stage != UNBEGUN:
            status = _run_stage(s, run)
            if status != state.DONE:
                return status
            if run.read + run.reading_margin > len(s.readings):
                return state.NEEDS_ROOM
        _pass_checkpoint(s, run)
    return state.DONE


_run_plain, _run_general = whole(_run_replications, False), whole(_run_replications, True)


@light_kernel
def advance_plain(s: State) -> int:
    """Run a place/transition net until it is done, pauses or needs room."""
    return _run_plain(s)


@light_kernel
def advance_general(s: State) -> int:
    """The same for a net with carriers or calendars."""
    return _run_general(s)
