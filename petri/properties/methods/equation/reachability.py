"""Reachability by the state equation: a refutation, or firing counts that guide a search."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial

from petri.properties.inquiry.conditions import (
    AnyOf,
    AtMost,
    Condition,
    Enabled,
    at_least,
    has_cases,
    holds,
    needs_deadlock,
)
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.turns import for_a_while, rest, side_by_side
from petri.properties.methods.equation.refutation import Maker, usual
from petri.properties.methods.runs.player import Player
from petri.properties.methods.runs.shortening import shortened

METHOD = "state equation"
GUIDED = "guided search"
#: Longer runs are left to the compiled search.
_LONGEST_WITNESS = 20_000
_MOST_AT_ONCE = 16

_Found = Callable[[Sequence[int]], None]


def goals_with_cases(refuter: Maker, inquiry: Inquiry) -> Iterator[None]:
    """Decide side by side the goals that can be met in several ways."""
    for names in inquiry.waves():
        chosen = (name for name in names if has_cases(inquiry.goals[name]))
        works = (_goal(inquiry, name, refuter) for name in chosen if inquiry.is_open(name))
        yield from side_by_side(inquiry, works, _MOST_AT_ONCE)


def goals(inquiry: Inquiry) -> Iterator[None]:
    """Decide the goals side by side, and shorten the witnesses that random runs have found.

    In a large net, those with cases are left to `goals_with_cases`.
    """
    tried = dict[str, object]()

    def is_due(name: str) -> bool:
        """A goal is tried again once the pairs are known, and a count also when its peak rises."""
        known = inquiry.peaks.get(name), inquiry.pairs
        due = name not in tried or (inquiry.is_open(name) and tried[name] != known)
        tried[name] = known
        return due and not (inquiry.net.is_large and has_cases(inquiry.goals[name]))

    while True:
        for names in inquiry.waves():
            due = filter(is_due, names)
            works = ((_count if name in inquiry.counts else _goal)(inquiry, name) for name in due)
            yield from side_by_side(inquiry, works, _MOST_AT_ONCE)
        if not inquiry.open_goals():
            return
        yield from rest()


def _found(inquiry: Inquiry, trace: Sequence[int]) -> None:
    marking = inquiry.net.after(trace)
    for name, goal in inquiry.open_goals(or_improvable=True).items():
        if holds(goal, inquiry.net, marking):
            inquiry.reached(name, GUIDED, trace)


def _goal(inquiry: Inquiry, name: str, refuter: Maker = usual) -> Generator[None, None, None]:
    def wanted() -> bool:
        return inquiry.is_open(name) or (refuter is usual and inquiry.is_improvable(name))

    goal, found = inquiry.goals[name], partial(_found, inquiry)
    if proof := (yield from _decide(inquiry, name, goal, wanted, found, refuter)):
        inquiry.settle(name, False, METHOD, proof)


def _count(inquiry: Inquiry, name: str) -> Generator[None, None, None]:
    """Try to beat the peak by a stride, which grows with each success and shrinks otherwise."""
    stride, terms = 1, tuple((place, -n) for place, n in sorted(inquiry.counts[name].items()))
    while inquiry.is_open(name):
        aim = inquiry.peaks[name] + stride

        def wanted(aim: int = aim) -> bool:
            return inquiry.is_open(name) and inquiry.peaks[name] < aim

        goal = AtMost(terms, -aim)
        proof = yield from _decide(inquiry, name, goal, wanted, partial(_found, inquiry))
        if proof and aim == inquiry.peaks[name] + 1:
            return inquiry.settle(name, False, METHOD, proof)
        if stride == 1 and wanted():
            return
        stride = max(1, stride // 4) if wanted() else 2 * stride


def safety(inquiry: Inquiry) -> Iterator[None]:
    """Can a place hold two tokens?"""
    places, wanted = range(len(inquiry.net.places)), partial(inquiry.is_open, "safe")
    if not wanted():
        return
    goal, found = AnyOf(tuple(at_least(p, 2) for p in places)), partial(inquiry.overfilled, GUIDED)
    if proof := (yield from _decide(inquiry, "safe", goal, wanted, found)):
        inquiry.settle("safe", True, METHOD, proof)
        for place in places:
            inquiry.limit(place, 1, METHOD, {"kind": "consequence", "of": "safe"})


def dead_transitions(inquiry: Inquiry) -> Iterator[None]:
    """Decide the transitions that no run has fired yet, with ever more time for each."""
    left = list(range(len(inquiry.net.transitions)))
    random.Random(0).shuffle(left)
    for round_ in itertools.count():
        unfinished = []
        for t in left:
            if not inquiry.is_open("quasi_live"):
                return
            seconds = 0.2 * 4**round_ * (1 + len(inquiry.net.transitions) / 3000)
            if t not in inquiry.fired and not (yield from for_a_while(_fires(inquiry, t), seconds)):
                unfinished.append(t)
        if not (left := unfinished):
            return


def _fires(inquiry: Inquiry, t: int) -> Generator[None, None, None]:
    def wanted() -> bool:
        return t not in inquiry.fired and inquiry.is_open("quasi_live")

    def found(trace: Sequence[int]) -> None:
        inquiry.witnessed([*trace, t])

    if proof := (yield from _decide(inquiry, "quasi_live", Enabled(t), wanted, found)):
        inquiry.never_fires(t, METHOD, proof)


def _decide(
    inquiry: Inquiry,
    name: str,
    goal: Condition,
    wanted: Callable[[], bool],
    found: _Found,
    make: Maker = usual,
) -> Generator[None, None, Evidence | None]:
    net, draw = inquiry.net, random.Random(0)
    if not wanted():
        return None
    refuter, player = make(inquiry), None
    yield from refuter.requiring(goal)
    for counts in refuter.attempts():
        yield
        if not wanted():
            return None
        if counts is None:
            continue
        inquiry.hints.append((name, counts))
        if net.is_large or (length := sum(counts.values())) > _LONGEST_WITNESS:
            continue
        player = player or Player(net)
        for attempt in range(10 if length < 500 else 2):
            player.restart()
            player.spend(counts, draw, evenly=attempt % 2 == 0)
            for _ in range(200 if needs_deadlock(goal) else 0):  # it may be close to one
                if player.enabled:
                    player.fire(draw.choice(list(player.enabled)))
            if holds(goal, net, player.marking):
                found(shortened(net, player.trace, goal))
                return None
            yield
    return refuter.proof()
