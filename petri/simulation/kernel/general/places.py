"""Tokens entering and leaving places from any position, with their cargo, compiled."""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.dwell import retire
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.clocks import tell_watchers
from petri.simulation.kernel.state import Record, State
from petri.simulation.kernel.tokens import show_head


@step
def unlink(s: State, place: Record, cell: int) -> None:
    """Take a token out of its place's chain."""
    before, following = s.traits[cell].before, s.cells[cell].next
    if before:
        s.cells[before].next = following
    else:
        place.head = following
    if following:
        s.traits[following].before = before
    else:
        place.tail = before


@routine
def _retire(s: State, run: Record, cell: int) -> None:
    """End the life of a token, after that of its cargo."""
    traits = s.traits[cell]
    item = np.int64(traits.load)
    kind = s.kinds[s.traits[item].kind if item else traits.kind]
    while item:
        following = np.int64(s.cells[item].next)
        s.cells[item].worked += traits.ridden
        retire(s, run, np.uint32(item), kind)
        item = following
    retire(s, run, np.uint32(cell), s.kinds[traits.kind])


@step
def enqueue(s: State, run: Record, place: Record, cell: int) -> None:
    """Queue a token that has been counted in; or end its life, if nothing takes from the place."""
    if place.is_sink:
        _retire(s, run, cell)
        return
    traits = s.traits[cell]
    s.scene[0].serial += 1
    traits.serial, traits.before = s.scene[0].serial, place.tail if place.head else 0
    s.cells[cell].since, s.cells[cell].next = run.now, 0
    if place.head:
        s.cells[place.tail].next = cell
    else:
        place.head = cell
    place.tail = cell


@step
def put(s: State, run: Record, at: int, cell: int) -> None:
    """The same for a token that may have cargo."""
    store, size = s.stores[at], s.traits[cell].size
    store.cargo += size
    store.cargo_in += size
    enqueue(s, run, s.places[at], cell)


@step
def look_of(s: State, store: Record, cell: int) -> int:
    """How a token looks to a place's guards: 0 without the attribute, 1 with a value not named."""
    value = s.values[cell, store.look_column]
    row = (np.float64(value + 0.0).view(np.int64) * g.SCATTER) >> 32
    while True:
        at = store.keys + (row & store.keys_mask)
        look, row = np.int64(s.tables[at, 1]), row + 1
        if (s.tables[at, 0] == value) | (look == 1):
            return look if value == value else 0


@routine
def _show_head(s: State, run: Record, place: Record, store: Record) -> None:
    look = look_of(s, store, np.int64(place.head)) if store.look_column >= 0 else 0
    show_head(s, run, place, np.uint32(look), s.cells[place.head].since)


@step
def show_first(s: State, run: Record, at: int) -> None:
    """Tell the guards and queues that look at a place which token is now its first."""
    place = s.places[at]
    if place.is_watched and place.head:
        _show_head(s, run, place, s.stores[at])


@step
def notice(s: State, run: Record, at: int, has_gained: bool) -> None:
    """Tell those, and the choices that look at a place, that it has changed."""
    show_first(s, run, at)
    tell_watchers(s, s.places[at], at, has_gained)
