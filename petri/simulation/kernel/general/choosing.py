"""Which tokens a transition would take now, and whether it can, compiled.

`attempt` changes nothing but scratch fields: each link's ``amount`` and ``first``, what the
formulas see, and ``scene.wake``, the next time at which the answer may change by itself.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.clocks import next_change
from petri.simulation.kernel.general.formulas import amount_of, fail, holds, sample, value_of
from petri.simulation.kernel.general.handover import first_shortage
from petri.simulation.kernel.general.picking import collect, has_come, next_fitting
from petri.simulation.kernel.general.pools import brings_broken_unit, broken_units_in
from petri.simulation.kernel.general.showing import agrees, bind, bind_chosen, next_chosen
from petri.simulation.kernel.state import SAME_INSTANT, Record, State
from petri.simulation.kernel.streams import mixed


@step
def lacks(own: Record, reason: int, wanted: int) -> bool:
    """Note why a choice has failed, and return false."""
    own.lack, own.wanted = reason, wanted
    return False


@routine
def _gather(s: State, run: Record, index: int, at: int, key: float) -> bool:
    """Find the tokens for an input of fixed weight or for a batch."""
    own, link = s.steps[index], s.links[at]
    least = most = link.weight
    is_joint = link.is_joint > 0
    if not link.picks:
        if link.first and link.filter:
            bind(s, link.first)
            if not holds(s, run, link.filter):
                return lacks(own, g.UNMET, 0)
    elif not link.depth or (link.is_batch and is_joint):
        link.first = next_fitting(s, run, index, link, 0, key, is_joint)
    elif link.depth == link.weight and not link.is_batch:  # the search has fixed all its tokens
        s.scene[0].largest = max(s.scene[0].largest, link.weight)
        return True
    elif is_joint and not agrees(s, run, own, link.first):
        return lacks(own, at, least)
    if link.kind >= 0 and not link.first:
        return lacks(own, at, 1 if link.is_batch else least)
    patience = 0.0
    if link.is_batch:
        bind_chosen(s, own)
        most = amount_of(s, run, index, link.most)
        least = min(amount_of(s, run, index, link.least), most)
        patience = value_of(s, run, link.timeout) if link.timeout else 0.0
        if not patience >= 0:
            fail(s, run, g.BAD_TIME, index, patience)
    link.amount, oldest = collect(s, run, index, link, most, key)
    if link.amount < max(least, 1):
        return lacks(own, at, max(least, 1))
    if link.amount < most and not (patience < 1e100 and has_come(s, run, oldest + patience)):
        return lacks(own, at, most)
    scene, cell = s.scene[0], link.first
    scene.largest = max(scene.largest, link.amount if link.kind >= 0 else 0)
    # Sorting a batch is slow, so it waits for the start, unless the rank in a queue depends on it.
    if link.order and (scene.is_starting or own.leaf or not link.is_batch):
        for _ in range(link.amount - 1):
            s.traits[cell].also = next_fitting(s, run, index, link, cell, key, is_joint)
            cell = np.int64(s.traits[cell].also)
            if not cell:  # the others that were counted come before the one that the search tries
                return lacks(own, at, least)
    return True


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
                return lacks(own, at, wanted)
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


@step
def _waits_for_repair(s: State, own: Record) -> bool:
    """Whether a token that it would take brings along a unit that is under repair."""
    for at in range(own.links, own.outputs):
        link = s.links[at]
        if link.brings_units and link.kind < 0:
            sound = s.places[link.place].tokens - broken_units_in(s, link.place)
            if max(sound, 0) < link.amount <= s.places[link.place].tokens:
                return True
        elif link.brings_units:
            cell = link.first
            for _ in range(link.amount):
                if brings_broken_unit(s, cell):
                    return True
                cell = next_chosen(s, link, cell)
    return False


@step
def _ends_in_time(s: State, run: Record, index: int) -> bool:
    """Whether the firing would end before its step closes, and before its units go off duty.

    While it ``is_claiming`` a pool that it lacks, it must also have some time to spare.
    """
    own, scene = s.steps[index], s.scene[0]
    deadline, reason = math.inf, g.CLOSING_SOON
    if own.closure >= 0:
        if s.calendars[own.closure].level:
            return True  # it cannot start now, and is asked again when it opens
        deadline = next_change(s, s.calendars[own.closure])
    duration = duration_of(s, run, index)
    for at in range(own.links, own.outputs):
        link = s.links[at]
        if link.has_shifts and link.amount:
            horizon = deadline if scene.is_claiming else min(deadline, run.now + duration)
            shortage = first_shortage(s, run, link, horizon)
            if shortage < deadline:
                deadline, reason = shortage, g.SHIFT_ENDING
    scene.last_chance = deadline - duration
    is_late = run.now + duration > deadline * SAME_INSTANT
    if is_late or (scene.is_claiming and scene.last_chance <= run.due):
        return lacks(own, reason, 0)
    return True


@step
def _set_first_tokens(s: State, own: Record) -> None:
    """Give each arc the tokens of its trials, or its place's first if it does not choose."""
    for at in range(own.links, own.links_end):
        link = s.links[at]
        link.amount, link.first = link.depth if link.depth else link.weight, 0
        if link.side == g.INPUT and link.kind >= 0 and not link.picks:
            link.first = s.places[link.place].head
            # Or else one unit under repair would stop all the trains behind its own.
            passes_over = link.brings_units and link.phase == g.FIXED and link.weight == 1
            while passes_over and link.first and brings_broken_unit(s, link.first):
                link.first = s.cells[link.first].next
    for at in range(own.trials, own.trials_end):
        trial = s.trials[at]
        if trial.previous >= 0:
            s.traits[s.trials[trial.previous].cell].also = trial.cell
        else:
            s.links[trial.link].first = trial.cell


@routine
def attempt(s: State, run: Record, index: int, key: float) -> bool:
    """Try the choice that begins with the tokens of the trials. Arcs with ``by`` take ``key``."""
    own = s.steps[index]
    _set_first_tokens(s, own)
    for phase in range(g.FIXED, g.TAKEN):
        for at in range(own.links, own.links_end if own.phases >> phase & 1 else 0):
            link = s.links[at]
            is_open = link.phase == phase and (link.kind >= 0 or link.is_batch or link.after > 0)
            if is_open and link.side == g.INPUT and not _gather(s, run, index, at, key):
                return False
    if not (own.is_weighed or s.scene[0].is_starting):
        return True
    if own.joint and not agrees(s, run, own, 0):
        return lacks(own, g.UNMET, 0)
    bind_chosen(s, own)
    _balance(s, run, index)
    if not _has_enough(s, own):
        return False
    if not holds(s, run, own.condition):
        return lacks(own, g.UNMET, 0)
    if len(s.units) and _waits_for_repair(s, own):
        return lacks(own, g.UNDER_REPAIR, 0)
    return own.at_closing != g.AVOID or _ends_in_time(s, run, index)
