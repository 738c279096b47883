"""Reachability by the state equation: a refutation, or firing counts that guide a search."""

from __future__ import annotations

import random
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial

from petri.properties.inquiry.conditions import (
    AnyOf,
    Condition,
    Enabled,
    at_least,
    holds,
    needs_deadlock,
)
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.equation.refutation import Refuter
from petri.properties.methods.runs.player import Player
from petri.properties.methods.runs.shortening import shortened

METHOD = "state equation"
GUIDED = "guided search"
_LONGEST_WITNESS = 300_000

_Found = Callable[[Sequence[int]], None]


def goals(inquiry: Inquiry) -> Iterator[None]:
    """Decide the goals, and shorten the witnesses that random runs have found."""

    def found(trace: Sequence[int]) -> None:
        marking = inquiry.net.after(trace)
        for name, goal in inquiry.goals.items():
            if holds(goal, inquiry.net, marking):
                inquiry.reached(name, GUIDED, trace)

    for name, goal in inquiry.goals.items():

        def wanted(name: str = name) -> bool:
            return name in inquiry.open_goals(or_improvable=True)

        proof = yield from _decide(inquiry, goal, wanted, found)
        if proof:
            inquiry.settle(name, False, METHOD, proof)


def safety(inquiry: Inquiry) -> Iterator[None]:
    """Can a place hold two tokens?"""
    goal = AnyOf(tuple(at_least(place, 2) for place in range(len(inquiry.net.places))))
    wanted = partial(inquiry.is_open, "safe")
    if proof := (yield from _decide(inquiry, goal, wanted, partial(inquiry.overfilled, GUIDED))):
        inquiry.settle("safe", True, METHOD, proof)
        for place in range(len(inquiry.net.places)):
            inquiry.limit(place, 1, METHOD, {"kind": "consequence", "of": "safe"})


def dead_transitions(inquiry: Inquiry) -> Iterator[None]:
    """Decide each transition that no run has fired yet."""
    for t in range(len(inquiry.net.transitions)):

        def wanted(t: int = t) -> bool:
            return t not in inquiry.fired and inquiry.is_open("quasi_live")

        def found(trace: Sequence[int], t: int = t) -> None:
            inquiry.witnessed([*trace, t])

        if proof := (yield from _decide(inquiry, Enabled(t), wanted, found)):
            inquiry.never_fires(t, METHOD, proof)


def _decide(
    inquiry: Inquiry, goal: Condition, wanted: Callable[[], bool], found: _Found
) -> Generator[None, None, Evidence | None]:
    net, draw = inquiry.net, random.Random(0)
    if not wanted():
        return None
    refuter, player = Refuter(net, inquiry.budget), Player(net)
    refuter.require(goal)
    for counts in refuter.attempts():
        yield
        if not wanted():
            return None
        if counts is None or sum(counts.values()) > _LONGEST_WITNESS:
            continue
        for attempt in range(10):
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
