"""What is due when, compiled: a binary heap ordered by instant, then by order of entry."""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.state import SAME_INSTANT, Array, Record


@step
def _move(target: Record, source: Record) -> None:
    target.time, target.order = source.time, source.order
    target.cell, target.is_alarm = source.cell, source.is_alarm


@step
def _precedes(first: Record, second: Record) -> bool:
    is_no_later = first.time <= second.time * SAME_INSTANT
    return (first.time * SAME_INSTANT < second.time) | (is_no_later & (first.order < second.order))


@step
def schedule(agenda: Array, run: Record, time: float, cell: np.uint32, is_alarm: np.uint32) -> None:
    """Enter the end of the firing in ``cell``, or an alarm for the node numbered ``cell``."""
    at = np.int64(run.agenda_size)
    run.agenda_size += 1
    run.order += 1
    while at > 0 and agenda[(at - 1) >> 1].time > time * SAME_INSTANT:
        _move(agenda[at], agenda[(at - 1) >> 1])
        at = (at - 1) >> 1
    entry = agenda[at]
    entry.time, entry.order, entry.cell, entry.is_alarm = time, run.order, cell, is_alarm


@step
def drop_first(agenda: Array, run: Record) -> None:
    """Remove the earliest entry."""
    run.agenda_size -= 1
    last, at = agenda[run.agenda_size], np.int64(0)
    while 2 * at + 1 < run.agenda_size:
        child = 2 * at + 1  # its neighbour may be `last` itself, which then stops the descent
        child += _precedes(agenda[child + 1], agenda[child])
        if not _precedes(agenda[child], last):
            break
        _move(agenda[at], agenda[child])
        at = child
    _move(agenda[at], last)


@routine
def reorder(agenda: Array, run: Record) -> None:
    """Make it a heap again, after the times of some entries have changed."""
    spare = agenda[run.agenda_size]
    for index in range(1, run.agenda_size):
        at = np.int64(index)
        _move(spare, agenda[at])
        while at > 0 and _precedes(spare, agenda[(at - 1) >> 1]):
            _move(agenda[at], agenda[(at - 1) >> 1])
            at = (at - 1) >> 1
        _move(agenda[at], spare)
