"""Pools whose size goes by the clock, units that fail, and the firings that this pauses, compiled.

A pool's place holds all its units that are not in use. Those off duty or under repair are kept out
of the counters that enable transitions.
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
    away = s.places[at].initial - store.level + store.down - store.down_out
    change, store.away = away - store.away, away
    bump(s, run, store.tokens, -change)
    bump(s, run, store.absence, change)
    tell_watchers(s, at, False)


@routine
def hold(s: State, run: Record, entry: Record, change: int, place: int) -> None:
    """Give a firing one more reason to pause, or one less. The caller reorders the agenda."""
    cell = np.int64(entry.cell)
    firing, traits = s.cells[cell], s.traits[cell]
    traits.pauses += change
    if change > 0 and traits.pauses == 1:
        traits.remaining, entry.time = entry.time - run.now, math.inf
    elif change < 0 and traits.pauses == 0:
        entry.time, firing.residue = run.now + traits.remaining, 0.0
        if firing.row >= 0:
            s.log[firing.row].end = entry.time
    else:
        return
    count_firing(s, np.int64(firing.transition), cell, run.now, -change, change)
    note(s, run, g.PAUSED if change > 0 else g.RESUMED, firing.row, place, 0)


@routine
def _hold_job(s: State, run: Record, unit: Record, change: int) -> None:
    """Pause or resume a unit's firing. One that ends in this instant is left to end."""
    for at in range(run.agenda_size if unit.job else 0):
        entry = s.agenda[at]
        if not entry.is_alarm and entry.cell == unit.job and entry.time > run.due:
            hold(s, run, entry, change, unit.place)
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
    s.scene[0].down += change
    s.scene[0].repaired = run.now
    note(s, run, g.FAILED if change > 0 else g.REPAIRED, index - store.units, unit.place, 0)
    recount(s, run, unit.place)
    _hold_job(s, run, unit, change)
    plan_unit(s, run, index)


@step
def _companion(s: State, firing: Record, kind: int) -> int:
    """The token that a unit stays with after a firing: one of its own kind, or else the first."""
    best, cell = 0, np.int64(firing.cargo)
    while cell:
        token = s.traits[cell]
        if not s.places[token.target].is_sink:
            if token.kind == kind:
                return cell
            best = best or cell
        cell = np.int64(s.cells[cell].next)
    return best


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
        for at in range(store.units, store.units_end):
            unit = s.units[at]
            if wanted and not (unit.is_out or unit.is_down):
                unit.is_out, unit.job, wanted = 1, cell, wanted - 1
                note(s, run, g.TOOK_UNIT, firing.row, link.place, at - store.units)
    for at in range(len(s.units)):
        unit = s.units[at]
        if unit.job == cell:
            unit.rider = _companion(s, firing, np.int64(s.places[unit.place].kind))
            s.traits[unit.rider].has_units = 1
            if unit.is_down and is_timed:
                _hold_job(s, run, unit, unit.is_down)


@routine
def return_units(s: State, run: Record, cell: int, at: int, amount: int) -> None:
    """Give units back to their pool: the firing's own, then any that no token has, then any."""
    store = s.stores[at]
    for turn in range(3):
        for index in range(store.units, store.units_end):
            unit = s.units[index]
            is_next = unit.job == cell or (not unit.job and turn > (unit.rider != 0))
            if amount and unit.is_out and is_next:
                unit.is_out = unit.job = unit.rider = 0
                store.down_out, amount = store.down_out - unit.is_down, amount - 1
                note(s, run, g.GAVE_UNIT, s.cells[cell].row, at, index - store.units)
    recount(s, run, at)
