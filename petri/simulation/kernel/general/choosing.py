"""Which tokens a transition would take now, and whether it can, compiled.

`choose` changes nothing but scratch fields: each link's ``amount`` and ``first``, what the formulas
see, and ``scene.wake``, the next time at which the answer may change by itself.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.clocks import next_change
from petri.simulation.kernel.general.formulas import amount_of, fail, holds, sample, value_of
from petri.simulation.kernel.general.picking import bind, collect, has_come, next_fitting
from petri.simulation.kernel.state import SAME_INSTANT, Record, State
from petri.simulation.kernel.streams import mixed


@routine
def _bind_chosen(s: State, own: Record) -> None:
    """Let formulas see the first token of each kind that has been chosen so far."""
    for at in range(own.flows, own.flows_end):
        s.sorts[s.flows[at].kind].cell = 0
    for at in range(own.flows, own.flows_end):
        flow = s.flows[at]
        for item in range(flow.inputs, flow.inputs_end):
            if s.links[item].first:
                bind(s, s.links[item].first)
                break


@step
def _lacks(own: Record, reason: int, wanted: int) -> bool:
    own.lack, own.wanted = reason, wanted
    return False


@routine
def _gather(s: State, run: Record, index: int, at: int, key: float) -> bool:
    """Find the tokens for an input of fixed weight or for a batch."""
    own, link = s.steps[index], s.links[at]
    least = most = link.weight
    if link.kind >= 0 and not link.first:
        if link.picks:
            link.first = next_fitting(s, run, index, link, 0, key)
        else:
            link.first = s.places[link.place].head
            if link.first and link.filter:
                bind(s, link.first)
                if not holds(s, run, link.filter):
                    return _lacks(own, g.UNMET, 0)
        if not link.first:
            return _lacks(own, at, 1 if link.is_batch else least)
    patience = 0.0
    if link.is_batch:
        _bind_chosen(s, own)
        most = amount_of(s, run, index, link.most)
        least = min(amount_of(s, run, index, link.least), most)
        patience = value_of(s, run, link.timeout) if link.timeout else 0.0
        if not patience >= 0:
            fail(s, run, g.BAD_TIME, index, patience)
    link.amount, oldest = collect(s, run, index, link, most, key)
    if link.amount < max(least, 1):
        return _lacks(own, at, max(least, 1))
    if link.amount < most and not (patience < 1e100 and has_come(s, run, oldest + patience)):
        return _lacks(own, at, most)
    scene, cell = s.scene[0], link.first
    scene.largest = max(scene.largest, link.amount if link.kind >= 0 else 0)
    if link.order and (scene.is_starting or not link.is_batch):  # sorting is slow, so it comes last
        for _ in range(link.amount - 1):
            s.traits[cell].also = next_fitting(s, run, index, link, cell, key)
            cell = np.int64(s.traits[cell].also)
    return True


@step
def next_chosen(s: State, link: Record, cell: int) -> int:
    """The token that an arc takes after one that it has chosen."""
    return np.int64(s.traits[cell].also) if link.picks else np.int64(s.cells[cell].next)


@routine
def drawn_size(s: State, run: Record, index: int, flow: Record, number: int) -> int:
    """The size of a carrier that the next firing makes from nothing. Asking changes nothing."""
    transition = s.transitions[index]
    if number == 0 and flow.is_described and s.listings[transition.slot].size >= 0:
        return s.listings[transition.slot].size
    run.stream = mixed(mixed(s.steps[index].stream, transition.started), flow.kind << 20 | number)
    return np.int64(sample(s, run, s.sorts[flow.kind].size))


@step
def _size_carriers(s: State, run: Record, index: int) -> None:
    """Add up the carriers' sizes, and leave the cargo that they set free as its flow's spare."""
    own = s.steps[index]
    for at in range(own.flows, own.flows_end):
        s.flows[at].spare = 0
    for at in range(own.flows, own.flows_end):
        flow = s.flows[at]
        if flow.cargo < 0:
            return
        total = seen = drawn = 0
        for item in range(flow.inputs, flow.inputs_end):
            link = s.links[item]
            cell = link.first
            for _ in range(link.amount):
                total, seen = total + s.traits[cell].size, seen + 1
                s.flows[flow.cargo].spare += s.traits[cell].size if seen > flow.kept else 0
                cell = next_chosen(s, link, cell)
        for number in range(flow.made if flow.draws else 0):
            drawn += drawn_size(s, run, index, flow, number)
        s.sorts[flow.kind].sized, flow.spare = total if flow.taken else drawn, drawn


@step
def _weigh(s: State, run: Record, index: int, phase: int) -> None:
    """Work out the weights that are known in this phase."""
    own = s.steps[index]
    for at in range(own.links, own.links_end if own.phases >> phase & 1 else 0):
        link = s.links[at]
        if link.phase == phase:
            link.amount = amount_of(s, run, index, link.formula)
            if link.kind >= 0 and link.side <= g.OUTPUT:
                s.scene[0].largest = max(s.scene[0].largest, link.amount)


@step
def _balance(s: State, run: Record, index: int) -> None:
    """Work out the weights that vary, and what is left for a carrier that is being loaded."""
    own = s.steps[index]
    _size_carriers(s, run, index)
    _weigh(s, run, index, g.TAKEN)
    for at in range(own.flows, own.flows_end):
        flow, count = s.flows[at], 0
        for item in range(flow.inputs, flow.inputs_end):
            count += s.links[item].amount
        s.sorts[flow.kind].count = count
    _weigh(s, run, index, g.GIVEN)
    for at in range(own.flows, own.flows_end):
        flow = s.flows[at]
        if flow.cargo < 0:
            flow.spare += s.sorts[flow.kind].count
            for item in range(flow.outputs, flow.outputs_end):
                flow.spare -= s.links[item].amount
            if flow.loads >= 0 and not (s.flows[flow.loads].taken or s.flows[flow.loads].draws):
                s.sorts[s.flows[flow.loads].kind].sized = max(flow.spare, 0)
    _weigh(s, run, index, g.COUNTED)


@step
def _has_enough(s: State, own: Record) -> bool:
    """Test the arcs that the tree of conditions cannot, because their weights vary."""
    for at in range(own.links, own.links_end):
        link = s.links[at]
        if link.is_checked:
            store, wanted = s.stores[link.place], link.amount
            has = s.places[link.place].tokens - store.away
            if link.side == g.OUTPUT:
                wanted -= s.links[link.twin].amount if link.twin >= 0 else 0
                has = s.counters[store.room].value
            if (max(has, 0) >= wanted) == (link.side == g.INHIBIT):
                return _lacks(own, at, wanted)
    return True


@routine
def duration_of(s: State, run: Record, index: int) -> float:
    """How long the next firing takes. Asking changes nothing."""
    transition = s.transitions[index]
    if not s.steps[index].duration:
        return transition.constant
    run.stream = mixed(transition.stream, transition.started + 1)
    duration = value_of(s, run, s.steps[index].duration)
    if -1e-9 < duration <= 1e100:
        return max(duration, 0.0)
    fail(s, run, g.BAD_DURATION, index, duration)
    return 0.0


@routine
def _attempt(s: State, run: Record, index: int, leader: int, key: float) -> bool:
    """Try one choice, in which the leading arc, if there is one, begins with ``leader``."""
    own = s.steps[index]
    for at in range(own.links, own.links_end):
        link = s.links[at]
        link.amount, link.first = link.weight, leader if at == own.lead else 0
        if link.phase == g.TAKEN:
            link.first = s.places[link.place].head
    for phase in range(g.FIXED, g.TAKEN):
        for at in range(own.links, own.links_end if own.phases >> phase & 1 else 0):
            link = s.links[at]
            is_open = link.phase == phase and (link.kind >= 0 or link.is_batch or link.after > 0)
            if is_open and link.side == g.INPUT and not _gather(s, run, index, at, key):
                return False
    if not (own.is_weighed or s.scene[0].is_starting):
        return True
    _bind_chosen(s, own)
    _balance(s, run, index)
    if not _has_enough(s, own):
        return False
    if not holds(s, run, own.condition):
        return _lacks(own, g.UNMET, 0)
    if own.at_closing == g.AVOID and not s.calendars[own.closure].level:
        closes = next_change(s, s.calendars[own.closure])
        if run.now + duration_of(s, run, index) > closes * SAME_INSTANT:
            return _lacks(own, g.CLOSING_SOON, 0)
    return True


@step
def _has_ripened(s: State, run: Record, own: Record) -> bool:
    """All that a relay has to ask."""
    at, head = s.flows[own.flows].inputs, s.places[own.relays_from].head
    if head and has_come(s, run, s.cells[head].since + value_of(s, run, s.links[at].after)):
        return True
    return _lacks(own, at, 1)


@routine
def choose(s: State, run: Record, index: int, is_starting: bool) -> bool:
    """Whether the transition can start, as far as the tree of conditions does not tell."""
    own = s.steps[index]
    s.scene[0].wake, s.scene[0].is_starting = math.inf, is_starting
    if own.relays_from >= 0 and not is_starting:
        return _has_ripened(s, run, own)
    if own.lead < 0:
        return _attempt(s, run, index, 0, math.nan)
    for at in range(own.links, own.links_end):
        link = s.links[at]
        if link.picks and not s.places[link.place].tokens:
            return _lacks(own, at, link.weight)
    link, tried = s.links[own.lead], 0
    lack, wanted, is_near = own.lead, link.weight, False
    cell = next_fitting(s, run, index, link, 0, math.nan)
    while cell:
        key, is_new = math.nan, True
        if link.by >= 0:
            key = s.values[cell, link.by]
            if link.is_batch or link.weight > 1:  # each group is tried once, from its first token
                for at in range(tried):
                    is_new &= s.tried[at] != key
                s.tried[tried] = key
                tried += is_new
        if is_new and _attempt(s, run, index, cell, key):
            return True
        if is_new and not is_near:  # keep the reason of the first that found all its tokens
            lack, wanted = own.lack, own.wanted
            is_near = lack < 0 or s.links[lack].is_checked > 0
        cell = next_fitting(s, run, index, link, cell, math.nan)
    return _lacks(own, lack, wanted)
