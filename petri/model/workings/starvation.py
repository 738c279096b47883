"""What a promise of "no jam" leaves open: a step that could start may always lose its turn.

A step that has all it needs keeps it, unless another step takes it away. So work can be starved
only where steps compete, or where an arc may pass over a token.
"""

from __future__ import annotations

from collections.abc import Iterator, Set

from petri.model.net import Net
from petri.model.nodes import Transition


def rivals(net: Net, step: Transition, places: Set[str]) -> Iterator[tuple[str, Transition]]:
    """Each other step that can take away the tokens or the room that this one needs in a place."""
    roles = net._roles
    for place in sorted(places & {*step.inputs, *step.reads}):
        yield from ((place, t) for t in roles.takers[place] if t is not step and t.weight)
    limited = (place for place in step.outputs if net.places[place].capacity is not None)
    for place in sorted(places & {*step.inhibits, *limited}):
        yield from ((place, t) for t in roles.fillers[place] if t is not step and t.weight)


def starvation(net: Net) -> str | None:
    """A sentence with one example of how work might be starved, or `None` if it cannot be."""
    steps = sorted((t for t in net.transitions.values() if t.weight), key=_from_the_weakest)
    pools = set(net.resources)
    for places in (pools, net.places.keys()):  # a contest for a pool is the plainest example
        for step in steps:
            for place, rival in rivals(net, step, places):
                return _contest(step, place, rival)
    for step in steps:
        for place in step.inputs:
            if net._cargo.picks(step, place):
                return f'Work in "{place}" can still be starved, if "{step.name}" passes it over.'
    return None


def _from_the_weakest(step: Transition) -> tuple[int, str]:
    return step.priority, step.name


def _contest(step: Transition, place: str, rival: Transition) -> str:
    return (
        "Work can still be starved, if priorities, fixed times or overload always let other work "
        f'go first. For example, "{step.name}" competes with "{rival.name}" for "{place}".'
    )
