"""Against liveness: run for a while, and then look for a transition that can never fire again."""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from petri.properties.compiled.walking import NEWEST, RANKED, RARE
from petri.properties.inquiry import evidence
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.turns import Entry, for_a_while, turns
from petri.properties.methods.runs.aimed import METHOD, Walker
from petri.properties.methods.structural import siphons

_LONGEST = 30_000


def lost_transitions(entries: Sequence[Entry], inquiry: Inquiry) -> Iterator[None]:
    """``entries`` decide whether every transition can still fire."""
    net = inquiry.net
    if not inquiry.is_open("live"):
        return
    walker = Walker(Inquiry(net, inquiry.budget))
    for round_ in itertools.count():
        style = (RANKED, RARE, NEWEST)[round_ % 3]
        for _ in walker.run(style, 30_000 * 4 ** min(round_, 5)):
            yield
        trace = walker.trace()[:_LONGEST]
        siphons.examine(inquiry, METHOD, trace)
        if round_ > 1 and inquiry.is_open("live"):
            seconds = 0.05 * round_ * net.bulk
            yield from for_a_while(_after(inquiry, trace, entries), seconds)
        yield
        if not inquiry.is_open("live") or not trace:
            return


def _after(
    inquiry: Inquiry, trace: Sequence[int], entries: Sequence[Entry]
) -> Generator[None, None, None]:
    net, budget = inquiry.net, Budget(inquiry.budget.left + 0.01, inquiry.budget.memory // 4)
    inner = Inquiry(replace(net, initial=tuple(net.after(trace))), budget, {}, ["quasi_live"])
    with closing(turns(inner, entries)) as steps:
        for _ in steps:
            if inner.dead:
                transition, (method, because) = min(inner.dead.items())
                proof = {
                    "kind": "lost_transition",
                    "sequence": evidence.steps(net, trace),
                    "transition": net.transitions[transition],
                    "because": because,
                }
                return inquiry.settle("live", False, method, proof)
            if not (inquiry.is_open("live") and inner.is_open("quasi_live")):
                return
            yield
