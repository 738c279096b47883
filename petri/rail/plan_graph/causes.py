"""What was lacking at each moment of a wait, and when work was closed or paused."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import accumulate

from petri.model.net import MINUTES
from petri.model.nodes import Transition
from petri.model.time.calendars import closure_calendar, shift_calendar
from petri.rail.plan_graph.following import Job, Run, Stay
from petri.rail.plan_graph.parts import Span, Symbol, Word
from petri.rail.plan_graph.station import title
from petri.simulation.results.trace import Pause

CLOSURE, TIME, TURN, REPAIRS, GATHERING = (
    Symbol("wait", Word(text))
    for text in ("the end of a closure", "its time", "its turn", "a repair", "accumulation")
)
Piece = tuple[float, float, Symbol]


def common(these: Iterable[Span], those: Iterable[Span]) -> list[Span]:
    """The times that lie in both.

    >>> common([(0, 5), (7, 9)], [(3, 8)])
    [(3, 5), (7, 8)]
    """
    others = list(those)
    both = ((max(a, c), min(b, d)) for a, b in these for c, d in others)
    return [(a, b) for a, b in both if a < b]


def without(span: Span, taken: Iterable[Span]) -> list[Span]:
    """The rest of a span.

    >>> without((0, 9), [(7, 12), (3, 5)])
    [(0, 3), (5, 7)]
    """
    (since, end), rest = span, []
    for a, b in sorted(taken):
        rest.append((since, min(a, end)))
        since = max(since, b)
    return [(a, b) for a, b in [*rest, (since, end)] if a < b]


class Causes:
    """For the part of a run that lies in the ``window``."""

    def __init__(self, run: Run, window: Span) -> None:
        self.run, self.station, self.net, self.window = run, run.station, run.net, window
        self.unit = MINUTES[self.net.time_unit or "min"]
        self._closures: dict[tuple[str, ...], list[Span]] = {}
        self._levels: dict[str, tuple[list[float], list[int]]] = {}
        self._pauses = defaultdict(list)
        for pause in run.trace.pauses:
            self._pauses[pause.firing].append(pause)
        self._unstaffed = defaultdict(list)
        for pause in run.trace._unstaffed:
            self._unstaffed[pause.firing].append(pause)
        self._usual = Counter((s.lot.place, s.job.node.name) for s in run.stays if s.job)

    def closed(self, transitions: Iterable[Transition]) -> list[Span]:
        """When all of them are closed."""
        periods = {transition.closed for transition in transitions}
        for closed in periods - self._closures.keys():
            spans = closure_calendar(closed, self.net.start, self.unit).spans(*self.window)
            self._closures[closed] = [(a, b) for a, b, level in spans if level]
        return reduce(common, map(self._closures.__getitem__, periods)) if periods else []

    def on_duty(self, pool: str) -> list[tuple[float, float, float]]:
        """From when to when a pool has each size."""
        if not (shifts := self.net.places[pool].shifts):
            return []
        return list(shift_calendar(shifts, self.net.start, self.unit).spans(*self.window))

    def of_job(self, job: Job) -> Iterator[Piece]:
        """A firing's work and its pauses."""
        spans, pauses = (
            common([(job.firing.start, job.end)], [self.window]),
            self._pauses.get(job.firing.id, ()),
        )
        for pause in pauses:
            for start, end, cause in self._of_pause(job, pause):
                yield from ((a, b, cause) for a, b in common([(start, end)], spans))
        work = Symbol("operation", self.station.operations[job.node.name])
        for span in spans:
            yield from ((a, b, work) for a, b in without(span, ((p.start, p.end) for p in pauses)))

    def _of_pause(self, job: Job, pause: Pause) -> Iterator[Piece]:
        """A pause names only its first cause, but a wait for a shift may begin or end within it."""
        span, waits = (pause.start, pause.end), self._unstaffed.get(job.firing.id, ())
        for wait in waits:
            symbol = Symbol("wait", title(self.net.places[wait.pool or ""]))
            yield from ((a, b, symbol) for a, b in common([span], [(wait.start, wait.end)]))
        for a, b in without(span, ((wait.start, wait.end) for wait in waits)):
            if a == pause.start:
                yield a, b, REPAIRS if pause.pool else CLOSURE
            else:
                yield a, b, CLOSURE if common([(a, b)], self.closed([job.node])) else REPAIRS

    def of_stay(self, stay: Stay) -> list[Piece]:
        """A stay in order of time. Of several causes at once, the first of `_reasons` is given."""
        rest, pieces = common([(stay.lot.since, stay.end)], [self.window]), list[Piece]()
        for symbol, spans in self._reasons(stay, *rest[0]) if rest else ():
            pieces += [(a, b, symbol) for a, b in common(rest, spans)]
            if not (rest := [part for span in rest for part in without(span, spans)]):
                break
        joined: list[Piece] = []
        for a, b, symbol in sorted(pieces):
            if joined and joined[-1][2] == symbol:
                a = joined.pop()[0]
            joined.append((a, b, symbol))
        return joined

    def _reasons(self, stay: Stay, begin: float, end: float) -> Iterator[tuple[Symbol, list[Span]]]:
        name, station, always = stay.lot.place, self.station, [(begin, end)]
        if name in station.gathering or not station.takers[name]:
            yield GATHERING, always
        usual = max(station.takers[name], key=lambda taker: self._usual[name, taker.name])
        taker = stay.job.node if stay.job else usual
        arc, tag = taker.arc("inputs", name), self.net.places[name].tags.get("wait")
        is_timed = bool(taker.timetable) or arc.due is not None or arc.after is not None
        needs = {**taker.reads, **(stay.job.taken if stay.job else taker.inputs)}
        lacks = [
            (self._lack(place, tag), self._short(place, need, begin, end))
            for place, need in needs.items()
            if place != name
        ]
        lacks.sort(key=lambda lack: -sum(b - a for a, b in lack[1]))
        for symbol, spans in [(CLOSURE, self.closed([taker])), *lacks]:
            # Before its time it could not have gone anyway, so only what lasts to the end counts.
            yield symbol, [(a, b) for a, b in spans if not is_timed or a < end <= b]
        if is_timed:
            yield TIME, always
        if taker.servers:
            yield Symbol("wait", station.operations[taker.name]), always
        if taker.at_closing == "avoid" and not taker.duration.formula:
            yield CLOSURE, [(a - taker.duration.mean, a) for a, _ in self.closed([taker])]
        yield Symbol("wait", tag) if tag else TURN, always

    def _lack(self, place: str, tag: str | None) -> Symbol:
        if place in self.station.resources:
            return Symbol("wait", title(self.net.places[place]))
        is_labelled = self.net.places[place].label
        return Symbol("wait", tag if tag and not is_labelled else self.station.waits[place])

    def _short(self, place: str, need: int, begin: float, end: float) -> list[Span]:
        """When a place had fewer than so many tokens that could be taken."""
        if place not in self._levels:
            changes = self._available(place)
            times = sorted(changes)
            self._levels[place] = (
                [*times, math.inf],
                list(accumulate(map(changes.__getitem__, times))),
            )
        (times, levels), spans = self._levels[place], list[Span]()
        at = bisect_right(times, begin) - 1
        while times[at] < end:
            if levels[at] < need:
                since = spans.pop()[0] if spans and spans[-1][1] == times[at] else times[at]
                spans.append((max(since, begin), min(times[at + 1], end)))
            at += 1
        return spans

    def _available(self, name: str) -> dict[float, int]:
        """The changes in a place's tokens, less those off duty or under repair."""
        place, changes = self.net.places[name], defaultdict(int, self.run.changes[name])
        changes[0] += place.tokens
        away = [(a, b, place.tokens - int(size)) for a, b, size in self.on_duty(name)]
        away += [(r.start, r.end, 1) for r in self.run.trace.repairs if r.pool == name]
        for a, b, count in away:
            changes[a] -= count
            changes[b] += count
        return changes
