"""Reversibility by the state equation, however many tokens there are.

Give each place that is empty at the start a weight, and call a firing sequence a *descent* if it
lowers the weighted count of tokens. Descents cannot go on for ever. So if the initial marking is
the only solution of the state equation that enables none of them, every marking leads back to it.
Each other solution that stands in the way is searched for one more descent: at best one
that removes a single token, as that serves many markings.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain, combinations, islice

import numpy as np

from petri.properties.algebra import linear_programs
from petri.properties.algebra.semiflows.system import weighted_sum
from petri.properties.inquiry import evidence
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import AnyOf, AtMost, Condition, at_least, at_most, holds
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet, Sparse
from petri.properties.inquiry.turns import Entry, for_a_while, turns
from petri.properties.methods.equation.reachability import METHOD, goals
from petri.properties.methods.equation.refutation import Maker, usual
from petri.properties.methods.runs.player import Player

_SECONDS_A_DESCENT = 1
_LONGEST, _MOST_FOLLOWERS, _MOST_GROUPS = 10_000, 20, 100


def homing(inquiry: Inquiry, make: Maker = usual) -> Iterator[None]:
    """Prove the net reversible."""
    net = inquiry.net
    if not inquiry.is_open("reversible") or (net.is_large and make is usual):
        return
    weights = yield from _weights(net, inquiry.budget)
    refuter = make(inquiry)
    away = [AtMost(tuple((p, -1) for p in weights), -1)] * bool(weights)
    for place, tokens in enumerate(net.initial):
        away += [at_most(place, tokens - 1), at_least(place, tokens + 1)] * (tokens > 0)
    yield from refuter.requiring(AnyOf(tuple(away)))
    descents: list[Sequence[int]] = []
    removals: dict[tuple[tuple[int, ...], frozenset[int]], Sparse | None] = {}

    def rule_out(descent: Sequence[int]) -> None:
        descents.append(descent)
        deque(refuter.requiring(_blocked(net, descent)), 0)

    def mend(marking: list[int]) -> Generator[None, None, bool]:
        held = sorted((p for p in weights if marking[p]), key=weights.__getitem__)
        for places in _few_of(held if not net.is_large else []):
            tokens = {place: net.stride[place] for place in places}
            key = places, _barred(net, marking, places)
            if key not in removals:
                removals[key] = counts = _removal(net, tokens, key[1], inquiry.budget)
                # From the nearest marking to the start, it leans on nothing else that is there.
                undone = weighted_sum((n, net.effect[t]) for t, n in (counts or {}).items())
                nearest = [tokens - undone.get(p, 0) for p, tokens in enumerate(net.initial)]
                if counts and min(nearest) >= 0 and (run := _ordered(net, nearest, counts)):
                    rule_out(run)
                    if not holds(_blocked(net, run), net, marking):
                        return True
            if (counts := removals[key]) and (run := _ordered(net, marking, counts)):
                rule_out(run)
                return True
            yield
        count = sum(weight * marking[place] for place, weight in weights.items())
        lower = {"lower": AtMost(tuple(weights.items()), count - 1)}
        budget = Budget(inquiry.budget.left + 0.01, inquiry.budget.memory)
        inner = Inquiry(replace(net, initial=tuple(marking)), budget, lower)
        if count:
            yield from for_a_while(_until_decided(inner), _SECONDS_A_DESCENT)
        if "lower" in inner.traces:
            rule_out(inner.traces["lower"])
        return "lower" in inner.traces

    for descent in _short_descents(net, weights):
        rule_out(descent)
        yield
    for _ in refuter.attempts(mend):
        inquiry.last_headway = inquiry.budget.used
        yield
        if not inquiry.is_open("reversible"):
            return
    if because := refuter.proof():
        proof = {
            "kind": "descents",
            "weights": evidence.named(net.places, weights),
            "sequences": [evidence.steps(net, descent) for descent in descents],
            "because": because,
        }
        inquiry.settle("reversible", True, METHOD, proof)


def _short_descents(net: IndexedNet, weights: Sparse) -> Iterator[list[int]]:
    """Those of one firing, and those of two where the first prepares the second."""
    rises = [sum(n * weights.get(p, 0) for p, n in effect.items()) for effect in net.effect]
    for t, rise in enumerate(rises):
        if rise < 0:
            yield [t]
        else:
            yield from ([t, u] for u in _followers(net, t) if rise + rises[u] < 0)


def _followers(net: IndexedNet, transition: int) -> list[int]:
    fed = (net.needed_by[p] for p, amount in net.effect[transition].items() if amount > 0)
    return sorted(set[int]().union(*fed))[:_MOST_FOLLOWERS]


def _few_of(places: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Each alone, then in twos, and so on."""
    groups = (combinations(places, size) for size in range(1, 5))
    return islice(chain.from_iterable(groups), len(places) + _MOST_GROUPS)


def _barred(net: IndexedNet, marking: Sequence[int], places: Sequence[int]) -> frozenset[int]:
    """The transitions that need a pool which has run out, and which these places do not hold."""
    freed = {p for place in places for t in net.needed_by[place] for p in net.gives[t]}
    out = (p for p, tokens in enumerate(net.initial) if tokens and not marking[p])
    return frozenset(t for pool in out if pool not in freed for t in net.needed_by[pool])


def _removal(
    net: IndexedNet, tokens: Sparse, barred: Collection[int], budget: Budget
) -> Sparse | None:
    """Few firings that take these tokens, and change no other place that is empty at the start."""
    solver = linear_programs.program([1] * len(net.transitions))
    for p, row in enumerate(net.changes):
        if row and not net.initial[p]:
            slope = {t: amount // net.stride[p] for t, amount in row.items()}
            steps = -tokens.get(p, 0) // net.stride[p]
            linear_programs.add_row(solver, slope, steps, steps)
    # HiGHS is ten times quicker with limits: a few batches, and as many single moves as they need.
    batches = np.array([max(map(abs, effect.values()), default=1) for effect in net.effect], float)
    columns = np.arange(len(batches), dtype=np.int32)
    for few in (3, 12):
        most = np.where(batches > 1, few, (few + 1) * batches.max())
        most[list(barred)] = 0
        solver.changeColsBounds(len(most), columns, np.zeros(len(most)), most)
        counts = linear_programs.in_integers(solver, min(2, budget.left), gap=0.9)
        if counts is not None:
            break
    if counts is None or counts.sum() > _LONGEST:
        return None
    found = {t: int(count) for t, count in enumerate(counts.tolist()) if count}
    change = weighted_sum((count, net.effect[t]) for t, count in found.items())
    exact = {p: -n for p, n in change.items() if not net.initial[p]} == tokens
    return found if exact else None


def _ordered(net: IndexedNet, marking: Sequence[int], counts: Sparse) -> list[int] | None:
    """The rarest firings go first: they send a batch on, so that the rest need less room."""
    player, left = Player(replace(net, initial=tuple(marking))), dict(counts)
    while options := [t for t in player.enabled if left.get(t)]:
        player.fire(chosen := min(options, key=counts.__getitem__))
        left[chosen] -= 1
    return None if any(left.values()) else player.trace


def _until_decided(inner: Inquiry) -> Generator[None, None, None]:
    with closing(turns(inner, [Entry((goals,))])) as steps:
        for _ in steps:
            if not inner.is_open("lower"):
                return
            yield


def _weights(net: IndexedNet, budget: Budget) -> Generator[None, None, dict[int, int]]:
    """Weights like the work that is left for a token, so that most firings are descents."""
    empty = [place for place, tokens in enumerate(net.initial) if not tokens]
    column = {place: index for index, place in enumerate(empty)}
    rows = [{column[p]: n for p, n in effect.items() if p in column} for effect in net.effect]
    rows += [
        weighted_sum([(1, row), (1, rows[u])])
        for t, row in enumerate(rows)
        if min(row.values(), default=0) >= 0
        for u in _followers(net, t)
        if row.keys() <= rows[u].keys()
    ]
    rows = [row for row in rows if min(row.values(), default=0) < 0]
    # Each weight is 1 and a column. A dear column for each row lets it fail, as one in a loop must.
    solver = linear_programs.program([1e-3] * len(empty) + [1e5] * len(rows))
    for index, row in enumerate(rows):
        margin = sum(map(abs, row.values()))  # enough to survive rounding
        most = -margin - sum(row.values())
        linear_programs.add_row(solver, row | {len(empty) + index: -margin}, -np.inf, most)
    solved = (yield from linear_programs.solving(solver, budget)) == linear_programs.OPTIMAL
    values = solver.getSolution().col_value if solved else [0.0] * len(empty)
    return {place: 1 + max(0, round(value)) for place, value in zip(empty, values, strict=False)}


def _blocked(net: IndexedNet, sequence: Sequence[int]) -> Condition:
    """The markings in which a sequence cannot fire."""
    least, most, added = dict[int, int](), dict[int, int](), dict[int, int]()
    for t in sequence:
        for p, n in net.needs[t].items():
            least[p] = max(least.get(p, 0), n - added.get(p, 0))
        for p, n in net.allows[t].items():
            most[p] = min(room := n - added.get(p, 0), most.get(p, room))
        for p, n in net.effect[t].items():
            added[p] = added.get(p, 0) + n
    short = [at_most(p, n - 1) for p, n in least.items() if n]
    return AnyOf((*short, *(at_least(p, n + 1) for p, n in most.items())))
