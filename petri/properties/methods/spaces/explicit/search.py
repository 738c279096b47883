"""The explicit state graph as a proof method. Its witnesses are the shortest there are."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from petri.properties.compiled.breadth_first import DISABLED, EDGES, FIRED, FOUND
from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import AllOf, AtMost, Condition, Deadlock, Enabled, linear
from petri.properties.inquiry.findings import Census, Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.spaces.explicit.graph import Graph
from petri.properties.methods.spaces.recurrence import recurrence

METHOD = "state graph"
#: A marking takes a step for each place and 64 transitions. Past this, only a count is worth it.
_WIDEST = 20_000_000


def explicit(inquiry: Inquiry) -> Iterator[None]:
    """Visit every reachable marking, nearest first."""
    net, fullest = inquiry.net, 0
    if "census" not in inquiry.asked and len(net.places) * len(net.transitions) > _WIDEST:
        return
    seen = [
        low if high is None else min(high, 4 * low + 4)
        for low, high in zip(inquiry.lower, inquiry.upper, strict=True)
    ]
    graph = Graph(net, seen, inquiry.budget.memory // 2)
    yield
    tally, scaled = graph.tally, graph.scaled
    stride, base = np.array(scaled.stride, np.int64), np.array(scaled.base, np.int64)
    for first, values, stuck in graph.batches():
        if tally[FIRED] >= 0:
            run = graph.run_to(graph.marking(first + len(values) - 1))
            proof = evidence.conflict(net, run, int(tally[FIRED]), int(tally[DISABLED]))
            inquiry.settle("persistent", False, METHOD, proof)
        if not inquiry.is_open("persistent"):
            tally[FIRED] = -2
        peak = max(scaled.marking(graph.peaks.tolist()), default=0)
        if peak * len(net.places) >= 2**62:
            values = values.astype(object)
        fullest = max(fullest, int((values @ stride).max(initial=0)))
        if goals := inquiry.open_goals(or_improvable=True):
            tokens = values * stride + base
            for name, goal in goals.items():
                if (met := _meets(goal, net, tokens, stuck, peak)).any():
                    if count := inquiry.counts.get(name):
                        met = tokens[:, list(count)].astype(object) @ list(count.values())
                    run = graph.run_to(graph.marking(first + int(met.argmax())))
                    inquiry.reached(name, METHOD, run, shortest=True)
        if inquiry.value("bounded") is False and not goals:
            return
        yield
    states, maxima = int(tally[FOUND]), scaled.marking(graph.peaks.tolist())
    fullest += sum(scaled.base)
    inquiry.census = Census(METHOD, states, int(tally[EDGES]), max(maxima, default=0), fullest)
    inquiry.exhausted(METHOD, states, maxima, np.flatnonzero(~graph.fired).tolist())
    for name in inquiry.open_goals():
        inquiry.settle(name, False, METHOD, evidence.exhaustive(states))
    if inquiry.is_open("persistent"):
        inquiry.settle("persistent", True, METHOD, evidence.exhaustive(states))
    yield
    yield from recurrence(inquiry, graph, METHOD, states)


def _meets(
    goal: Condition, net: IndexedNet, tokens: np.ndarray, stuck: np.ndarray, peak: int
) -> np.ndarray:
    """Which rows of ``tokens`` meet the goal."""
    match goal:
        case Deadlock(wanted):
            return stuck == wanted
        case Enabled():
            return _meets(linear(goal, net), net, tokens, stuck, peak)
        case AtMost(terms, bound):
            places, weights = zip(*terms, strict=True)
            kind = np.int64 if sum(map(abs, weights)) * (peak + 1) + abs(bound) < 2**62 else object
            return tokens[:, places].astype(kind) @ np.array(weights, kind) <= bound
    neutral = isinstance(goal, AllOf)
    met = np.full(len(tokens), neutral)
    for part in goal.parts:
        if len(undecided := np.flatnonzero(met == neutral)):
            rows = slice(None) if len(undecided) == len(met) else undecided
            met[rows] = _meets(part, net, tokens[rows], stuck[rows], peak)
    return met
