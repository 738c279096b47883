"""Pools whose size goes by the clock, units that fail, and the firings that this pauses, compiled.

A pool's place holds all its units that are not in use. Those off duty or under repair are kept out
of the counters that enable transitions. The units on duty are those of the lowest numbers. The
others fail and are repaired all the same, but that takes nothing from the shift.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.agenda import reorder
from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.clocks import bump, note, set_alarm, tell_watchers
from petri.simulation.kernel.general.formulas import value_of
from petri.simulation.kernel.general.tallies import account, count_firing
from petri.simulation.kernel.state import Record, State
from petri.simulation.kernel.streams import mixed


@routine
def recount(s: State, run: Record, at: int) -> None:
    """Bring the counters into line with a pool's level and its units under repair."""
    store = s.stores[at]
    away = s.places[at].initial - store.level + store.down_on_duty - store.down_out
    change, store.away = away - store.away, away
    bump(s, run, store.tokens, -change)
    bump(s, run, store.absence, change)
    tell_watchers(s, s.places[at], at, False)


@routine
def set_level(s: State, run: Record, at: int) -> None:
    """Give a pool the size that its calendar now has."""
    store = s.stores[at]
    store.level, store.down_on_duty = np.int64(s.calendars[store.calendar].level), 0
    for index in range(store.units, min(store.units + store.level, store.units_end)):
        store.down_on_duty += s.units[index].is_down
    recount(s, run, at)


@routine
def brings_broken_unit(s: State, cell: int) -> bool:
    """Whether a unit that is under repair stays with a token."""
    is_broken = False
    for at in range(len(s.units) if s.traits[cell].has_units and s.scene[0].down else 0):
        is_broken |= s.units[at].rider == cell and s.units[at].is_down > 0
    return is_broken


@routine
def broken_units_in(s: State, place: int) -> int:
    """How many units that are under repair stay in a place between two firings."""
    count = 0
    for at in range(len(s.units)):
        unit = s.units[at]
        count += unit.is_down if unit.stays_in == place and not unit.job else 0
    return count


@step
def _tell_takers(s: State, unit: Record) -> None:
    """Doubt the steps that would take a unit on from where it stays."""
    if unit.stays_in >= 0 and not unit.job:
        tell_watchers(s, s.places[unit.stays_in], unit.stays_in, False)


@routine
def hold(s: State, run: Record, entry: Record, change: int, place: int) -> None:
    """Give a firing one more reason to pause, or one less. The caller reorders the agenda."""
    cell = np.int64(entry.cell)
    firing, traits = s.cells[cell], s.traits[cell]
    own = s.steps[firing.transition]
    traits.pauses += change
    if change > 0 and traits.pauses == 1:
        if own.hands_over and entry.time < run.now + traits.remaining:
            # It has done some work, and may never go on. Then the run ends here.
            run.last_firing, s.scene[0].kept_at = run.now, -1
        traits.remaining, entry.time = entry.time - run.now, math.inf
    elif change < 0 and traits.pauses == 0:
        entry.time, firing.residue = run.now + traits.remaining, 0.0
        if firing.row >= 0:
            s.log[firing.row].end = entry.time
    else:
        return
    count_firing(s, np.int64(firing.transition), cell, run.now, -change, change)
    note(s, run, g.PAUSED if change > 0 else g.RESUMED, firing.row, place, 0)
    for at in range(own.outputs, own.outputs_end):
        pool = s.links[at].place
        if s.stores[pool].is_foreseen:
            tell_watchers(s, s.places[pool], pool, False)


@routine
def hold_job(s: State, run: Record, job: int, change: int, place: int) -> None:
    """Pause or resume the firing in a cell, if any. One that ends in this instant is left to."""
    for at in range(run.agenda_size if job else 0):
        entry = s.agenda[at]
        if not entry.is_alarm and entry.cell == job and entry.time > run.due:
            hold(s, run, entry, change, place)
            reorder(s.agenda, run)
            return


@routine
def plan_unit(s: State, run: Record, index: int) -> None:
    """Set the alarm for a unit's next failure, or for the end of its repair."""
    unit = s.units[index]
    store = s.stores[unit.place]
    unit.stream = run.stream = mixed(unit.stream, 0)
    unit.stream = mixed(unit.stream, 1)
    time = run.now + value_of(s, run, store.repair if unit.is_down else store.between)
    set_alarm(s, run, time, g.REPAIR if unit.is_down else g.FAILURE, index)


@routine
def flip_unit(s: State, run: Record, index: int) -> None:
    """A unit fails, or comes back from its repair."""
    unit = s.units[index]
    store, change = s.stores[unit.place], 1 - 2 * unit.is_down
    account(s, unit.place, run.now)
    unit.is_down += change
    store.down, store.down_out = store.down + change, store.down_out + change * unit.is_out
    store.down_on_duty += change if index - store.units < store.level else 0
    s.scene[0].down += change
    s.scene[0].repaired = run.now
    note(s, run, g.FAILED if change > 0 else g.REPAIRED, index - store.units, unit.place, 0)
    recount(s, run, unit.place)
    hold_job(s, run, unit.job, change, unit.place)
    _tell_takers(s, unit)
    plan_unit(s, run, index)


@step
def _send_on(s: State, own: Record, firing: Record, unit: Record) -> None:
    """Say where a unit will be after a firing: the first place on its way back that is filled."""
    unit.rider, unit.stays_in = 0, -1
    for at in range(own.onward, own.onward_end, 2):
        place, cell = np.int64(s.lists[at + 1]), np.int64(firing.cargo)
        if s.lists[at] == unit.place:
            while cell and s.traits[cell].target != place:
                cell = np.int64(s.cells[cell].next)
            if cell or s.places[place].kind < 0:
                unit.rider, unit.stays_in, s.traits[cell].has_units = cell, place, 1
                return


@routine
def engage_units(s: State, run: Record, index: int, cell: int, is_timed: bool) -> None:
    """Give a firing the units that it takes, and those that its tokens bring along."""
    own, firing = s.steps[index], s.cells[cell]
    for at in range(len(s.units)):
        unit = s.units[at]
        if unit.rider and s.traits[unit.rider].mark == run.events:
            unit.job = cell
    for item in range(own.links, own.links_end):
        link = s.links[item]
        store, wanted = s.stores[link.place], link.amount if link.side == g.INPUT else 0
        for at in range(len(s.units) if link.kind < 0 else 0):
            unit = s.units[at]
            is_there = unit.stays_in == link.place and not unit.job
            if wanted and is_there and not (unit.is_down and link.brings_units):
                unit.job, wanted = cell, wanted - 1
        for at in range(store.units, store.units_end):
            unit = s.units[at]
            if wanted and not (unit.is_out or unit.is_down):
                unit.is_out, unit.job, wanted = 1, cell, wanted - 1
                unit.is_taken = is_timed and own.hands_over > 0 and link.has_shifts > 0
                note(s, run, g.TOOK_UNIT, firing.row, link.place, at - store.units)
    for at in range(len(s.units)):
        unit = s.units[at]
        if unit.job == cell:
            _send_on(s, own, firing, unit)
            if unit.is_down and is_timed:
                hold_job(s, run, cell, 1, unit.place)


@routine
def return_units(s: State, run: Record, cell: int, at: int, amount: int) -> None:
    """Give units back to their pool: the firing's own, else any in no firing, else any."""
    store = s.stores[at]
    for turn in range(3):
        for index in range(store.units, store.units_end):
            unit = s.units[index]
            is_next = unit.job == cell or turn > (unit.job != 0)
            if amount and unit.is_out and is_next:
                if unit.is_down and unit.job != cell:
                    hold_job(s, run, unit.job, -1, at)
                    _tell_takers(s, unit)
                unit.is_out, unit.job, unit.rider, unit.stays_in = 0, 0, 0, -1
                unit.is_taken = 0
                store.down_out, amount = store.down_out - unit.is_down, amount - 1
                note(s, run, g.GAVE_UNIT, s.cells[cell].row, at, index - store.units)
    recount(s, run, at)
