"""Unloading, loading and making tokens, compiled.

All of it is done when a firing starts, and leaves its tokens in one chain in the order of delivery,
each with its target. A new token has the number 0 until the firing ends.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.cells import new_token_cell
from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general import state as g
from petri.simulation.kernel.general.choosing import drawn_size
from petri.simulation.kernel.general.formulas import fail, sample, value_of
from petri.simulation.kernel.general.tallies import count_visit
from petri.simulation.kernel.memory import prefetch
from petri.simulation.kernel.state import Record, State
from petri.simulation.kernel.streams import mixed


@routine
def new_token(s: State, run: Record, kind: int, record: int, carrier: int) -> int:
    """A token with the attributes of its record, else of its carrier, else those drawn."""
    cell, sort = np.int64(new_token_cell(s.cells, run)), s.sorts[kind]
    token, traits = s.cells[cell], s.traits[cell]
    token.born = token.since = token.worked = 0.0
    token.number = token.clocks = token.marks = token.next = 0
    token.record, traits.kind, traits.row, traits.mark = record, kind, -1, -1
    traits.size = traits.load = traits.has_units = 0
    traits.ridden = 0.0
    for column in range(s.scene[0].columns):
        s.values[cell, column] = s.record_values[record, column]
    for at in range(sort.handed, sort.handed_end):
        column = s.lists[at]
        if math.isnan(s.values[cell, column]):
            s.values[cell, column] = s.values[carrier, column]
    for at in range(sort.draws, sort.draws_end):
        draw = s.assignments[at]
        value = sample(s, run, draw.program)  # in any case, so that later draws stay the same
        if math.isnan(s.values[cell, draw.column]):
            s.values[cell, draw.column] = value
    return cell


@routine
def new_carrier(s: State, run: Record, kind: int, listing: Record, size: int) -> int:
    """A carrier with new cargo."""
    cell, last = new_token(s, run, kind, listing.record, 0), 0
    s.traits[cell].size = size
    for number in range(size):
        record = listing.records + number if listing.records + number < listing.records_end else 0
        item = new_token(s, run, s.sorts[kind].carries, record, cell)
        if last:
            s.cells[last].next = item
        else:
            s.traits[cell].load = item
        last = item
    run.work += size >> 3
    return cell


@step
def push(s: State, flow: Record, cell: int) -> None:
    """Add a token to those of its kind that the firing has in hand."""
    s.cells[cell].next = 0
    if flow.count:
        s.cells[flow.tail].next = cell
    else:
        flow.head = cell
    flow.tail, flow.count = cell, flow.count + 1


@step
def _pop(s: State, flow: Record) -> int:
    cell = flow.head
    flow.head, flow.count = s.cells[cell].next, flow.count - 1
    return cell


@step
def _send(s: State, firing: Record, last: int, cell: int, target: int) -> int:
    s.cells[cell].next, s.traits[cell].target = 0, target
    if last:
        s.cells[last].next = cell
    else:
        firing.cargo = cell
    return cell


@routine
def unload(s: State, cargo: Record, carrier: int) -> None:
    """Empty a carrier, in order."""
    traits = s.traits[carrier]
    cell = np.int64(traits.load)
    while cell:
        following = np.int64(s.cells[cell].next)
        s.cells[cell].worked += traits.ridden
        prefetch(s.traits, cell)
        prefetch(s.values, (cell, 0))
        push(s, cargo, cell)
        cell = following
    traits.load, traits.size, traits.ridden = 0, 0, 0.0


@routine
def _load(s: State, cargo: Record, carrier: int, size: int, is_new: bool) -> None:
    """Fill a carrier. A new one gets each attribute of its cargo, or the word for a mix."""
    traits, scene, last = s.traits[carrier], s.scene[0], 0
    traits.size, traits.load = size, cargo.head if size else 0
    scene.largest = max(scene.largest, size)
    for _ in range(size):
        last = _pop(s, cargo)
        for column in range(1, scene.columns if is_new else 0):  # column 0 is the token's own id
            value, first = s.values[last, column], s.values[traits.load, column]
            own = value if last == traits.load and value == value else s.values[carrier, column]
            differs = (value != first) & ((value == value) | (first == first))
            s.values[carrier, column] = g.MIXED if differs else own
    if last:
        s.cells[last].next = 0


@step
def _show_new(s: State, cell: int) -> None:
    """Let formulas see a new token, if they see no other of its kind."""
    traits = s.traits[cell]
    sort = s.sorts[traits.kind]
    sort.cell = sort.cell or cell
    if sort.carries >= 0 and not s.sorts[sort.carries].cell:
        s.sorts[sort.carries].cell = traits.load


@step
def arrange(s: State, run: Record, index: int, firing: Record) -> None:
    """Send the tokens in hand to their places, make those that are wanting, and load carriers."""
    own, transition = s.steps[index], s.transitions[index]
    listing, nowhere = s.listings[transition.slot], len(s.places) - 1
    firing.cargo = last = 0
    for at in range(own.flows, own.flows_end):
        flow, number = s.flows[at], 0
        is_loaded = flow.cargo >= 0 and s.flows[flow.cargo].loads == at
        for item in range(flow.outputs, flow.outputs_end):
            for _ in range(s.links[item].amount):
                if flow.count:
                    cell = _pop(s, flow)
                else:
                    if flow.is_strict:
                        s.scene[0].fault_flow = at
                        fail(s, run, g.UNBALANCED, index, np.float64(flow.spare))
                        return
                    seed = mixed(mixed(own.stream, transition.started), -1)
                    is_listed = flow.is_described and (flow.cargo < 0 or number == 0)
                    if flow.cargo >= 0 and not is_loaded:
                        size = drawn_size(s, run, index, flow, number)
                        run.stream = mixed(seed, flow.kind << 32 | number)
                        cell = new_carrier(
                            s, run, flow.kind, s.listings[transition.slot if is_listed else 0], size
                        )
                    else:
                        record = listing.records + number if flow.cargo < 0 else listing.record
                        is_listed = is_listed and (flow.cargo >= 0 or record < listing.records_end)
                        run.stream = mixed(seed, flow.kind << 32 | number)
                        cell = new_token(s, run, flow.kind, record if is_listed else 0, 0)
                    number += 1
                    _show_new(s, cell)
                last = _send(s, firing, last, cell, s.links[item].place)
                flow.tail = cell if is_loaded else flow.tail
        if flow.loads >= 0:
            carrier = s.flows[flow.loads]
            size = min(carrier.spare, flow.count) if carrier.draws else flow.count
            flow.spare -= carrier.spare if carrier.draws else size
            _load(s, flow, carrier.tail, size, not carrier.reloads)
        if flow.is_strict and (flow.spare < 0 or (flow.count and not flow.may_end)):
            s.scene[0].fault_flow = at
            fail(s, run, g.UNBALANCED, index, np.float64(flow.spare))
        while flow.count:
            last = _send(s, firing, last, _pop(s, flow), nowhere)


@routine
def _stage(s: State, run: Record, own: Record, cell: int, is_final: bool) -> None:
    count_visit(s, run)
    kind = s.traits[cell].kind
    for at in range(own.sets, own.sets_end):
        item = s.assignments[at]
        if item.kind == kind and is_final:
            s.values[cell, item.column] = s.staged[cell, item.column]
        elif item.kind == kind:
            sort = s.sorts[kind]
            seen, sort.cell = sort.cell, cell
            s.staged[cell, item.column] = value_of(s, run, item.program)
            sort.cell = seen


@routine
def assign(s: State, run: Record, index: int, firing: Record) -> None:
    """Carry out ``set``. All the new values are worked out before any is stored."""
    own = s.steps[index]
    run.stream = mixed(mixed(own.stream, s.transitions[index].started), -2)
    for turn in range(2):
        cell = np.int64(firing.cargo)
        while cell:
            _stage(s, run, own, cell, turn == 1)
            item = np.int64(s.traits[cell].load)
            while item:
                _stage(s, run, own, item, turn == 1)
                item = np.int64(s.cells[item].next)
            cell = np.int64(s.cells[cell].next)
