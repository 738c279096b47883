"""Turning jobs and stays into bars, each filed under the units, track or node that it shows on."""

from __future__ import annotations

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from petri.model.nodes import Place, Transition
from petri.rail.plan_graph import parts
from petri.rail.plan_graph.causes import Causes, common, without
from petri.rail.plan_graph.following import Job, Run, Stay
from petri.rail.plan_graph.parts import Bar, Span, Symbol, Train
from petri.rail.plan_graph.station import is_shown
from petri.rail.plan_graph.units import Hold

#: What needs more lanes than this is drawn as one band of its number.
MOST_LANES = 8


class Bars:
    """``waited`` sums the wagons' time by cause; ``arrived`` and ``departed`` count them."""

    def __init__(self, run: Run, window: Span) -> None:
        self.run, self.window, self.causes = run, window, Causes(run, window)
        self.station, self.net = run.station, run.net
        self.waited: dict[Symbol, float] = defaultdict(float)
        self.arrived = self.departed = 0
        self.held: dict[Hold, list[Bar]] = defaultdict(list)
        #: By the place and the value that they gather by: the wagons, and the trains made of them.
        self.gathered: dict[str, dict[str, list[Bar]]] = defaultdict(lambda: defaultdict(list))
        self.formed: dict[tuple[str, str], list[Bar]] = defaultdict(list)
        #: What holds no unit and no track, by its node.
        self.loose: dict[tuple[type, str], list[Bar]] = defaultdict(list)
        #: The wagons that come (`True`) or leave, by transition, time and train.
        self.moves: dict[tuple[bool, str], Counter[tuple[float, Train | None]]] = defaultdict(
            Counter
        )
        for job in run.jobs:
            self._add_job(job)
        for stay in run.stays:
            self._add_stay(stay)

    def _shown(self, holds: Iterable[Hold], since: float) -> list[Hold]:
        return [h for h in holds if h.end > since and is_shown(self.net.places[h.pool])]

    def _add_job(self, job: Job) -> None:
        station, shown = self.station, self._shown(job.holds, job.firing.start)
        for a, b, symbol in self.causes.of_job(job):
            holds = [hold for hold in shown if hold.start < b and a < hold.end]
            bar = Bar(a, b, symbol, job.train, job.wagons)
            if symbol.kind == "wait":
                self.waited[symbol] += (b - a) * job.wagons
            for hold in holds:
                self.held[hold].append(bar)
            if job.track:
                self.formed[station.tracks[job.track.place], job.track.value].append(bar)
            elif not holds and (job.takes_work or not station.work):
                self.loose[Transition, job.node.name].append(bar)
        gain = job.left - job.wagons
        moves = (gain and station.counted) or job.takes_work != job.gives_work
        if moves and self.window[0] <= job.end < self.window[1]:
            self.arrived += max(gain, 0)
            self.departed += max(-gain, 0)
            comes = gain > 0 or not job.takes_work
            self.moves[comes, job.node.name][job.end, job.train] += abs(gain)

    def _add_stay(self, stay: Stay) -> None:
        lot, station = stay.lot, self.station
        holds, wagons = self._shown(lot.holds, lot.since), lot.size * stay.tokens
        gathers, track = lot.place in station.gathering, station.tracks.get(lot.place)
        is_empty_train = lot.train and lot.since and not gathers
        if not (holds or wagons or is_empty_train):
            return
        for a, b, symbol in self.causes.of_stay(stay):
            self.waited[symbol] += (b - a) * wagons
            bar = Bar(
                a, b, parts.ACCUMULATION if gathers and not track else symbol, lot.train, wagons
            )
            for hold in holds:
                self.held[hold].append(bar)
            if track and gathers:
                self.gathered[track][lot.value].append(bar)
            elif track:
                self.formed[track, ""].append(bar)
            elif not holds:
                self.loose[Place, lot.place].append(bar)


def steps(changes: Iterable[tuple[float, int]], symbol: Symbol, window: Span) -> list[Bar]:
    """A bar for each time that a count stayed the same."""
    sums: dict[float, int] = defaultdict(int)
    for time, change in changes:
        sums[min(max(time, window[0]), window[1])] += change
    times = sorted(time for time, change in sums.items() if change)
    levels = zip(pairwise([*times, window[1]]), accumulate(sums[t] for t in times), strict=True)
    return [Bar(a, b, symbol, None, n) for (a, b), n in levels if n > 0 and a < b]


def changes_of(bars: Iterable[Bar]) -> Iterator[tuple[float, int]]:
    """The wagons that each bar brings and takes away. One without any counts as one."""
    for bar in bars:
        yield bar.start, max(bar.wagons, 1)
        yield bar.end, -max(bar.wagons, 1)


def one_at_a_time(span: Span, bars: list[Bar]) -> list[Bar]:
    """Fill a span without overlaps: with work where there is any, else with waits."""
    found = list(_in_turn(span, (bar for bar in bars if bar.symbol.kind == "operation")))
    gaps = without(span, (bar[:2] for bar in found))
    for bar in _in_turn(span, (bar for bar in bars if bar.symbol.kind != "operation")):
        near = gaps[max(0, bisect(gaps, (bar.start,)) - 1) : bisect(gaps, (bar.end,))]
        found += [bar._replace(start=a, end=b) for a, b in common(near, [bar[:2]])]
    train = next((bar.train for bar in found), None)
    found += [Bar(a, b, parts.HELD, train) for a, b in without(span, (bar[:2] for bar in found))]
    return sorted(found, key=lambda bar: bar.start)


def _in_turn(span: Span, bars: Iterable[Bar]) -> Iterator[Bar]:
    """The bars within a span, each from where the one before it ends."""
    since = span[0]
    for bar in sorted(bars, key=lambda bar: (bar.start, -bar.end)):
        if (start := max(since, bar.start)) < (end := min(span[1], bar.end)):
            yield bar._replace(start=start, end=end)
            since = end


def packed(bars: list[Bar]) -> list[list[Bar]] | None:
    """Lanes on which nothing overlaps and a train goes on where it was; `None` if too many."""
    lanes: list[list[Bar]] = []
    for bar in sorted(bars, key=lambda bar: (bar.start, bar.train.serial if bar.train else 0)):
        free = [lane for lane in lanes if lane[-1].end <= bar.start]
        own = [lane for lane in free if lane[-1].train is bar.train and lane[-1].end == bar.start]
        if free:
            (own or free)[0].append(bar)
        elif len(lanes) == MOST_LANES:
            return None
        else:
            lanes.append([bar])
    return lanes
