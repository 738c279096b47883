"""Dwell clocks and their histograms, compiled.

A token has a chain of clock cells. For a measure with a start, a cell means that the clock is
running; for one that runs from the token's making, that it has already been stopped. The first few
measures of each kind need no cell. Their ``mark`` is a bit of the token's ``marks``, and one with a
start keeps its two readings in the token's row of ``values``, from its ``column`` on.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel.cells import free_cell, free_token_cell, new_cell
from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.state import BIN_SHIFT, BINS, FIRST_BIN, Array, Record, State


@step
def _observe(s: State, index: np.uint32, dwell: float, worked: float) -> None:
    measure = s.measures[index]
    if measure.count == 0:
        measure.shift = dwell
    measure.count += 1
    measure.total += dwell - measure.shift
    measure.squares += (dwell - measure.shift) * (dwell - measure.shift)
    measure.worked += worked
    measure.above += dwell > measure.over
    measure.shortest, measure.longest = min(measure.shortest, dwell), max(measure.longest, dwell)
    at = np.uint32(
        min(max((np.float64(dwell).view(np.int64) >> BIN_SHIFT) - FIRST_BIN, 0), BINS - 1)
    )
    measure.low, measure.high = min(measure.low, at), max(measure.high, at)
    item = s.bins[index, at]
    item.count += 1
    item.least, item.most = (
        dwell if item.count == 1 else min(item.least, dwell),
        max(item.most, dwell),
    )


@step
def _find_clock(cells: Array, token: Record, measure: np.uint32) -> tuple[np.uint32, np.uint32]:
    """The token's cell for a measure, or 0, and the cell before it in the chain."""
    before, at = np.uint32(0), token.clocks
    while at and cells[at].measure != measure:
        before, at = at, cells[at].next
    return at, before


@step
def start_clock(s: State, run: Record, cell: int, measure: np.uint32) -> None:
    """Start a clock, unless it is running."""
    cells, own = s.cells, s.measures[measure]
    token = cells[cell]
    if own.mark:
        if not token.marks & own.mark:
            token.marks |= own.mark
            own.clocks += 1
            if not own.from_birth:
                s.values[cell, own.column], s.values[cell, own.column + 1] = run.now, token.worked
    elif not _find_clock(cells, token, measure)[0]:
        index = new_cell(cells, run)
        clock = cells[index]
        clock.measure, clock.since, clock.worked = measure, run.now, token.worked
        clock.next, token.clocks = token.clocks, index
        own.clocks += 1


@step
def stop_clock(s: State, run: Record, cell: int, measure: np.uint32) -> None:
    """Stop a clock and count its reading, if it is running."""
    token, own = s.cells[cell], s.measures[measure]
    at, before = np.uint32(token.marks & own.mark), np.uint32(0)
    if not own.mark:
        at, before = _find_clock(s.cells, token, measure)
    if (at != 0) == own.from_birth:
        return
    if own.from_birth:
        since, worked = token.born, 0.0
        start_clock(s, run, cell, measure)
    elif own.mark:
        since, worked = s.values[cell, own.column], s.values[cell, own.column + 1]
        token.marks ^= own.mark
        own.clocks -= 1
    else:
        since, worked = s.cells[at].since, s.cells[at].worked
        if before:
            s.cells[before].next = s.cells[at].next
        else:
            token.clocks = s.cells[at].next
        own.clocks -= 1
        free_cell(s.cells, run, at)
    _observe(s, measure, run.now - since, token.worked - worked)


@step
def retire(s: State, run: Record, index: np.uint32, kind: Record) -> None:
    """End a token's life: stop the clocks that run until then, and free its cells."""
    token = s.cells[index]
    kind.retired += 1
    for at in range(kind.lifetimes, kind.lifetimes_end):
        _observe(s, s.lists[at], run.now - token.born, token.worked)
    for at in range(kind.marked, kind.marked_end):
        own = s.measures[s.lists[at]]
        if token.marks & own.mark:
            own.clocks -= 1
            if own.to_death:
                since, worked = s.values[index, own.column], s.values[index, own.column + 1]
                _observe(s, s.lists[at], run.now - since, token.worked - worked)
    while token.clocks:
        first = token.clocks
        clock = s.cells[first]
        if s.measures[clock.measure].to_death:
            _observe(s, clock.measure, run.now - clock.since, token.worked - clock.worked)
        token.clocks = clock.next
        s.measures[clock.measure].clocks -= 1
        free_cell(s.cells, run, first)
    free_token_cell(s.cells, run, index)


@step
def _unfinished(s: State, measure: Record) -> int:
    """The tokens whose clock is running."""
    kind = s.kinds[measure.kind]
    return kind.made - kind.retired - measure.clocks if measure.from_birth else measure.clocks


@step
def clear_measure(s: State, index: int) -> None:
    """Forget the readings so far."""
    measure = s.measures[index]
    for at in range(measure.low, measure.high + 1):
        s.bins[index, at].count, s.bins[index, at].most = 0, 0.0
    measure.count, measure.above, measure.low, measure.high = 0, 0, BINS, 0
    measure.total = measure.squares = measure.worked = measure.longest = 0.0
    measure.shortest, measure.carried_in = math.inf, _unfinished(s, measure)


@step
def sample_measure(s: State, run: Record, index: int) -> None:
    """Sum up a replication, and keep the bins that it has used."""
    measure, sample = s.measures[index], s.dwell_samples[run.replication, index]
    count = sample.count = measure.count
    sample.mean = measure.shift + measure.total / count
    spread = max(measure.squares - measure.total * measure.total / count, 0.0)
    sample.sd = math.sqrt(spread / (count - 1)) if count > 1 else math.nan
    sample.min = measure.shortest if count else math.nan
    sample.max = measure.longest if count else math.nan
    waits = sample.mean - measure.worked / count
    sample.waits = 0.0 if waits < 1e-10 * sample.mean else waits
    sample.operations = sample.mean - sample.waits
    sample.above, sample.carried_in = measure.above, measure.carried_in
    sample.unfinished = _unfinished(s, measure)
    for at in range(measure.low, measure.high + 1):
        item = s.bins[index, at]
        if item.count:
            row = s.readings[run.read]
            row.replication, row.measure, row.bin = run.replication, index, at
            row.count, row.least, row.most = item.count, item.least, item.most
            run.read += 1
