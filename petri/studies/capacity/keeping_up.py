"""Whether a net keeps up with its traffic: nothing jams, no queue grows, no source is held back."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import networkx as nx
import numpy as np

from petri.model.net import MINUTES, Net
from petri.model.nodes import Transition
from petri.model.time.calendars import closure_calendar
from petri.simulation.kernel.state import Array
from petri.simulation.options import Options
from petri.simulation.results.cautions import HELD_BACK
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.jobs import Job
from petri.studies.capacity.search import Trial, Verdict
from petri.studies.columns import jams
from petri.studies.points import Points

#: A queue surely grows if this share of what comes stays, in all replications much alike.
_STAYS = 0.02
#: With fewer openings than this, a queue's swing between them cannot be told from its growth.
_MANY_OPENINGS = 20
#: A run of this many events shows an overload of that size.
_EVENTS = 200_000
#: Long trains make events dear, so a run is not lengthened past this many tokens moved.
_MOST_MOVED = 1_500_000


def long_enough(net: Net, options: Options, points: Points) -> Options:
    """The run, lengthened until a slight overload would show. Its first half is left out."""

    def pilot(until: float) -> SimulationResult:
        return points.run([Job(net, Options(until, 0.0, 1, options.seed))])[0]

    if any(t.timetable and not t.timetable.every for t in net.transitions.values()):
        return options
    until = options.until or 7 * 1440 / MINUTES[net.time_unit or "min"]
    run = pilot(until if options.until else until / 2**10)
    for _ in range(16):
        moved = sum(
            place.samples.get("cargo_departures", place.samples["departures"])[0]
            for place in run.places.values()
        )
        lack = min(_EVENTS / (run.events + 1), _MOST_MOVED / (moved + 1))
        if run.stops or lack < 1.5:
            break
        run = pilot((run.until or 0) * min(16, 2 ** round(math.log2(lack))))
    if run.stops and not jams(run).any():
        return options
    until = run.until or until
    return replace(
        options, until=until, warmup=max(options.warmup * (until > options.warmup), until / 2)
    )


def _is_paced(t: Transition) -> bool:
    """Whether it would fire at a rate of its own if it never lacked anything."""
    is_limited = t.servers is not None or bool(t.inputs.keys() & t.outputs.keys())
    return bool(t.timetable or t.rate or (is_limited and not t.duration.is_zero))


def sources(net: Net) -> dict[str, Transition]:
    """The transitions that bring traffic in, each as it would be if it never lacked room."""
    flow = nx.DiGraph()
    flow.add_nodes_from(net.places)
    stocks = {name for name, place in net.places.items() if place.tokens and not place.holds}
    for t in net.transitions.values():
        flow.add_edges_from((a, b) for a in t.inputs.keys() - stocks for b in t.outputs)
    traffic = {name for name, place in net.places.items() if place.holds}
    plain_and_closed = not traffic and all(t.inputs for t in net.transitions.values())
    found = {}
    for name, t in net.transitions.items():
        if t.reads or not stocks.issuperset(t.inputs):
            continue
        after = set(t.outputs).union(*(nx.descendants(flow, place) for place in t.outputs))
        if t.inputs and not (plain_and_closed or after & traffic):
            continue
        paced = _is_paced(t)
        room = {p for p in t.inputs if p in after and p not in t.outputs} if paced else set()
        if paced or not t.inputs:
            found[name] = replace(
                t,
                inputs={p: n for p, n in t.inputs.items() if p not in room},
                inhibits={p: n for p, n in t.inhibits.items() if not paced or p not in after},
            )
    return found


def _limited(net: Net) -> dict[str, Transition]:
    """The sources that keep a pace of their own, and that a lack of room can hold back."""
    return {
        name: free
        for name, free in sources(net).items()
        if _is_paced(free)
        and not free.inhibits
        and (
            free != net.transitions[name]
            or any(net.places[place].capacity is not None for place in free.outputs)
        )
    }


class Flow:
    """What came into one run and did not get through, in each replication."""

    def __init__(self, result: SimulationResult, points: Points) -> None:
        self.result, self.net, self._points = result, result.net, points

    @cached_property
    def held(self) -> dict[str, Array]:
        """The share of each source's traffic that was kept out: by a run of the sources alone."""
        free, result = _limited(self.net), self.result
        if not free or result.until is None:
            return {}
        places = [replace(place, capacity=None) for place in self.net.places.values()]
        alone = replace(self.net, places=places, transitions=free, dwell=())  # type: ignore[arg-type]
        offered = self._points.run([Job(alone, result.options)])[0]
        shares = {}
        for name in free:
            due, came = (run.transitions[name].samples["firings"] for run in (offered, result))
            shares[name] = np.maximum(due - came - 1, np.minimum(due - came, 0)) / np.maximum(
                due, 1
            )
        return shares

    def _queues(self) -> Iterator[tuple[str, float]]:
        """Each place where work waits, and about the most tokens that move there at once."""
        net, batch = self.net, defaultdict[str, float](lambda: 1)
        for t in net.transitions.values():
            for side, counted in (("inputs", "departures"), ("outputs", "arrivals")):
                for name in getattr(t, side):
                    arc = t.arc(side, name)
                    most: float = arc.max if isinstance(arc.max, int) else arc.nominal
                    if not arc.is_fixed and not isinstance(arc.max, int):
                        most = max(most, 2 * self._mean_move(name, side, counted))
                    batch[name] = max(batch[name], most)
        taken = {name for t in net.transitions.values() for name in t.inputs} - set(net.resources)
        for name, place in net.places.items():
            if name in net.pending or (name in taken and place.holds and place.pending is None):
                yield name, batch[name]

    def _mean_move(self, place: str, side: str, counted: str) -> float:
        movers = (name for name, t in self.net.transitions.items() if place in getattr(t, side))
        firings = sum(self.result.transitions[name].samples["firings"].sum() for name in movers)
        return self.result.places[place].samples[counted].sum() / max(firings, 1)

    def _burst(self, place: str) -> float:
        """The most tokens that leave at once, on average, when a step that takes no time opens."""
        net, result, bursts = self.net, self.result, [0.0]
        for t in net._roles.takers[place]:
            if t.closed and t.duration.is_zero:
                calendar = closure_calendar(t.closed, net.start, MINUTES[net.time_unit or "min"])
                spans = calendar.spans(result.options.warmup, result.until or 0)
                if (openings := sum(not is_closed for *_, is_closed in spans)) >= _MANY_OPENINGS:
                    firings = result.transitions[t.name].samples["firings"].mean()
                    bursts.append(firings * t.inputs[place] / openings)
        return max(bursts)

    @cached_property
    def queues(self) -> dict[str, tuple[Verdict, Array]]:
        """For each queue that may be growing: whether it is steady, and the share that stayed.

        A steady queue ends about where it began. At the limit it wanders by about the square root
        of the traffic, and past the limit it rises in every replication. One that is emptied in
        bursts swings by about their size, which is no wandering.
        """
        found = {}
        for name, batch in self._queues() if self.result.until else ():
            samples = self.result.places[name].samples
            came, growth = samples["arrivals"], samples["arrivals"] - samples["departures"]
            size, chance = math.sqrt((growth**2).mean()), math.sqrt(came.mean() * batch)
            scatter = growth.std(ddof=1) if len(growth) > 2 else chance
            if size <= 2 * batch or growth.mean() < -1.2 * scatter:
                continue
            if growth.mean() > max(2.5 * scatter, _STAYS * came.mean()):
                verdict = Verdict.FAILS
            elif growth.mean() > 1.2 * scatter and size > chance / 4:
                verdict = Verdict.SEEMS_TO_FAIL
            elif size > max(chance / 4, 2 * self._burst(name)):
                verdict = Verdict.SEEMS_TO_FAIL if size > chance / 2 else Verdict.SEEMS_TO_HOLD
            else:
                continue
            found[name] = verdict, growth / np.maximum(came, 1)
        return found

    @cached_property
    def waiting(self) -> float:
        """The mean number of firings' worth of tokens in all the queues."""
        return sum(self._lengths.values())

    @cached_property
    def _lengths(self) -> dict[str, float]:
        places = self.result.places
        return {name: (places[name].mean_tokens.mean or 0) / n for name, n in self._queues()}

    @property
    def worst(self) -> str | None:
        """The queue that grows most; or the longest, if full ones hold traffic back."""
        if self.growing or not any(shares.mean() > HELD_BACK for shares in self.held.values()):
            return next(iter(self.growing), None)
        return max(self._lengths, key=self._lengths.__getitem__, default=None)

    def shortfall(self, queues: list[str] | None = None) -> Array:
        """The logarithm of what was offered over what got through these queues, or all growing."""
        total = np.zeros(self.result.replications)
        for name in self.growing if queues is None else queues:
            samples = self.result.places[name].samples
            total += np.log((samples["arrivals"] + 1) / (samples["departures"] + 1))
        worst = max(self.held.values(), key=np.mean, default=0 * total)
        return total - np.log(np.maximum(1 - worst, 1e-6))

    @property
    def growing(self) -> list[str]:
        """The queues that grow, the worst first."""
        names = [name for name, (verdict, _) in self.queues.items() if not verdict.holds]
        return sorted(names, key=lambda name: (self.queues[name][0], -self.queues[name][1].mean()))

    def findings(self) -> Iterator[tuple[Verdict, str]]:
        """Every doubt, and how grave it is."""
        if jammed := int(jams(self.result).sum()):
            yield Verdict.FAILS, f"{jammed} of {self.result.replications} replications jam"
        for name, shares in self.held.items():
            share = estimate(shares)
            ends = (share.mean or 0, *(share.ci95 or (0, 1)))
            verdict = Verdict(sum(end <= HELD_BACK for end in ends))
            if verdict is not Verdict.HOLDS or ends[0] > 0.001:
                yield verdict, f'{ends[0]:.1%} of the traffic of "{name}" is held back'
        for name in sorted(self.queues, key=lambda name: -self.queues[name][1].mean()):
            verdict, shares = self.queues[name]
            if verdict is Verdict.FAILS:
                yield verdict, f'"{name}" keeps {shares.mean():.1%} of what comes'
            else:
                yield verdict, f'the queue in "{name}" does not settle'

    def trial(self) -> Trial:
        """The gravest doubt."""
        verdict, finding = min(self.findings(), key=lambda f: f[0], default=(Verdict.HOLDS, ""))
        return Trial(verdict, finding, self.result)
