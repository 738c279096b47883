"""The start and the end of a firing, compiled."""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.cells import free_cell, new_cell
from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.dwell import start_clock, stop_clock
from petri.simulation.kernel.firings import count_end, count_lateness, count_start, plan_end
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.arranging import arrange, assign, push, unload
from petri.simulation.kernel.general.choosing import duration_of
from petri.simulation.kernel.general.clocks import apply, bump, doubt, note
from petri.simulation.kernel.general.combining import choose
from petri.simulation.kernel.general.formulas import value_of
from petri.simulation.kernel.general.handover import add_job, drop_job
from petri.simulation.kernel.general.places import notice, put, unlink
from petri.simulation.kernel.general.pools import engage_units, return_units
from petri.simulation.kernel.general.relaying import can_relay, relay
from petri.simulation.kernel.general.showing import next_chosen
from petri.simulation.kernel.general.slots import pass_slot
from petri.simulation.kernel.general.tallies import account, count_firing
from petri.simulation.kernel.memory import prefetch
from petri.simulation.kernel.state import Record, State
from petri.simulation.kernel.tokens import count_in, count_out, give_plain, take_plain


@routine
def _log_token(s: State, run: Record, firing: Record, cell: int, source: int, carrier: int) -> None:
    """Give a token its row in the trace. ``carrier`` is the row of the one that brought it."""
    row, token = s.cargo_log[run.logged_cargo], s.cells[cell]
    row.firing, row.number, row.record = firing.row, token.number, token.record
    row.kind, row.source, row.target = s.traits[cell].kind, source, -1
    row.came_in, row.left_in, row.size = carrier, -1, s.traits[cell].size
    s.traits[cell].row = run.logged_cargo
    run.logged_cargo += 1


@step
def _take_tokens(s: State, run: Record, firing: Record, flow: Record, link: Record) -> None:
    place, store, cell = s.places[link.place], s.stores[link.place], link.first
    for _ in range(link.amount):
        following, traits = next_chosen(s, link, cell), s.traits[cell]
        prefetch(s.values, (cell, 0))
        unlink(s, place, cell)
        place.waited += run.now - s.cells[cell].since
        store.cargo_waited += (run.now - s.cells[cell].since) * traits.size
        store.cargo, store.cargo_out = store.cargo - traits.size, store.cargo_out + traits.size
        traits.mark = run.events
        s.scene[0].has_units |= traits.has_units
        if firing.row >= 0:
            _log_token(s, run, firing, cell, link.place, -1)
            item = np.int64(traits.load)
            while item:
                _log_token(s, run, firing, item, link.place, traits.row)
                item = np.int64(s.cells[item].next)
        flow.in_hand += 1
        if flow.cargo >= 0:
            s.flows[flow.cargo].in_hand += traits.size
            if flow.count >= flow.kept:
                unload(s, s.flows[flow.cargo], cell)
        push(s, flow, cell)
        cell = following
    run.work += link.amount >> 3


@step
def _take(s: State, run: Record, index: int, cell: int) -> None:
    """Take the inputs, reserve room for the outputs, and keep what the end needs to know."""
    own, firing = s.steps[index], s.cells[cell]
    for at in range(own.links, own.links_end):
        link = s.links[at]
        place, store = s.places[link.place], s.stores[link.place]
        if link.side == g.INPUT and link.amount:
            account(s, link.place, run.now)
            count_out(run, place, link.amount)
            if link.kind < 0:
                take_plain(s.cells, run, place, link.amount)
        if link.slot >= 0:
            s.values[cell, link.slot] = link.amount
            is_input = link.side == g.INPUT
            note(s, run, g.TOOK if is_input else g.GAVE, firing.row, link.place, link.amount)
            if is_input:
                bump(s, run, store.tokens, -link.amount)
                bump(s, run, store.absence, link.amount)
            bump(s, run, store.room, link.amount if is_input else -link.amount)
    for at in range(own.flows, own.flows_end):
        s.flows[at].count = s.flows[at].in_hand = 0
    for at in range(own.flows, own.flows_end):
        flow = s.flows[at]
        for item in range(flow.inputs, flow.inputs_end):
            _take_tokens(s, run, firing, flow, s.links[item])
        s.values[cell, flow.slot] = flow.in_hand
    for at in range(own.links, own.links_end):
        link = s.links[at]
        if link.is_noticed:
            notice(s, run, link.place, False)


@step
def _add_work(s: State, firing: Record) -> None:
    """Add the duration to the time in operations of the tokens that were there before."""
    cell = np.int64(firing.cargo)
    while cell:
        token, traits = s.cells[cell], s.traits[cell]
        token.worked += firing.duration if token.number else 0.0
        traits.ridden += firing.duration if traits.load and s.cells[traits.load].number else 0.0
        cell = np.int64(token.next)


@routine
def _log_arranged(s: State, run: Record, firing: Record) -> None:
    """Log the new tokens, and where all of them go, and their attributes as they now are."""
    cell = np.int64(firing.cargo)
    while cell:
        item, carrier = cell, 0
        while item:
            token, traits = s.cells[item], s.traits[item]
            if not token.number:
                _log_token(s, run, firing, item, -1, -1)
            row = s.cargo_log[traits.row]
            row.target = s.traits[cell].target
            row.left_in = s.traits[carrier].row if carrier else -1
            row.size = row.size if row.target == len(s.places) - 1 else traits.size
            for column in range(s.scene[0].columns):
                s.value_log[traits.row, column] = s.values[item, column]
            item, carrier = np.int64(token.next) if carrier else np.int64(traits.load), cell
        cell = np.int64(s.cells[cell].next)


@step
def _count_due(s: State, run: Record, own: Record, transition: Record) -> None:
    """A firing is as late as it starts after its slot, or else after its first token was due."""
    if transition.is_timetabled:
        count_lateness(run, transition, transition.opens)
        return
    for at in range(own.links, own.links if own.is_simple else own.links_end):
        if s.links[at].due:
            count_lateness(run, transition, value_of(s, run, s.links[at].due))
            return


@step
def _take_the_first(s: State, own: Record) -> bool:
    for at in range(own.links, own.outputs):
        s.links[at].first = s.places[s.links[at].place].head
    return True


def start(s: State, run: Record, drawn: np.uint32) -> np.uint32:
    """Start a firing. Return its cell if it takes no time, and otherwise schedule its end."""
    index = np.int64(drawn)
    if can_relay(s, run, index):
        relay(s, run, index)
        return np.uint32(0)
    own, transition, scene = s.steps[index], s.transitions[index], s.scene[0]
    largest = scene.largest
    is_chosen = _take_the_first(s, own) if own.is_simple else choose(s, run, index, True)
    doubt(s, index)
    if not is_chosen or run.overflowed:  # since it was last asked, a closure has come too near
        return np.uint32(0)
    if scene.largest > largest:  # there may be too little memory for it, so ask for more first
        scene.deferred = index
        return np.uint32(0)
    _count_due(s, run, own, transition)
    cell = np.int64(new_cell(s.cells, run))
    firing = s.cells[cell]
    count_start(s, run, firing, drawn)
    s.traits[cell].pauses = s.traits[cell].is_shut = 0
    s.traits[cell].kind = -1
    apply(s, run, transition.on_start, transition.on_end)
    scene.has_units = own.has_units
    _take(s, run, index, cell)
    arrange(s, run, index, firing)
    if run.overflowed:
        return np.uint32(0)
    firing.duration = duration_of(s, run, index) if own.duration else transition.constant
    if own.sets < own.sets_end:
        assign(s, run, index, firing)
    if firing.duration > 0:
        _add_work(s, firing)
    if firing.row >= 0:
        _log_arranged(s, run, firing)
    transition.started += 1
    is_timed = plan_end(s, run, firing, np.uint32(cell))
    s.traits[cell].is_counted = is_timed
    if is_timed:
        count_firing(s, index, cell, run.now, 1, 0)
        if own.hands_over:
            add_job(s, cell)
    s.traits[cell].has_units = scene.has_units
    if scene.has_units:
        engage_units(s, run, index, cell, is_timed)
    if transition.is_timetabled:
        pass_slot(s, run, index)
    return np.uint32(0 if is_timed else cell)


@step
def _flow_of(s: State, own: Record, cell: int) -> int:
    at = own.flows
    while s.flows[at].kind != s.traits[cell].kind:
        at += 1
    return at


@step
def _pass_token(
    s: State, run: Record, flow: Record, cell: int, is_delivered: bool, row: int
) -> None:
    """Number a new token, or stop the clocks of an old one; and start those that start here."""
    token, kind = s.cells[cell], flow.kind
    if token.number:
        for item in range(flow.stops, flow.starts):
            stop_clock(s, run, cell, s.lists[item])
    else:
        s.kinds[kind].made += 1
        token.number, token.born = s.kinds[kind].made, run.now
        if row >= 0:
            s.cargo_log[s.traits[cell].row].number = token.number
    for item in range(flow.starts, flow.starts_end if is_delivered else 0):
        start_clock(s, run, cell, s.lists[item])


@routine
def _pass_tokens(
    s: State,
    run: Record,
    flow: Record,
    cell: int,
    end: int,
    ridden: float,
    is_delivered: bool,
    row: int,
) -> None:
    """The same for a chain, up to ``end``. Each has ``ridden`` more time in operations."""
    while cell != end:
        prefetch(s.values, (s.cells[cell].next, s.scene[0].columns))
        s.cells[cell].worked += ridden
        _pass_token(s, run, flow, cell, is_delivered, row)
        cell = np.int64(s.cells[cell].next)


@step
def _concerns(s: State, flow: Record, cell: int) -> bool:
    return flow.stops < flow.starts_end or not s.cells[cell].number


def finish(s: State, run: Record, ended: np.uint32) -> None:
    """End a firing."""
    cell = np.int64(ended)
    firing = s.cells[cell]
    index = np.int64(firing.transition)
    own, transition, nowhere = s.steps[index], s.transitions[index], len(s.places) - 1
    count_end(s, run, firing)
    if s.traits[cell].is_counted:
        count_firing(s, index, cell, run.now, -1, 0)
        if own.hands_over:
            drop_job(s, cell)
    s.scene[0].must_hand_over |= s.scene[0].waiting_jobs
    for at in range(own.flows, own.flows_end):
        s.flows[at].moved += np.int64(s.values[cell, s.flows[at].slot])
        s.flows[at].worked += s.values[cell, s.flows[at].slot] * firing.duration
    for at in range(own.outputs, own.outputs_end):
        link = s.links[at]
        place, store = s.places[link.place], s.stores[link.place]
        amount = np.int64(s.values[cell, link.slot]) if link.slot >= 0 else link.weight
        account(s, link.place, run.now)
        count_in(run, place, amount)
        if link.kind < 0 and amount and not place.is_sink:
            give_plain(s.cells, run, place, amount)
        if link.slot >= 0:
            bump(s, run, store.tokens, amount)
            bump(s, run, store.absence, -amount)
        if store.units < store.units_end:
            return_units(s, run, cell, link.place, amount)
    for at in range(len(s.units) if s.traits[cell].has_units else 0):
        if s.units[at].job == cell:
            s.units[at].job = s.units[at].is_taken = 0
    token = np.int64(firing.cargo)
    while token:
        following, traits = np.int64(s.cells[token].next), s.traits[token]
        flow, is_delivered = s.flows[_flow_of(s, own, token)], traits.target != nowhere
        item = np.int64(traits.load)
        if _concerns(s, flow, token):
            _pass_tokens(s, run, flow, token, following, 0.0, is_delivered, firing.row)
        if item and _concerns(s, s.flows[flow.cargo], item):
            _pass_tokens(
                s, run, s.flows[flow.cargo], item, 0, traits.ridden, is_delivered, firing.row
            )
            traits.ridden = 0.0
        put(s, run, np.int64(traits.target), token)
        token = following
    for at in range(own.outputs, own.outputs_end):
        notice(s, run, s.links[at].place, True)
    apply(s, run, transition.on_end, transition.on_end_end)
    free_cell(s.cells, run, ended)
