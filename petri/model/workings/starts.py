"""The cases in which each written step is sure to start, whatever the sizes of its trains.

A step fires as one of its variants in the unfolding, and we cannot choose which: the first train
goes first, and a batch takes all that are there. So it is sure to start only if it has what the
most demanding of those variants needs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.trains.ways import Way
from petri.model.workings import forms
from petri.model.workings.hours import shortfalls
from petri.model.workings.offers import Offer, Offers
from petri.model.workings.steps import Limit, Wait, lacks
from petri.model.workings.written import Written

#: Leaving a case out can only lose a proof.
_MOST_CASES = 200
_TOO_FEW = 1
#: For a place and `_TOO_FEW`, or -1 for too many: the bound of the `Limit` that keeps a step out.
_Lacks = dict[tuple[str, int], int]


def _chooses(net: Net, step: Transition, place: str) -> bool:
    """Whether there may be more to an arc than a fixed count of like tokens."""
    return bool(net.places[place].holds) or step.arc("inputs", place).is_batch


class Starts:
    """The starts of timed runs if ``in_time``, and else those of the unfolding.

    There, attributes and calendars do not count, and a batch may take any number that it allows.
    ``doubts`` says why a step is not counted on. For the others, ``short`` lists by how many units
    each pool may be below its peak at a moment when the step can start.
    """

    def __init__(self, written: Written, steps: Sequence[Transition], in_time: bool) -> None:
        self.written, self.net, self.in_time = written, written.net, in_time
        self.steps = {step.name: step for step in steps}
        doubt_of = forms.doubt_in_time if in_time else forms.doubt_untimed
        reasons = {step.name: doubt_of(written, step) for step in steps}
        self.doubts = {name: reason for name, reason in reasons.items() if reason}
        sure = [step for step in steps if step.name not in self.doubts]
        self.short = {step.name: self._short(step) for step in sure}
        takers = defaultdict(list)
        for step in sure:
            for place in step.inputs:
                if _chooses(self.net, step, place):
                    takers[place].append(step)
        self.offers = {p: Offers(written, p, takers[p], in_time) for p in sorted(takers)}

    def _short(self, step: Transition) -> list[Mapping[str, int]]:
        """Units may be off duty, or kept for a member of its queue that needs more of them."""
        if not self.in_time:
            return [{}]
        kept: dict[str, int] = defaultdict(int)
        for rival, pools in self.net._roles.rivals.get(step.name, {}).items():
            for pool in pools:
                more = self.net.transitions[rival].inputs[pool] - step.inputs[pool]
                kept[pool] = max(kept[pool], more)
        found: list[Mapping[str, int]] = []
        for off_duty in shortfalls(self.written, step):
            total = {pool: off_duty.get(pool, 0) + kept[pool] for pool in {*off_duty, *kept}}
            found.append({pool: units for pool, units in total.items() if units})
        return found

    def waits(self, plain: Net, name: str) -> Iterator[Wait]:
        """The cases for a step, in a net that has its variants, perhaps with more arcs."""
        if name in self.doubts:
            return
        step, ways = self.steps[name], self._ways(self.steps[name])
        places = [place for place in sorted(step.inputs) if _chooses(self.net, step, place)]
        cases = product(*(self.offers[place].of[name] for place in places))
        for case in islice(cases, _MOST_CASES):
            offers = dict(zip(places, case, strict=True))
            variants = [
                (way, self._lacks(plain, variant, step, offers))
                for variant, way in ways.items()
                if way is None or all(size in offers[place].sizes for place, size in way.taken)
            ]
            choices = tuple(offer.choice for offer in case if offer.choice)
            for limits in self._limits(step, variants) if variants else ():
                yield Wait(choices, limits)

    def _ways(self, step: Transition) -> dict[str, Way | None]:
        """The variants that it may have to fire as. Untimed, the smallest batch will do."""
        unfolding = self.written.unfolding
        ways = {name: unfolding.transitions[name].way for name in unfolding.variants[step.name]}
        for place in () if self.in_time else step.inputs:
            if step.arc("inputs", place).is_batch:
                least = min(self.written.counts(step.name, place), default=0)
                ways = {
                    name: way
                    for name, way in ways.items()
                    if way is None or way.weights["inputs"][place] == least
                }
        return ways

    def _lacks(
        self, plain: Net, variant: str, step: Transition, offers: Mapping[str, Offer]
    ) -> _Lacks:
        """What can keep one variant from starting, given that the offers hold."""
        found: _Lacks = {}
        for weights, bound in lacks(plain, variant):
            ((place, sign),) = weights.items()
            if place in self.written.of_one_size:
                continue  # this is the variant for the trains that are there
            if sign == _TOO_FEW and place in offers and step.arc("inputs", place).is_batch:
                # Likewise for the number that is there, once that is enough.
                read = plain.transitions[variant].reads.get(place, 0)
                bound = max(offers[place].least, read) - 1
            found[place, sign] = max(bound, found.get((place, sign), bound))
        return found

    def _limits(
        self, step: Transition, variants: Sequence[tuple[Way | None, _Lacks]]
    ) -> Iterator[tuple[Limit, ...]]:
        """Sets of lacks, such that the step starts if no lack of one set holds."""
        worst: _Lacks = {}
        for _, own in variants:
            for key, bound in own.items():
                worst[key] = max(bound, worst.get(key, bound))
        for short in self.short[step.name]:
            limits: dict[tuple[str, int], Limit] = {}
            for (place, sign), bound in worst.items():
                away = short.get(place, 0) if sign == _TOO_FEW else 0
                limits[place, sign] = {place: sign}, bound + away
            yield tuple(limits.values())
            for place, sign in worst:
                if sign == _TOO_FEW and place not in short:
                    for finer in self._for_all_that_wait(step, place, variants):
                        yield tuple((limits | {(place, sign): finer}).values())

    def _for_all_that_wait(
        self, step: Transition, pool: str, variants: Sequence[tuple[Way | None, _Lacks]]
    ) -> Iterator[Limit]:
        """Where the need follows a size, what all the waiting trains need together is enough.

        A lone train of 30 needs room for 30, though trains of 60 come too.
        """
        needs = [(way, own.get((pool, _TOO_FEW), -1) + 1) for way, own in variants if way]
        if len({need for _, need in needs}) < 2:
            return
        for place in sorted(step.inputs.keys() - {pool}):
            parts = self.written.sizes(place)
            if len(parts) > 1 and step.inputs[place] == 1:
                most: dict[str, int] = defaultdict(int)
                for way, need in needs:
                    part = parts[dict(way.taken)[place]]
                    most[part] = max(most[part], need)
                yield {pool: 1} | {part: -need for part, need in most.items() if need}, -1
            is_batch = step.arc("inputs", place).is_batch
            if is_batch and all(need <= way.weights["inputs"][place] for way, need in needs):
                yield {pool: 1, place: -1}, -1
