"""Counts that cannot be high, because their places fall into few groups that share one token."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from petri.properties.inquiry.conditions import AtMost
from petri.properties.inquiry.evidence import Evidence, named
from petri.properties.inquiry.findings import Inquiry, Pairs
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.inquiry.turns import rest

METHOD = "pairs of places"

#: Places, the weight of each, and the most tokens in all of them.
_Group = tuple[list[int], int, int]


def exclusion(inquiry: Inquiry) -> Iterator[None]:
    """Refute the goals that ask for so many tokens or more. That of a count keeps rising."""
    if not (pairs := inquiry.pairs):
        return
    grouped = cache(lambda terms: _groups(pairs, dict(terms)))
    while True:
        for name, goal in inquiry.open_goals().items():
            if not isinstance(goal, AtMost) or not (groups := grouped(goal.terms)):
                continue
            if sum(weight * most for _, weight, most in groups) < -goal.bound:
                inquiry.settle(name, False, METHOD, _proof(inquiry.net, goal, groups))
        if not any(map(inquiry.is_open, inquiry.counts)):
            return
        yield from rest()


def _groups(pairs: Pairs, weights: dict[int, int]) -> list[_Group]:
    if any(weight > 0 or not pairs.single[place] for place, weight in weights.items()):
        return []
    groups = []
    while weights:
        weight = next(iter(weights.values()))
        places = pairs.exclusive([place for place in weights if weights[place] == weight])
        groups.append((places, -weight, int(any(pairs.markable[place] for place in places))))
        for place in places:
            del weights[place]
    return groups


def _proof(net: IndexedNet, goal: AtMost, groups: list[_Group]) -> Evidence:
    """In the form of a refutation by the state equation, which the checker follows."""
    limits = [(dict.fromkeys(places, 1), most) for places, _, most in groups]
    limits.append((dict(goal.terms), goal.bound))
    size, factors = len(limits), [*(weight for _, weight, _ in groups), 1]
    steps: list[Evidence] = [{"clause": [atom], "by": "pairs"} for atom in range(1, size)]
    steps += [
        {"clause": [size], "by": "condition"},
        {"clause": [*range(-1, -size - 1, -1)], "by": "weights", "weights": {}, "factors": factors},
        {"clause": [], "by": "steps", "from": [*range(size + 1)]},
    ]
    atoms = [{"weights": named(net.places, count), "at_most": most} for count, most in limits]
    return {"kind": "state_equation", "atoms": atoms, "steps": steps}
