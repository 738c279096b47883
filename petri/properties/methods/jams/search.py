"""Looking for a jam: among the nearest markings, in random runs, and in a whole state space."""

from __future__ import annotations

import itertools
import random
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from petri.properties.inquiry import evidence
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import AnyOf, Enabled, at_least, holds
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import UNCHECKED, Inquiry
from petri.properties.inquiry.turns import Entry, turns
from petri.properties.methods.jams.graph import Nearest
from petri.properties.methods.jams.stuck import ALWAYS, NEVER, Work
from petri.properties.methods.runs.player import Player, drifted
from petri.properties.methods.runs.shortening import shortened
from petri.properties.methods.spaces.recurrence import StateSpace

METHOD = "random search"
_FIRST_WORK, _MOST_WORK = 40_000, 30_000_000
_MOST_MARKINGS, _LONGEST, _MOST_TRIED = 250_000, 100_000, 4


def search(work: Work, entries: Sequence[Entry], inquiry: Inquiry) -> Iterator[None]:
    """Take turns at a growing graph and at runs. ``entries`` prove that a transition is lost."""
    net, graph, draw = work.net, Nearest(work), random.Random(0)
    player, cost = Player(net), 10 + len(net.places) + len(net.transitions)
    size = _FIRST_WORK // cost
    yield from graph.grow(size)
    for episode in itertools.count(1):
        if not work.is_open:
            return
        player.restart()
        length = min(_LONGEST, (100 + 4 * len(net.transitions)) * (episode & -episode))
        weights = _weights(work, draw, (1.5, 4, 0)[episode % 3])
        while (options := list(player.enabled)) and len(player.trace) < length and work.is_open:
            player.fire(draw.choices(options, [weights[t] for t in options])[0])
            if not len(player.trace) % 200:
                yield
        work.examine(METHOD, player.trace)
        if episode % 12 == 4 and work.is_open:
            yield from _suspect(work, player, entries)
        if episode & (episode + 1) == 0 and size < min(_MOST_MARKINGS, _MOST_WORK // cost):
            size *= 2
            yield from graph.grow(size)
        yield


def _weights(work: Work, draw: random.Random, spread: float) -> list[float]:
    """Very uneven weights drive the net into its corners, and long trains get there soonest."""
    net, weights = work.net, [0.0] * len(work.net.transitions)
    for names in work.workings.steps.values():
        members = [net.transition_number[name] for name in names]
        bulks = [1 + sum(map(abs, net.effect[t].values())) for t in members]
        own = [(bulk / max(bulks)) ** 4 for bulk in bulks]
        factor = draw.lognormvariate(0, spread) / sum(own)
        for t, weight in zip(members, own, strict=True):
            weights[t] = factor * weight
    return weights


def conclude(work: Work, at_last: bool = False) -> None:
    """Settle the question by what other methods have found. Checkable evidence is waited for."""
    inquiry, known = work.inquiry, work.inquiry.verdicts
    if not work.is_open:
        return
    if "standstill" in inquiry.traces:
        work.examine(known["standstill"].method, inquiry.traces["standstill"])
    elif "surely" in inquiry.traces:
        trace = inquiry.traces["surely"]
        work.found(known["surely"].method, trace, work.stuck(work.net.after(trace)))
    elif inquiry.value("perhaps") is False:
        proof = {"kind": "without_jam", "because": known["perhaps"].evidence}
        work.settle(False, known["perhaps"].method, proof)
    elif inquiry.value("standstill") is False and len(work.settling) == len(work.net.transitions):
        work.settle(False, known["standstill"].method, known["standstill"].evidence)
    elif "live" in inquiry.asked and inquiry.value("live") and all(work.takers.values()):
        live = known["live"]
        if at_last or live.evidence["kind"] not in UNCHECKED:
            work.settle(False, live.method, {"kind": "consequence", "of": "live"})


def _suspect(work: Work, player: Player, entries: Sequence[Entry]) -> Iterator[None]:
    """Try to prove that work which stood still for the second half of a run does so for ever."""
    trace = player.trace
    idle = work.idle(player.marking, trace[len(trace) // 2 :])
    if idle and holds(work.jammed, work.net, player.marking):
        place = idle[len(trace) % len(idle)]
        if (because := (yield from _never_taken(work, trace, place, entries))) and work.is_open:
            work.found(METHOD, trace, [place], because=because)


def _never_taken(
    work: Work, trace: Sequence[int], place: int, entries: Sequence[Entry]
) -> Generator[None, None, Evidence | None]:
    net, budget = work.net, work.inquiry.budget
    goal = AnyOf(tuple(map(Enabled, work.takers[place])))
    spare = Budget(min(budget.left + 0.01, 0.3 + budget.used / 10), budget.memory // 8)
    inner = Inquiry(replace(net, initial=tuple(net.after(trace))), spare, {"moves": goal})
    with closing(turns(inner, entries)) as steps:
        for _ in steps:
            if not inner.is_open("moves"):
                break
            yield
    return inner.verdicts["moves"].evidence if inner.value("moves") is False else None


def sooner(work: Work, entries: Sequence[Entry]) -> Iterator[None]:
    """End a witness where work first comes that never moves, such as a train that fits nowhere."""
    net, known = work.net, work.inquiry.verdicts.get(work.name)
    if not known or known.evidence.get("shortest", True) or work.jammed != ALWAYS:
        return
    if not work.inquiry.budget.left:
        return
    trace = [net.transition_number[name] for name in known.evidence["sequence"]]
    unmoved = set(work.idle(net.after(trace), trace))
    firsts = {
        p: n for n, t in reversed(list(enumerate(trace, 1))) for p in unmoved & net.effect[t].keys()
    }
    for place in sorted(firsts, key=firsts.__getitem__)[:_MOST_TRIED]:
        run = shortened(net, trace[: firsts[place]], at_least(place, 1))
        if because := (yield from _never_taken(work, run, place, entries)):
            del work.inquiry.verdicts[work.name]
            return work.found(known.method, run, [place], because=because)


def in_space(work: Work, space: StateSpace, method: str, states: int) -> Iterator[None]:
    """Decide it on all markings. Whatever leads to a marking that is not jammed is not either."""
    net, draw, unsure = work.net, random.Random(0), space.everything
    if (work.jammed, work.free) != (ALWAYS, NEVER):
        return
    while work.is_open:
        if (marking := space.pick(unsure)) is None:
            return work.settle(False, method, evidence.exhaustive(states))
        marking = drifted(net, marking, draw)  # the further on, the more markings lead to it
        _, fired = yield from space.forward(marking)
        if stuck := work.idle(marking, fired):
            if (run := (yield from space.run_to(marking))) is not None:
                work.examine(method, run)
                return work.found(method, run, stuck)
            where = evidence.named(net.places, dict(enumerate(marking)))
            proof = evidence.exhaustive(states, marking=where, stuck=[net.places[p] for p in stuck])
            return work.settle(True, method, proof)
        unsure = yield from space.minus(unsure, (yield from space.backward(marking)))
