"""Telling from one marking that work is stuck, and recording the run that led there."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from petri.model.workings.steps import Workings
from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import AllOf, AnyOf, Condition, at_least, at_most, holds
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.jams.draining import draining
from petri.properties.methods.runs.player import Player
from petri.properties.methods.runs.shortening import shortened

#: A place, and +1 if it has too few tokens or -1 if it has too many.
Lack = tuple[int, int]
ALWAYS, NEVER = AllOf(()), AnyOf(())
_LONGEST_DRAIN = 50_000


def lasting_lacks(net: IndexedNet, marking: Sequence[int]) -> list[set[Lack]]:
    """What each transition lacks for ever, as all that could mend it lack something for ever too.

    This is the largest siphon, with arc weights and with places that are too full.
    """
    found = [
        {(p, 1) for p, least in needs.items() if marking[p] < least}
        | {(p, -1) for p, most in allows.items() if marking[p] > most}
        for needs, allows in zip(net.needs, net.allows, strict=True)
    ]
    queue, mended = [t for t, some in enumerate(found) if not some], set[Lack]()
    for transition in queue:
        for place, amount in net.effect[transition].items():
            if (lack := (place, 1 if amount > 0 else -1)) not in mended:
                mended.add(lack)
                for other in (net.needed_by if amount > 0 else net.limited_by)[place]:
                    if lack in found[other]:
                        found[other].remove(lack)
                        queue += [other] * (not found[other])
    return found


def _sum(net: IndexedNet, trace: Sequence[int]) -> list[int]:
    """The marking after a run that is known to be possible."""
    marking = list(net.initial)
    for transition, count in Counter(trace).items():
        for place, amount in net.effect[transition].items():
            marking[place] += count * amount
    return marking


class Work:
    """The question ``name`` of an inquiry: a jam that meets ``jammed``, or else ``free``.

    ``takers`` maps each pending place to the transitions that take from it.
    """

    def __init__(
        self,
        inquiry: Inquiry,
        workings: Workings,
        name: str = "jam",
        jammed: Condition = ALWAYS,
        free: Condition = NEVER,
    ) -> None:
        self.inquiry, self.net, self.workings = inquiry, inquiry.net, workings
        self.name, self.jammed, self.free = name, jammed, free
        number = self.net.place_number
        self.takers: dict[int, list[int]] = {number[place]: [] for place in workings.pending}
        for t, transition in enumerate(self.net.transitions):
            for place in workings.net.transitions[transition].inputs:
                self.takers.get(number[place], []).append(t)

    @property
    def is_open(self) -> bool:
        return self.inquiry.is_open(self.name)

    @cached_property
    def settling(self) -> set[int]:
        """Transitions that cannot go on for ever among themselves."""
        return set(draining(self.net, [[t] for t in range(len(self.net.transitions))]))

    def stuck(self, marking: Sequence[int]) -> list[int]:
        """The pending places whose tokens plainly never move again."""
        lacks = lasting_lacks(self.net, marking)
        return self.idle(marking, [t for t, some in enumerate(lacks) if not some])

    def idle(self, marking: Sequence[int], firing: Iterable[int]) -> list[int]:
        """The pending places with tokens that none of these transitions takes."""
        firing = set(firing)
        return [p for p, takers in self.takers.items() if marking[p] and firing.isdisjoint(takers)]

    def examine(self, method: str, trace: Sequence[int]) -> None:
        """If a run ends in a plain jam, keep what leads to it, and then let the rest settle."""
        net = self.net
        marking = _sum(net, trace)
        if not self.is_open or not self.stuck(marking) or not holds(self.jammed, net, marking):
            return
        if self.jammed == ALWAYS and self.inquiry.budget.left > max(0, 2 * (net.bulk - 1.5)):
            ends = range(len(trace))
            trace = trace[
                : bisect_left(ends, True, key=lambda n: bool(self.stuck(_sum(net, trace[:n]))))
            ]
            trace = shortened(net, trace, self._cause(_sum(net, trace)))
            trace += self._drain(_sum(net, trace))
        self.found(method, trace, self.stuck(_sum(net, trace)))

    def _drain(self, marking: Sequence[int]) -> list[int]:
        player = Player(replace(self.net, initial=tuple(marking)))
        while len(player.trace) < _LONGEST_DRAIN and self.inquiry.budget.left:
            if (t := next((t for t in player.enabled if t in self.settling), None)) is None:
                break
            player.fire(t)
        return player.trace

    def _cause(self, marking: Sequence[int]) -> Condition:
        """A few of the marking's traits that are enough for a jam."""
        net, place = self.net, self.stuck(marking)[0]
        lacks, chosen = lasting_lacks(net, marking), set[Lack]()
        parts, queue = [at_least(place, 1)], list(self.takers[place])
        for t in queue:
            p, sign = lack = min(lacks[t] & chosen or lacks[t])
            parts.append(
                at_most(p, net.needs[t][p] - 1) if sign > 0 else at_least(p, net.allows[t][p] + 1)
            )
            if lack not in chosen:
                chosen.add(lack)
                queue += [u for u, amount in net.changes[p].items() if amount * sign > 0]
        return AllOf(tuple(parts))

    def found(
        self,
        method: str,
        trace: Sequence[int],
        stuck: Collection[int],
        shortest: bool = False,
        because: Evidence | None = None,
    ) -> None:
        """Record a witness. ``because`` shows that the places are stuck, if that is not plain."""
        net = self.net
        lacks = lasting_lacks(net, _sum(net, trace))
        lacking = {p for place in stuck for t in self.takers[place] for p, _ in lacks[t]}
        proof = evidence.firing_sequence(net, trace, shortest or not trace) | {
            "stuck": [net.places[p] for p in sorted(stuck)],
            "lacking": [net.places[p] for p in sorted(lacking)],
        }
        self.settle(True, method, proof | ({"because": because} if because else {}))

    def settle(self, value: bool, method: str, proof: Evidence) -> None:
        """Record the verdict. The goals that served it are then no longer asked."""
        self.inquiry.settle(self.name, value, method, proof)
        self.inquiry.asked -= {"standstill", "surely", "perhaps"}
        if not value and "standstill" in self.inquiry.goals:
            self.inquiry.settle("standstill", False, method, proof)
