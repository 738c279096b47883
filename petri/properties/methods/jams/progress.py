"""Proving by the state equation that work always moves on.

From any state the net can go on to one where each step is either live or dead: it can always start
again, or never. Work that was stuck is still stuck there. Firing on, we may also take it that:

- A dead step cannot start. Nor can any of those that drain the net.
- If a live step takes from a place, a live one adds to it.
- If a live step adds to a place, a live one takes from it, or it is filled beyond all need.
- A step that can start whenever a live one can, is live. What else it needs, it has for good if
  it has it now and no live step takes it away.
- A place offers one of its sorts of token, which need not be the one that would help.
- Each look of token that a live step draws piles up somewhere, or passes live steps on its way.

The trouble in question is that work is stuck (``jam``), or that all steps are dead (``deadlock``).
If no solution of the state equation fits all this, there is none.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from typing import Any

from petri.model.workings.steps import REVISION, Limit, Wait, Workings
from petri.properties.inquiry.conditions import AtMost, at_least
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.equation.reachability import GUIDED, METHOD
from petri.properties.methods.equation.refutation import Refuter
from petri.properties.methods.jams.draining import draining
from petri.properties.methods.jams.stuck import Work
from petri.properties.methods.runs.player import Player

_LONGEST_WITNESS = 30_000
_MOST_RIVALS = 60


def no_jam(work: Work, workings: Workings, plays: bool, inquiry: Inquiry) -> Iterator[None]:
    """Prove that there is no jam, and if it ``plays``, try the solutions that stand in the way.

    Only ungrouped ``workings`` can count on one train to overtake another.
    """
    play = partial(_play, work, random.Random(0)) if plays else None
    if proof := (yield from refuted(inquiry, workings, "jam", work.name, play)):
        ungrouped = {} if workings is work.workings else {"ungrouped": True}
        work.settle(False, METHOD, proof | ungrouped)


def _play(work: Work, draw: random.Random, counts: dict[int, int]) -> Iterator[None]:
    work.inquiry.hints.append(("standstill", counts))
    player = Player(work.net)
    for attempt in range(4 if sum(counts.values()) <= _LONGEST_WITNESS else 0):
        player.restart()
        player.spend(counts, draw, evenly=attempt % 2 == 0)
        for _ in range(200):
            if player.enabled:
                player.fire(draw.choice(list(player.enabled)))
        work.examine(GUIDED, player.trace)
        yield


def no_trouble(workings: Workings, trouble: str, inquiry: Inquiry) -> Iterator[None]:
    """Settle the property of that name as false, if that can be proved."""
    if proof := (yield from refuted(inquiry, workings, trouble, trouble)):
        inquiry.settle(trouble, False, METHOD, proof)


def refuted(
    inquiry: Inquiry,
    workings: Workings,
    trouble: str,
    name: str,
    play: Callable[[dict[int, int]], Iterator[None]] | None = None,
) -> Generator[None, None, Evidence | None]:
    """The proof, if one is found while ``name`` is open."""
    if not inquiry.is_open(name):
        return None
    rules = _Rules(inquiry, workings)
    yield from rules.state(trouble)
    for counts in rules.refuter.attempts(None if play else _give_up):
        if play and counts is not None:
            yield from play(counts)
        yield
        if not inquiry.is_open(name):
            return None
    proof = rules.refuter.proof()
    return proof and proof | {"kind": "progress", "settled": rules.settled, "revision": REVISION}


def _give_up(marking: Sequence[int]) -> Generator[None, None, bool]:
    """With nothing to play, the first solution that survives ends the search."""
    yield
    return False


class _Rules:
    def __init__(self, inquiry: Inquiry, workings: Workings) -> None:
        self.net, self.workings = inquiry.net, workings
        self.upper, self.tokens = inquiry.upper, sum(self.net.initial)
        self.refuter = Refuter(self.net, inquiry.budget)
        number = self.net.transition_number
        self.members = {step: [number[t] for t in names] for step, names in workings.steps.items()}
        self.step_of = {t: step for step, members in self.members.items() for t in members}
        self._needers: dict[int, set[str]] = {}
        steps = list(self.members)
        self.settled = [steps[i] for i in draining(self.net, list(self.members.values()))]
        self.live = {step: self._flag(live=step) for step in steps}
        self.offered = {
            (key, i): self._flag(choice=key, sort=i)
            for key, choice in workings.choices.items()
            for i in range(len(choice.sorts))
        }

    def _flag(self, **meaning: Any) -> int:
        variable = self.refuter.equation.free_variable()
        self.refuter.meanings[variable] = meaning
        return variable

    def _literal(self, limit: Limit) -> int:
        terms = sorted((self.net.place_number[place], weight) for place, weight in limit[0].items())
        return self.refuter.equation.literal(AtMost(tuple(terms), limit[1]))

    def state(self, trouble: str) -> Iterator[None]:
        """Give the refuter all the rules."""
        given, settled = self.refuter.given, set(self.settled)
        if trouble == "jam":
            self._stuck()
            self._streams()
        for key, choice in self.workings.choices.items():
            flags = [self.offered[key, i] for i in range(len(choice.sorts))]
            given([self._literal(choice.few), *flags], {"by": "some_sort", "choice": key})
            for i, facts in enumerate(choice.sorts):
                for fact in facts:
                    reason = {"by": "sort", "choice": key, "sort": i}
                    given([-flags[i], self._literal(fact)], reason)
        for step, live in self.live.items():
            waits = list(self.workings.waits(step))
            for wait in waits:
                clause = [
                    *(-self.offered[key] for key in wait.offers),
                    *map(self._literal, wait.lacks),
                ]
                if step in settled or trouble == "deadlock":
                    given(clause, {"by": "waits", "step": step})
                else:
                    given([live, *clause], {"by": "waits", "step": step})
            if trouble != "deadlock":
                self._balance(step)
                self._weaker(step, waits)
            yield

    def _stuck(self) -> None:
        given = self.refuter.given
        stuck = {place: self._flag(stuck=place) for place in self.workings.work}
        given(list(stuck.values()), {"by": "some_stuck"})
        for place, takers in self.workings.takers.items():
            reason = {"by": "stuck", "place": place}
            given([-stuck[place], self._literal(({place: -1}, -1))], reason)
            for step in takers:
                given([-stuck[place], -self.live[step]], reason)

    def _streams(self) -> None:
        given, (sources, streams) = self.refuter.given, self.workings.streams
        fed = [self._flag(stream=i) for i in range(len(streams))]
        for number, (step, targets) in enumerate(sources):
            given(
                [-self.live[step], *(fed[i] for i in targets)], {"by": "source", "number": number}
            )
        for i, (place, exits) in enumerate(streams):
            used = [self._flag(stream=i, exit=k) for k in range(len(exits))]
            p = self.net.place_number[place]
            plenty = self.refuter.equation.literal(at_least(p, self._plenty(p)))
            given([-fed[i], plenty, *used], {"by": "stream", "stream": i})
            for k, (step, onward) in enumerate(exits):
                reason = {"by": "exit", "stream": i, "exit": k}
                given([-used[k], self.live[step]], reason)
                if onward is not None:
                    given([-used[k], *(fed[j] for j in onward)], reason)

    def _balance(self, step: str) -> None:
        net, members = self.net, self.members[step]
        for p, amount in net.effect[members[0]].items():
            if net.needed_by[p] and all(net.effect[t].get(p, 0) * amount > 0 for t in members):
                others = {self.step_of[u] for u, n in net.changes[p].items() if n * amount < 0}
                clause = [-self.live[step], *(self.live[other] for other in sorted(others))]
                if amount > 0:
                    plenty = at_least(p, self._plenty(p))
                    clause.append(self.refuter.equation.literal(plenty))
                self.refuter.given(clause, {"by": "balance", "step": step, "place": net.places[p]})

    def _plenty(self, place: int) -> int:
        """Any number will do. This one is likely to be more than a bounded place can hold.

        It is also more than any step needs, so that a place without a bound holds none up.
        """
        net, known = self.net, self.upper[place]
        if known is not None:
            return 1 + known
        capacity = self.workings.net.places[net.places[place]].capacity or 0
        needs = (net.needs[t][place] for t in net.needed_by[place])
        return 1 + max(self.tokens * max([1, *net.changes[place].values()]), capacity, *needs)

    def _weaker(self, step: str, waits: Sequence[Wait]) -> None:
        net, number = self.net, self.net.place_number
        for wait in waits:
            if wait.offers or any(len(weights) > 1 for weights, _ in wait.lacks):
                continue
            lacks = [
                (number[p], w, most) for weights, most in wait.lacks for p, w in weights.items()
            ]
            needed = [p for p, sign, _ in lacks if sign > 0]
            rarest = min((self._needing(p) for p in needed), key=len, default=set[str]())
            # Steps that vie for the same work, as opposed to a pool that starts full.
            vying = set[str]().union(*(self._needing(p) for p in needed if not net.initial[p]))
            for other in sorted((rarest | vying) - {step})[:_MOST_RIVALS]:
                left = [lack for lack in lacks if not self._rules_out(other, *lack)]
                spoilers = {
                    self.step_of[t]
                    for p, w, _ in left
                    for t, n in net.changes[p].items()
                    if n * w < 0
                }
                if other not in spoilers and (not left or other in vying):
                    clause = [-self.live[other], *(self.live[s] for s in sorted({step, *spoilers}))]
                    clause += [self._literal(({net.places[p]: w}, most)) for p, w, most in left]
                    self.refuter.given(clause, {"by": "weaker", "step": other, "other": step})

    def _needing(self, place: int) -> set[str]:
        if place not in self._needers:
            self._needers[place] = {self.step_of[t] for t in self.net.needed_by[place]}
        return self._needers[place]

    def _rules_out(self, step: str, place: int, sign: int, most: int) -> bool:
        """Whether the lack never holds when the step fires."""
        if sign > 0:
            return all(self.net.needs[t].get(place, 0) > most for t in self.members[step])
        return all(self.net.allows[t].get(place, -most) < -most for t in self.members[step])
