"""Tokens entering and leaving places from any position, with their cargo, compiled."""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.dwell import retire
from petri.simulation.kernel.general.clocks import tell_watchers
from petri.simulation.kernel.general.formulas import position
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
    retire(s, run, np.uint32(cell), s.kinds[s.traits[cell].kind])


@routine
def put(s: State, run: Record, at: int, cell: int) -> None:
    """Queue a token that has been counted in; or end its life, if nothing takes from the place."""
    place, store, traits = s.places[at], s.stores[at], s.traits[cell]
    store.cargo += traits.size
    store.cargo_in += traits.size
    if place.is_sink:
        item = np.int64(traits.load)
        while item:
            following = np.int64(s.cells[item].next)
            s.cells[item].worked += traits.ridden
            _retire(s, run, item)
            item = following
        _retire(s, run, cell)
        return
    s.scene[0].serial += 1
    traits.serial, traits.before = s.scene[0].serial, place.tail if place.head else 0
    s.cells[cell].since, s.cells[cell].next = run.now, 0
    if place.head:
        s.cells[place.tail].next = cell
    else:
        place.head = cell
    place.tail = cell


@routine
def _show_head(s: State, run: Record, place: Record, store: Record) -> None:
    look = 0  # the token lacks the attribute; 1 is a value that no guard names
    if store.look_column >= 0:
        value = s.values[place.head, store.look_column]
        row = position(s.tables, store.keys, store.keys_end, value)
        is_named = row < store.keys_end and s.tables[row, 0] == value
        look = 2 + row - store.keys if is_named else np.int64(value == value)
    show_head(s, run, place, np.uint32(look), s.cells[place.head].since)


@step
def notice(s: State, run: Record, at: int, has_gained: bool) -> None:
    """Tell the guards, queues and choices that look at a place that it has changed."""
    place, store = s.places[at], s.stores[at]
    if place.is_watched and place.head:
        _show_head(s, run, place, store)
    if store.watchers < store.watchers_end:
        tell_watchers(s, at, has_gained)
