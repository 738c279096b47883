"""Siphons, which never fill, and traps, which never empty, for nets with arc weights."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from petri.properties.inquiry import evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet

METHOD = "siphons and traps"


def _largest(
    net: IndexedNet,
    within: Iterable[int],
    excuses: Sequence[Iterable[int]],
    harms: Callable[[int], bool],
) -> set[int]:
    """The largest set in which every transition that harms a place has one of its ``excuses``."""
    places = set(within)
    left = list(map(places.intersection, excuses))
    excusing: list[list[int]] = [[] for _ in net.places]
    for transition, excuse in enumerate(left):
        for place in excuse:
            excusing[place].append(transition)
    queue = [t for t, excuse in enumerate(left) if not excuse]
    for transition in queue:
        for place, amount in net.effect[transition].items():
            if place in places and harms(amount):
                places.remove(place)
                for other in excusing[place]:
                    left[other].remove(place)
                    if not left[other]:
                        queue.append(other)
    return places


def largest_trap(net: IndexedNet, within: Iterable[int]) -> set[int]:
    """Every transition that takes from these places leaves a token in one of them."""
    return _largest(net, within, net.gives, lambda amount: amount < 0)


def largest_siphon(
    net: IndexedNet, marking: Sequence[int], within: Iterable[int] | None = None
) -> set[int]:
    """Every transition that adds to these places needs more than one of them holds."""
    short = [[p for p, least in need.items() if marking[p] < least] for need in net.needs]
    lacking = {place for places in short for place in places}
    chosen = lacking if within is None else lacking.intersection(within)
    return _largest(net, chosen, short, lambda amount: amount > 0)


def starved(net: IndexedNet, marking: Sequence[int], siphon: Iterable[int]) -> set[int]:
    """The transitions that need more than the siphon holds."""
    return {t for p in siphon for t, least in net.needed_by[p].items() if marking[p] < least}


def examine(inquiry: Inquiry, method: str, trace: Sequence[int]) -> None:
    """See whether a run has starved a siphon, or marked a trap that was empty at the start."""
    net = inquiry.net
    marking = net.after(trace)
    if inquiry.is_open("live") and (siphon := largest_siphon(net, marking)):
        inquiry.settle("live", False, method, evidence.place_set(net, "siphon", siphon, trace))
    if inquiry.is_open("reversible"):
        trap = largest_trap(net, (p for p, tokens in enumerate(net.initial) if not tokens))
        if any(marking[place] for place in trap):
            proof = evidence.place_set(net, "trap", trap, trace)
            inquiry.settle("reversible", False, method, proof)


def dead_from_the_start(inquiry: Inquiry) -> Iterator[None]:
    """Transitions that wait on a siphon which is short of tokens in the initial marking."""
    net = inquiry.net
    siphon = largest_siphon(net, net.initial)
    proof = evidence.place_set(net, "siphon", siphon, ())
    if dead := starved(net, net.initial, siphon):
        inquiry.ruled_out(dead, METHOD, proof)
    for place in siphon:
        inquiry.limit(place, net.initial[place], METHOD, proof)
    yield
