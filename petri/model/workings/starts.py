"""The cases in which each written step is sure to start, whatever the sizes of its trains."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice, product

from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.trains.arcs import NEVER
from petri.model.trains.ways import Way, Ways
from petri.model.workings.hours import shortfalls
from petri.model.workings.offers import Offer, Offers
from petri.model.workings.steps import Limit, Wait, lacks
from petri.model.workings.values import Values
from petri.model.workings.written import Written

_MOST_CASES = 200
#: A place with +1 where it may have too few tokens, or -1 for too many; and the limit.
_Lacks = dict[tuple[str, int], int]


class Starts:
    """With ``values`` these are the starts of timed runs. Without, those of the untimed net,
    where attributes and calendars do not count, and a batch may be of any size that it allows.

    ``doubts`` says why nothing is sure to start a step, and ``short`` what its pools then lack.
    """

    def __init__(
        self, written: Written, active: Iterable[Transition], values: Values | None
    ) -> None:
        self.written, self.values, self.net = written, values, written.net
        self.active = {t.name: t for t in active}
        takers: dict[str, list[Transition]] = {}
        for t in self.active.values():
            for place in t.inputs:
                if self.net.places[place].holds or t.arc("inputs", place).is_batch:
                    takers.setdefault(place, []).append(t)
        self.offers = {p: Offers(written, p, some, values) for p, some in sorted(takers.items())}
        self.short = {name: self._short(t) for name, t in self.active.items()}
        self.doubts = {name: doubt for name, t in self.active.items() if (doubt := self._doubt(t))}

    def _short(self, t: Transition) -> list[Mapping[str, int]]:
        if self.values is None:
            return [{}]
        variants = self.written.unfolding.variants[t.name]
        durations = [self.written.plain.transitions[name].duration for name in variants]
        if t.duration.formula and any(name != "size" for _, name in t.duration.formula.variables):
            durations = [t.duration]
        # It lets an older member of its queue go first, even one that waits for more of a pool.
        extra: dict[str, int] = {}
        for rival, pools in self.net._roles.rivals.get(t.name, {}).items():
            for pool in pools:
                more = self.net.transitions[rival].inputs[pool] - t.inputs[pool]
                extra[pool] = max(extra.get(pool, 0), more)
        return [
            {p: n for p in {*short, *extra} if (n := short.get(p, 0) + extra.get(p, 0))}
            for short in shortfalls(self.net, t, durations)
        ]

    def _doubt(self, t: Transition) -> str | None:
        net, name = self.net, t.name
        if not self._is_complete(t):
            return f'the "when" of "{name}" speaks of several sizes or counts'
        if self.values is None:
            return None
        judged = [x for p in t.inputs if p in self.offers for x in self.offers[p].tests[name]]
        for test in net._cargo.tests(t):
            if test not in judged and any(
                key not in ("size", "count") for _, key in test.variables
            ):
                return f'the "when" of "{name}" speaks of several tokens'
        arcs = t.arcs.get("inputs", {})
        if sum(bool(arc.by) for arc in arcs.values()) > 1:
            return f'"{name}" matches the tokens of several places'
        for place in (p for p in arcs if arcs[p].picks and name in self.offers[p].refusing):
            if len(net._cargo.flows[name][self.offers[place].kind].inputs) > 1 and net._cargo.tests(
                t
            ):
                return f'the "when" of "{name}" speaks of several tokens'
        if t.timetable and t.timetable.lapse is not None and not t.timetable.every:
            return f'the slots of "{name}" can lapse'
        if not self.short[name]:
            return f'the calendars of "{name}" may never let it start'
        if any(net.places[p].shifts or net.places[p].failures for p in t.inhibits):
            return f'"{name}" waits for a pool to be off duty'
        if any(NEVER in (arc.after, arc.due) for arc in arcs.values()):
            return f'"{name}" waits for a time that never comes'
        return None

    def _ways(self, t: Transition) -> dict[str, Way | None]:
        """The variants that it may have to fire in."""
        unfolding = self.written.unfolding
        ways = {name: unfolding.transitions[name].way for name in unfolding.variants[t.name]}
        for place in t.inputs if self.values is None else ():
            if t.arc("inputs", place).is_batch:
                least = min(self.written.counts(t.name, place), default=0)
                ways = {
                    n: w for n, w in ways.items() if not w or w.weights["inputs"][place] == least
                }
        return ways

    def _is_complete(self, t: Transition) -> bool:
        """Whether the sizes that it accepts from each place go together in every way."""
        ways = [way for way in self._ways(t).values() if way]
        if not ways:
            return True
        sizes = {
            p: [s for s in self.written.sizes_taken(t.name, p) if s is not None] for p in t.inputs
        }
        for place, _ in ways[0].taken:
            if t.inputs[place] > 1 and len(sizes[place]) < len(self.written.sizes(place)):
                return False
        *_, batches, choices = Ways(self.net._cargo)._choices(t, sizes)
        free = len(batches) if self.values is None else 0
        return len(ways) == math.prod(map(len, choices[: len(choices) - free]))

    def waits(self, plain: Net, name: str) -> Iterator[Wait]:
        """The cases for a step, in a net that has its variants, perhaps with more arcs."""
        if name in self.doubts:
            return
        t, each = self.active[name], cache(lambda variant: lacks(plain, variant))
        ways, places = self._ways(t), [p for p in sorted(t.inputs) if p in self.offers]
        for case in islice(product(*(self.offers[p].of[name] for p in places)), _MOST_CASES):
            offers = dict(zip(places, case, strict=True))
            fitting = {
                variant: (
                    way,
                    self._of_variant(each(variant), plain.transitions[variant], t, offers),
                )
                for variant, way in ways.items()
                if not way or all(size in offers[place].sizes for place, size in way.taken)
            }
            worst: _Lacks = {}
            for _, some in fitting.values():
                worst |= {key: max(bound, worst.get(key, bound)) for key, bound in some.items()}
            chosen = tuple(offer.choice for offer in case if offer.choice)
            for short in self.short[name] if fitting else ():
                limits: dict[tuple[str, int], Limit] = {
                    (p, sign): ({p: sign}, bound + short.get(p, 0) * (sign > 0))
                    for (p, sign), bound in worst.items()
                }
                yield Wait(chosen, tuple(limits.values()))
                for key in (key for key in worst if key[1] > 0 and key[0] not in short):
                    for finer in self._finer(t, key[0], list(fitting.values())):
                        yield Wait(chosen, tuple((limits | {key: finer}).values()))

    def _of_variant(
        self, own: Sequence[Limit], variant: Transition, t: Transition, offers: Mapping[str, Offer]
    ) -> _Lacks:
        """A size is there if it is on offer, and a batch takes as many as there are."""
        found: _Lacks = {}
        for weights, bound in own:
            ((place, sign),) = weights.items()
            if sign > 0 and place in offers and t.arc("inputs", place).is_batch:
                bound = max(offers[place].least, variant.reads.get(place, 0), 1) - 1
            if place not in self.written.of_one_size:
                found[place, sign] = max(bound, found.get((place, sign), bound))
        return found

    def _finer(
        self, t: Transition, place: str, cases: Sequence[tuple[Way | None, _Lacks]]
    ) -> Iterator[Limit]:
        """Where the need follows a size, it is no more than that of all the trains that wait."""
        needs = [(way, some.get((place, 1), -1) + 1) for way, some in cases if way]
        if len({need for _, need in needs}) < 2:
            return
        for other in (p for p in sorted(t.inputs) if p != place):
            sizes = self.written.sizes(other)
            if len(sizes) > 1 and t.inputs[other] == 1:
                weights: dict[str, int] = {}
                for way, need in needs:
                    part = sizes[dict(way.taken)[other]]
                    weights[part] = min(weights.get(part, 0), -need)
                yield {place: 1} | {part: n for part, n in weights.items() if n}, -1
            elif t.arc("inputs", other).is_batch and all(
                n <= way.weights["inputs"][other] for way, n in needs
            ):
                yield {place: 1, other: -1}, -1
