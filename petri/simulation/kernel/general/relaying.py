"""A short way through the commonest firing, compiled: one token is passed on, and no time passes.

Most firings of a station are of this sort, since each wagon finds its track by one. The counters
change in the same order as in `firings`, so that every later draw is the same either way.
"""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.dwell import start_clock, stop_clock
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.clocks import apply, doubt, tell_watchers
from petri.simulation.kernel.general.places import enqueue, show_first, unlink
from petri.simulation.kernel.memory import prefetch
from petri.simulation.kernel.state import Record, State
from petri.simulation.kernel.tokens import count_in, count_out, give_plain, take_plain


@step
def can_relay(s: State, run: Record, index: int) -> bool:
    """Whether the firing that is about to start may go the short way."""
    source = s.steps[index].relays_from
    return (
        source >= 0
        and not (s.transitions[index].is_traced and run.replication == 0)
        and not (len(s.units) and s.traits[s.places[source].head].has_units)
        and run.now + run.residue <= run.due
    )


@step
def _stays_ripe(s: State, run: Record, place: Record, store: Record) -> bool:
    """Whether all who watch a place have only waited for its first token, and need not again."""
    return place.head != 0 and s.cells[place.head].since + store.common_wait <= run.due


@step
def relay(s: State, run: Record, index: int) -> None:
    """Start and end a firing."""
    own, transition = s.steps[index], s.transitions[index]
    source = s.places[own.relays_from]
    cell, flow = np.int64(source.head), s.flows[own.flows]
    token = s.cells[cell]
    transition.last_start = run.last_firing = run.now
    transition.started += 1
    transition.ended += 1
    run.events += 2
    flow.moved += 1
    apply(s, run, transition.on_start, transition.on_end)
    unlink(s, source, cell)
    after_next = s.cells[token.next].next
    prefetch(s.cells, after_next)
    prefetch(s.traits, after_next)
    prefetch(s.values, (after_next, 0))
    source.waited += run.now - token.since
    is_settled = own.ready >= 0 and _stays_ripe(s, run, source, s.stores[own.relays_from])
    if not is_settled:
        doubt(s, index)
    for at in range(own.links, own.links_end):
        link = s.links[at]
        if link.side == g.INPUT:
            count_out(run, s.places[link.place], link.weight)
            if link.kind < 0:
                take_plain(s.cells, run, s.places[link.place], link.weight)
    for at in range(own.links, own.links_end):
        link = s.links[at]
        place = s.places[link.place]
        if link.is_noticed:
            show_first(s, run, link.place)
            if not (is_settled and link.place == own.relays_from):
                tell_watchers(s, place, link.place, False)
    for item in range(flow.stops, flow.starts):
        stop_clock(s, run, token, s.lists[item])
    for item in range(flow.starts, flow.starts_end):
        start_clock(s, run, token, s.lists[item])
    for at in range(own.links, own.links_end):
        link = s.links[at]
        if link.side == g.OUTPUT:
            place = s.places[link.place]
            count_in(run, place, link.weight)
            if link.kind >= 0:
                enqueue(s, run, place, cell)
            elif not place.is_sink:
                give_plain(s.cells, run, place, link.weight)
    for at in range(own.links, own.links_end):
        link = s.links[at]
        if link.side == g.OUTPUT:
            show_first(s, run, link.place)
            tell_watchers(s, s.places[link.place], link.place, True)
