"""The decision diagram as a proof method."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import AtMost
from petri.properties.inquiry.findings import Census, Inquiry
from petri.properties.inquiry.turns import fruitful
from petri.properties.methods.runs.shortening import shortened
from petri.properties.methods.spaces.recurrence import recurrence
from petri.properties.methods.spaces.scaled import NO_LIMIT, Box, shifted
from petri.properties.methods.spaces.symbolic.forest import Forest
from petri.properties.methods.spaces.symbolic.layers import Layers
from petri.properties.methods.spaces.symbolic.race import saturated
from petri.properties.methods.spaces.symbolic.space import Space
from petri.properties.methods.spaces.symbolic.variables import choices
from petri.properties.methods.structural.pairs import pairs

METHOD = "decision diagram"


def symbolic(inquiry: Inquiry, threaded: bool = True) -> Iterator[None]:
    """Saturate, count, and then answer whatever is still open."""
    net = inquiry.net
    yield from pairs(inquiry)
    if not net.places:
        return
    groupings = yield from choices(inquiry)
    if not (built := (yield from saturated(inquiry, groupings, threaded))):
        return
    for _ in _answer(inquiry, *built):
        fruitful()
        yield


def _answer(inquiry: Inquiry, forest: Forest, reachable: int) -> Iterator[None]:
    net, variables = inquiry.net, forest.variables
    yield from (layers := Layers(forest)).lay_out(reachable)
    present, maxima = layers.present(), [0] * len(net.places)
    for variable, values in enumerate(present):
        for value in values:  # in rising order
            for place, tokens in variables.tokens(variable, value).items():
                maxima[place] = tokens
    space = Space(forest, reachable, [values[-1] for values in present])
    states, counted = layers.members, "census" in inquiry.asked
    firings = yield from layers.counts([guard for guard, _ in space.rules], exactly=counted)
    if counted:
        inquiry.census = Census(
            METHOD,
            states,
            sum(firings),
            max(maxima),
            layers.fullest(dict.fromkeys(range(len(net.places)), 1)),
        )
    inquiry.exhausted(METHOD, states, maxima, (t for t, n in enumerate(firings) if not n))
    targets, goals = {}, dict(inquiry.goals)
    for name, count in inquiry.counts.items():
        if (most := layers.fullest(count)) > inquiry.peaks[name]:
            goals[name] = AtMost(tuple((p, -w) for p, w in count.items()), -most)
            targets[name] = yield from space.meeting(reachable, goals[name])
            inquiry.climbed(name, most, None)
        inquiry.settle(name, False, METHOD, evidence.exhaustive(states))
    for name, goal in goals.items():
        if inquiry.is_open(name):
            targets[name] = yield from space.meeting(reachable, goal)
            marking = forest.pick(targets[name])
            where = (
                {"marking": evidence.named(net.places, dict(enumerate(marking)))} if marking else {}
            )
            inquiry.settle(name, bool(marking), METHOD, evidence.exhaustive(states, **where))
    yield from _persistence(inquiry, layers, states)
    del layers
    yield from recurrence(inquiry, space, METHOD, states)
    for name, markings in targets.items():
        if markings and name not in inquiry.traces:
            run = yield from space.run_into(markings)
            inquiry.reached(name, METHOD, shortened(net, run, goals[name]))


def _persistence(inquiry: Inquiry, layers: Layers, states: int) -> Iterator[None]:
    """Look for a marking that enables two transitions, where one takes a place out of range."""
    net, rules = inquiry.net, layers.forest.variables.rules
    for fired, (guard, change) in enumerate(rules):
        if not inquiry.is_open("persistent"):
            return
        rivals, boxes = [], []
        for rival in sorted(net.threatens(fired)):
            both = _overlap(guard, rules[rival][0])
            surviving = shifted(rules[rival][0], {v: -n for v, n in change.items()})
            for variable in change.keys() & surviving.keys():
                low, high = surviving[variable]
                lost = (0, low - 1) if change[variable] < 0 else (high + 1, NO_LIMIT)
                box = _overlap(both, {variable: lost})
                if all(least <= most for least, most in box.values()):
                    rivals.append(rival)
                    boxes.append(box)
        for rival in itertools.compress(rivals, (yield from layers.counts(boxes, exactly=False))):
            pair = {"fired": net.transitions[fired], "disabled": net.transitions[rival]}
            return inquiry.settle("persistent", False, METHOD, evidence.exhaustive(states, **pair))
        yield
    if inquiry.is_open("persistent"):
        inquiry.settle("persistent", True, METHOD, evidence.exhaustive(states))


def _overlap(one: Box, other: Box) -> Box:
    shared = one.keys() & other.keys()
    return (
        one
        | other
        | {p: (max(one[p][0], other[p][0]), min(one[p][1], other[p][1])) for p in shared}
    )
