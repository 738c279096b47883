"""The decision diagram as a proof method."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from petri._support import clock
from petri._support.errors import LimitError
from petri.properties.compiled import diagrams as vm
from petri.properties.inquiry import evidence
from petri.properties.inquiry.background import in_background
from petri.properties.inquiry.conditions import AtMost
from petri.properties.inquiry.findings import Census, Inquiry
from petri.properties.methods.runs.shortening import shortened
from petri.properties.methods.spaces.recurrence import Work, recurrence
from petri.properties.methods.spaces.scaled import NO_LIMIT, Box, shifted
from petri.properties.methods.spaces.symbolic.forest import Forest
from petri.properties.methods.spaces.symbolic.layers import Layers
from petri.properties.methods.spaces.symbolic.order import candidates
from petri.properties.methods.spaces.symbolic.space import Space
from petri.properties.methods.spaces.symbolic.variables import Variables, choices
from petri.properties.methods.structural.pairs import pairs

METHOD = "decision diagram"


def symbolic(inquiry: Inquiry, threaded: bool = True) -> Iterator[None]:
    """Saturate, count, and then answer whatever is still open."""
    net = inquiry.net
    proofs = (proof for _, proof in inquiry.bound_proofs.values() if "weights" in proof)
    counts = {id(proof): proof["weights"] for proof in proofs}.values()
    weights = [{net.place_number[p]: w for p, w in count.items()} for count in counts]
    yield from pairs(inquiry)
    known = (weights, inquiry.pairs, set(inquiry.dead))
    race = _race(inquiry, *known)
    if not net.places or not (built := (yield from in_background(race) if threaded else race)):
        return
    forest, reachable = built
    variables = forest.variables
    yield from (layers := Layers(forest)).lay_out(reachable)
    present, maxima = layers.present(), [0] * len(net.places)
    for variable, values in enumerate(present):
        for value in values:  # in rising order
            for place, tokens in variables.tokens(variable, value).items():
                maxima[place] = tokens
    space = Space(forest, reachable, [values[-1] for values in present])
    states, counted, firings = layers.count({}), "census" in inquiry.asked, []
    for guard, _ in space.rules:
        firings.append(layers.count(guard, exactly=counted))
        yield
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


@dataclass
class _Attempt:
    forest: Forest
    work: Work[int]
    seconds: float = 0.0


def _orders(groupings: Iterable[Variables]) -> Iterator[tuple[Variables, list[int]] | None]:
    """Two orders for each grouping in turn, with `None` between them while it works."""
    for variables, orders in itertools.cycle((each, candidates(each)) for each in groupings):
        for _ in range(2):
            while (order := next(orders)) is None:
                yield None
            yield variables, order


def _race(inquiry: Inquiry, *known: Any) -> Work[tuple[Forest, int] | None]:
    """Try several orders side by side, as no estimate tells the best one in advance.

    The n-th order gets a share of 1/n of the time, and a new one joins when all have had theirs.
    """
    orders, memory = _orders(choices(inquiry.net, *known)), inquiry.budget.memory // 2
    attempts: dict[int, _Attempt] = {}
    started, failure = 0, None
    while inquiry.value("bounded") is not False:
        number = min(attempts, key=lambda n: attempts[n].seconds * (n + 2), default=0)
        if not attempts or attempts[number].seconds * (number + 2) > 0.05 * started**2:
            if failure and started > 8 and not attempts:
                raise failure
            for order in orders:
                if order is not None:
                    forest = Forest(*order, memory)
                    start = forest.single(inquiry.net.initial)
                    chained = started % 5 == 4  # slower as a rule, but not on every net
                    work = (
                        forest.chained(start)
                        if chained
                        else forest.apply(vm.FORWARD, start, vm.RAW)
                    )
                    attempts[number := started] = _Attempt(forest, work)
                    break
                yield
            started += 1
            if not attempts:
                continue
        attempt, began = attempts[number], clock.now()
        try:
            next(attempt.work)
        except StopIteration as end:
            return attempt.forest, end.value
        except LimitError as error:
            failure = error
            del attempts[number]
        attempt.seconds += clock.now() - began
        if sum(other.forest.size for other in attempts.values()) > memory:
            failure = LimitError("the decision diagram outgrew its memory.")
            del attempts[max(attempts, key=lambda n: attempts[n].forest.size * (n + 2))]
        yield
    return None


def _persistence(inquiry: Inquiry, layers: Layers, states: int) -> Iterator[None]:
    """Look for a marking that enables two transitions, where one takes a place out of range."""
    net, rules = inquiry.net, layers.forest.variables.rules
    for fired, (guard, change) in enumerate(rules[0]):
        for rival in sorted(net.threatens(fired)):
            if not inquiry.is_open("persistent"):
                return
            both = _overlap(guard, rules[0][rival][0])
            surviving = shifted(rules[0][rival][0], rules[1][fired][1])
            for variable in change.keys() & surviving.keys():
                low, high = surviving[variable]
                lost = (0, low - 1) if change[variable] < 0 else (high + 1, NO_LIMIT)
                if layers.count(_overlap(both, {variable: lost}), exactly=False):
                    pair = {"fired": net.transitions[fired], "disabled": net.transitions[rival]}
                    inquiry.settle("persistent", False, METHOD, evidence.exhaustive(states, **pair))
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
