"""What theorems say of conflict-free nets, state machines, marked graphs and free-choice nets.

See Murata, "Petri nets: properties, analysis and applications", 1989, and Desel and Esparza,
"Free choice Petri nets", 1995.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

from petri.properties.inquiry import evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet
from petri.properties.methods.structural.classes import structural_verdicts
from petri.properties.methods.structural.siphons import largest_siphon, largest_trap

_MOST_SIPHONS = 5000
#: The classes in which a net is both if no siphon is empty, with the theorems that say so.
_LIVE_AND_REVERSIBLE = {
    "marked graph": (
        "marked_graph",
        "a marked graph with a token on every circuit is live and reversible",
    ),
    "state machine": (
        "state_machine",
        "strongly_connected",
        "a strongly connected state machine with a token is live and reversible",
    ),
}


def net_classes(inquiry: Inquiry) -> Iterator[None]:
    """Apply the theorems of each class that the net is in."""
    net = inquiry.net
    if inquiry.is_open("persistent") and not any(map(net.threatens, range(len(net.transitions)))):
        inquiry.settle("persistent", True, "conflict-free net", {"kind": "structure"})
    if not net.is_monotone or not (inquiry.is_open("live") or inquiry.is_open("reversible")):
        return
    classes = inquiry.verdicts if "marked_graph" in inquiry.verdicts else structural_verdicts(net)
    yield
    for kind, (*premises, statement) in _LIVE_AND_REVERSIBLE.items():
        if all(classes[name].verdict for name in premises) and not largest_siphon(net, net.initial):
            for name in ("live", "reversible"):
                inquiry.settle(name, True, kind, evidence.theorem(statement))
            return
    if not classes["extended_free_choice"].verdict:
        return
    if inquiry.is_open("live"):
        found = yield from _commoner(net)
        if found is not None:
            claim = "a free-choice net is live exactly if every siphon holds a marked trap"
            inquiry.settle("live", found, "free-choice net", evidence.theorem(claim))
    if inquiry.value("live") and inquiry.value("bounded"):
        empty = (p for p, tokens in enumerate(net.initial) if not tokens and net.needed_by[p])
        claim = "a live, bounded free-choice net is reversible exactly if every trap is marked"
        returns = not largest_trap(net, empty)
        inquiry.settle("reversible", returns, "free-choice net", evidence.theorem(claim))


def _commoner(net: IndexedNet) -> Generator[None, None, bool | None]:
    """Whether every siphon holds a marked trap. One that does not must miss a place of each."""
    nothing = [0] * len(net.places)
    stack = [frozenset(largest_siphon(net, nothing))]
    seen = set(stack)
    while stack:
        siphon = stack.pop()
        trap = largest_trap(net, siphon)
        if not any(net.initial[place] for place in trap):
            if siphon:
                return False
            continue
        for place in sorted(trap):
            smaller = largest_trap(net, trap - {place}) if place in trap else trap
            if any(net.initial[p] for p in smaller):
                trap = smaller
            yield
        for place in sorted(trap):
            rest = frozenset(largest_siphon(net, nothing, siphon - {place}))
            if rest not in seen:
                seen.add(rest)
                stack.append(rest)
        if len(seen) > _MOST_SIPHONS:
            return None
    return True
