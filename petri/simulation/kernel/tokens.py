"""Tokens entering and leaving places, first in, first out, compiled."""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.cells import free_cell, new_cell, new_token_cell
from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.dwell import retire, start_clock, stop_clock
from petri.simulation.kernel.enabling import refresh, shift
from petri.simulation.kernel.state import TOO_MANY, Array, Record, State

#: Past so many batches in one place, neighbours are merged and keep their mean time of arrival.
_EXACT_BATCHES = 2**14


@step
def count_in(run: Record, place: Record, amount: int) -> None:
    """Add tokens to a place's statistics."""
    place.area += place.tokens * (run.now - place.changed)
    place.changed = run.now
    place.tokens += amount
    place.arrived += amount
    place.most = max(place.most, place.tokens)
    if place.arrived >= TOO_MANY or place.tokens >= TOO_MANY:
        run.overflowed, run.pause_at = 1, 0


@step
def count_out(run: Record, place: Record, amount: int) -> None:
    """Take tokens from a place's statistics."""
    place.area += place.tokens * (run.now - place.changed)
    place.changed = run.now
    place.tokens -= amount
    place.departed += amount
    place.least = min(place.least, place.tokens)


@step
def _append(cells: Array, place: Record, index: np.uint32) -> None:
    cells[index].next = 0
    if place.head:
        cells[place.tail].next = index
    else:
        place.head = index
    place.tail = index


@step
def give_plain(cells: Array, run: Record, place: Record, amount: int) -> None:
    """Queue tokens without identity, as one batch."""
    if place.head:
        last = cells[place.tail]
        crowded = place.batches > _EXACT_BATCHES
        if last.since == run.now or (
            crowded and last.count < (place.tokens - cells[place.head].count) >> 10
        ):
            last.count += amount
            last.since += (run.now - last.since) * amount / last.count
            return
    index = new_cell(cells, run)
    cells[index].since, cells[index].count = run.now, amount
    place.batches += 1
    _append(cells, place, index)


@step
def take_plain(cells: Array, run: Record, place: Record, amount: int) -> None:
    """Remove the oldest tokens without identity."""
    while amount:
        index = place.head
        batch = cells[index]
        part = min(amount, batch.count)
        place.waited += part * (run.now - batch.since)
        amount -= part
        batch.count -= part
        if batch.count == 0:
            place.head = batch.next
            place.batches -= 1
            free_cell(cells, run, index)


@step
def _new_token(cells: Array, run: Record, number: int, born: float) -> np.uint32:
    index = new_token_cell(cells, run)
    token = cells[index]
    token.number, token.born, token.since, token.worked = number, born, born, 0.0
    token.clocks = token.marks = token.record = 0
    return index


@step
def _log_token(
    s: State, run: Record, firing: Record, token: Record, kind: int, source: int
) -> None:
    row = s.cargo_log[run.logged_cargo]
    run.logged_cargo += 1
    row.firing, row.number, row.record = firing.row, token.number, token.record
    row.kind, row.source = kind, source
    row.target = row.came_in = row.left_in = -1
    row.size = 0


@step
def load(s: State, run: Record, firing: Record, arc: Record, last: np.uint32) -> np.uint32:
    """Move an arc's tokens to the firing's cargo, after the cell ``last``; return the new last."""
    place = s.places[arc.place]
    waited = 0.0
    for _ in range(arc.weight):
        if place.unborn:
            number = place.first_number + place.initial - place.unborn
            index = _new_token(s.cells, run, number, np.float64(0))
            place.unborn -= 1
        else:
            index = place.head
            place.head = s.cells[index].next
        token = s.cells[index]
        waited += run.now - token.since
        token.worked += firing.duration
        if last:
            s.cells[last].next = index
        else:
            firing.cargo = index
        last = index
        if firing.row >= 0:
            _log_token(s, run, firing, token, np.int64(place.kind), np.int64(arc.place))
    place.waited += waited
    run.work += arc.weight >> 3
    return last


@step
def unload(s: State, run: Record, firing: Record, passage: Record) -> None:
    """Deliver the cargo of one kind in order, and make the tokens that are wanting."""
    kind, carried = s.kinds[passage.kind], passage.taken
    record = records_end = np.int64(0)
    if passage.is_described:
        slot = s.slots[firing.slot]
        record, records_end = np.int64(slot.records), np.int64(slot.records_end)
    for at in range(passage.gives, passage.gives_end):
        arc = s.arcs[at]
        place, is_delivered = s.places[arc.place], arc.place < len(s.places) - 1
        count_in(run, place, arc.weight)
        run.work += arc.weight >> 3
        for _ in range(arc.weight):
            if carried:
                carried -= 1
                index = firing.cargo
                token = s.cells[index]
                firing.cargo, token.since = token.next, run.now
                for item in range(passage.stops, passage.starts):
                    stop_clock(s, run, np.int64(index), s.lists[item])
            else:
                kind.made += 1
                index = _new_token(s.cells, run, kind.made, run.now)
                token = s.cells[index]
                if record < records_end:
                    token.record = record
                    record += 1
                if firing.row >= 0:
                    _log_token(s, run, firing, token, np.int64(passage.kind), np.int64(-1))
            if is_delivered:
                for item in range(passage.starts, passage.starts_end):
                    start_clock(s, run, np.int64(index), s.lists[item])
            if place.is_sink:
                retire(s, run, index, kind)
            else:
                _append(s.cells, place, index)


@step
def notice_head(s: State, run: Record, place: Record) -> None:
    """Tell the guards and queues that look at a place which token is now its first."""
    if place.tokens == 0:
        return
    look, since = np.uint32(0), 0.0
    if not place.unborn:
        look, since = s.looks[s.cells[place.head].record], s.cells[place.head].since
    show_head(s, run, place, look, since)


@step
def show_head(s: State, run: Record, place: Record, look: np.uint32, since: float) -> None:
    """The same, given how that token looks to the guards, and when it came."""
    if place.guards >= 0 and look != place.look:
        for turn in range(2):  # the guards that passed the last token close, then the new ones open
            row = place.guards + place.look
            for at in range(s.lists[row], s.lists[row + 1]):
                shift(s, run, s.counters[s.lists[at]], 2 * turn - 1)
            place.look = look
    for at in range(place.queues, place.queues_end):
        node = s.nodes[s.lists[at]]
        if node.oldest != -since:
            node.oldest = -since
            refresh(s, run, np.int64(s.lists[at]))
