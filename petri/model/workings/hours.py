"""Whether a step's calendars ever let it start together, week after week."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from itertools import pairwise

from petri.model.expressions.durations import Duration
from petri.model.net import MINUTES, Net
from petri.model.nodes import Timetable, Transition
from petri.model.time.calendars import Calendar, closure_calendar, rate_calendar, shift_calendar
from petri.model.time.periods import WEEK

_MOST_SLOTS = 20_000
#: Times that lie closer than so many minutes may be in either order in a run.
_MARGIN = 1e-4


def shortfalls(
    net: Net, step: Transition, durations: Iterable[Duration]
) -> list[Mapping[str, int]]:
    """For times that come again and let it start: by how much each pool is then below its peak.

    Only the best such times are listed. There may be none.
    """
    unit = MINUTES.get(net.time_unit or "", 1.0)
    if step.rate and not any(rate_calendar(step.rate, net.start, unit).lasting_levels):
        return []
    used = [net.places[name] for name in sorted({*step.inputs, *step.reads})]
    pools = {p.name: shift_calendar(p.shifts, net.start, unit) for p in used if p.shifts}
    closure = closure_calendar(step.closed, net.start, unit) if step.closed else None
    calendars = [*pools.values(), *filter(None, [closure])]
    table = step.timetable if step.timetable and step.timetable.lapse is not None else None
    # Failures by the clock could fall just on the only hours that would do.
    fixed = [f for p in used if (f := p.failures) and not (f.between.terms or f.repair.terms)]
    if fixed and len(fixed) + len(calendars) + bool(table) > 1:
        return []
    if not calendars:
        return [{}]
    week, margin = WEEK / unit, _MARGIN / unit
    begin = max(
        [*(c.times[-1] for c in calendars), table.slots[-1].time if table and table.slots else 0]
    )
    edges = sorted(
        {t for c in calendars for span in c.spans(begin, begin + 3 * week) for t in span[:2]}
    )
    moments = _slot_times(table, edges, week, margin) if table else [t + margin for t in edges[:-1]]
    lasts = max(map(_highest, durations), default=0) if step.at_closing == "avoid" else 0
    found: set[tuple[int, ...]] = set()
    for moment in (moment for moment in moments if moment < begin + 2 * week):
        if closure is None or _is_open(closure, moment, lasts and lasts - 2 * margin):
            found.add(tuple(net.places[p].tokens - _level(c, moment) for p, c in pools.items()))
    best = (a for a in found if not any(b != a and all(map(int.__le__, b, a)) for b in found))
    return [{p: n for p, n in zip(pools, short, strict=True) if n} for short in sorted(best)]


def _slot_times(table: Timetable, edges: list[float], week: float, margin: float) -> list[float]:
    """Instants in which a slot is open and has not lapsed, if they are the same every week."""
    rounds = week / (table.every or math.inf)
    if not 0.5 < rounds * len(table.slots) < _MOST_SLOTS or abs(rounds - round(rounds)) > 1e-9:
        waits_long = table.every and (table.lapse or 0) >= min(table.every, week)
        return [t + margin for t in edges[:-1]] if waits_long else []
    every, moments = table.every or week, []
    for slot in table.slots:
        first = slot.time + math.ceil((edges[0] - slot.time) / every) * every
        for opens in (first + turn * every for turn in range(round(rounds))):
            within = (
                a for a, _ in pairwise(edges) if opens < a < opens + (table.lapse or 0) - margin
            )
            moments += [time + margin / 2 for time in (opens, *within)]
    return moments


def _level(calendar: Calendar, time: float) -> int:
    if calendar.every and time >= (loop := calendar.times[calendar.loop]):
        time = loop + (time - loop) % calendar.every
    return int(calendar.levels[bisect_right(calendar.times, time) - 1])


def _is_open(closure: Calendar, time: float, lasts: float) -> bool:
    if not any(closure.lasting_levels):
        return True
    ends = time + min(lasts, 2 * (closure.every or 0))
    return not _level(closure, time) and not any(level for *_, level in closure.spans(time, ends))


def _highest(duration: Duration) -> float:
    """A firing's duration is drawn once, so one that is too long for any opening waits for ever."""
    total = math.inf if duration.formula else duration.constant
    for term in duration.terms:
        if term.kind in ("empirical", "histogram"):
            total += term.scale * max(term.table[0])
        else:
            total += (
                term.scale * term.args[-1] if term.kind in ("uniform", "triangular") else math.inf
            )
    return total
