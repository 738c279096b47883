"""Merging steps that always follow each other, so that the state spaces to search are smaller.

If the only takers from an empty place each need one token of it and nothing else, they can fire
at once after whatever fills it (Berthelot's post-agglomeration). The merged net has the same dead
markings, and is live exactly if the original is. Each of its transitions stands for a sequence.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from petri.properties.algebra.semiflows.system import weighted_sum
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import needs_deadlock
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.inquiry.turns import Entry, turns


def merged(net: IndexedNet) -> tuple[IndexedNet, list[list[int]]]:
    """The reduced net, over the same places, and the sequence behind each of its transitions."""
    effects = {t: dict(effect) for t, effect in enumerate(net.effect)}
    sequences = {t: [t] for t in effects}  # the first step of each gives its guard
    takers = [set(row) for row in net.needed_by]
    givers = [{t for t, amount in row.items() if amount > 0} for row in net.changes]
    fresh = len(effects)
    for place in range(len(net.places)):
        before, after = sorted(givers[place]), sorted(takers[place])
        plain = all(
            net.needs[sequences[t][0]] == {place: 1}
            and not net.allows[sequences[t][0]]
            and effects[t].get(place) == -1
            and not any(net.limited_by[p] for p in effects[t])
            for t in after
        )
        single = all(effects[t][place] == 1 for t in before)
        if net.initial[place] or not (plain and single) or min(len(before), len(after)) != 1:
            continue
        for first in before:
            for second in after:
                effects[fresh] = weighted_sum([(1, effects[first]), (1, effects[second])])
                sequences[fresh] = sequences[first] + sequences[second]
                for p in net.needs[sequences[fresh][0]]:
                    takers[p].add(fresh)
                for p in (p for p, amount in effects[fresh].items() if amount > 0):
                    givers[p].add(fresh)
                fresh += 1
        for old in before + after:
            for p in {*effects.pop(old), *net.needs[sequences.pop(old)[0]]}:
                takers[p].discard(old)
                givers[p].discard(old)
    smaller = replace(
        net,
        transitions=tuple(" + ".join(net.transitions[t] for t in s) for s in sequences.values()),
        needs=tuple(net.needs[steps[0]] for steps in sequences.values()),
        allows=tuple(net.allows[steps[0]] for steps in sequences.values()),
        effect=tuple(effects.values()),
    )
    return smaller, list(sequences.values())


def reduced(inquiry: Inquiry, entries: Sequence[Entry]) -> Iterator[None]:
    """Put the questions of deadlock and liveness to the reduced net."""
    net, sequences = merged(inquiry.net)
    goals = {name: goal for name, goal in inquiry.open_goals().items() if needs_deadlock(goal)}
    names = ["live"] if inquiry.is_open("live") else []
    if len(net.transitions) == len(inquiry.net.transitions) or not (goals or names):
        return
    inner = Inquiry(
        net, Budget(inquiry.budget.left + 0.1, inquiry.budget.memory // 4), goals, names
    )
    for _ in turns(inner, entries):
        for name in inner.asked & inner.verdicts.keys():
            verdict = inner.verdicts[name]
            method = f"{verdict.method} of the reduced net"
            if name in inner.traces:
                inquiry.reached(
                    name, method, [t for step in inner.traces[name] for t in sequences[step]]
                )
            else:
                proof = {"kind": "exhaustive", "states": None}
                inquiry.settle(name, bool(verdict.verdict), method, proof)
        if not any(map(inquiry.is_open, inner.asked)):
            return
        yield
