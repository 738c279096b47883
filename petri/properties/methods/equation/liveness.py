"""Liveness by the state equation.

A net that is not live can reach a marking from which each transition is either live or dead, and
some are dead. There, these hold:

- A dead transition is disabled.
- If a live transition takes from a place, a live one adds to it.
- If a live transition adds to a place, a live one takes from it, or else the place is unbounded
  and can be filled beyond all need.
- A transition that is enabled whenever a live one is, is live.
- Transitions that cannot go on for ever among themselves can be fired until all are disabled.

If no solution of the state equation fits all this, the net is live.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

from petri.properties.inquiry import evidence
from petri.properties.inquiry.conditions import AllOf, Enabled, at_least, at_most
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.equation.reachability import GUIDED, METHOD
from petri.properties.methods.equation.refutation import Refuter
from petri.properties.methods.jams.draining import draining
from petri.properties.methods.runs.player import Player
from petri.properties.methods.structural import siphons

_LONGEST_WITNESS = 100_000
_MOST_RIVALS = 300


def liveness(inquiry: Inquiry) -> Iterator[None]:
    """Prove the net live, or find a run that starves a siphon."""
    net, draw = inquiry.net, random.Random(0)
    if not inquiry.is_open("live") or net.is_large:
        return
    refuter, player = Refuter(net, inquiry.budget, inquiry), Player(net)
    settled = draining(net, [[t] for t in range(len(net.transitions))])
    refuter.require(AllOf(tuple(Enabled(t, False) for t in settled)))
    yield from _state_rules(inquiry, refuter)
    for counts in refuter.attempts():
        if counts is not None and sum(counts.values()) <= _LONGEST_WITNESS:
            player.restart()
            player.spend(counts, draw, evenly=True)
            siphons.examine(inquiry, GUIDED, player.trace)
        yield
        if not inquiry.is_open("live"):
            return
    if proof := refuter.proof():
        inquiry.settle("live", True, METHOD, proof | {"settled": evidence.steps(net, settled)})


def _state_rules(inquiry: Inquiry, refuter: Refuter) -> Iterator[None]:
    net, literal = inquiry.net, refuter.equation.literal
    live = [refuter.equation.free_variable() for _ in net.transitions]
    refuter.meanings = {v: {"live": name} for v, name in zip(live, net.transitions, strict=True)}
    refuter.given([-variable for variable in live], {"by": "some_dead"})
    for t, name in enumerate(net.transitions):
        yield
        blocked = [literal(at_most(p, n - 1)) for p, n in net.needs[t].items()]
        blocked += [literal(at_least(p, n + 1)) for p, n in net.allows[t].items()]
        refuter.given([live[t], *blocked], {"by": "disabled", "transition": name})
        for p, amount in net.effect[t].items():
            opposite = [live[u] for u, other in net.changes[p].items() if other * amount < 0]
            if amount > 0 and inquiry.upper[p] is None:
                opposite.append(literal(at_least(p, max(net.needed_by[p].values(), default=0))))
            reason = {"by": "balance", "transition": name, "place": net.places[p]}
            refuter.given([-live[t], *opposite], reason)
        rivals = [net.needed_by[p] for p in net.needs[t] if len(net.needed_by[p]) < _MOST_RIVALS]
        for u in sorted(set[int]().union(*rivals) - {t}):
            if all(net.needs[t].get(p, 0) >= n for p, n in net.needs[u].items()) and all(
                net.allows[t].get(p, n + 1) <= n for p, n in net.allows[u].items()
            ):
                reason = {"by": "weaker", "transition": name, "other": net.transitions[u]}
                refuter.given([-live[t], live[u]], reason)
