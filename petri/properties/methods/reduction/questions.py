"""Putting each open question to a net that is reduced for it, and bringing the answer back."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial

from petri.properties.inquiry import evidence
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import AtMost, Condition, Enabled, needs_deadlock
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.turns import Entry, for_a_while, side_by_side, turns
from petri.properties.methods.reduction.goals import atoms, rewritten, spelt_out, within
from petri.properties.methods.reduction.rules import Reduction
from petri.properties.methods.runs.player import Player

#: Inner inquiries that run side by side share this part of the memory.
_MEMORY = 1 / 2
_MOST_AT_ONCE = 16


def reduced_goals(entries: Sequence[Entry], inquiry: Inquiry) -> Iterator[None]:
    """The goals and liveness, side by side."""
    first, later = inquiry.waves()
    for wave in ([*first, "live"], later):
        names = list(filter(inquiry.is_open, dict.fromkeys(wave)))
        share = _MEMORY / max(2, min(len(names), _MOST_AT_ONCE))
        works = (
            _goal(inquiry, name, entries, share)
            if name in inquiry.goals
            else _live(inquiry, entries)
            for name in names
        )
        yield from side_by_side(inquiry, works, _MOST_AT_ONCE)


def reduced_transitions(entries: Sequence[Entry], inquiry: Inquiry) -> Iterator[None]:
    """Transitions that no run has enabled, drawn at random, with ever more time for each."""
    draw, everything = random.Random(0), set(range(len(inquiry.net.transitions)))
    for round_ in itertools.count():
        if not inquiry.is_open("quasi_live") or not (left := sorted(everything - inquiry.fired)):
            return
        seconds = 0.15 * (1 + round_ // 3) * (1 + len(everything) / 3000)
        yield from for_a_while(_transition(inquiry, draw.choice(left), entries), seconds)


class _Smaller:
    """``inner`` is an inquiry on the net reduced for a goal, which it has under that name."""

    def __init__(self, inquiry: Inquiry, goal: Condition | None, memory: float) -> None:
        self.inquiry, self.goal, self.memory = inquiry, goal, memory

    def prepare(self, simplify: bool = True) -> Iterator[None]:
        inquiry, net = self.inquiry, self.inquiry.net
        dead = set[int]().union(*(found for found, _ in inquiry.unfireable))
        self.record = {"lemmas": [proof for _, proof in inquiry.unfireable], "folded": simplify}
        goal = self.goal and spelt_out(self.goal, net)
        if goal and simplify:
            ranges = {}
            for place in {place for atom in atoms(goal) for place, _ in atom.terms}:
                if dead.issuperset(net.changes[place]):
                    ranges[place] = (net.initial[place],) * 2
                elif inquiry.pairs and inquiry.pairs.exclusive([place]):
                    ranges[place] = (0, 1)
            goal = rewritten(goal, partial(within, ranges=ranges))
        watched = {place for atom in atoms(goal) for place, _ in atom.terms} if goal else set()
        self.reduction = Reduction(net, watched, not goal or needs_deadlock(goal), dead)
        yield
        yield from self.reduction.shrink()
        if not goal and self.reduction.fuse():
            yield from self.reduction.shrink()
        self.number = {place: i for i, place in enumerate(self.reduction.places)}
        budget = Budget(inquiry.budget.left + 0.01, int(inquiry.budget.memory * self.memory))
        self.inner = Inquiry(self.reduction.net(), budget)
        if goal:
            self.inner.pursue("goal", rewritten(goal, self._renumbered))

    def _renumbered(self, atom: AtMost) -> AtMost:
        return AtMost(tuple((self.number[place], w) for place, w in atom.terms), atom.bound)

    def work(self, entries: Sequence[Entry], wanted: Callable[[], bool]) -> Iterator[None]:
        """Go on while the answer is wanted. The first entry is all that a net no smaller gets."""
        before, after = (
            len(n.places) + len(n.transitions) for n in (self.inquiry.net, self.inner.net)
        )
        with closing(turns(self.inner, entries[:1] if after > 0.9 * before else entries)) as steps:
            for _ in steps:
                yield
                if not wanted():
                    return
        yield

    def method(self, name: str = "goal") -> str:
        found = self.inner.verdicts.get(name)
        return f"{found.method if found else 'search'} of the reduced net"

    def refutation(self) -> Evidence:
        because = self.inner.verdicts["goal"].evidence
        return {"kind": "reduced", **self.record, "rules": self.reduction.log, "because": because}

    def witness(self) -> list[int]:
        """The inner run in the original net, and then the steps that a standstill still awaits."""
        run = self.reduction.lifted(self.inner.traces["goal"])
        if not self.reduction.stops:
            return run
        (player := Player(self.inquiry.net)).restart(run)
        while player.enabled:
            player.fire(next(iter(player.enabled)))
        return player.trace


def _goal(
    inquiry: Inquiry, name: str, entries: Sequence[Entry], memory: float
) -> Generator[None, None, None]:
    if not inquiry.is_open(name):
        return
    smaller, count = _Smaller(inquiry, inquiry.goals[name], memory), inquiry.counts.get(name)
    yield from smaller.prepare(simplify=not count)
    inner, passed_on = smaller.inner, None
    if count:
        inner.maximise("goal", {smaller.number[place]: weight for place, weight in count.items()})
    for _ in smaller.work(entries, lambda: inquiry.is_open(name) or inquiry.lacks_run(name)):
        run, verdict = inner.traces.get("goal"), inner.value("goal")
        if run is not None and run is not passed_on:
            passed_on = run
            inquiry.reached(name, smaller.method(), smaller.witness())
        if count and verdict is False:
            inquiry.climbed(name, inner.peaks["goal"], None)
        if verdict is False:
            inquiry.settle(name, False, smaller.method(), smaller.refutation())
        elif verdict and not count:
            inquiry.settle(name, True, smaller.method(), evidence.exhaustive(None))
        yield


def _transition(
    inquiry: Inquiry, transition: int, entries: Sequence[Entry]
) -> Generator[None, None, None]:
    smaller = _Smaller(inquiry, Enabled(transition), _MEMORY / 2)
    yield from smaller.prepare()

    def wanted() -> bool:
        return inquiry.is_open("quasi_live") and transition not in inquiry.fired

    for _ in smaller.work(entries, wanted):
        if "goal" in smaller.inner.traces:
            run = [*smaller.witness(), transition]
            inquiry.net.after(run)
            return inquiry.witnessed(run)
        if smaller.inner.value("goal") is False:
            return inquiry.never_fires(transition, smaller.method(), smaller.refutation())
        yield


def _live(inquiry: Inquiry, entries: Sequence[Entry]) -> Generator[None, None, None]:
    smaller = _Smaller(inquiry, None, _MEMORY / 2)
    if inquiry.dead or not inquiry.is_open("live"):
        return
    yield from smaller.prepare()
    if smaller.reduction.found_dead:
        return inquiry.settle("live", False, "reduction", evidence.exhaustive(None))
    smaller.inner.asked.add("live")
    for _ in smaller.work(entries, partial(inquiry.is_open, "live")):
        if (verdict := smaller.inner.value("live")) is not None and inquiry.is_open("live"):
            inquiry.settle("live", verdict, smaller.method("live"), evidence.exhaustive(None))
        yield
