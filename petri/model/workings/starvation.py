"""What a promise of "no jam" leaves open: a step that could start may always lose its turn.

A step that has all it needs keeps it, unless another step takes it away. So work can be starved
only where steps compete, or where an arc may pass over a token.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set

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
    """What the promise leaves open in this net, with examples; `None` if it leaves nothing."""
    steps = sorted((t for t in net.transitions.values() if t.weight), key=_from_the_weakest)
    sentences = next(_contests(net, steps), None), next(_passings(net, steps), None)
    return " ".join(filter(None, sentences)) or None


def _from_the_weakest(step: Transition) -> tuple[int, str]:
    return step.priority, step.name


def _contests(net: Net, steps: Sequence[Transition]) -> Iterator[str]:
    for places in (set(net.resources), net.places.keys()):  # a pool is the plainest example
        for step in steps:
            for place, rival in rivals(net, step, places):
                yield (
                    "Work can still be starved, if priorities, fixed times or overload always let "
                    f'other work go first. For example, "{step.name}" competes with "{rival.name}" '
                    f'for "{place}".'
                )


def _passings(net: Net, steps: Sequence[Transition]) -> Iterator[str]:
    """A jam is a place whose tokens all stay. One token can stay while later ones leave."""
    failing = (name for name, place in net.places.items() if place.failures)
    with_units = set[str]().union(*map(net._roles.ways_back, failing))
    for step in steps:
        for place in sorted(step.inputs):
            # A token is also passed over while a unit that it keeps is under repair.
            if place in with_units or (step.arcs and net._cargo.picks(step, place)):
                yield (
                    f'A single token can still be left behind in "{place}", if "{step.name}" '
                    "always passes it over."
                )
