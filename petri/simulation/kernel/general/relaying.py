"""A short way through the commonest firing, compiled: one token is passed on, and no time passes.

Most firings of a station are of this sort, since each wagon finds its track by one. The counters
change in the same order as in `firings`, so that every later draw is the same either way.

A cut of wagons is shorter still. While a relay is all that can fire, and its firing opens or closes
nothing else, the next is the one that the next token's look *routes* to. The guards are then told
only of the last token, and the draws that had one outcome are counted without being made.
"""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.dwell import start_clock, stop_clock
from petri.simulation.kernel.enabling import crosses_nothing, is_alone, skip_draws
from petri.simulation.kernel.general.clocks import apply, doubt, tell_watchers
from petri.simulation.kernel.general.places import enqueue, look_of, show_first, unlink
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
def _pass_on(s: State, run: Record, index: int, is_quiet: bool) -> None:
    """Fire. If it ``is_quiet``, no counter crosses a threshold, and no guard is told."""
    own, transition = s.steps[index], s.transitions[index]
    source, flow = s.places[own.relays_from], s.flows[own.flows]
    cell = np.int64(source.head)
    token = s.cells[cell]
    transition.last_start = run.last_firing = run.now
    transition.started += 1
    transition.ended += 1
    run.events += 2
    flow.moved += 1
    if is_quiet:
        for at in range(transition.on_start, transition.on_end):
            s.counters[s.changes[at].counter].value += s.changes[at].amount
    else:
        apply(s, run, transition.on_start, transition.on_end)
    unlink(s, source, cell)
    source.waited += run.now - token.since
    after_next = s.cells[token.next].next
    prefetch(s.cells, after_next)
    prefetch(s.traits, after_next)
    prefetch(s.values, (after_next, 0))
    # If all who watch the source have only waited for its first token, they may need no asking.
    ripens = s.cells[source.head].since + s.stores[own.relays_from].common_wait
    is_settled = own.ready >= 0 and source.head != 0 and ripens <= run.due
    if not is_settled:
        doubt(s, index)
    for at in range(own.links, own.outputs):
        link = s.links[at]
        count_out(run, s.places[link.place], link.weight)
        if link.kind < 0:
            take_plain(s.cells, run, s.places[link.place], link.weight)
    for at in range(own.links, own.outputs_end):
        link = s.links[at]
        if link.is_noticed:
            if not is_quiet:
                show_first(s, run, link.place)
            if not (is_settled and link.place == own.relays_from):
                tell_watchers(s, s.places[link.place], link.place, False)
    for item in range(flow.stops, flow.starts):
        stop_clock(s, run, cell, s.lists[item])
    for item in range(flow.starts, flow.starts_end):
        start_clock(s, run, cell, s.lists[item])
    for at in range(own.outputs, own.outputs_end):
        link = s.links[at]
        place = s.places[link.place]
        count_in(run, place, link.weight)
        if link.kind >= 0:
            enqueue(s, run, place, cell)
        elif not place.is_sink:
            give_plain(s.cells, run, place, link.weight)
    for at in range(own.outputs, own.outputs_end):
        place = s.links[at].place
        if not is_quiet:
            show_first(s, run, place)
        tell_watchers(s, s.places[place], place, True)


@step
def _next_route(s: State, run: Record, source: Record, store: Record, shown: int) -> int:
    """The transition that is sure to fire next, or -1. The guards have the leaf ``shown`` open."""
    if s.scene[0].dirty or run.overflowed or run.fresh + run.cell_margin > len(s.cells):
        return -1
    leaf = np.int64(s.lists[store.routes + look_of(s, store, np.int64(source.head))])
    node = s.nodes[leaf]
    if leaf and node.unmet == (leaf != shown) and can_relay(s, run, node.transition):
        return node.transition
    return -1


@step
def relay(s: State, run: Record, index: int) -> None:
    """Start and end a firing, and those that are sure to follow it from the same place."""
    at = s.steps[index].relays_from
    source, store, followers = s.places[at], s.stores[at], 0
    shown = np.int64(s.lists[store.routes + source.look]) if store.routes else 0
    is_routed = shown != 0 and s.nodes[shown].transition == index and is_alone(s, run, shown)
    while True:
        transition = s.transitions[index]
        is_quiet = is_routed and crosses_nothing(s, transition.on_start, transition.on_end)
        if followers and not is_quiet:
            show_first(s, run, at)
        _pass_on(s, run, index, is_quiet)
        index = _next_route(s, run, source, store, shown) if is_quiet else -1
        if index < 0:
            break
        followers += 1
    if is_quiet:
        show_first(s, run, at)
    if followers:
        skip_draws(s, shown, followers)
        run.work += followers
