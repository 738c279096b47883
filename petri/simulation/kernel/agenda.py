"""What is due when, compiled: a binary heap ordered by time, then by order of entry."""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.state import Array, Record


@step
def _move(target: Record, source: Record) -> None:
    target.time, target.order = source.time, source.order
    target.cell, target.is_alarm = source.cell, source.is_alarm


@step
def _precedes(first: Record, second: Record) -> bool:
    return (first.time < second.time) | ((first.time == second.time) & (first.order < second.order))


@step
def schedule(agenda: Array, run: Record, time: float, cell: np.uint32, is_alarm: bool) -> None:
    """Enter the end of the firing in ``cell``, or an alarm for the transition numbered ``cell``."""
    at = np.int64(run.agenda_size)
    run.agenda_size += 1
    run.order += 1
    while at > 0 and agenda[(at - 1) >> 1].time > time:
        _move(agenda[at], agenda[(at - 1) >> 1])
        at = (at - 1) >> 1
    entry = agenda[np.uint32(at)]
    entry.time, entry.order, entry.cell, entry.is_alarm = time, run.order, cell, is_alarm


@step
def drop_first(agenda: Array, run: Record) -> None:
    """Remove the earliest entry."""
    run.agenda_size -= 1
    last, at = agenda[run.agenda_size], np.int64(0)
    while 2 * at + 1 < run.agenda_size:
        child = 2 * at + 1  # its neighbour may be `last` itself, which then stops the descent
        child += _precedes(agenda[np.uint32(child + 1)], agenda[np.uint32(child)])
        if not _precedes(agenda[np.uint32(child)], last):
            break
        _move(agenda[np.uint32(at)], agenda[np.uint32(child)])
        at = child
    _move(agenda[np.uint32(at)], last)
