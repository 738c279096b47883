"""The explicit state graph as a proof method. Its witnesses are the shortest there are."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from petri.properties.compiled.breadth_first import DISABLED, EDGES, FIRED, FOUND
from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import (
    AllOf,
    AnyOf,
    AtMost,
    Condition,
    Deadlock,
    Enabled,
)
from petri.properties.inquiry.findings import Census, Inquiry
from petri.properties.methods.spaces.explicit.graph import Graph
from petri.properties.methods.spaces.recurrence import recurrence

METHOD = "state graph"
#: A marking takes a step for each place and 64 transitions. Past this, only a count is worth it.
_WIDEST = 20_000_000
_MOST_A_SECOND = 3_000_000

#: Given markings, their enabled transitions and the most tokens in a place: which meet a goal.
_Test = Callable[[np.ndarray, np.ndarray, int], np.ndarray]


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
    tests: dict[str, _Test] = {}
    for first, values, enabled in graph.batches():
        if tally[FIRED] >= 0:
            run = yield from graph.run_to(graph.marking(first + len(values) - 1))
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
                if name not in tests or name in inquiry.counts:
                    tests[name] = _test(goal, enabled.shape[1])
                if (met := tests[name](tokens, enabled, peak)).any():
                    if count := inquiry.counts.get(name):
                        met = tokens[:, list(count)].astype(object) @ list(count.values())
                    run = yield from graph.run_to(graph.marking(first + int(met.argmax())))
                    inquiry.reached(name, METHOD, run, shortest=True)
        if not goals and (inquiry.value("bounded") is False or _is_hopeless(inquiry)):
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


def _is_hopeless(inquiry: Inquiry) -> bool:
    budget = inquiry.budget
    return inquiry.fewest_states > min(_MOST_A_SECOND * budget.seconds, budget.memory // 16)


def _test(goal: Condition, words: int) -> _Test:
    match goal:
        case Deadlock(wanted):
            return lambda tokens, enabled, peak: enabled.any(axis=1) != wanted
        case AtMost():
            return partial(_at_most, goal)
        case Enabled(_, wanted):
            return _test((AnyOf if wanted else AllOf)((goal,)), words)
    # "Some of these can fire" and "none can" take one step, however many transitions they name.
    every, bits, others = isinstance(goal, AllOf), np.zeros(64 * words, bool), []
    for part in goal.parts:
        if isinstance(part, Enabled) and part.wanted != every:
            bits[part.transition] = True
        else:
            others.append(_test(part, words))
    mask = np.packbits(bits, bitorder="little").view(np.int64)
    used = np.flatnonzero(mask)

    def test(tokens: np.ndarray, enabled: np.ndarray, peak: int) -> np.ndarray:
        met = (enabled[:, used] & mask[used]).any(axis=1) != every
        for other in others:
            if (met != every).all():
                break
            met = (np.logical_and if every else np.logical_or)(met, other(tokens, enabled, peak))
        return met

    return test


def _at_most(atom: AtMost, tokens: np.ndarray, enabled: np.ndarray, peak: int) -> np.ndarray:
    places, weights = zip(*atom.terms, strict=True)
    kind = np.int64 if sum(map(abs, weights)) * (peak + 1) + abs(atom.bound) < 2**62 else object
    return tokens[:, places].astype(kind) @ np.array(weights, kind) <= atom.bound
